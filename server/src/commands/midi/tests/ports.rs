//! From the bytes that a port would deliver to the datagrams that leave.

use stickslip_protocol::osc;

use super::{flags, hex};
use crate::commands::midi::port::choose;
use crate::commands::midi::relay::Translator;

#[test]
fn every_flag_reaches_the_mapping() {
    let mut translator = Translator::new(&flags("--mpe --channel 1=v --bend-range 12 --cc 1=pan").unwrap());
    let datagrams = ["91 3c 7f", "e1 7f 7f", "b1 01 7f"].map(|event| translator.datagrams(&hex(event)));
    let messages =
        datagrams.iter().flatten().flat_map(|datagram| osc::decode(datagram).unwrap().remove(0).messages);
    let found: Vec<_> = messages.map(|message| message.to_string()).collect();
    assert_eq!(found, ["/voice/v/note 60 1.0 2060", "/voice/v/bend 12.0 2060", "/voice/v/pan 1.0"]);
}

#[test]
fn hundreds_of_releases_leave_in_datagrams_that_fit_a_network() {
    let mut translator = Translator::new(&flags("").unwrap());
    (0..512)
        .for_each(|note| drop(translator.datagrams(&[0x90 + (note / 128) as u8, (note % 128) as u8, 64])));
    let datagrams = translator.release_all();
    assert!(datagrams.iter().all(|datagram| datagram.len() < 1400));
    assert_eq!(
        datagrams.iter().map(|datagram| osc::decode(datagram).unwrap()[0].messages.len()).sum::<usize>(),
        512
    );
}

#[test]
fn a_wrong_flag_names_its_cause() {
    for (options, cause) in [
        ("--channel 0=v", "1 to 16"),
        ("--channel 1=", "not a valid name"),
        ("--cc 123=/a", "0 to 119"),
        ("--cc 1=/a:0", "N=ADDRESS:MIN:MAX"),
        ("--cc 1=/a:0:0,5", "decimal comma"),
        ("--bend-range nan", "not a finite number"),
    ] {
        assert!(flags(options).err().unwrap().to_string().contains(cause), "{options}");
    }
}

#[test]
fn a_port_is_chosen_by_part_of_its_name_and_never_the_loopback_by_default() {
    let names = ["Midi Through:Port-0", "Seaboard Block 2", "Seaboard Block"].map(String::from);
    let chosen =
        [None, Some("through"), Some("seaboard block"), Some("piano")].map(|wanted| choose(&names, wanted));
    assert_eq!(chosen, [Some(&names[1]), Some(&names[0]), Some(&names[2]), None]);
}
