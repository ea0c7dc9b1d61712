//! Raw gestures and signals on a voice of several copies, among its notes.

use crate::support::{Rig, assert_near, hertz};

#[test]
fn signals_follow_a_copy_that_sounds() {
    let mut rig = Rig::new("bowed-string").copies(3);
    rig.on(48.0).on(55.0).on(64.0).wait(0.2);
    for (released, latest) in [(64.0, 55.0), (55.0, 48.0)] {
        let shape = rig.off(released).wait(1.5).shape("string/shape");
        assert!(shape.iter().any(|at| at.abs() > 1e-6) && rig.get("bow/force") > 0.0, "{released}");
        assert_near(rig.get("string/frequency"), hertz(latest), 0.02, "the latest note that is held");
    }
}

#[test]
fn a_bow_that_sounds_on_after_a_note_can_be_read_and_lifted() {
    let mut rig = Rig::new("bowed-string").copies(6);
    rig.set("bow/velocity", 0.1).set("bow/force", 1.0).wait(0.1).on(60.0).wait(0.2).off(60.0).wait(0.1);
    assert_eq!([rig.get("bow/force"), rig.voice.mirror().get(rig.node("bow/force"))], [1.0; 2]);
    assert!(rig.wait(1.0).play(0.1).level() > -40.0);
    assert_eq!(rig.set("bow/force", 0.5).wait(0.1).get("bow/force"), 0.5);
    assert!(rig.set("bow/force", 0.0).set("string/loss", 10.0).wait(2.0).voice.is_asleep());
}

#[test]
fn lifting_the_bow_ends_a_note_of_the_same_instant() {
    let mut rig = Rig::steady("violin");
    assert_eq!(rig.on(66.0).set("bow/force", 0.0).wait(0.2).bowed_strings(), []);
}
