//! No touch is left down after any fault, and playing goes on.

use std::io::Write;
use std::net::UdpSocket;
use std::process::{Command, Stdio};

use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::Signal;
use stickslip_protocol::{Message, osc};

use crate::rig::firmware::{Damage, END, Finger, MOVE, frame};
use crate::rig::{Rig, SERIAL, wait_until};

const HELD: Finger = (0, MOVE, 50.0, 50.0, 200.0);
const OTHER: Finger = (1, MOVE, 150.0, 50.0, 200.0);
const GLITCHES: [Damage; 6] = [
    Damage::StrayByteBefore,
    Damage::StrayByteAfter,
    Damage::BadChecksum,
    Damage::HugeLength,
    Damage::WrongCount,
    Damage::Refusal,
];

#[test]
fn a_glitch_that_swallows_an_end_lifts_that_finger_and_no_other() {
    let (mut rig, morph) = Rig::playing("", vec![], &[HELD]);
    for damage in GLITCHES {
        morph.firmware().resting = vec![HELD, OTHER];
        let mut touches = rig.until_down(&[0, 1]);
        let mut firmware = morph.firmware();
        firmware.script.push_back((frame(1, &[HELD, (1, END, 150.0, 50.0, 200.0)]), Some(damage)));
        firmware.resting = vec![HELD];
        drop(firmware);
        touches.extend(rig.until_down(&[0]));
        assert!(touches.iter().all(|touch| touch.id != 0 || touch.pressure > 0.0), "{damage:?}");
    }
}

#[test]
fn a_half_answer_or_a_reboot_lifts_everything_and_play_resumes() {
    let (mut rig, morph) = Rig::playing("", vec![], &[HELD, OTHER]);
    rig.until_down(&[0, 1]);
    for damage in [Damage::CutShort, Damage::Reboot] {
        morph.firmware().script.push_back((frame(1, &[HELD, OTHER]), Some(damage)));
        rig.until_down(&[]);
        rig.until_down(&[0, 1]);
    }
}

#[test]
fn silence_lifts_everything_and_play_resumes() {
    let (mut rig, morph) = Rig::playing("", vec![], &[HELD]);
    rig.until_down(&[0]);
    morph.firmware().silent = true;
    rig.until_down(&[]);
    morph.firmware().silent = false;
    rig.until_down(&[0]);
}

#[test]
fn a_morph_may_come_late_be_unplugged_and_return() {
    let mut rig = Rig::new();
    rig.start("", &["--device", "./a"]);
    rig.wait_for_log("waiting for a Morph");
    for _ in 0..2 {
        let morph = rig.plug("a", SERIAL, &[HELD, OTHER]);
        rig.until_down(&[0, 1]);
        drop(morph);
        rig.until_down(&[]);
    }
}

#[test]
fn stopping_lifts_everything_and_leaves_the_morph_at_rest() {
    // Were the tests run under `nohup`, the daemon would inherit that.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_DFL) };
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let (mut rig, morph) = Rig::playing("rate = 30", vec![], &[HELD, OTHER]);
        rig.until_down(&[0, 1]);
        rig.stop(signal);
        rig.until_down(&[]);
        assert!(!morph.firmware().is_scanning());
    }
}

#[test]
fn a_log_that_nobody_reads_holds_up_no_touch_and_no_signal() {
    let (_reader, mut log) = std::io::pipe().unwrap();
    fcntl_setfl(&log, OFlags::NONBLOCK).unwrap();
    while log.write(b"\n").is_ok() {}
    fcntl_setfl(&log, OFlags::empty()).unwrap();
    let mut rig = Rig::new();
    rig.spawn(rig.command("", &["--device", "./a"]).stderr(log));
    let _morph = rig.plug("a", SERIAL, &[HELD]);
    rig.until_down(&[0]);
    rig.stop(Signal::TERM);
    rig.until_down(&[]);
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let mut rig = Rig::new();
    let plain = rig.command("", &["--device", "./a"]);
    let mut command = Command::new("nohup");
    command.arg(plain.get_program()).args(plain.get_args()).current_dir(rig.path(""));
    command.env("STICKSLIP_SERVER", rig.socket.local_addr().unwrap().to_string());
    rig.spawn(command.stdout(Stdio::null()).stderr(Stdio::null()));
    let morph = rig.plug("a", SERIAL, &[HELD]);
    rig.until_down(&[0]);
    rig.signal(Signal::HUP);
    let before = morph.firmware().frames_sent;
    wait_until(|| morph.firmware().frames_sent > before + 20);
}

#[test]
fn the_server_may_go_away_and_return() {
    let (mut rig, morph) = Rig::playing("", vec![], &[HELD]);
    let address = rig.socket.local_addr().unwrap();
    // Connected to itself, the socket keeps its port but is closed to the daemon, which gets refusals.
    rig.socket.connect(address).unwrap();
    let before = morph.firmware().frames_sent;
    wait_until(|| morph.firmware().frames_sent > before + 20);
    rig.socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    wait_until(|| UdpSocket::bind(address).map(|socket| rig.socket = socket).is_ok());
    rig.until_down(&[0]);
}

#[test]
fn the_servers_refusal_reaches_the_log() {
    let (rig, _morph) = Rig::playing("", vec![], &[HELD]);
    rig.wait_for_log("plays");
    let (_, daemon) = rig.socket.recv_from(&mut [0; 1500]).unwrap();
    let refusal = Message::new("/error", ["/voice/tromba/pad/touch".into(), "no such voice".into()]);
    rig.socket.send_to(&osc::encode(&refusal), daemon).unwrap();
    rig.wait_for_log("the server refuses /voice/tromba/pad/touch: no such voice");
}

#[test_with::path(../shared)]
#[test]
fn real_recordings_with_glitches_leave_no_touch_down() {
    let frames = crate::recordings();
    let (mut rig, morph) = Rig::playing("rate = 1000", vec![], &[]);
    let damaged = frames
        .into_iter()
        .enumerate()
        .map(|(index, frame)| (frame, (index % 61 == 0).then_some(GLITCHES[index % GLITCHES.len()])));
    let mut firmware = morph.firmware();
    firmware.script.extend(damaged);
    firmware.resting = vec![(99, MOVE, 1.0, 1.0, 9.0)];
    drop(firmware);
    assert!(rig.until_down(&[99]).len() > 15_000);
    rig.wait_for_log("(32 so far)");
}
