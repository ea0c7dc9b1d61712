//! Finds how much of each string really sounds, once, when an instrument is built. A bridge or a link to a
//! heavy body can stop a string, and move its pitch further than listening could correct.

use std::f64::consts::TAU;
use std::sync::Arc;

use stickslip_physics::{GuideValues, Simulation, TICK};

use super::hands::Hands;
use crate::instrument::design::{Course, Design, Notes, Tuning};
use crate::instrument::keys::{BowKeys, Type};
use crate::voice::apply::apply;
use crate::voice::parameters::{Overlay, Parameters};

/// How long a string is heard for: these periods, or these seconds if that is less.
const PERIODS: f64 = 16.0;
const MOST_SECONDS: f64 = 0.6;
/// As ratios to the free string's pitch: where to look, and what is near enough to leave to the ear.
const SEARCHED: [f64; 2] = [0.7, 1.9];
const NEAR: f64 = 1.05;

/// It must come before the design's interface is shared.
pub fn survey(design: &mut Design, simulation: &Simulation) {
    let Some(notes) = &design.notes else { return };
    let ratios = pitch_ratios(design, notes, simulation);
    for (course, ratio) in design.notes.iter_mut().flat_map(|notes| &mut notes.courses).zip(ratios) {
        (course.open, course.span) = (course.open * ratio, (1.0 / ratio).min(1.0));
        let name = &design.parts[course.sounders[0].part].name;
        let shown =
            Arc::get_mut(&mut design.interface).into_iter().flat_map(|interface| &mut interface.parts);
        shown.filter(|part| part.name == *name).for_each(|part| part.span = course.span);
    }
}

/// For each course, its pitch over that of its string alone.
fn pitch_ratios(design: &Design, notes: &Notes, simulation: &Simulation) -> Vec<f64> {
    let holds = |course: &Course| {
        let links = design.parts.iter().filter(|part| matches!(part.kind, Type::Spring | Type::Rigid));
        let string = course.sounders[0].part;
        design.parts[string].kind == Type::String
            && links.flat_map(|link| &link.touches).any(|end| end.0 == string)
    };
    if !notes.courses.iter().any(holds) {
        return vec![1.0; notes.courses.len()];
    }
    // A resonance of the body can mislead at one tension, so the middle of three counts.
    let tensions: &[f64] = if notes.tuning == Tuning::Harmonic { &[1.0] } else { &[0.7, 1.0, 1.4] };
    let trials: Vec<_> =
        tensions.iter().map(|&tension| tap(design, notes, simulation.clone(), tension)).collect();
    let ratio = |(index, course): (usize, &Course)| {
        let mut ratios: Vec<f64> = trials.iter().map(|trial| trial[index]).collect();
        ratios.sort_by(f64::total_cmp);
        let ratio = ratios[ratios.len() / 2];
        if holds(course) && !(1.0 / NEAR..NEAR).contains(&ratio) { ratio } else { 1.0 }
    };
    notes.courses.iter().enumerate().map(ratio).collect()
}

/// Taps every course at once, where its notes are played, and lets it ring.
fn tap(design: &Design, notes: &Notes, mut simulation: Simulation, tightening: f64) -> Vec<f64> {
    let (mut parameters, mut pitches) = (Parameters::new(design, None), Vec::new());
    for course in &notes.courses {
        let mut hands =
            Hands { design, notes, course, parameters: &mut parameters, simulation: &mut simulation };
        let tension = course.sounders[0].tension;
        hands.lay(tension, Overlay::times(tightening));
        let frequency =
            course.open * hands.parameters.sounding(design, tension) / design.parameters[tension].default;
        hands.place(1.0, 0.5);
        hands.listen(true);
        if hands.exciter().kind == Type::Bow {
            // Too light to rub. Its guide gives the tap.
            let (bow, damping) = (BowKeys::ids(hands.exciter()), hands.impedance());
            for (id, value) in
                [(bow.force, 1e-8), (bow.velocity, 0.01), (bow.viscosity, 0.0), (bow.bristle_damping, 0.0)]
            {
                hands.lay(id, Overlay::instead(value));
            }
            hands
                .simulation
                .guide(hands.exciter().unit, Some(GuideValues { damping, frequency, slipping: 0.5 }));
        } else {
            hands.simulation.strike(hands.exciter().unit, 0.01, 0.25 / frequency);
        }
        pitches.push(frequency / design.rate);
    }
    while let Some(part) = parameters.next_changed_part() {
        apply(design, part, &parameters, &mut simulation);
    }

    let length = |pitch: f64| (PERIODS / pitch).min(MOST_SECONDS * design.rate) as usize;
    let mut heard = vec![Vec::new(); pitches.len()];
    while heard.iter().zip(&pitches).any(|(samples, &pitch)| samples.len() < length(pitch)) {
        simulation.tick();
        simulation.run(&mut [0.0; TICK]);
        for (course, samples) in notes.courses.iter().zip(&mut heard) {
            samples.extend_from_slice(simulation.recording(course.sounders[0].probe));
            simulation.guide(design.parts[course.exciter].unit, None);
        }
    }
    heard.iter().zip(pitches).map(|(samples, pitch)| strongest(&samples[..length(pitch)], pitch)).collect()
}

/// The strongest partial, as a ratio to `pitch`, which is in cycles a sample.
fn strongest(samples: &[f32], pitch: f64) -> f64 {
    // Sums over a sixteenth of a period are samples enough.
    let run = ((1.0 / (16.0 * pitch)) as usize).max(1);
    let window = |index: usize| 1.0 - (TAU * (index * run) as f64 / samples.len() as f64).cos();
    let sums = samples.chunks(run).map(|chunk| f64::from(chunk.iter().sum::<f32>()));
    let windowed: Vec<f64> = sums.enumerate().map(|(index, sum)| sum * window(index)).collect();
    let power = |ratio: f64| {
        let factor = 2.0 * (TAU * ratio * pitch * run as f64).cos();
        let (last, before) =
            windowed.iter().fold((0.0, 0.0), |(last, before), value| (value + factor * last - before, last));
        last * last + before * before - factor * last * before
    };
    let best = |[from, to]: [f64; 2]| {
        let ratios = (0..=40).map(|step| from + (to - from) * f64::from(step) / 40.0);
        ratios
            .fold((1.0, 0.0), |best, ratio| {
                Some((ratio, power(ratio))).filter(|own| own.1 > best.1).unwrap_or(best)
            })
            .0
    };
    let rough = best(SEARCHED);
    best([rough - 0.02, rough + 0.02])
}
