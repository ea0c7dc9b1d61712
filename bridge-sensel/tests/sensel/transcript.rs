//! The emulator and the daemon, each against what the vendor's library said and understood.

use serde_json::Value;

use crate::rig::firmware::Firmware;
use crate::rig::{Rig, SERIAL};
use crate::{hex, shared};

fn steps() -> Vec<Value> {
    let transcript: Value = serde_json::from_str(&shared("transcript.json")).unwrap();
    transcript["steps"].as_array().unwrap().clone()
}

fn exchanges(steps: &[Value]) -> Vec<[Vec<u8>; 2]> {
    let all = steps.iter().flat_map(|step| step["exchanges"].as_array().unwrap());
    all.map(|exchange| ["host", "device"].map(|side| hex(exchange[side].as_str().unwrap()))).collect()
}

fn frames(steps: &[Value]) -> Vec<Vec<u8>> {
    let polls = exchanges(steps).into_iter().filter(|[host, _]| host == &[0x81, 0x26, 0]);
    polls.map(|[_, device]| device[5..device.len() - 1].to_vec()).collect()
}

#[test_with::path(../shared)]
#[test]
fn the_emulator_answers_the_vendors_library_byte_for_byte() {
    let steps = steps();
    let mut firmware = Firmware::new(SERIAL);
    firmware.script = frames(&steps).into_iter().map(|frame| (frame, None)).collect();
    assert!(exchanges(&steps).len() > 50);
    for [host, device] in exchanges(&steps) {
        let mut unread = &host[..];
        assert_eq!(firmware.answer(&mut unread).unwrap(), device, "{host:02x?}");
        assert!(unread.is_empty());
    }
}

#[test_with::path(../shared)]
#[test]
fn the_daemon_finds_the_contacts_that_the_vendors_library_found() {
    let steps = steps();
    let (mut rig, _morph) = Rig::playing("", frames(&steps), &[]);
    let contacts: Vec<&Value> =
        steps.iter().filter_map(|step| step["decoded"]["contacts"].as_array()).flatten().collect();
    let touches = rig.until_down(&[]);
    assert_eq!((touches.len(), contacts.len()), (6, 6));
    for (touch, contact) in touches.iter().zip(contacts) {
        assert_eq!(contact["id"], touch.id);
        assert!((touch.position[0] * 230.0 - contact["x_pos"].as_f64().unwrap()).abs() < 1e-4);
        assert!((touch.position[1] * 130.0 - contact["y_pos"].as_f64().unwrap()).abs() < 1e-4);
        assert_eq!(touch.pressure == 0.0, contact["state"] == 3);
    }
}
