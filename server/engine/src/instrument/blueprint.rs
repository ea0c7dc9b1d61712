//! An instrument compiled for one set-up, from which voices are cheap to make.

use std::path::PathBuf;
use std::sync::Arc;

use stickslip_physics::{Ensemble, Simulation};

use super::compile::Compiled;
use crate::design::{Design, Meaning};
use crate::interface::{Interface, NodeId, Role};
use crate::memory::Reservation;
use crate::part::Source;
use crate::parts::input::InputPart;
use crate::voice::Voice;

pub struct Blueprint {
    design: Arc<Design>,
    /// At rest. Every voice starts as a copy, and shares its tables.
    simulation: Simulation,
    simulation_bytes: usize,
    ensemble_bytes: usize,
    files: Vec<PathBuf>,
    names: Vec<String>,
    _memory: Reservation,
}

impl Blueprint {
    pub(super) fn new(compiled: Compiled, files: Vec<PathBuf>, names: Vec<String>) -> Self {
        let Compiled { design, simulation, simulation_bytes, _memory } = compiled;
        let ensemble_bytes = Ensemble::new(&simulation).bytes();
        Self { design: Arc::new(design), simulation, simulation_bytes, ensemble_bytes, files, names, _memory }
    }

    /// An upper bound on the memory of a [voice](Self::voice) of `count` copies.
    pub(crate) fn voice_bytes(&self, count: usize) -> usize {
        Voice::bytes(&self.design, self.ensemble_bytes, count) + count * self.simulation_bytes
    }

    /// Of one frame of one copy at its busiest, in the physics' unit.
    pub(crate) fn most_effort(&self) -> usize {
        self.simulation.most_effort()
    }

    #[cfg(test)]
    pub(crate) fn design_mut(&mut self) -> &mut Design {
        Arc::get_mut(&mut self.design).expect("it has no voice yet")
    }

    /// The file's send to the room.
    pub fn room_send(&self) -> f64 {
        self.design.room_send
    }

    /// The name of each `input` part, and the channel that it takes, counted from 1.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, usize)> {
        let parts = self.design.parts.iter();
        parts.filter_map(|part| Some((part.name.as_str(), part.as_a::<InputPart>()?.channel + 1)))
    }

    /// The strings whose harmonics are its only notes. None, if it has every pitch of its range.
    pub fn strings_played_in_harmonics(&self) -> impl Iterator<Item = &str> {
        let recipe = self.design.notes.iter().filter(|recipe| !recipe.overrides_tuning());
        let courses = recipe.flat_map(|recipe| &recipe.courses);
        courses.map(|course| self.design.parts[course.strings[0].part].name.as_str())
    }

    pub fn interface(&self) -> &Arc<Interface> {
        &self.design.interface
    }

    /// The file's own presets: each one's name, and the paths of the settings that it names, with their values.
    pub fn presets(&self) -> impl Iterator<Item = (&str, &[(String, f64)])> {
        self.design.presets.iter().map(|(name, values)| (name.as_str(), &values[..]))
    }

    /// The settings that a write to this node changes, each with its new value: the node's own, or those of a row's
    /// members, and then those that a control drives. Nothing if it is no setting.
    pub(crate) fn settings_set_by(&self, node: NodeId, value: f64) -> Vec<(NodeId, f64)> {
        let Design { meanings, parameters, nodes_of_parameters, .. } = &*self.design;
        let Meaning::Parameters(ids) = &meanings[node] else { return Vec::new() };
        let mut settings = Vec::new();
        for &id in ids.iter().filter(|&&id| parameters[id].role == Role::Setting) {
            let value = parameters[id].nearest(value);
            settings.push((id, value));
            for drive in &parameters[id].drives {
                settings.extend(drive.to.iter().map(|&to| (to, parameters[to].nearest(drive.at(value)))));
            }
        }
        settings.into_iter().filter_map(|(id, value)| Some((nodes_of_parameters[id]?, value))).collect()
    }

    /// The files on disk that it was read from, for `--watch`.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The name of its instrument and of each that it extends, in lower case, whether on disk or built in.
    pub fn lineage(&self) -> &[String] {
        &self.names
    }

    /// `count` copies under one name, which seeds their noise.
    pub fn voice(&self, name: &str, count: usize) -> Voice {
        Voice::new(self.design.clone(), &self.simulation, name, count)
    }

    /// Each reduced body's name, its number of shapes, and its largest errors as shares of a response: at the
    /// file's values, and at the ends of the live ranges.
    pub fn reductions(&self) -> Vec<(&str, usize, [f64; 2])> {
        let reduced = self
            .design
            .parts
            .iter()
            .filter_map(|part| Some((part, self.simulation.reduction(part.resonator()?.index)?)));
        reduced.map(|(part, reduction)| (part.name.as_str(), reduction.size, reduction.errors)).collect()
    }

    /// The most numbers that [`Voice::capture`] writes for a shape or profile.
    pub fn capture_size(&self, node: NodeId) -> usize {
        let Meaning::Signal(Source::Shape { resonator, .. }) = self.design.meanings[node] else { return 0 };
        self.simulation.capture_size(resonator)
    }

    /// Turns captured state into the shape or profile, in metres.
    pub fn draw(&self, node: NodeId, captured: &[f32]) -> Vec<f32> {
        let Meaning::Signal(Source::Shape { resonator, points }) = self.design.meanings[node] else {
            return Vec::new();
        };
        self.simulation.draw(resonator, captured, points)
    }
}
