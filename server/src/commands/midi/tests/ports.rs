//! From the bytes that a port would deliver to the datagrams that leave.

use std::net::UdpSocket;

use stickslip_protocol::osc;

use super::{flags, hex};
use crate::commands::midi::port::{choose, find_again};
use crate::commands::midi::relay::{Relay, Translator};

fn messages(datagrams: Vec<Vec<u8>>) -> String {
    let messages = datagrams.iter().flat_map(|datagram| osc::decode(datagram).unwrap().remove(0).messages);
    messages.map(|message| message.to_string().replace("/voice/", "")).collect::<Vec<_>>().join(", ")
}

#[test]
fn every_flag_reaches_the_mapping() {
    let mapping = flags("--mpe --channel 1=v --bend-range 12 --cc 1=pan --key-switches 12").unwrap();
    let mut translator = Translator::new(&mapping, 1);
    let events = ["91 0f 7f", "91 3c 7f", "e1 7f 7f", "b1 01 7f"];
    let found = messages(events.iter().flat_map(|event| translator.datagrams(0, &hex(event))).collect());
    assert_eq!(found, "v/notes/key 2060 2 4, v/note 60 1.0 2060, v/bend 12.0 2060, v/pan 1.0");
}

#[test]
fn each_port_has_its_own_channels_and_takes_only_its_own_notes_with_it() {
    let mut translator = Translator::new(&flags("").unwrap(), 2);
    [0, 1].into_iter().for_each(|port| drop(translator.datagrams(port, &hex("90 3c 7f"))));
    let bent = messages(translator.datagrams(1, &hex("e0 7f 7f")));
    assert_eq!(bent, "*/bend 2.0 17060, */notes/channel 17 1.0 1.0 0.0 2.0");
    assert_eq!(messages(translator.release(0)), "*/note 60 0.0 1060");
}

#[test]
fn a_channel_that_is_played_and_not_heard_is_named_with_the_remedy() {
    let mut translator = Translator::new(&flags("--channel 1=v").unwrap(), 1);
    for event in ["92 3c 7f", "b0 07 00", "90 3c 7f", "80 3c 00"] {
        translator.datagrams(0, &hex(event));
    }
    let [muted, unrouted] = &translator.warnings()[..] else { panic!("{:?}", translator.warnings()) };
    assert!(muted.starts_with("channel 1") && muted.contains("--cc 7="));
    assert!(unrouted.starts_with("channel 3") && unrouted.contains("--channel 3=VOICE"));
}

#[test]
fn hundreds_of_releases_leave_in_datagrams_that_fit_a_network() {
    let mut translator = Translator::new(&flags("").unwrap(), 1);
    (0..512)
        .for_each(|note| drop(translator.datagrams(0, &[0x90 + (note / 128) as u8, (note % 128) as u8, 64])));
    let datagrams = translator.release(0);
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
        ("--key-switches 123", "0 to 122"),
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

#[test]
fn a_keyboard_is_found_again_at_another_address() {
    let names = ["Card:MIDI 1 16:0", "Keys:Keys MIDI 2 28:1", "Keys:Keys MIDI 1 28:0"].map(String::from);
    assert_eq!(find_again(&names, "Keys:Keys MIDI 1 20:0"), Some(&names[2]));
    assert_eq!(find_again(&names[..2], "Keys:Keys MIDI 1 20:0"), None);
}

#[test]
fn notes_that_find_no_server_are_noticed() {
    let [server, socket] = [(); 2].map(|()| UdpSocket::bind("127.0.0.1:0").unwrap());
    socket.connect(server.local_addr().unwrap()).unwrap();
    let relay = Relay::new(Translator::new(&flags("").unwrap(), 1), socket);
    let play = || relay.send(|translator| translator.datagrams(0, &hex("90 3c 7f")));
    (0..2).for_each(|_| play());
    assert!(!relay.has_missed_the_server());
    drop(server);
    assert!((0..100).any(|_| {
        play();
        std::thread::sleep(std::time::Duration::from_millis(10));
        relay.has_missed_the_server()
    }));
}
