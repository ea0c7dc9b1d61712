//! What players and physicists know of bows.

use crate::support::{LAWS, Rig, Signal, TUNED, assert_near, cents, hertz};

fn with_law(law: &str) -> Rig {
    Rig::edited("bowed-string", &format!("bow.friction = '{law}'"), TUNED)
}

fn slip_and_pull(law: &str) -> [Signal; 2] {
    with_law(law).send("bow", &[0.25, 1.0, 0.1]).wait(1.0).trace(0.5, ["bow/slip", "bow/friction-force"])
}

#[test]
fn elasto_plastic_friction_draws_a_loop_against_the_slip() {
    let [slip, pull] = slip_and_pull("elasto-plastic");
    let strips = pull
        .samples
        .windows(2)
        .zip(slip.changes().samples)
        .map(|(pull, width)| 0.5 * (pull[0] + pull[1]) * width);
    let share = (strips.sum::<f64>() / (0.5 * slip.pitch(80.0) * slip.swing() * pull.swing())).abs();
    println!("hysteresis: the loop fills {share:.2} of the box around it");
    assert!((0.2..1.0).contains(&share));
}

#[test]
fn soft_friction_stays_on_its_curve() {
    let [slip, pull] = slip_and_pull("soft");
    for (&slip, pull) in slip.samples.iter().zip(pull.samples) {
        let curve = 200_f64.sqrt() * slip * (0.5 - 100.0 * slip * slip).exp() + 0.4 * slip;
        assert!((pull + curve).abs() < 2e-3, "{pull} N at {slip} m/s");
    }
}

#[test]
fn laws_with_a_stick_state_do_not_slip_at_all_for_part_of_each_period() {
    for law in ["stribeck", "hysteretic", "thermal"] {
        let [slip] = with_law(law).send("note", &[60.0, 1.0]).wait(0.5).trace(0.2, ["bow/slip"]);
        let stuck = slip.samples.iter().filter(|&&slip| slip == 0.0).count();
        assert!((0.3..0.8).contains(&(stuck as f64 / slip.samples.len() as f64)), "{law}: {stuck}");
    }
}

#[test]
fn the_hysteretic_law_lets_go_at_twice_the_force_at_which_it_catches() {
    let mut rig = Rig::edited("metal-string", "bow.noise = 0", TUNED);
    let [slip, pull] =
        rig.send("note", &[45.0, 1.0]).wait(0.5).trace(0.2, ["bow/slip", "bow/friction-force"]);
    let most = |stuck: bool| {
        let forces = slip.samples.iter().zip(&pull.samples).filter(|(slip, _)| (**slip == 0.0) == stuck);
        forces.map(|(_, &pull)| pull).fold(0.0, f64::max) / rig.get("bow/force")
    };
    assert!((0.75..=0.801).contains(&most(true)) && most(false) <= 0.401, "{} {}", most(true), most(false));
}

#[test]
fn the_thermal_law_grips_less_as_slipping_warms_it() {
    let mut rig = Rig::edited(
        "bowed-string",
        "string.loss = 200\nbow = { friction = 'thermal', cooling = 0.01, viscosity = 0 }",
        TUNED,
    );
    let [pull] = rig.send("bow", &[0.25, 0.1, 0.15]).trace(0.2, ["bow/friction-force"]);
    // Steadily, T = 1.5 × 2μ/(μS + μC) and μ = 0.3 + 0.5/(1 + T²), which gives 0.483.
    assert_near(pull.between(0.15, 0.2).mean(), 0.1 * 0.483, 0.005, "warm");
    assert!(pull.between(0.0, 0.02).most() > 0.1 * 0.6);
}

/// In dB: the overtones up to 8 kHz, over the tones that fold back between them from above the band.
fn purity(sound: &Signal, pitch: f64) -> f64 {
    let fundamental = sound.partial(hertz(pitch), 0.03);
    let offset = sound.rate % fundamental;
    let power = |shifts: &[f64]| -> f64 {
        let overtones = (2..=(8000.0 / fundamental) as u32).map(|number| f64::from(number) * fundamental);
        overtones.flat_map(|at| shifts.iter().map(move |shift| sound.amplitude(at + shift).powi(2))).sum()
    };
    10.0 * (power(&[0.0]) / power(&[offset, -offset])).log10()
}

#[test]
fn high_notes_with_the_thermal_law_are_clean() {
    let e_string = "
        string = { type = 'string', length = 0.325, frequency = 659.255, radius = 0.00013, loss = 3.4, high-loss = 0.001 }
        bow = { type = 'bow', on = 'string', friction = 'thermal' }
        out = { type = 'pickup', on = 'string', at = 0, reads = 'force', gain = 1 }
        notes = { by = 'bow', tune = 'length', pitches = [76, 100], position = 0.11, velocity = 0.2, force = 0.4, force-slope = 0 }";
    for (text, pitches) in [("extends = 'hurdy-gurdy'", [79.0, 81.0, 84.0]), (e_string, [82.0, 91.0, 100.0])]
    {
        for pitch in pitches {
            let purity =
                purity(&Rig::of_text(text, TUNED).send("note", &[pitch, 0.7]).wait(0.8).play(0.3), pitch);
            println!("at pitch {pitch}, the overtones are {purity:.0} dB above their aliases");
            assert!(purity > 30.0, "{pitch}: {purity} dB");
        }
    }
}

#[test]
fn the_law_can_change_while_the_string_sounds() {
    let mut rig = Rig::new("bowed-string");
    let steady = rig.send("note", &[60.0, 0.8]).wait(0.3).play(0.1);
    for law in [0.0, 2.0, 4.0, 3.0, 1.0] {
        let sound = rig.set("bow/friction", law).play(0.6);
        assert!(
            sound.between(0.0, 0.002).changes().peak() < 0.5 * steady.swing(),
            "a click into {}",
            LAWS[law as usize]
        );
        assert!(cents(sound.between(0.4, 0.6).pitch(100.0), 261.63).abs() < 3.0, "{}", LAWS[law as usize]);
    }
}

/// Starts a clean tone, moves to the force, and says whether the string still slips once a period.
fn is_playable(position: f64, force: f64) -> bool {
    let edits = format!(
        "bow = {{ friction = 'stribeck', viscosity = 0, stribeck-velocity = 0.02 }}\nstring = {{ stiffness = 0, loss = 15, high-loss = 0.1 }}\nnotes = {{ position = {position}, force = 1.6, force-slope = 0 }}"
    );
    let mut rig = Rig::edited("bowed-string", &edits, TUNED);
    let start = rig.send("note", &[55.0, 1.0]).wait(0.2).get("bow/force");
    rig.send("bow", &[position, start, 0.1]).ramp("bow/force", force, 0.2).wait(0.7);
    let [slip] = rig.trace(0.2, ["bow/slip"]);
    let mut stuck = true;
    let mut is_release = |slip: f64| {
        let releases = stuck && slip < -0.1;
        stuck = slip == 0.0 || (stuck && !releases);
        releases
    };
    let releases = slip.samples.iter().filter(|&&slip| is_release(slip)).count();
    (36..=41).contains(&releases)
}

#[test]
fn playable_force_has_a_floor_and_a_ceiling_that_rise_and_close_in_towards_the_bridge() {
    let forces: Vec<f64> = (0..40).map(|step| 0.02 * 1.2_f64.powi(step)).collect();
    let [near, middle, far] = [0.04, 0.08, 0.16].map(|position| {
        let playable: Vec<usize> =
            (0..forces.len()).filter(|&step| is_playable(position, forces[step])).collect();
        let window = playable.chunk_by(|a, b| a + 1 == *b).max_by_key(|run| run.len()).unwrap();
        let (floor, ceiling) = (window[0], window[window.len() - 1]);
        assert!(floor > 0 && ceiling < forces.len() - 1);
        println!("Schelleng at {position}: {:.2} to {:.2} N", forces[floor], forces[ceiling]);
        [forces[floor], forces[ceiling]]
    });
    // He found the floor to go as 1/β², and the ceiling as 1/β. This holds the trend from end to end: the
    // floor is no single power in between.
    let power = |limit: usize| (near[limit] / far[limit]).log(4.0);
    assert!((0..2).all(|limit| near[limit] > middle[limit] && middle[limit] > far[limit]));
    assert!((1.5..2.5).contains(&power(0)) && (0.6..1.4).contains(&power(1)), "{} {}", power(0), power(1));
}

#[test]
fn a_wide_bow_leaves_out_the_partials_that_fit_under_it() {
    let [point, wide] = [0.0, 0.2].map(|width| {
        let mut rig = Rig::edited("metal-string", "string.modes = 100", TUNED);
        rig.set("bow/width", width).send("note", &[45.0, 1.0]).wait(0.4).play(0.3)
    });
    assert!((wide.level() - point.level()).abs() < 1.0 && wide.band(3000.0) < point.band(3000.0) - 10.0);
}

#[test]
fn a_faster_bow_makes_brighter_noise_at_the_same_level() {
    let [slow, fast] = [0.5, 1.0].map(|speed| {
        // Too fast for the soft curve to grip, so only the noise is left.
        let mut rig = Rig::edited("metal-string", "bow = { friction = 'soft', grain = 0.001 }", TUNED);
        let [noise] = rig.send("bow", &[0.2, 0.1, speed]).wait(0.1).trace(2.0, ["bow/friction-force"]);
        noise
    });
    assert!((fast.brightness() - slow.brightness() - 3.0).abs() < 0.5);
    assert!((fast.level() - slow.level()).abs() < 0.5);
}

#[test]
fn a_bow_on_top_of_a_finger_is_stable() {
    for law in LAWS {
        let mut rig = with_law(law);
        rig.send("finger", &[0.3, 1.0]).send("bow", &[0.28, 10.0, 0.5]).ramp("bow/position", 0.32, 0.5);
        assert!(rig.play(0.6).peak() < 10.0, "{law}");
    }
}
