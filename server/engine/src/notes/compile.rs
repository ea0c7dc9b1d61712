//! Reads the `[notes]` table, and works out its courses from the bow, pluck or hammer that it names.

use stickslip_physics::{Pickup, Probe, Simulation};

use super::keys::{NOTES, NotesKeys, VOICE, VoiceKeys};
use super::note::{hertz, pitch_of};
use super::recipe::{Course, Exciter, PlayedString, Recipe, Tuning};
use crate::compiler::{Compiler, Entry};
use crate::document::{Outcome, Value};
use crate::keys::Surface;
use crate::parameters::{Parameters, PartId};
use crate::part::{Behaviour, Built, Contact, Kind, Part, Physics};
use crate::parts::bow::{self, Bow};
use crate::parts::finger::Finger;
use crate::parts::strike::{Striker, is_striker};
use crate::parts::{control, string};

/// The highest MIDI pitch, at about 20 kHz.
pub const HIGHEST_PITCH: f64 = 135.0;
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
    let by = table.require("by")?;
    let exciters = compiler.find(by, |kind| *kind == bow::TYPE.kind || is_striker(kind))?.parts.clone();
    let courses: Vec<Course> =
        exciters.map(|exciter| course(compiler, exciter, tuning, by)).collect::<Outcome<_>>()?;
    let pitches = match table.get("pitches") {
        Some(pitches) => pitches.span_within(0.0, HIGHEST_PITCH)?,
        None => reachable_pitches(&courses, tuning),
    };
    if let [course] = &courses[..]
        && tuning != Tuning::Harmonic
    {
        widen_to_pitches(compiler, course, pitches);
    }
    let is_control = |kind: &Kind| *kind == control::TYPE.kind;
    let wheel = table.get("wheel").map(|wheel| compiler.find(wheel, is_control)).transpose()?;
    Ok(Recipe {
        rate: compiler.plan.rate,
        ids,
        voice,
        keys,
        tuning,
        pitches,
        at: table.get("at").map_or(Ok([0.5; 2]), |at| at.pair_within(0.0, 1.0))?,
        wheel: wheel.map(|wheel| compiler.parts[wheel.parts.start].parameters.start),
        courses,
    })
}

fn reachable_pitches(courses: &[Course], tuning: Tuning) -> [f64; 2] {
    let opens = courses.iter().map(|course| pitch_of(course.open));
    let lowest = opens.clone().fold(HIGHEST_PITCH, f64::min);
    let highest = opens.fold(0.0, f64::max);
    let [below, above] = if tuning == Tuning::Harmonic { REACH_BY_HARMONICS } else { REACH_BY_TUNING };
    [lowest - below, highest + above].map(|pitch| pitch.round().clamp(0.0, HIGHEST_PITCH))
}

/// A lone course must reach every note, and a semitone more for the ear's corrections.
fn widen_to_pitches(compiler: &mut Compiler, course: &Course, [lowest, highest]: [f64; 2]) {
    for string in &course.strings {
        let tuned_to = |pitch| compiler.default(string.pitched.tension) * hertz(pitch) / course.open;
        let frequencies = [lowest - 1.0, highest + 1.0].map(tuned_to);
        string::widen_tension(compiler, string.part, frequencies);
    }
}

fn course(compiler: &mut Compiler, exciter: PartId, tuning: Tuning, by: &Value) -> Outcome<Course> {
    let part = &compiler.parts[exciter];
    let exciter_parameters = part.parameters.clone();
    let contacts = part.contacts().to_vec();
    let as_bow = part.as_a::<Bow>().copied().map(Exciter::Bow);
    let as_striker = part.as_a::<Striker>().copied().map(Exciter::Striker);
    let exciter = as_bow.or(as_striker).expect("`by` names only bows and strikers");

    let mut strings = Vec::new();
    for Contact { resonator: part, .. } in contacts {
        let pitched = compiler.parts[part].resonator().and_then(|resonator| resonator.pitched);
        let Some(pitched) = pitched.filter(|pitched| pitched.length.is_some() || tuning == Tuning::Tension)
        else {
            return Err(by.error("notes are played on strings, or on a membrane that is tuned by tension"));
        };
        let probe = probe(compiler, exciter, part);
        strings.push(PlayedString { part, pitched, probe: compiler.plan.probes.len() });
        compiler.plan.probes.push(probe);
    }

    let finger = on_resonator(compiler, strings[0].part).find(|part| part.as_a::<Finger>().is_some());
    if finger.is_none() && tuning.needs_a_finger() {
        return Err(
            by.error(format!("this tuning needs a finger on `{}`", compiler.parts[strings[0].part].name))
        );
    }
    let product: f64 = strings.iter().map(|string| string.pitched.frequency).product();
    Ok(Course {
        exciter,
        exciter_parameters,
        finger: finger.and_then(Part::as_a).copied(),
        finger_parameters: finger.map_or(0..0, |finger| finger.parameters.clone()),
        open: product.powf(1.0 / strings.len() as f64),
        span: 1.0,
        impedance: strings[strings.len() - 1].pitched.impedance,
        strings,
    })
}

fn on_resonator(compiler: &Compiler, resonator: PartId) -> impl Iterator<Item = &Part> {
    compiler.parts.iter().filter(move |part| part.contact_with(resonator).is_some())
}

/// Where the ear listens: under the bow, or at a pickup, which may be a silent one of its own.
fn probe(compiler: &mut Compiler, exciter: Exciter, resonator: PartId) -> Probe {
    if let Exciter::Bow(bow) = exciter {
        return Probe::Link(bow.link);
    }
    let pickup =
        |part: &Part| if let Physics::Pickup { index, .. } = part.built.physics { Some(index) } else { None };
    let reads_displacement = |&index: &usize| matches!(compiler.plan.pickups[index], Pickup::Displacement(_));
    if let Some(index) = on_resonator(compiler, resonator).filter_map(pickup).find(reads_displacement) {
        return Probe::Pickup(index);
    }
    // The fundamental moves at both of these.
    let at = if compiler.parts[resonator].surface == Surface::Line { [0.1, 0.0] } else { [0.5; 2] };
    let place = compiler.place(Contact { resonator, at, is_movable: false }, 0.0);
    Probe::Pickup(compiler.plan_pickup(Pickup::Displacement(place)))
}
