//! The `[notes]` table: which parts play notes, worked out from the bow, pluck or hammer that it names.

use stickslip_physics::{Place, Probe, Resonator, Spot};

use super::{Compiler, Outcome};
use crate::instrument::design::{Course, Notes, PartId, Sounder, Tuning, hertz};
use crate::instrument::document::Value;
use crate::instrument::keys::{MembraneKeys, NotesKeys, StringKeys, Type};

/// A round membrane's lowest mode is at this times its wave speed over the root of its area. Other compact
/// outlines are within a semitone of that, and the player listens and corrects the rest.
const ROUND_MEMBRANE: f64 = 0.678;
/// A bow on a membrane drives about this share of its side.
const MEMBRANE_REACH: f64 = 1.0 / 3.0;

impl Compiler {
    pub(super) fn add_notes(&mut self, table: &Value, document: &Value) -> Outcome<Notes> {
        let part = self.add_single("notes", Type::Notes, table)?;
        let voice = self.add_single("", Type::Voice, document)?;
        let tunings = [Tuning::Tension, Tuning::Length, Tuning::Finger, Tuning::Harmonic];
        let recipe = NotesKeys::of(&self.defaults(part));
        let tuning = tunings[recipe.tune as usize];
        let by = table.require("by")?;
        let exciters = self.find_parts(by, &by.name()?, &[Type::Bow, Type::Pluck, Type::Hammer])?;

        let is_bowed = self.parts[exciters.start].kind == Type::Bow;
        let courses: Vec<Course> =
            exciters.map(|exciter| self.course(exciter, tuning, by)).collect::<Outcome<_>>()?;
        let pitches = match table.get("pitches") {
            Some(pitches) => pitches.span_within(0.0, 135.0)?,
            None => {
                let opens = courses.iter().map(|course| 69.0 + 12.0 * (course.open / 440.0).log2());
                let (lowest, highest) =
                    opens.fold((135.0, 0.0), |(low, high), open| (open.min(low), open.max(high)));
                let [below, above] = if tuning == Tuning::Harmonic { [0.0, 48.0] } else { [11.0, 23.0] };
                [(lowest - below).round(), (highest + above).round()].map(|pitch| pitch.clamp(0.0, 135.0))
            }
        };
        if let ([course], Tuning::Tension | Tuning::Length | Tuning::Finger) = (&courses[..], tuning) {
            self.reach_pitches(course, pitches);
        }
        let wheel = table.get("wheel").map(|wheel| self.find_parts(wheel, &wheel.name()?, &[Type::Control]));
        Ok(Notes {
            part,
            voice,
            recipe,
            tuning,
            pitches,
            is_bowed,
            at: table.get("at").map_or(Ok([0.5; 2]), |at| at.pair_within(0.0, 1.0))?,
            wheel: wheel.transpose()?.map(|wheel| self.parts[wheel.start].first),
            courses,
        })
    }

    /// Widens a lone string's range of tension, if need be, to the notes and a semitone more.
    fn reach_pitches(&mut self, course: &Course, [lowest, highest]: [f64; 2]) {
        for sounder in &course.sounders {
            let parameter = &mut self.parameters[sounder.tension];
            let Resonator::String(build) = &mut self.plan.resonators[self.parts[sounder.part].unit] else {
                continue;
            };
            let [least, most] = [lowest - 1.0, highest + 1.0]
                .map(|pitch| parameter.key.limits.clamp(parameter.default * hertz(pitch) / course.open));
            (parameter.range.min, parameter.range.max) =
                (parameter.range.min.min(least), parameter.range.max.max(most));
            build.slackest.frequency = parameter.range.min;
        }
    }

    /// The parts of one type that touch a resonator, and where if that is fixed.
    pub(super) fn touching(
        &self,
        resonator: PartId,
        kind: Type,
    ) -> impl Iterator<Item = (PartId, Option<[f64; 2]>)> {
        let parts = self.parts.iter().enumerate().filter(move |(_, part)| part.kind == kind);
        parts.filter_map(move |(id, part)| {
            Some((id, part.touches.iter().find(|(other, _)| *other == resonator)?.1))
        })
    }

    fn course(&mut self, exciter: PartId, tuning: Tuning, by: &Value) -> Outcome<Course> {
        let played: Vec<PartId> = self.parts[exciter].touches.iter().map(|(part, _)| *part).collect();
        let (mut sounders, mut pitch_product, mut impedance) = (Vec::new(), 1.0, 0.0);
        for &part in &played {
            let (defaults, probe) = (self.defaults(part), self.plan.probes.len());
            let resonator = &self.parts[part];
            sounders.push(match (&self.plan.resonators[resonator.unit], resonator.kind) {
                (Resonator::String(build), _) => {
                    pitch_product *= build.nominal.frequency;
                    impedance = build.mass_per_metre() * build.wave_speed(&build.nominal);
                    let StringKeys { frequency, length, loss, high_loss, .. } = StringKeys::ids(resonator);
                    Sounder { part, tension: frequency, length: Some(length), loss, high_loss, probe }
                }
                (Resonator::Sheet(sheet), Type::Membrane) if tuning == Tuning::Tension => {
                    let MembraneKeys { speed, length, .. } = MembraneKeys::of(&defaults);
                    let area = sheet.moving_cells() as f64 * (length / (sheet.columns - 1) as f64).powi(2);
                    pitch_product *= ROUND_MEMBRANE * speed / area.sqrt();
                    impedance = sheet.build.density * speed * length * MEMBRANE_REACH;
                    let MembraneKeys { speed, loss, high_loss, .. } = MembraneKeys::ids(resonator);
                    Sounder { part, tension: speed, length: None, loss, high_loss, probe }
                }
                _ => {
                    return Err(
                        by.error("notes are played on strings, or on a membrane that is tuned by tension")
                    );
                }
            });
            let probe = self.probe(exciter, part);
            self.plan.probes.push(probe);
        }

        let finger = self.touching(played[0], Type::Finger).next().map(|(finger, _)| finger);
        if finger.is_none() && matches!(tuning, Tuning::Finger | Tuning::Harmonic) {
            return Err(by.error(format!("this tuning needs a finger on `{}`", self.parts[played[0]].name)));
        }
        let open = f64::powf(pitch_product, 1.0 / played.len() as f64);
        Ok(Course { exciter, finger, sounders, open, span: 1.0, impedance })
    }

    /// Where the player listens for the pitch: under the bow, or at a pickup, which may be a silent one of
    /// its own.
    fn probe(&mut self, exciter: PartId, resonator: PartId) -> Probe {
        if self.parts[exciter].kind == Type::Bow {
            return Probe::Link(self.parts[exciter].unit);
        }
        if let Some((pickup, _)) = self.touching(resonator, Type::Pickup).next() {
            return Probe::Pickup(self.parts[pickup].unit);
        }
        let at = if self.parts[resonator].kind == Type::String { [0.1, 0.0] } else { [0.5; 2] };
        self.plan.pickups.push(Place {
            resonator: self.parts[resonator].unit,
            spot: Spot { at, width: 0.0 },
            movable: false,
        });
        Probe::Pickup(self.plan.pickups.len() - 1)
    }
}
