//! `pitch` and `notes/held`.

use crate::support::{Rig, TUNED};

#[track_caller]
fn assert_pitch(rig: &mut Rig, wanted: f64) {
    let pitch = rig.wait(0.2).get("pitch");
    assert!((pitch - wanted).abs() < 0.1, "{pitch} for {wanted}");
}

#[test]
fn the_pitch_is_that_of_the_last_note_as_it_sounds() {
    let mut rig = Rig::new("violin").copies(2);
    rig.set("notes/vibrato-depth", 0.0).set("notes/human", 0.0);
    assert_pitch(&mut rig, 0.0);
    assert_pitch(rig.on(64.0), 64.0);
    assert_pitch(rig.set("bend", 0.5), 64.5);
    assert_pitch(rig.set("bend", 0.0).on(76.0), 76.0);
    assert_pitch(rig.off(76.0), 64.0);
    rig.set("notes/vibrato-depth", 50.0).wait(1.0);
    let swing: Vec<f64> = (0..40).map(|_| rig.wait(0.01).get("pitch") - 64.0).collect();
    assert!(swing.iter().any(|&away| away > 0.3) && swing.iter().any(|&away| away < -0.3), "{swing:?}");
    assert_pitch(rig.off(64.0).wait(3.0), 0.0);
}

#[test]
fn the_pitch_is_the_harmonic_that_a_tromba_plays_for_a_note() {
    let open = 26.0;
    assert_pitch(Rig::new("tromba-marina").on(60.0), open + 12.0 * 7f64.log2());
}

#[test]
fn held_notes_are_counted_over_every_copy_and_while_they_wait() {
    for (instrument, copies) in [("violin", 1), ("violin", 3), ("bowed-string", 1), ("santur", 2)] {
        let mut rig = Rig::new(instrument).copies(copies);
        assert_eq!(rig.on(60.0).on(64.0).on(67.0).get("notes/held"), 3.0, "{instrument}");
        assert_eq!(rig.wait(0.2).get("notes/held"), 3.0, "{instrument}");
        assert_eq!(rig.off(64.0).wait(0.1).get("notes/held"), 2.0, "{instrument}");
        assert_eq!(rig.off(60.0).off(67.0).wait(0.1).get("notes/held"), 0.0, "{instrument}");
    }
}

#[test]
fn a_part_called_pitch_keeps_its_address() {
    let control = "pitch = { type = 'control', drives = [{ to = 'string/loss', curve = [0, 2] }] }";
    let mut rig = Rig::edited("bowed-string", control, TUNED);
    assert_eq!(rig.set("pitch", 0.5).wait(0.1).get("string/loss"), 1.0);
}
