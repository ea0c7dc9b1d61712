//! The built-in touch layouts.

use crate::support::{Rig, TUNED, assert_near, built_ins, cents, load};

fn touch<'a>(rig: &'a mut Rig, values: &[f64]) -> &'a mut Rig {
    rig.send("pad/touch", values).wait(0.02)
}

#[test]
fn on_the_tromba_the_first_finger_bows_the_second_damps_and_both_keep_their_roles() {
    let mut rig = Rig::new("tromba-marina");
    rig.set("pad/timeout", 0.0);
    touch(touch(&mut rig, &[7.0, 0.26, 0.5, 0.3, 0.0, 0.5]), &[3.0, 0.868, 0.5, 0.5]);
    assert_eq!(
        ["bow/position", "bow/velocity", "finger/position"].map(|path| rig.get(path)),
        [0.13, 0.2, 0.434]
    );
    assert_near(rig.wait(2.0).play(0.5).pitch(30.0), 73.7, 0.005, "the second harmonic");
    touch(touch(&mut rig, &[7.0, 0.26, 0.5, 0.0]), &[3.0, 0.6, 0.5, 0.5]);
    assert_eq!(["bow/force", "finger/position"].map(|path| rig.get(path)), [0.0, 0.3]);
    assert_eq!(touch(&mut rig, &[8.0, 0.2, 0.5, 0.3, 0.0, -0.5]).get("bow/velocity"), -0.2);
}

#[test]
fn without_speeds_from_the_sender_they_come_from_the_movement() {
    let mut rig = Rig::new("tromba-marina");
    (0..10).for_each(|step| _ = touch(&mut rig, &[1.0, 0.26, 0.2 + 0.01 * f64::from(step), 0.3]));
    assert_near(rig.get("bow/velocity"), 0.2, 1e-6, "half the pad a second");
}

#[test]
fn a_touch_that_falls_silent_lifts() {
    let mut rig = Rig::new("violino-arpa");
    assert!(touch(&mut rig, &[1.0, 0.25, 0.75, 0.5]).wait(0.45).get("bow/force") > 0.0);
    assert_eq!(rig.wait(0.05).get("bow/force"), 0.0);
}

#[test]
fn the_sitar_has_a_bowing_and_a_stopping_finger_in_each_row_and_five_plucked_strings() {
    let mut rig = Rig::new("bowed-sitar");
    touch(touch(&mut rig, &[1.0, 0.1, 0.8, 0.4, 0.0, 0.5]), &[2.0, 0.75, 0.7, 0.4]);
    assert!(rig.get("bow2/force") > 0.0 && rig.get("bow1/force") == 0.0);
    assert_eq!(
        ["finger1/pressure", "finger2/pressure", "finger2/position"].map(|path| rig.get(path)),
        [0.0, 1.0, 0.75]
    );
    for (row, pitch) in [(0.1, 220.0), (0.3, 246.94), (0.5, 277.18), (0.7, 293.66), (0.9, 329.63)] {
        let sound = Rig::new("bowed-sitar").send("pad2/touch", &[1.0, 0.3, row, 0.5]).wait(0.1).play(0.4);
        assert!(cents(sound.partial(pitch, 0.1), pitch).abs() < 3.0);
    }
}

#[test]
fn the_dulcimers_courses_lie_across_two_pads() {
    for (pad, x, pitch) in
        [("pad", 0.05, 130.81), ("pad", 0.95, 329.63), ("pad2", 0.05, 349.23), ("pad2", 0.95, 880.0)]
    {
        let sound = Rig::new("hammered-dulcimer")
            .send(&format!("{pad}/touch"), &[1.0, x, 0.5, 0.5])
            .wait(0.05)
            .play(0.3);
        assert!(cents(sound.pitch(100.0), pitch).abs() < 8.0, "{pitch}");
    }
}

#[test]
fn fingers_put_hurdy_gurdy_strings_on_the_wheel_and_notes_play_its_melody() {
    let mut rig = Rig::new("hurdy-gurdy");
    rig.set("pad/timeout", 0.0);
    touch(touch(&mut rig, &[1.0, 0.5, 0.1, 0.2]), &[2.0, 0.5, 0.5, 1.0 / 3.0 * 2.0 - 0.2]);
    assert_eq!(
        ["drone1-on", "drone2-on", "melody1-on"].map(|name| rig.get(&format!("{name}/value"))),
        [1.0, 0.0, 1.0]
    );
    assert_near(rig.get("wheel/value"), 0.5, 1e-9, "the wheel at a mean pressure of a third");
    let sound = rig.send("note", &[60.0, 0.5]).wait(0.5).play(0.5);
    assert!(cents(sound.partial(261.6, 0.1), 261.63).abs() < 3.0);
    touch(touch(rig.send("note", &[60.0, 0.0]), &[1.0, 0.5, 0.1, 0.0]), &[2.0, 0.5, 0.5, 0.0]);
    assert_eq!(["wheel/value", "drone-bow1/force", "melody-bow1/force"].map(|path| rig.get(path)), [0.0; 3]);
}

#[test]
fn where_they_speak_the_violino_arpa_and_the_drum_have_the_values_of_the_thesis() {
    let mut rig = Rig::new("violino-arpa");
    touch(&mut rig, &[1.0, 1.0, 0.75, 1.0]);
    assert_eq!(["bow/position", "bow/velocity", "bow/force"].map(|path| rig.get(path)), [0.7, 0.1, 2.0]);
    let mut rig = Rig::new("friction-drum");
    touch(&mut rig, &[1.0, 0.25, 0.75, 0.5]);
    assert_eq!(
        ["bow/x", "bow/y", "bow/force", "bow/velocity"].map(|path| rig.get(path)),
        [0.25, 0.75, 10.0, 0.1]
    );
}

#[test]
fn an_ordinary_stroke_sounds_on_every_instrument_without_overloading() {
    for name in built_ins() {
        let mut rig = Rig::new(&name);
        rig.set("pad/timeout", 0.0).send("pad/touch", &[1.0, 0.27, 0.7, 0.45, 0.0, 0.5]);
        let sound = rig.play(1.5).between(0.1, 1.5);
        println!("a stroke on {name}: {:.0} dB, swing {:.2}", sound.level(), sound.swing());
        assert!(sound.level() > -45.0 && sound.swing() < 1.4, "{name}");
    }
}

#[test]
fn a_second_finger_on_a_drone_keeps_it_on_the_wheel_when_the_first_lifts() {
    let mut rig = Rig::new("hurdy-gurdy");
    rig.set("pad/timeout", 0.0);
    touch(touch(&mut rig, &[1.0, 0.2, 0.1, 0.5]), &[2.0, 0.7, 0.1, 0.5]);
    assert_eq!(touch(&mut rig, &[1.0, 0.2, 0.1, 0.0]).get("drone1-on/value"), 1.0);
    assert_eq!(touch(&mut rig, &[2.0, 0.7, 0.1, 0.0]).get("drone1-on/value"), 0.0);
}

#[test]
fn a_held_key_sounds_on_when_a_finger_leaves_any_row_of_the_hurdy_gurdy() {
    for (name, row) in
        [0.1, 0.3, 0.5, 0.7, 0.9].map(|row| ("hurdy-gurdy", row)).into_iter().chain([("vielle", 0.8)])
    {
        let mut rig = Rig::new(name);
        let before = rig.on(60.0).wait(0.6).play(0.3).amplitude(261.63);
        touch(&mut rig, &[1.0, 0.5, row, 0.5]).wait(0.2);
        let after = touch(&mut rig, &[1.0, 0.5, row, 0.0]).wait(1.0).play(0.3).amplitude(261.63);
        assert_near(after, before, 0.3, &format!("the key, after a touch at {row} on the {name}"));
    }
}

#[test]
fn a_scale_multiplies_its_drive_and_one_without_a_drive_is_refused() {
    let mut rig = Rig::new("metal-string");
    assert_near(
        touch(&mut rig, &[1.0, 0.0, 0.4, 0.5]).get("bow/force"),
        0.45 * 0.5,
        1e-9,
        "at the left edge",
    );
    assert_eq!(touch(&mut rig, &[1.0, 0.5, 0.4, 0.5]).get("bow/force"), 0.5);
    let file = "extends = 'metal-string'\n[[pad.zones]]\n\
        fingers = [{ role = 'bow', scales = [{ from = 'x', to = 'bow/force', curve = [0, 1] }] }]";
    assert!(load(file, TUNED).err().unwrap().to_string().contains("nothing to scale"));
}
