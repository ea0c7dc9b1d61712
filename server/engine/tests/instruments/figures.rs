//! Against independent double-precision simulations of the papers' equations, on finite-difference grids.

use stickslip_engine::instrument::Setup;

use crate::support::{Rig, assert_near, cents};

fn tromba_table(rate: u32, reference: bool) {
    for (bow, force, finger, pitch, bridge, body) in [
        (0.2, 0.5, 0.0, 36.8, 171e-6, 73e-6),
        (0.13, 0.1, 0.434, 73.7, 90e-6, 39e-6),
        (0.0653, 0.2, 0.2171, 147.6, 78e-6, 23e-6),
        (0.0434, 0.2, 0.1447, 221.0, 104e-6, 23e-6),
    ] {
        let mut rig = Rig::edited("tromba-marina", "", Setup { rate, reference });
        rig.send("finger", &[finger, f64::from(finger > 0.0)]).send("bow", &[bow, force, 0.2]).wait(3.0);
        let [on_bridge, on_body] = rig.trace(1.0, ["bridge/displacement", "body-pickup/displacement"]);
        let found = [on_bridge.pitch(30.0), on_bridge.swing(), on_body.swing()];
        println!("tromba at {rate} Hz, reference {reference}: {found:?}");
        assert_near(found[0], pitch, 0.005, "pitch");
        assert_near(found[1], bridge, 0.15, "bridge");
        assert_near(found[2], body, 0.15, "body");
    }
}

#[test]
fn the_tuned_tromba_has_its_pitches_and_swings_at_every_rate() {
    [44_100, 48_000, 96_000].into_iter().for_each(|rate| tromba_table(rate, false));
}

#[test]
fn the_reference_tromba_has_its_pitches_and_swings() {
    [44_100, 48_000].into_iter().for_each(|rate| tromba_table(rate, true));
}

#[test]
fn the_reference_tromba_keeps_them_at_96_khz() {
    tromba_table(96_000, true);
}

#[test]
fn the_trombas_harmonics_speak_up_to_the_tenth() {
    for harmonic in (2..=10).map(f64::from) {
        let mut rig = Rig::new("tromba-marina");
        rig.set("harmonic", harmonic).set("bow/force", 0.2).set("bow/velocity", 0.2).wait(2.0);
        let sharp = cents(rig.play(0.5).pitch(30.0), 36.8 * harmonic);
        assert!((-5.0..20.0).contains(&sharp), "harmonic {harmonic} is {sharp} cents sharp");
    }
}

#[test]
fn the_bowed_string_has_its_pitch_swing_slip_and_friction() {
    for (rate, reference) in [(44_100, true), (48_000, true), (44_100, false), (48_000, false)] {
        for (frequency, force, pitch, swing, fastest, friction) in [
            (440.0, 1.0, 434.3, 129e-6, Some(0.35), 0.45),
            (196.0, 1.0, 194.1, 329e-6, Some(0.40), 0.45),
            (196.0, 5.0, 186.6, 331e-6, None, 1.75),
        ] {
            let mut rig = Rig::edited("bowed-string", "", Setup { rate, reference });
            rig.set("string/frequency", frequency).send("bow", &[0.25, force, 0.1]).wait(2.0);
            let [motion, slip, pull] = rig.trace(1.0, ["bow/displacement", "bow/slip", "bow/friction-force"]);
            let found = [motion.pitch(70.0), motion.swing(), slip.peak(), pull.mean()];
            println!("bowed string at {rate} Hz, reference {reference}: {found:?}");
            assert_near(found[0], pitch, 0.005, "pitch");
            assert_near(found[1], swing, 0.15, "swing");
            fastest.inspect(|&fastest| assert_near(found[2], fastest, 0.15, "slip"));
            assert_near(found[3], friction, 0.15, "friction");
        }
    }
}

#[test]
fn the_friction_drum_has_its_pitch() {
    for (rate, reference) in [(44_100, true), (48_000, true), (48_000, false)] {
        let mut rig = Rig::edited("friction-drum", "", Setup { rate, reference });
        let [end] = rig.send("bow", &[0.5, 0.5, 12.0, 0.1]).wait(2.0).trace(1.0, ["pickup/displacement"]);
        println!("drum at {rate} Hz, reference {reference}: {} Hz, {} m", end.pitch(80.0), end.swing());
        assert_near(end.pitch(80.0), 197.0, 0.03, "pitch");
        assert!((0.85 * 200e-6..1.15 * 300e-6).contains(&end.swing()));
        assert_eq!(rig.shape("membrane/shape").iter().filter(|&&cell| cell != 0.0).count(), 249);
    }
}
