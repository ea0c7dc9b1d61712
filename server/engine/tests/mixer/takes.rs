//! What the recorder gets.

use stickslip_engine::mixer::{Action, Tap, TapReader, TapSlot, VoiceHandle};

use crate::desk::{Desk, RATE, difference, peak};

fn record(desk: &mut Desk) -> TapReader {
    let (tap, reader) = Tap::new(2 * RATE as usize);
    desk.send(Action::Tap { slot: TapSlot::Recorder, tap: Some(tap) });
    reader
}

fn recorded(mut reader: TapReader) -> Vec<f32> {
    let mut samples = Vec::new();
    reader.read(&mut samples);
    samples
}

fn set_up(desk: &mut Desk, voice: &VoiceHandle) {
    desk.write(voice, "room", &[0.5]);
    desk.write(voice, "gain", &[0.8]);
    desk.write(voice, "output", &[2.0]);
    desk.write_master("room/size", &[30.0]);
    desk.write_master("room/gain", &[0.7]);
}

fn perform(desk: &mut Desk, voice: &VoiceHandle) -> Vec<f32> {
    desk.write(voice, "pan", &[0.3]);
    desk.write(voice, "note", &[67.0, 0.8]);
    desk.play(0.3)
}

/// Returns what was heard, and the take if there is one.
fn after_a_panic(pause: f64, records: bool) -> (Vec<f32>, Option<Vec<f32>>) {
    let mut desk = Desk::new(2);
    let voice = desk.add_string();
    let removed = desk.add_string();
    for voice in [&voice, &removed] {
        desk.write(voice, "room", &[1.0]);
        desk.write(voice, "note", &[50.0, 0.8]);
    }
    desk.play(0.3);
    desk.send(Action::Stop { voice: removed.id, fade: 5.0 });
    set_up(&mut desk, &voice);
    desk.send(Action::Panic { cancel: true });
    desk.play(pause);
    let reader = records.then(|| record(&mut desk));
    let heard = if records { perform(&mut desk, &voice) } else { desk.play(0.3) };
    (heard, reader.map(recorded))
}

#[test]
fn a_take_that_follows_a_panic_at_once_is_the_same_as_its_replay() {
    let mut replay = Desk::new(2);
    let voice = replay.add_string();
    set_up(&mut replay, &voice);
    let replayed = perform(&mut replay, &voice);
    for pause in [0.0, 0.002, 0.007, 0.05] {
        assert!(after_a_panic(pause, true).1.unwrap() == replayed, "after {pause} s");
    }
}

#[test]
fn the_hall_still_hears_the_end_of_that_panic() {
    let (heard, take) = after_a_panic(0.0, true);
    let (unrecorded, _) = after_a_panic(0.0, false);
    let rest = difference(&heard, &take.unwrap());
    assert!(peak(&rest) > 0.01 && peak(&difference(&rest, &unrecorded)) < 1e-6);
}

#[test]
fn a_take_that_begins_in_sound_is_what_was_heard() {
    let mut desk = Desk::new(2);
    let voice = desk.add_string();
    desk.write(&voice, "room", &[0.5]);
    perform(&mut desk, &voice);
    let reader = record(&mut desk);
    let mut heard = desk.play(0.1);
    desk.send(Action::Panic { cancel: true });
    heard.extend(desk.play(0.1));
    assert!(recorded(reader) == heard);
}
