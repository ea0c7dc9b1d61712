//! The closed descriptions of an instrument, which cannot grow without breaking a caller, and their
//! conversions to the open ones that do the work.

use std::sync::Arc;

use crate::layout::{Build, Layout, Link, Path, Pickup, Probe};
use crate::place::Place;
use crate::resonator::{MassValues, Sheet, SheetValues, StringBuild, StringValues, Tube, TubeValues, Values};
use crate::simulation::Simulation;

/// A [`Layout`] of strings, sheets, tubes and masses, heard as displacements in one channel.
#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// Samples a second.
    pub rate: f64,
    pub resonators: Vec<Resonator>,
    pub links: Vec<Link>,
    pub pickups: Vec<Place>,
    pub probes: Vec<Probe>,
}

#[derive(Debug, Clone)]
pub enum Resonator {
    String(StringBuild),
    Sheet(Arc<Sheet>),
    Tube(Tube),
    Mass,
}

/// What can change while a resonator sounds. A resonator ignores the values of another kind.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ResonatorValues {
    String(StringValues),
    Sheet(SheetValues),
    Tube(TubeValues),
    Mass(MassValues),
}

impl Plan {
    /// See [`Layout::clusters`].
    pub fn clusters(&self) -> Vec<Vec<usize>> {
        Layout::from(self).clusters()
    }
}

impl From<&Plan> for Layout {
    fn from(plan: &Plan) -> Self {
        Self {
            resonators: plan.resonators.iter().cloned().map(Build::from).collect(),
            links: plan.links.clone(),
            pickups: plan.pickups.iter().copied().map(Pickup::Displacement).collect(),
            probes: plan.probes.clone(),
            ..Self::new(plan.rate)
        }
    }
}

impl From<Resonator> for Build {
    fn from(resonator: Resonator) -> Self {
        match resonator {
            Resonator::String(build) => Build::String(build),
            Resonator::Sheet(sheet) => Build::Sheet(sheet),
            Resonator::Tube(tube) => Build::Tube(tube),
            Resonator::Mass => Build::Mass,
        }
    }
}

impl Simulation {
    /// Every resonator and link needs its values before the first tick.
    pub fn new(plan: &Plan, path: Path) -> Self {
        Self::of_layout(&plan.into(), path)
    }

    /// It takes effect at the next `tick`, which must come before the next `run`.
    pub fn set_resonator(&mut self, resonator: usize, values: ResonatorValues) {
        let values = match values {
            ResonatorValues::String(values) => Values::String(values),
            ResonatorValues::Sheet(values) => Values::Sheet(values),
            ResonatorValues::Tube(values) => Values::Tube(values),
            ResonatorValues::Mass(values) => Values::Mass(values),
        };
        self.retune(resonator, values);
    }
}
