//! Notes that fingers play on a pad: x is the pitch, y the timbre, and pressure the dynamics.

use super::expression::{Expression, Expressions};
use super::note::Note;
use super::recipe::Recipe;
use crate::document::Outcome;
use crate::keys::HIGHEST_PITCH;
use crate::parameters::{Parameter, Parameters};
use crate::part::Part;
use crate::parts::pad::{Keyboard, Pad};

/// Their ids begin here, above any that a message can carry.
const FIRST_ID: f64 = 5e9;
/// Dynamics go with this power of the pressure, so that half of it is mezzo-forte.
const PRESSURE_CURVE: f64 = 0.6;

/// Refuses a finger that asks for what the instrument's notes do not have.
pub fn check(parts: &[Part], parameters: &[Parameter], recipe: Option<&Recipe>) -> Outcome {
    let zones = parts.iter().filter_map(Part::as_a::<Pad>).flat_map(|pad| &pad.zones);
    for Keyboard { table, .. } in zones.flat_map(|zone| &zone.roles).filter_map(|role| role.plays.as_ref()) {
        let plays = table.require("plays")?;
        let Some(recipe) = recipe else { return Err(plays.error("the instrument has no `[notes]`")) };
        // A zone may end half a semitone beyond its last note, to give that one its full width.
        plays.span_within(recipe.pitches[0] - 0.5, recipe.pitches[1] + 0.5)?;
        table
            .get("string")
            .map(|string| string.number_within(1.0, recipe.courses.len() as f64))
            .transpose()?;
        table
            .get("articulation")
            .map(|name| name.choice(parameters[recipe.ids.articulation].choices))
            .transpose()?;
    }
    Ok(())
}

/// A finger's place within its zone, from 0 to 1 each way, and where along x it landed.
#[derive(Clone, Copy)]
pub struct Finger {
    pub x: f64,
    pub y: f64,
    pub pressure: f64,
    pub landed: f64,
}

/// The id of the note of the touch in this slot.
pub fn id(slot: usize) -> f64 {
    FIRST_ID + slot as f64
}

/// The note that a finger stands for just now. It lands on the nearest pitch of the scale, and once it has slid by
/// a semitone it is where the marks say.
pub fn note(
    recipe: &Recipe,
    parameters: &Parameters,
    keyboard: &Keyboard,
    slot: usize,
    finger: Finger,
) -> Note {
    let along = |[from, to]: [f64; 2], share: f64| from + (to - from) * share;
    let landed = along(keyboard.pitches, finger.landed);
    let pitch = if parameters.temperament.is_equal() {
        landed.round().clamp(recipe.pitches[0], recipe.pitches[1])
    } else {
        let nearest = parameters.temperament.nearest(landed, [0.0, HIGHEST_PITCH]);
        recipe.nearest_pitch(nearest.unwrap_or(landed), parameters)
    };
    let slid = along(keyboard.pitches, finger.x) - landed;
    let choices = parameters.definition(recipe.ids.articulation).choices;
    let articulation =
        keyboard.articulation.as_ref().and_then(|name| choices.iter().position(|choice| choice == name));

    let mut own = Expressions::default();
    own[Expression::Bend] = Some(slid + (landed - pitch) * slid.abs().min(1.0));
    own[Expression::Timbre] = Some(along(Keyboard::TIMBRES, finger.y));
    own[Expression::Dynamics] = Some(finger.pressure.powf(PRESSURE_CURVE));
    own[Expression::Articulation] = articulation.map(|index| index as f64);
    own[Expression::String] = keyboard.string;
    Note { id: id(slot), pitch, velocity: 1.0, own, ..Note::default() }
}
