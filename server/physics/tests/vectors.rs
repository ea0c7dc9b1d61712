//! Each instruction set that this processor has: its kernels against the reference path, and its lanes against lone
//! simulations. The choice holds for the whole process, so this is a binary with one test.

use std::sync::Arc;

use stickslip_physics::*;

const RATE: f64 = 48_000.0;
const LAWS: [FrictionLaw; 5] = [
    FrictionLaw::Soft,
    FrictionLaw::ElastoPlastic,
    FrictionLaw::Stribeck,
    FrictionLaw::Hysteretic,
    FrictionLaw::Thermal,
];
const PLATE: SheetValues = SheetValues { speed: 0.0, bending: 0.2, loss: 2.0, high_loss: 0.05 };

#[test]
fn every_instruction_set_follows_the_reference_and_lanes_change_no_bit() {
    let expected = [false, true].map(|reducible| struck(reducible, Path::Reference));
    for vectors in Vectors::available() {
        assert!(vectors.choose() && Vectors::current() == vectors);
        for (reducible, expected) in [false, true].into_iter().zip(&expected) {
            let found = struck(reducible, Path::Tuned);
            for (pickup, (found, expected)) in found.iter().zip(expected).enumerate() {
                let error = distance(found, expected);
                println!("{}, reduced {reducible}, pickup {pickup}: {error:.1e}", vectors.name());
                assert!(error < if reducible { 1e-2 } else { 1e-3 });
            }
        }
        for setting in [Setting::Bare, Setting::Seated, Setting::OnABody] {
            for modes in [40, 120] {
                let [alone, together] = [false, true].map(|in_lanes| bowed(modes, setting, in_lanes));
                assert!(alone.iter().all(|sound| sound.iter().any(|sample| sample.abs() > 1e-5)));
                assert!(alone == together, "{}, {modes} modes, {setting:?}", vectors.name());
            }
        }
    }
}

/// The largest difference, as a share of the peak.
fn distance(found: &[f64], expected: &[f64]) -> f64 {
    let largest =
        |values: &mut dyn Iterator<Item = f64>| values.map(f64::abs).max_by(f64::total_cmp).unwrap();
    largest(&mut found.iter().zip(expected).map(|(a, b)| a - b)) / largest(&mut expected.iter().copied())
}

fn string(frequency: f64, most_modes: usize) -> StringBuild {
    let nominal = StringValues { length: 0.7, frequency, youngs_modulus: 2e11, loss: 1.0, high_loss: 0.01 };
    StringBuild {
        nominal,
        slackest: nominal,
        radius: 4e-4,
        density: 7850.0,
        clamped: false,
        most_modes,
        tuned_with: None,
    }
}

fn place(resonator: usize, at: f64) -> Place {
    Place { resonator, spot: Spot { at: [at, 0.5], width: 0.0 }, movable: false }
}

fn link(kind: LinkKind, ends: &[Place]) -> Link {
    Link { kind, ends: ends.iter().copied().zip([1.0, -1.0]).collect() }
}

/// A table of modes that will be this resonator, and its one point.
fn body(resonator: usize) -> (Build, Place) {
    let frequencies: Vec<f64> = (1..=50).map(|mode| 170.0 * f64::from(mode)).collect();
    let mut table = ModeTable::new(&frequencies, &[0.1; 50], &[0.3; 50], 5);
    let point = Place { resonator, spot: table.add_point(&[1.0; 50]), movable: false };
    (Build::Modes(Arc::new(table)), point)
}

fn start(layout: &Layout, path: Path) -> Simulation {
    let mut simulation = Simulation::of_layout(layout, path);
    let tube = TubeValues { speed: 100.0, loss: 1.0, radiation: 0.001, end_stiffness: 4.0 };
    let mass = MassValues { mass: 0.001, frequency: 500.0, loss: 5.0 };
    for (index, build) in layout.resonators.iter().enumerate() {
        match build {
            Build::String(build) => simulation.set_resonator(index, ResonatorValues::String(build.nominal)),
            Build::Sheet(_) => simulation.set_resonator(index, ResonatorValues::Sheet(PLATE)),
            Build::Tube(_) => simulation.set_resonator(index, ResonatorValues::Tube(tube)),
            Build::Mass => simulation.set_resonator(index, ResonatorValues::Mass(mass)),
            _ => simulation.set_modes(index, ModesValues::default()),
        }
    }
    simulation
}

/// Struck strings that between them use every kernel: one on a sheet with a tube, two on a body, and three free ones
/// side by side. Returns each pickup's readings.
fn struck(reducible: bool, path: Path) -> Vec<Vec<f64>> {
    let sheet = SheetBuild {
        size: [0.6, 0.2],
        spacing: 0.01,
        density: 0.5,
        outline: Outline::Ellipse,
        clamped: true,
        reducible,
        nominal: PLATE,
        least: PLATE,
        most: PLATE,
    };
    let tube = TubeBuild { length: 0.4, spacing: 0.01, density: 0.1, highest_speed: 100.0 };
    let (body, point) = body(3);
    let mut layout = Layout::new(RATE);
    layout.resonators = vec![
        Build::Sheet(Arc::new(Sheet::new(sheet, RATE))),
        Build::Tube(Tube::new(tube, RATE)),
        Build::String(string(110.0, 64)),
        body,
    ];
    layout
        .resonators
        .extend([196.0, 294.0, 131.0, 165.0, 220.0].map(|hertz| Build::String(string(hertz, 40))));
    layout.bridges = vec![(4, point), (5, point)];
    layout.links =
        [2, 4, 7].map(|string| link(LinkKind::Strike(StrikeShape::Hammer), &[place(string, 0.2)])).into();
    layout.links.push(link(LinkKind::Rigid, &[place(2, 0.9), place(0, 0.4)]));
    layout.links.push(link(LinkKind::Rigid, &[place(0, 0.4), place(1, 0.0)]));
    layout.pickups = [place(1, 1.0), point, place(7, 0.1)].map(Pickup::Displacement).into();

    let mut simulation = start(&layout, path);
    assert_eq!(simulation.reduction(0).is_some(), reducible && path == Path::Tuned);
    (0..3).for_each(|link| simulation.strike(link, 1.0, 0.001));
    let mut readings = vec![Vec::new(); layout.pickups.len()];
    for _ in 0..150 {
        simulation.tick();
        for samples in [TICK - 5, 5] {
            simulation.run(&mut [0.0; TICK][..samples]);
            readings.iter_mut().enumerate().for_each(|(pickup, all)| all.push(simulation.heard(pickup)));
        }
    }
    readings
}

/// A bowed string whose player lands, changes the law, presses a finger and stops, each at a time of its own.
struct Player {
    number: usize,
    simulation: Simulation,
    sound: Vec<f32>,
    next_tick: usize,
}

impl Member for &mut Player {
    fn simulation(&mut self) -> &mut Simulation {
        &mut self.simulation
    }

    fn prepare(&mut self) -> usize {
        let (number, now) = (self.number, self.sound.len());
        if now == self.next_tick && now < 4_000 + 70 * number {
            let bow = BowValues {
                force: if now > 37 * number { 0.3 + 0.05 * number as f64 } else { 0.0 },
                velocity: 0.1,
                law: LAWS[(now + 45 * number) / 900 % LAWS.len()],
                static_friction: 0.8,
                sliding_friction: 0.3,
                stribeck_velocity: 0.1,
                viscosity: 0.1,
                bristle_stiffness: 1e4,
                bristle_damping: 0.1,
                cooling: 1e-4,
                noise: if number < 7 { 0.02 } else { 0.0 },
                grain: 5e-5,
            };
            let damping = if (2_000..2_400).contains(&(now + 20 * number)) { 0.5 } else { 0.0 };
            let guide = GuideValues { damping: 1.0, frequency: 110.0, slipping: 0.13 };
            self.simulation.set_link(0, LinkValues::Bow(bow));
            self.simulation.guide(0, (now < 300 * number).then_some(guide));
            self.simulation.set_link(1, spring(0.0, 0.0, damping));
            let span = [TICK, LONGEST_TICK, 19][number % 3];
            self.simulation.tick_for(span);
            self.next_tick += span;
        }
        self.next_tick - now
    }

    fn collect(&mut self, samples: usize) {
        let first = self.sound.len();
        self.sound.resize(first + samples, 0.0);
        self.simulation.deliver(&mut self.sound[first..], None);
    }
}

fn spring(stiffness: f64, cubic: f64, damping: f64) -> LinkValues {
    LinkValues::Spring(SpringValues { stiffness, exponent: 1.0, cubic, damping })
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Setting {
    Bare,
    /// The string rests on a mass that rattles. Another mass is on a hardening spring.
    Seated,
    /// It shares a bridge with a string in sympathy.
    OnABody,
}

/// Eleven players' sounds.
fn bowed(modes: usize, setting: Setting, in_lanes: bool) -> Vec<Vec<f32>> {
    let mut layout = Layout::new(RATE);
    let hand = |at| Place { movable: true, ..place(0, at) };
    layout.resonators = vec![Build::String(string(110.0, modes))];
    layout.links = vec![link(LinkKind::Bow, &[hand(0.13)]), link(LinkKind::Spring, &[hand(0.5)])];
    layout.pickups = vec![Pickup::Displacement(place(0, 0.1))];
    match setting {
        Setting::Bare => {}
        Setting::Seated => {
            layout.resonators.extend([Build::Mass, Build::Mass]);
            layout.links.push(link(LinkKind::Spring, &[place(0, 0.9), place(1, 0.0)]));
            layout.links.push(link(LinkKind::Collision, &[place(1, 0.0)]));
            layout.links.push(link(LinkKind::Spring, &[place(2, 0.0)]));
        }
        Setting::OnABody => {
            let (body, point) = body(1);
            layout.resonators.extend([body, Build::String(string(165.0, 16))]);
            layout.bridges = vec![(0, point), (2, point)];
            layout.pickups = vec![Pickup::Displacement(point)];
        }
    }
    let player = |number: usize| {
        let mut simulation = start(&layout, Path::Tuned);
        simulation.seed(number as u64);
        simulation.set_gain(0, 1e3);
        if setting == Setting::Seated {
            let rattle =
                CollisionValues { stiffness: 1e7, exponent: 1.0, gap: 5e-6, rule: CollisionRule::default() };
            simulation.set_link(2, spring(1e5, 0.0, 0.0));
            simulation.set_link(3, LinkValues::Collision(rattle));
            simulation.set_link(4, spring(100.0, 1e9, 0.01));
        }
        Player { number, simulation, sound: Vec::new(), next_tick: 0 }
    };
    let mut players: Vec<Player> = (0..11).map(player).collect();
    if in_lanes {
        let mut ensemble = Ensemble::new(&players[0].simulation);
        assert_eq!(ensemble.size(), if modes == 40 || setting == Setting::OnABody { 8 } else { 4 });
        (0..50).for_each(|_| ensemble.play(&mut players, 100));
    } else {
        for mut player in &mut players {
            while let samples @ 1.. = player.prepare() {
                let sound = &mut [0.0; LONGEST_TICK][..samples];
                player.simulation.run(sound);
                player.sound.extend(&*sound);
            }
        }
    }
    players.into_iter().map(|player| player.sound).collect()
}
