//! Reads the `[notes]` table, and works out its courses from the bow, pluck or hammer that it names.

use stickslip_physics::Simulation;

use super::articulation::Articulation;
use super::courses;
use super::keys::{NOTES, NotesKeys, VOICE, VoiceKeys};
use super::note::{hertz, pitch_of};
use super::recipe::{Course, PlayedString, Recipe, Tuning};
use crate::compiler::{Compiler, Entry};
use crate::document::{Outcome, Value};
use crate::keys::{HIGHEST_PITCH, Surface};
use crate::parameters::{ParameterId, Parameters};
use crate::part::{Behaviour, Built, Kind, Physics, Vibration};
use crate::parts::tube::Tube;
use crate::parts::{control, pickup, string};

/// Without `pitches`: semitones below the lowest open string and above the highest. Strings are tuned over a
/// little less than their default live range, and harmonics reach the 16th.
const REACH_BY_TUNING: [f64; 2] = [11.0, 23.0];
const REACH_BY_HARMONICS: [f64; 2] = [0.0, 48.0];

/// Stands for the keys of notes among the parts.
struct HeldKeys;

impl Behaviour for HeldKeys {
    /// Notes read them on every tick.
    fn apply(&self, _: &Parameters, _: &mut Simulation) {}
}

/// `table` is `[notes]`, and `document` the whole file.
pub fn compile(compiler: &mut Compiler, table: &Value, document: &Value) -> Outcome<Recipe> {
    let held = |_: &mut Compiler, _| {
        Ok(Built {
            behaviour: Box::new(HeldKeys),
            physics: Physics::Absent,
            command: None,
            signals: Vec::new(),
        })
    };
    let ids = NotesKeys::starting_at(compiler.parameters.len());
    compiler.add_parts(Entry { name: "notes", kind: &NOTES, table }, None, Surface::Point, held)?;
    let voice = VoiceKeys::starting_at(compiler.parameters.len());
    let top = Entry { name: "", kind: &VOICE, table: document };
    compiler.add_parts_among_other_keys(top, None, Surface::Point, held)?;

    let keys = ids.map(|id| compiler.default(id));
    let tuning = Tuning::ALL[keys.tune as usize];
    let courses = courses::find(compiler, table, &keys)?;
    let pitches = match table.get("pitches") {
        Some(pitches) => pitches.span_within(0.0, HIGHEST_PITCH)?,
        None => reachable_pitches(&courses, tuning),
    };
    let pitches = fit_to_tube(compiler, &courses[0], pitches, table.get("pitches"))?;
    if let [course] = &courses[..]
        && tuning != Tuning::Harmonic
    {
        widen_to_pitches(compiler, course, pitches, table.get("pitches").unwrap_or(table))?;
    }
    let is_control = |kind: &Kind| *kind == control::TYPE.kind;
    let wheel = table.get("wheel").map(|wheel| compiler.find(wheel, is_control)).transpose()?;
    let wheel = wheel.map(|wheel| compiler.parts[wheel.parts.start].parameters.start);
    let articulations = articulations(&courses, tuning, wheel.is_some());
    offer_articulations(compiler, ids.articulation, &articulations, &courses[0], table)?;
    compiler.parameters[ids.string].range.max = courses.len() as f64;
    if keys.string > courses.len() as f64 {
        return Err(table.require("string")?.error(format!("notes are played on {} strings", courses.len())));
    }
    let mut by_pitch: Vec<usize> = (0..courses.len()).collect();
    by_pitch.sort_by(|&a, &b| courses[a].open.total_cmp(&courses[b].open));
    // One mode is tuned exactly, and the others would only mislead the ear. But a tube's are so nearly harmonic that
    // they pull a rubbed note aside.
    let needs_an_ear = !courses[0].has_one_mode() || is_tube(compiler, &courses[0].strings[0]);
    Ok(Recipe {
        rate: compiler.plan.rate,
        ids,
        voice,
        keys,
        tuning,
        is_concert: keys.phrasing > 0.0,
        listens: table.get("listen").map_or(Ok(needs_an_ear), Value::flag)?,
        pitches,
        at: table.get("at").map_or(Ok([0.5; 2]), |at| at.pair_within(0.0, 1.0))?,
        wheel,
        articulations,
        bystanders: courses::bystanders(compiler, &courses),
        pickup_gains: pickup_gains(compiler),
        by_pitch,
        mean_impedance: courses.iter().map(|course| course.impedance).sum::<f64>() / courses.len() as f64,
        courses,
    })
}

fn pickup_gains(compiler: &Compiler) -> Vec<ParameterId> {
    let pickups = compiler.parts.iter().filter(|part| *part.kind == pickup::TYPE.kind);
    pickups
        .flat_map(|part| part.parameters.clone())
        .filter(|&id| compiler.parameters[id].key.field == "gain")
        .collect()
}

/// Those that every course has the parts for.
fn articulations(courses: &[Course], tuning: Tuning, has_wheel: bool) -> Vec<Articulation> {
    let can_play = |course: &Course, articulation| match articulation {
        Articulation::Arco => course.bowed.is_some(),
        // A wheel neither bounces nor turns back.
        Articulation::Spiccato => course.bowed.is_some() && !has_wheel,
        Articulation::Tremolo => !has_wheel,
        Articulation::Pizzicato => course.plucked.is_some(),
        Articulation::ColLegno => course.hammered.is_some(),
        Articulation::Flageolet => {
            let is_string = course.strings[0].pitched.length.is_some();
            is_string && course.finger.is_some() && !tuning.needs_a_finger()
        }
    };
    let is_playable =
        |&articulation: &Articulation| courses.iter().all(|course| can_play(course, articulation));
    Articulation::ALL.into_iter().filter(is_playable).collect()
}

/// Narrows the switch to the articulations that there are.
fn offer_articulations(
    compiler: &mut Compiler,
    id: ParameterId,
    offered: &[Articulation],
    course: &Course,
    table: &Value,
) -> Outcome {
    let names = Articulation::names_of(offered);
    let is_usual = |&articulation: &Articulation| {
        articulation != Articulation::Tremolo
            && course.technique(articulation).parameters == course.usual.parameters
    };
    let first = match table.get("articulation") {
        Some(name) => name.choice(names)?,
        None => offered.iter().position(is_usual).unwrap_or(0),
    };
    let parameter = &mut compiler.parameters[id];
    parameter.choices = names;
    parameter.default = first as f64;
    parameter.range.max = (names.len() - 1) as f64;
    Ok(())
}

fn reachable_pitches(courses: &[Course], tuning: Tuning) -> [f64; 2] {
    let opens = courses.iter().map(|course| pitch_of(course.open));
    let lowest = opens.clone().fold(HIGHEST_PITCH, f64::min);
    let highest = opens.fold(0.0, f64::max);
    let [below, above] = if tuning == Tuning::Harmonic { REACH_BY_HARMONICS } else { REACH_BY_TUNING };
    [lowest - below, highest + above].map(|pitch| pitch.round().clamp(0.0, HIGHEST_PITCH))
}

fn is_tube(compiler: &Compiler, played: &PlayedString) -> bool {
    compiler.parts[played.part].as_a::<Tube>().is_some()
}

/// A tube's grid is sized for its live range of `speed`, so its notes must stay within that.
fn fit_to_tube(
    compiler: &Compiler,
    course: &Course,
    pitches: [f64; 2],
    given: Option<&Value>,
) -> Outcome<[f64; 2]> {
    let played = &course.strings[0];
    if !is_tube(compiler, played) {
        return Ok(pitches);
    }
    let speed = played.pitched.tension;
    let [lowest, highest] = [compiler.least(speed), compiler.most(speed)]
        .map(|end| pitch_of(course.open * end / compiler.default(speed)));
    match given {
        Some(given) if pitches[0] < lowest || pitches[1] > highest => Err(given.error(format!(
            "`{}` reaches only from {lowest:.1} to {highest:.1}; widen its `range.speed`",
            compiler.parts[played.part].name
        ))),
        _ => Ok(pitches.map(|pitch| pitch.clamp(lowest, highest))),
    }
}

/// A lone course must reach every note, and a semitone more for the ear's corrections.
fn widen_to_pitches(
    compiler: &mut Compiler,
    course: &Course,
    [lowest, highest]: [f64; 2],
    blamed: &Value,
) -> Outcome {
    for string in &course.strings {
        let tuned_to = |pitch| compiler.default(string.pitched.tension) * hertz(pitch) / course.open;
        let frequencies = [lowest - 1.0, highest + 1.0].map(tuned_to);
        if let Vibration::Waves { .. } = string.pitched.vibration {
            string::widen_tension(compiler, string.part, frequencies, blamed)?;
        } else if !is_tube(compiler, string) {
            compiler.widen_range(string.pitched.tension, frequencies);
        }
    }
    Ok(())
}
