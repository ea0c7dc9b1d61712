//! Several notes at once on a concert instrument.

use crate::support::{Rig, heard_on_violin};

fn chord<'a>(rig: &'a mut Rig, pitches: &[f64], apart: f64) -> &'a mut Rig {
    pitches.iter().fold(rig, |rig, &pitch| rig.on(pitch).wait(apart))
}

#[test]
fn two_notes_within_30_ms_are_a_double_stop_on_neighbouring_strings() {
    // The last two would each take the D string alone.
    for (pitches, strings) in [([64.0, 73.0], [2, 3]), ([81.0, 72.0], [1, 2]), ([64.0, 67.0], [3, 4])] {
        for apart in [0.0, 0.025] {
            let mut rig = Rig::steady("violin");
            let sound = chord(&mut rig, &pitches, apart).wait(0.3).play(0.2);
            assert_eq!(heard_on_violin(&sound, &pitches), pitches);
            assert_eq!((rig.bowed_strings(), rig.bow_direction()), (strings.to_vec(), 1.0));
        }
    }
}

const FOUR: [f64; 4] = [57.0, 65.0, 72.0, 80.0];

#[test]
fn four_notes_are_spread_from_the_bottom_and_the_bow_stays_on_the_top_two() {
    let mut rig = Rig::steady("violin");
    assert_eq!(chord(&mut rig, &[72.0, 57.0, 80.0, 65.0], 0.0).wait(0.03).bowed_strings(), [3, 4]);
    assert_eq!(rig.wait(0.3).bowed_strings(), [1, 2]);
    assert_eq!(heard_on_violin(&rig.wait(0.3).play(0.2), &FOUR), FOUR[2..]);
}

#[test]
fn the_bow_goes_back_to_notes_that_stay_held_but_not_while_a_chords_keys_come_up() {
    let mut rig = Rig::steady("violin");
    chord(&mut rig, &FOUR, 0.0).wait(0.4).off(80.0).off(72.0);
    assert_eq!(rig.wait(0.2).bowed_strings(), [3, 4]);

    let mut rig = Rig::steady("violin");
    chord(&mut rig, &FOUR, 0.0).wait(0.4);
    for pitch in FOUR.into_iter().rev() {
        let [g, d] = rig.off(pitch).trace(0.015, ["bow4/force", "bow3/force"]);
        assert_eq!([g.peak(), d.peak()], [0.0; 2]);
    }
}

#[test]
fn a_note_that_waits_for_the_bow_keeps_its_articulation() {
    let mut rig = Rig::steady("violin");
    chord(&mut rig, &FOUR[..3], 0.0).wait(0.3).articulate("pizzicato").off(72.0);
    assert_eq!(rig.wait(0.2).bowed_strings(), [3, 4]);
}

#[test]
fn more_notes_than_strings_all_get_their_turn() {
    let mut rig = Rig::steady("violin");
    let sound = chord(&mut rig, &[57.0, 65.0, 72.0, 80.0, 87.0], 0.0).wait(0.6).play(0.2);
    assert_eq!(heard_on_violin(&sound, &[87.0]), [87.0]);
    assert_eq!(rig.bowed_strings().len(), 2);
}

#[test]
fn enough_copies_sustain_every_note_of_a_chord_however_it_is_built_up() {
    for apart in [0.0, 0.008, 0.2] {
        let mut rig = Rig::steady("violin").copies(4);
        let sound = chord(&mut rig, &FOUR, apart).wait(0.5).play(0.2);
        assert_eq!(heard_on_violin(&sound, &FOUR), FOUR, "{apart}");
    }
}

#[test]
fn a_double_stop_is_slurred_to_the_next() {
    let mut rig = Rig::steady("violin");
    chord(&mut rig, &[64.0, 73.0], 0.0).wait(0.3);
    let sound = chord(&mut rig, &[66.0, 74.0], 0.01).off(64.0).off(73.0).wait(0.3).play(0.2);
    assert_eq!(heard_on_violin(&sound, &[64.0, 66.0, 73.0, 74.0]), [66.0, 74.0]);
    assert_eq!(rig.bow_direction(), 1.0);
}
