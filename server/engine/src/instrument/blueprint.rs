//! An instrument compiled for one set-up, from which voices are cheap to make.

use std::path::PathBuf;
use std::sync::Arc;

use stickslip_physics::{Path, Plan, Simulation};

use super::Setup;
use super::design::{Design, Target};
use super::keys::Type;
use crate::interface::{Interface, NodeId};
use crate::voice::Voice;

pub struct Blueprint {
    design: Arc<Design>,
    /// At rest. Every voice starts as a copy, and shares its tables.
    simulation: Simulation,
    files: Vec<PathBuf>,
}

impl Blueprint {
    pub(super) fn new((mut design, plan): (Design, Plan), setup: Setup, files: Vec<PathBuf>) -> Self {
        let simulation = Simulation::new(&plan, if setup.reference { Path::Reference } else { Path::Tuned });
        Self { simulation: Voice::prepare(&mut design, simulation), design: Arc::new(design), files }
    }

    pub fn interface(&self) -> &Arc<Interface> {
        &self.design.interface
    }

    /// The files on disk that it was read from, for `--watch`.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// `count` copies under one name, which seeds their noise.
    pub fn voice(&self, name: &str, count: usize) -> Voice {
        Voice::new(self.design.clone(), &self.simulation, name, count)
    }

    /// Each reduced body's name, its number of shapes, and its largest errors as shares of a response: at the
    /// file's values, and at the ends of the live ranges.
    pub fn reductions(&self) -> Vec<(&str, usize, [f64; 2])> {
        let sheets =
            self.design.parts.iter().filter(|part| matches!(part.kind, Type::Plate | Type::Membrane));
        let reduced = sheets.filter_map(|part| Some((part, self.simulation.reduction(part.unit)?)));
        reduced.map(|(part, reduction)| (part.name.as_str(), reduction.size, reduction.errors)).collect()
    }

    /// The most numbers that [`Voice::capture`] writes for a shape or profile.
    pub fn capture_size(&self, node: NodeId) -> usize {
        match self.design.targets[node] {
            Target::Shape { resonator, .. } => self.simulation.capture_size(resonator),
            _ => 0,
        }
    }

    /// Turns captured state into the shape or profile, in metres.
    pub fn draw(&self, node: NodeId, captured: &[f32]) -> Vec<f32> {
        match self.design.targets[node] {
            Target::Shape { resonator, points } => self.simulation.draw(resonator, captured, points),
            _ => Vec::new(),
        }
    }
}
