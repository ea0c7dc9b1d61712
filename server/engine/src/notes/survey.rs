//! Finds how much of each string really sounds, once, when an instrument is built. A bridge or a link to a
//! heavy body can stop a string, and move its pitch further than listening could correct.

use std::f64::consts::TAU;

use stickslip_physics::{GuideValues, Simulation, TICK};

use super::context::Context;
use super::recipe::{Course, Exciter, Recipe, Technique, Tuning};
use super::right_hand;
use crate::document::Outcome;
use crate::keys::Surface;
use crate::parameters::{Overlay, Parameters};
use crate::part::Part;
use crate::parts::{rigid, spring};

/// How long a string is heard for: these periods, or these seconds if that is less.
const PERIODS: f64 = 16.0;
const MOST_SECONDS: f64 = 0.6;
/// As ratios to the free string's pitch: where to look, and what is near enough to leave to the ear.
const SEARCHED: [f64; 2] = [0.7, 1.9];
const NEAR: f64 = 1.05;
const SKIN_SEARCHED: [f64; 2] = [0.9, 1.1];
/// A resonance of the body can mislead at one tension, so the middle result of these counts.
const TIGHTENINGS: [f64; 3] = [0.7, 1.0, 1.4];
/// Newtons of a blow, and m/s of a bow: too gentle to make anything rattle.
const GENTLE: f64 = 0.01;
/// Newtons. Such a bow is down, but too light to rub.
const WEIGHTLESS: f64 = 1e-8;

/// Is asked, with their effort, whether taps may be simulated.
type Permit<'a> = &'a dyn Fn(u64) -> Outcome;

/// One trial of all the courses.
#[derive(Clone, Copy)]
struct Trial<'a> {
    tightening: f64,
    /// Those for which it asks the `permit`. The first trial asks for all, so that a refusal comes at once.
    asks_for: &'a [f64],
    permit: Permit<'a>,
}

/// `at_rest` makes the parameters of the file.
pub fn survey(
    recipe: &mut Recipe,
    parts: &[Part],
    at_rest: impl Fn() -> Parameters,
    simulation: &Simulation,
    permit: Permit,
) -> Outcome {
    survey_held_strings(recipe, parts, &at_rest, simulation, permit)?;
    survey_struck_skins(recipe, parts, &at_rest, simulation, permit)
}

/// A grid's outline is a staircase, so a membrane lies up to a semitone from the pitch of its formula. A blow on it
/// dies away before the ear could make that up.
fn survey_struck_skins(
    recipe: &mut Recipe,
    parts: &[Part],
    at_rest: impl Fn() -> Parameters,
    simulation: &Simulation,
    permit: Permit,
) -> Outcome {
    let is_struck_skin = |course: &Course| {
        parts[course.strings[0].part].surface == Surface::Sheet && course.striking().is_some()
    };
    if !recipe.listens || !recipe.courses.iter().all(is_struck_skin) {
        return Ok(());
    }
    let trial = Trial { tightening: 1.0, asks_for: &[1.0], permit };
    let heard = tap(recipe, parts, at_rest(), simulation.clone(), trial, |course| {
        course.striking().unwrap_or(&course.usual)
    })?;
    for (course, (samples, pitch)) in recipe.courses.iter_mut().zip(heard) {
        let ratio = strongest(&samples, pitch, SKIN_SEARCHED, &[0.02, 0.001]);
        course.struck_correction = -ratio.log2();
    }
    Ok(())
}

/// Corrects each course's `open` and `span`.
fn survey_held_strings(
    recipe: &mut Recipe,
    parts: &[Part],
    at_rest: impl Fn() -> Parameters,
    simulation: &Simulation,
    permit: Permit,
) -> Outcome {
    let is_held = |course: &Course| {
        let string = course.strings[0].part;
        let mut joints =
            parts.iter().filter(|part| *part.kind == spring::TYPE.kind || *part.kind == rigid::TYPE.kind);
        parts[string].surface == Surface::Line
            && !course.has_one_mode()
            && joints.any(|joint| joint.contact_with(string).is_some())
    };
    if !recipe.courses.iter().any(is_held) {
        return Ok(());
    }
    let tightenings: &[f64] = if recipe.tuning == Tuning::Harmonic { &[1.0] } else { &TIGHTENINGS };
    let trial = |&tightening: &f64| {
        let asks_for = if tightening == tightenings[0] { tightenings } else { &[] };
        let trial = Trial { tightening, asks_for, permit };
        let heard = tap(recipe, parts, at_rest(), simulation.clone(), trial, |course| &course.usual)?;
        Ok(heard.iter().map(|(samples, pitch)| strongest(samples, *pitch, SEARCHED, &[0.02])).collect())
    };
    let trials: Vec<Vec<f64>> = tightenings.iter().map(trial).collect::<Outcome<_>>()?;
    for (index, course) in recipe.courses.iter_mut().enumerate() {
        let mut ratios: Vec<f64> = trials.iter().map(|trial| trial[index]).collect();
        ratios.sort_by(f64::total_cmp);
        let ratio = ratios[ratios.len() / 2];
        if is_held(course) && !(1.0 / NEAR..NEAR).contains(&ratio) {
            course.open *= ratio;
            course.span = (1.0 / ratio).min(1.0);
        }
    }
    Ok(())
}

/// Taps every course at once and lets it ring. Returns each one's samples, and the cycles a sample of its string alone.
fn tap(
    recipe: &Recipe,
    parts: &[Part],
    mut parameters: Parameters,
    mut simulation: Simulation,
    Trial { tightening, asks_for, permit }: Trial,
    technique_of: fn(&Course) -> &Technique,
) -> Outcome<Vec<(Vec<f32>, f64)>> {
    let tap_course = |course: &Course| {
        let context = Context {
            recipe,
            course,
            technique: technique_of(course),
            parameters: &mut parameters,
            simulation: &mut simulation,
        };
        begin_tap(context, tightening) / recipe.rate
    };
    let pitches: Vec<f64> = recipe.courses.iter().map(tap_course).collect();
    while let Some(part) = parameters.next_changed_part() {
        parts[part].built.behaviour.apply(&parameters, &mut simulation);
    }

    let length = |pitch: f64| (PERIODS / pitch).min(MOST_SECONDS * recipe.rate) as usize;
    let mut heard = vec![Vec::new(); pitches.len()];
    let longest = |ratio: f64| pitches.iter().map(|&pitch| length(pitch * ratio)).max().unwrap_or(0);
    for tick in 0..longest(1.0).div_ceil(TICK) {
        simulation.tick();
        if tick == 0 {
            let samples: usize = asks_for.iter().map(|other| longest(other / tightening)).sum();
            permit(simulation.present_effort() as u64 * samples as u64)?;
        }
        simulation.run(&mut [0.0; TICK]);
        for (course, samples) in recipe.courses.iter().zip(&mut heard) {
            let string = &course.strings[0];
            let exciter = technique_of(course).exciter;
            let probe = if exciter.bow().is_some() { string.bow_probe } else { string.ring_probe };
            samples
                .extend_from_slice(simulation.recording(probe.expect("a course that is tapped has a probe")));
            simulation.guide(exciter.link(), None);
        }
    }
    let cut = |(mut samples, pitch): (Vec<f32>, f64)| {
        samples.truncate(length(pitch));
        (samples, pitch)
    };
    Ok(heard.into_iter().zip(pitches).map(cut).collect())
}

/// Taps a course where its notes are played. Returns the hertz that its string would have alone.
fn begin_tap(mut context: Context, tightening: f64) -> f64 {
    let course = context.course;
    let tension = course.strings[0].pitched.tension;
    context.lay(tension, Overlay::times(tightening));
    let frequency =
        course.open * context.parameters.sounding(tension) / context.parameters.definition(tension).default;
    right_hand::place(&mut context, 1.0, 1.0);
    context.listen(true);
    match context.technique.exciter {
        // One tick of its guide gives the tap.
        Exciter::Bow(bow) => {
            context.lay(bow.ids.force, Overlay::instead(WEIGHTLESS));
            context.lay(bow.ids.velocity, Overlay::instead(GENTLE));
            context.lay(bow.ids.viscosity, Overlay::instead(0.0));
            context.lay(bow.ids.bristle_damping, Overlay::instead(0.0));
            let values = GuideValues { damping: context.impedance(), frequency, slipping: 0.5 };
            context.simulation.guide(bow.link, Some(values));
        }
        Exciter::Striker(striker) => context.simulation.strike(striker.link, GENTLE, 0.25 / frequency),
    }
    frequency
}

/// The strongest partial, as a ratio to `pitch`, which is in cycles a sample. It looks over the `searched` ratios,
/// and then within each of the `reaches` of the best so far.
fn strongest(samples: &[f32], pitch: f64, searched: [f64; 2], reaches: &[f64]) -> f64 {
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
    reaches.iter().fold(best(searched), |rough, reach| best([rough - reach, rough + reach]))
}
