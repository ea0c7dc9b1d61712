//! Strings that rest on a table of modes, against theory, on both paths.

use std::f64::consts::{LN_10, PI, TAU};
use std::sync::Arc;

use stickslip_physics::*;

const RATE: f64 = 48_000.0;
const PATHS: [Path; 2] = [Path::Tuned, Path::Reference];
const LENGTH: f64 = 0.33;
const BODY: usize = 0;
const STRING: usize = 1;

fn string(frequency: f64) -> StringBuild {
    let nominal = StringValues { length: LENGTH, frequency, youngs_modulus: 0.0, loss: 0.0, high_loss: 0.0 };
    StringBuild {
        nominal,
        slackest: nominal,
        radius: 4e-4,
        density: 4500.0,
        clamped: false,
        most_modes: 512,
        tuned_with: None,
    }
}

fn place(resonator: usize, at: f64) -> Place {
    Place { resonator, spot: Spot { at: [at, 0.0], width: 0.0 }, movable: false }
}

/// Strings on a body with one point. The first link strikes the first string.
fn layout(mut table: ModeTable, shapes: &[f64], strings: &[StringBuild], blow: StrikeShape) -> Layout {
    let point = Place { resonator: BODY, spot: table.add_point(shapes), movable: false };
    let mut layout = Layout::new(RATE);
    layout.resonators.push(Build::Modes(Arc::new(table)));
    layout.resonators.extend(strings.iter().copied().map(Build::String));
    layout.bridges.extend((0..strings.len()).map(|index| (STRING + index, point)));
    layout.links.push(Link { kind: LinkKind::Strike(blow), ends: vec![(place(STRING, 0.2), 1.0)] });
    layout
}

fn start(layout: &Layout, path: Path) -> Simulation {
    let mut simulation = Simulation::of_layout(layout, path);
    for (index, build) in layout.resonators.iter().enumerate() {
        if let Build::String(build) = build {
            simulation.set_resonator(index, ResonatorValues::String(build.nominal));
        }
    }
    simulation
}

/// Each pickup's readings. `each_tick` is given the time.
fn record<const PICKUPS: usize>(
    simulation: &mut Simulation,
    seconds: f64,
    mut each_tick: impl FnMut(&mut Simulation, f64),
) -> [Vec<f64>; PICKUPS] {
    let mut readings = [(); PICKUPS].map(|()| Vec::new());
    for tick in 0..(seconds * RATE) as usize / TICK {
        each_tick(simulation, (tick * TICK) as f64 / RATE);
        simulation.tick();
        for _ in 0..TICK {
            simulation.run(&mut [0.0]);
            readings.iter_mut().enumerate().for_each(|(pickup, all)| all.push(simulation.heard(pickup)));
        }
    }
    readings
}

fn amplitude(samples: &[f64], frequency: f64) -> f64 {
    let count = samples.len() as f64;
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (index, sample) in samples.iter().enumerate() {
        let weighted = sample * (1.0 - (TAU * index as f64 / count).cos());
        let (sin, cos) = (TAU * frequency * index as f64 / RATE).sin_cos();
        real += weighted * cos;
        imaginary += weighted * sin;
    }
    2.0 * f64::hypot(real, imaginary) / count
}

fn peak(samples: &[f64]) -> f64 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[track_caller]
fn assert_near(value: f64, wanted: f64, share: f64, what: &str) {
    println!("{what}: {value:.5e} against {wanted:.5e}");
    assert!((value / wanted - 1.0).abs() <= share, "{what}: {value} is not within {share} of {wanted}");
}

#[test]
fn a_string_that_is_drawn_aside_pulls_the_bridge_with_tension_times_slope() {
    for (path, clamped) in PATHS.into_iter().flat_map(|path| [(path, false), (path, true)]) {
        let mut build = StringBuild { clamped, ..string(196.0) };
        build.nominal.youngs_modulus = if clamped { 1e9 } else { 0.0 };
        let table = ModeTable::new(&[500.0], &[0.1], &[0.1], 1);
        let mut layout = layout(table, &[1.0], &[build], StrikeShape::Pluck);
        layout.pickups = vec![
            Pickup::StringForce(place(STRING, 0.0)),
            Pickup::StringForce(place(STRING, 0.6)),
            Pickup::Displacement(place(BODY, 0.0)),
        ];
        let mut simulation = start(&layout, path);
        simulation.strike(0, 1.0, 0.5);
        let [near, far, body] = record(&mut simulation, 0.499, |_, _| {}).map(|all| all[all.len() - 1]);
        // A newton at a fifth of the length is shared between the ends as on a lever.
        assert_near(near, 0.8, 0.01, "the force on the bridge");
        assert_near(far, -0.2, 0.03, "the force beyond the finger");
        assert_near(body * 0.1 * (TAU * 500.0).powi(2), near, 0.002, "the force that bends the body");
    }
}

#[test]
fn a_string_loses_what_the_admittance_of_its_bridge_says() {
    let (frequencies, decays, masses) = ([276.0, 499.0, 2500.0], [0.05, 0.03, 0.005], [1.2, 0.085, 0.05]);
    let conductance = |omega: f64| -> f64 {
        let of_mode = |mode: usize| {
            let friction = 6.0 * LN_10 / decays[mode] * omega;
            let detuning = (TAU * frequencies[mode]).powi(2) - omega * omega;
            omega * friction / (masses[mode] * (detuning * detuning + friction * friction))
        };
        (0..3).map(of_mode).sum()
    };
    let build = string(220.0);
    let tension = build.mass_per_metre() * build.wave_speed(&build.nominal).powi(2);
    for path in PATHS {
        let table = ModeTable::new(&frequencies, &decays, &masses, 3);
        let mut layout = layout(table, &[1.0; 3], &[build], StrikeShape::Hammer);
        layout.pickups = vec![Pickup::StringForce(place(STRING, 0.0))];
        let mut simulation = start(&layout, path);
        simulation.strike(0, 1.0, 2e-4);
        let [force] = record(&mut simulation, 1.0, |_, _| {});
        for partial in [1.0, 2.0, 3.0, 11.0] {
            let [early, late] = [9600, 33_600].map(|from| amplitude(&force[from..][..4800], 220.0 * partial));
            let wanted = tension / LENGTH * conductance(TAU * 220.0 * partial);
            assert_near((early / late).ln() / 0.5, wanted, 0.03, &format!("the decay of partial {partial}"));
        }
    }
}

#[test]
fn an_open_string_rings_in_sympathy_only_if_it_is_in_tune_and_the_body_acts_back() {
    for path in PATHS {
        let [in_tune, out_of_tune, only_heard] =
            [(440.0, 1), (466.0, 1), (440.0, 0)].map(|(open, coupled)| {
                let table = ModeTable::new(&[499.0], &[0.1], &[0.085], coupled);
                // Three strings go side by side on the tuned path.
                let strings = [string(440.0), string(open), string(311.0)];
                let mut layout = layout(table, &[1.0], &strings, StrikeShape::Pluck);
                layout.pickups = [STRING, STRING + 1].map(|on| Pickup::Displacement(place(on, 0.5))).to_vec();
                layout.pickups.push(Pickup::Velocity(place(BODY, 0.0)));
                let mut simulation = start(&layout, path);
                simulation.strike(0, 1.0, 0.01);
                let [played, open, body] = record(&mut simulation, 0.5, |_, _| {});
                assert!(peak(&body) > 1e-3, "the body is heard either way");
                peak(&open) / peak(&played)
            });
        assert!(
            in_tune > 0.5 && in_tune > 5.0 * out_of_tune && only_heard == 0.0,
            "{in_tune} {out_of_tune} {only_heard}"
        );
    }
}

#[test]
fn a_body_too_light_for_its_strings_is_reported_and_stays_stable() {
    for (path, clamped) in PATHS.into_iter().flat_map(|path| [(path, false), (path, true)]) {
        // Few modes, with one where the fade begins, come nearest to the bound.
        for frequency in [50.0, 3000.0, 0.441 * RATE / 2.0, 0.441 * RATE] {
            let mut build = StringBuild { clamped, ..string(frequency) };
            build.nominal.youngs_modulus = 1e10;
            let table = ModeTable::new(&[300.0, 21_000.0], &[1e3; 2], &[1e-7; 2], 2);
            let layout = layout(table, &[1.0; 2], &[build; 2], StrikeShape::Hammer);
            assert!(layout.burden(BODY, &ModesValues::default()) > 100.0);
            let mut simulation = start(&layout, path);
            simulation.strike(0, 1.0, 1e-4);
            let reach = |simulation: &mut Simulation| {
                let mut most = 0.0;
                record::<0>(simulation, 0.1, |simulation, _| most = simulation.reach().max(most));
                assert!(simulation.reach().is_finite());
                most
            };
            let (early, late) = (reach(&mut simulation), reach(&mut simulation));
            assert!(late < 1.5 * early, "at {frequency} Hz, {early} m became {late} m");
        }
    }
}

#[test]
fn a_glissando_over_two_octaves_and_back_makes_no_clicks() {
    let mut build = string(196.0);
    // Only the lowest partials are left, so anything above them is a click.
    build.nominal.high_loss = 0.02;
    for path in PATHS {
        let table = ModeTable::new(&[276.0, 499.0], &[0.24, 0.1], &[1.2, 0.085], 2);
        let mut layout = layout(table, &[1.0; 2], &[build], StrikeShape::Pluck);
        layout.pickups = vec![Pickup::StringForce(place(STRING, 0.0))];
        let mut simulation = start(&layout, path);
        simulation.strike(0, 1.0, 0.01);
        record::<0>(&mut simulation, 0.4, |_, _| {});
        let [force] = record(&mut simulation, 0.5, |simulation, time| {
            let length = LENGTH * (-2.0 * (PI * time / 0.5).sin().powi(2)).exp2();
            simulation
                .set_resonator(STRING, ResonatorValues::String(StringValues { length, ..build.nominal }));
        });
        // A sixth difference passes half the sample rate 64 times over, and 2 kHz at −70 dB.
        let differ = |samples: Vec<f64>, _| samples.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let clicks = peak(&(0..6).fold(force.clone(), differ)) / 64.0 / peak(&force);
        println!("clicks: {clicks:.1e}");
        assert!(clicks < 3e-3, "{clicks}");
    }
}
