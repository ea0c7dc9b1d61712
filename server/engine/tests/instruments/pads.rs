//! Every bowing zone of every built-in, under a finger of ordinary pressure.

use stickslip_engine::interface::{Drive, Finger, Part, Zone};

use crate::support::{Failures, Rig, Signal, built_ins, cents, hertz};

const PRESSURE: f64 = 0.5;
/// Pads a second, where the bow goes as fast as the hand.
const STROKE: f64 = 0.5;
const LEAST_SHARE: f64 = 0.9;
/// Some 35 dB below an ordinary note.
const QUIETEST_DECIBELS: f64 = -60.0;
/// A quarter tone, beyond which a note is nearer to the next mark.
const MOST_CENTS: f64 = 50.0;

/// Where another finger stops the string, the bow's place is the player's choice. One of these shares of the sounding
/// length must serve for all the marks of a zone.
const BOW_SHARES: [f64; 3] = [0.14, 0.28, 0.2];

/// One way to touch a zone: each finger's place on the pad, and the hertz that a mark promises there.
struct Trial {
    fingers: Vec<[f64; 2]>,
    marked: Option<f64>,
}

fn part<'a>(rig: &'a Rig, name: &str) -> Option<&'a Part> {
    rig.blueprint.interface().parts.iter().find(|part| part.name == name)
}

fn along_x<'a>(finger: &'a Finger, key: &str) -> Option<&'a Drive> {
    finger.drives.iter().find(|drive| drive.from == "x" && drive.key == key)
}

fn place(zone: &Zone, x: f64, y: f64) -> [f64; 2] {
    [zone.x[0] + x * (zone.x[1] - zone.x[0]), zone.y[0] + y * (zone.y[1] - zone.y[0])]
}

fn touched(name: &str, pad: &str, fingers: &[[f64; 2]]) -> Rig {
    let mut rig = Rig::new(name);
    rig.set(&format!("{pad}/timeout"), 0.0);
    for (id, &[x, y]) in fingers.iter().enumerate() {
        rig.send(&format!("{pad}/touch"), &[id as f64, x, y, PRESSURE, 0.0, STROKE]);
    }
    rig
}

/// Whether the zone's first finger puts a bow down, by whatever way.
fn bows(name: &str, pad: &str, zone: &Zone) -> bool {
    let mut rig = touched(name, pad, &[place(zone, 0.5, 0.5)]);
    let before = Rig::new(name);
    rig.wait(0.1);
    let bows = rig.blueprint.interface().parts.iter().filter(|part| part.kind == "bow");
    let paths = bows.map(|bow| [format!("{}/force", bow.name), format!("{}/velocity", bow.name)]);
    paths
        .into_iter()
        .any(|paths| paths.iter().all(|path| rig.get(path) != 0.0) && before.get(&paths[1]) == 0.0)
}

/// Ten by five places. A direction that changes nothing needs only one.
fn grid(zone: &Zone) -> Vec<Trial> {
    let steps = |axis: &str, count: usize| {
        let count = if zone.fingers[0].drives.iter().any(|drive| drive.from == axis) { count } else { 1 };
        (0..count).map(move |step| (step as f64 + 0.5) / count as f64)
    };
    let places = steps("y", 5).flat_map(|y| steps("x", 10).map(move |x| place(zone, x, y)));
    places.map(|place| Trial { fingers: vec![place], marked: None }).collect()
}

/// The marks that the page draws: notes, frets or harmonics.
fn marks(rig: &Rig, zone: &Zone, bow_share: f64) -> Vec<Trial> {
    let heights = [0.5, 0.1, 0.7, 0.3, 0.9].into_iter().cycle();
    let alone = |(x, hertz): (f64, f64), y| Trial { fingers: vec![place(zone, x, y)], marked: Some(hertz) };
    let first = &zone.fingers[0];
    if let Some(Drive { curve, .. }) = along_x(first, "pitch") {
        let pitches = (curve[0].ceil() as i32..=curve[1] as i32).map(f64::from);
        let notes = pitches.map(|pitch| ((pitch - curve[0]) / (curve[1] - curve[0]), hertz(pitch)));
        return notes.zip(heights).map(|(note, y)| alone(note, y)).collect();
    }
    if let Some(Drive { curve, .. }) = along_x(first, "frequency") {
        let notes =
            (0..128).filter_map(|pitch| Some((input_for(curve, hertz(pitch.into()))?, hertz(pitch.into()))));
        return notes.flat_map(|note| heights.clone().take(5).map(move |y| alone(note, y))).collect();
    }

    let Some(stop) = zone.fingers.get(1).and_then(|finger| along_x(finger, "position")) else {
        return Vec::new();
    };
    let string = part(rig, &part(rig, &stop.part).unwrap().places[0].part).unwrap();
    if string.kind != "string" {
        return Vec::new();
    }
    let open = rig.get(&format!("{}/frequency", string.name)) / string.span;
    let bow = &along_x(first, "position").unwrap().curve;
    // The bow is as near to its share of what sounds as the zone allows.
    let stopped = |x: f64, sounding: f64, marked: f64| {
        let wanted = (bow_share * sounding).clamp(bow[0], bow[bow.len() - 1]);
        let fingers = [input_for(bow, wanted).unwrap(), x].map(|x| place(zone, x, 0.5));
        Trial { fingers: fingers.into(), marked: Some(marked) }
    };
    if zone.frets.is_empty() {
        let node =
            |n: f64| stopped(input_for(&stop.curve, string.span / n).unwrap(), string.span / n, n * open);
        return (2..=8).map(f64::from).map(node).collect();
    }
    let fret = |(&x, semitones): (&f64, i32)| {
        let length = (-f64::from(semitones) / 12.0).exp2();
        stopped((x - zone.x[0]) / (zone.x[1] - zone.x[0]), length, open / length)
    };
    zone.frets.iter().zip(1..).map(fret).collect()
}

fn input_for(curve: &[f64], value: f64) -> Option<f64> {
    curve.windows(2).enumerate().find_map(|(index, pair)| {
        let share = (value - pair[0]) / (pair[1] - pair[0]);
        (0.0..=1.0).contains(&share).then(|| (index as f64 + share) / (curve.len() - 1) as f64)
    })
}

fn is_right(sound: &Signal, marked: Option<f64>) -> bool {
    let pitch = sound.pitch(25.0);
    sound.level() > QUIETEST_DECIBELS
        && pitch > 0.0
        && marked.is_none_or(|marked| cents(pitch, marked).abs() < MOST_CENTS)
}

/// The share of the trials that are right. A slow starter is given up to two seconds.
fn share_right(name: &str, pad: &str, trials: &[Trial]) -> f64 {
    let passes = |trial: &&Trial| {
        let mut rig = touched(name, pad, &trial.fingers);
        [0.3, 0.3, 0.8].into_iter().any(|seconds| is_right(&rig.wait(seconds).play(0.2), trial.marked))
    };
    trials.iter().filter(passes).count() as f64 / trials.len() as f64
}

fn judge(what: &str, trials_of: impl Fn(&Rig, &Zone, f64) -> Vec<Trial>) -> usize {
    let mut failures = Failures::default();
    let mut judged = 0;
    for name in built_ins() {
        let rig = Rig::new(&name);
        for pad in &rig.blueprint.interface().parts {
            for zone in pad.zones.iter().filter(|zone| bows(&name, &pad.name, zone)) {
                let trials = trials_of(&rig, zone, BOW_SHARES[0]);
                if trials.is_empty() {
                    continue;
                }
                let mut share = share_right(&name, &pad.name, &trials);
                for &bow_share in BOW_SHARES[1..].iter().filter(|_| trials[0].fingers.len() > 1) {
                    if share < LEAST_SHARE {
                        share = share_right(&name, &pad.name, &trials_of(&rig, zone, bow_share));
                    }
                }
                let case = format!(
                    "{name} {} `{}`: {:.0}% of {} {what}",
                    pad.name,
                    zone.label,
                    100.0 * share,
                    trials.len()
                );
                println!("\n{case}");
                failures.unless(share >= LEAST_SHARE, case);
                judged += 1;
            }
        }
    }
    failures.assert_none();
    judged
}

#[test]
fn nine_tenths_of_each_bowing_zone_speak() {
    // A row of notes is tried at each of its marks.
    let places = |_: &Rig, zone: &Zone, _| {
        if along_x(&zone.fingers[0], "pitch").is_some() { Vec::new() } else { grid(zone) }
    };
    assert!(judge("places speak", places) >= 30);
}

#[test]
fn nine_tenths_of_the_marks_of_each_bowing_zone_give_their_pitch() {
    assert!(judge("marks give their pitch", marks) >= 40);
}
