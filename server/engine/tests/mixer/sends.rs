//! Voices in the room.

use stickslip_engine::mixer::{Action, Gesture, VoiceHandle};
use stickslip_engine::voice::Curve;

use crate::desk::{Desk, difference, level, peak};

fn scale(send: f64, gain: f64) -> Vec<f32> {
    let mut desk = Desk::new(2);
    let voice = desk.add_string();
    desk.write(&voice, "room", &[send]);
    desk.write(&voice, "gain", &[gain]);
    let mut sound = Vec::new();
    for pitch in 55..80 {
        desk.write(&voice, "note", &[pitch.into(), 0.7, 1.0]);
        sound.extend(desk.play(0.15));
    }
    sound
}

#[test]
fn the_send_sets_the_room_against_the_voice_whatever_its_gain() {
    for (send, gain) in [(1.0, 1.0), (0.5, 0.1)] {
        let dry = scale(0.0, gain);
        let room = level(&difference(&scale(send, gain), &dry)) - level(&dry);
        assert!((room - 20.0 * f64::log10(send)).abs() < 1.5, "a send of {send} gives {room} dB");
    }
}

#[test]
fn the_room_is_never_woken_by_a_voice_that_sends_nothing() {
    let mut desk = Desk::new(2);
    let silent = desk.add_string();
    desk.write(&silent, "room", &[1.0]);
    let dry = desk.add_string();
    desk.write(&dry, "note", &[60.0, 0.7]);
    assert!(peak(&desk.play(0.2)) > 0.01);
    assert!(desk.mixer.is_room_asleep());
}

#[test]
fn blocks_change_no_sample_of_a_room_that_sleeps_and_wakes() {
    let play = |block| {
        let mut desk = Desk::new(4);
        desk.block = block;
        desk.write_master("room/decay", &[0.2]);
        let mut sound = Vec::new();
        for first in [1.0, 3.0] {
            let voice = desk.add_string();
            let ramp = Gesture::Ramp {
                node: voice.find("room").unwrap(),
                target: 1.0,
                seconds: 0.05,
                curve: Curve::Linear,
            };
            desk.send(Action::Play { voice: voice.id, gesture: ramp });
            desk.write(&voice, "output", &[first]);
            desk.write(&voice, "note", &[60.0, 0.7]);
            sound.extend(desk.play(0.1));
            desk.send(Action::Stop { voice: voice.id, fade: 0.0 });
            sound.extend(desk.play(0.1));
            assert!(desk.mixer.is_silent() && !desk.mixer.has_died_away());
            sound.extend(desk.play(0.8));
            assert!(desk.mixer.has_died_away());
        }
        sound
    };
    assert!(play(1) == play(4_096) && play(61) == play(4_096));
}

#[test]
fn nothing_rings_on_after_a_panic() {
    let mut desk = Desk::new(2);
    let voice = desk.add_string();
    desk.write(&voice, "room", &[1.0]);
    desk.write(&voice, "note", &[60.0, 0.7]);
    desk.play(0.3);
    desk.send(Action::Panic { cancel: true });
    desk.play(0.011);
    assert!(desk.mixer.is_room_asleep());
}

#[test]
fn a_part_called_room_keeps_the_address() {
    let mut desk = Desk::new(2);
    let file = "extends = \"bowed-string\"\n[room]\ntype = \"pluck\"\non = \"string\"";
    let voice = desk.start(file, None);
    assert_eq!(voice.nodes().filter(|(_, node)| node.path == "room").count(), 1);
    desk.write(&voice, "room", &[0.3, 1.0]);
    assert!(peak(&desk.play(0.1)) > 0.001);
    assert!(desk.mixer.is_room_asleep());
}

#[test]
fn the_file_sets_the_send_until_the_player_moves_it() {
    let file = |send: f64| format!("extends = \"bowed-string\"\nroom = {send}");
    let send = |voice: &VoiceHandle| voice.mirrored(voice.find("room").unwrap())[0];
    let mut desk = Desk::new(2);
    let first = desk.start(&file(0.3), None);
    assert_eq!(send(&first), 0.3);
    let edited = desk.start(&file(0.4), Some(&first));
    desk.play(0.01);
    assert_eq!(send(&edited), 0.4);
    desk.write(&edited, "room", &[0.9]);
    let played = desk.start(&file(0.5), Some(&edited));
    desk.play(0.01);
    assert_eq!(send(&played), 0.9);
}
