//! The config file and the flags of the release, commit deb6255, still work.

use std::net::UdpSocket;

use crate::rig::firmware::MOVE;
use crate::rig::{Rig, SERIAL};

fn config(rig: &Rig) -> String {
    include_str!("fixtures/released.toml").replace("HOST:PORT", &rig.socket.local_addr().unwrap().to_string())
}

#[test]
fn a_config_file_gives_the_same_touches() {
    let mut rig = Rig::new();
    // Each finger presses with `half-force`.
    let _first = rig.plug("a", SERIAL, &[(1, MOVE, 115.0, 32.5, 99.0)]);
    let _second = rig.plug("b", "SM00000000002", &[(3, MOVE, 115.0, 32.5, 99.0)]);
    rig.start(&config(&rig), &[]);
    for touch in rig.until_down(&[1, 3]) {
        let address = if touch.id == 1 { "/voice/sitar/pad2/touch" } else { "/voice/drum/pad/touch" };
        assert_eq!((touch.address.as_str(), touch.position, touch.pressure), (address, [0.5, 0.25], 0.5));
    }
}

#[test]
fn every_flag_still_works() {
    let mut rig = Rig::new();
    let _morph = rig.plug("a", SERIAL, &[(1, MOVE, 9.0, 9.0, 99.0)]);
    for (flags, printed) in [
        ("--list --device ./a --voice drum --pad pad2", "/voice/drum/pad2/touch"),
        ("--completions bash", "--leds"),
        ("--version", "stickslip-sensel"),
        ("-V", "stickslip-sensel"),
        ("-h", "Usage"),
    ] {
        let output = rig.command(config(&rig), &flags.split(' ').collect::<Vec<_>>()).output().unwrap();
        assert!(
            output.status.success() && String::from_utf8_lossy(&output.stdout).contains(printed),
            "{flags}"
        );
    }
    let other = UdpSocket::bind("127.0.0.1:0").unwrap();
    rig.start(
        &config(&rig),
        &["--leds", "--device", SERIAL, "--server", &other.local_addr().unwrap().to_string()],
    );
    let _by_variable = std::mem::replace(&mut rig.socket, other);
    assert_eq!(rig.until_down(&[1])[0].address, "/voice/sitar/pad2/touch");
}
