//! What sets notes on a bar, a bowl, a tube or a mass apart from those on a string. One mode carries the pitch, and
//! rubbing feeds it slowly: friction that falls with the slip is a negative damping, and the mode grows until it
//! moves about as fast as the bow. No corner travels, so there is no bridge to be near and no harmonic to touch.

use std::f64::consts::TAU;

use crate::compiler::Compiler;
use crate::document::{Outcome, Value};
use crate::keys::Surface;
use crate::parameters::PartId;
use crate::part::{Pitched, Vibration};

/// The share of mass × ω that stands for the mode's impedance. The default `force` then presses with a twentieth of
/// mass × ω × speed, which speaks within some thirty periods. Twice that goes several cents flat.
const IMPEDANCE_SHARE: f64 = 0.125;
/// A place where the mode seems this many times as heavy as where it swings most is too near a node.
const HEAVIEST: f64 = 100.0;

/// kg/s, as a hand meets a resonator `at` a place, at the file's values.
pub fn impedance(
    compiler: &Compiler,
    part: PartId,
    pitched: &Pitched,
    at: [f64; 2],
    by: &Value,
) -> Outcome<f64> {
    let antinode = match pitched.vibration {
        Vibration::Waves { impedance, .. } => return Ok(impedance),
        Vibration::OneMode { antinode } => antinode,
    };
    let part = &compiler.parts[part];
    let mass = part.built.behaviour.modal_mass(at);
    if part.surface == Surface::Line && mass > HEAVIEST * part.built.behaviour.modal_mass([antinode, 0.0]) {
        return Err(by.error(format!(
            "the lowest mode of `{}` hardly moves at {}; move `notes.position` towards {antinode}",
            part.name, at[0]
        )));
    }
    if !mass.is_finite() {
        return Err(by.error(format!(
            "the mode that gives `{}` its pitch has a shape of 0 at the point that is played",
            part.name
        )));
    }
    Ok(IMPEDANCE_SHARE * mass * TAU * pitched.frequency)
}
