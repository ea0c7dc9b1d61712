//! Kernels hold the resonators' state, and step it. This file lists them, and picks one for each resonator.

mod body;
mod control;
mod mass;
mod reference;
mod tuned;

use std::sync::Arc;

use crate::layout::{Build, Layout, Path};
use crate::place::Spot;
use crate::port::{Bus, Port};
use crate::reduction::Reduction;
use crate::resonator::{Scheme, TubeTerms};
use crate::vector::Simd;
use body::Body;
use control::Control;
use mass::Mass;

#[derive(Debug, Clone)]
pub enum Kernel {
    Mass(Mass),
    Body(Body<f32>),
    ReferenceBody(Body<f64>),
    Bank(tuned::Bank),
    Grid(tuned::Grid),
    Reduced(tuned::Reduced),
    ReferenceString(reference::ModalString),
    ReferenceGrid(reference::Grid),
}

macro_rules! each_kind {
    ($kernel:expr) => {
        match $kernel {
            Kernel::Mass(kernel) => kernel,
            Kernel::Body(kernel) => kernel,
            Kernel::ReferenceBody(kernel) => kernel,
            Kernel::Bank(kernel) => kernel,
            Kernel::Grid(kernel) => kernel,
            Kernel::Reduced(kernel) => kernel,
            Kernel::ReferenceString(kernel) => kernel,
            Kernel::ReferenceGrid(kernel) => kernel,
        }
    };
}

impl Kernel {
    /// For a `group` of the layout's resonators, which is a single one unless they are strings on the tuned
    /// path. It fills in the ports' slots. Strings rest on the `bridge` of the bus, if there is one.
    pub fn new(
        layout: &Layout,
        path: Path,
        group: &[usize],
        bridge: Option<usize>,
        ports: &mut [Port],
        bus: &mut Bus,
    ) -> Self {
        let rate = layout.rate;
        match (&layout.resonators[group[0]], path) {
            (Build::Modes(table), Path::Tuned) => Kernel::Body(Body::new(table, rate, ports, bus)),
            (Build::Modes(table), Path::Reference) => {
                Kernel::ReferenceBody(Body::new(table, rate, ports, bus))
            }
            (Build::Mass, _) => Kernel::Mass(Mass::new(rate, ports, bus)),
            (Build::String(build), Path::Reference) => {
                Kernel::ReferenceString(reference::ModalString::new(*build, rate, bridge, ports, bus))
            }
            (Build::String(_), Path::Tuned) => {
                let builds: Vec<_> = group.iter().filter_map(|&member| layout.string(member)).collect();
                Kernel::Bank(tuned::Bank::new(&builds, rate, bridge, ports, bus))
            }
            (Build::Sheet(sheet), Path::Tuned) => match Reduction::find(sheet, ports, rate) {
                Some(reduction) => Kernel::Reduced(tuned::Reduced::new(Arc::new(reduction), ports, bus)),
                None => Self::grid(Scheme::of_sheet(sheet), path, ports, bus),
            },
            (Build::Sheet(sheet), Path::Reference) => Self::grid(Scheme::of_sheet(sheet), path, ports, bus),
            (Build::Tube(tube), _) => Self::grid(Scheme::Tube(*tube, TubeTerms::default()), path, ports, bus),
        }
    }

    fn grid(scheme: Scheme, path: Path, ports: &mut [Port], bus: &mut Bus) -> Self {
        match path {
            Path::Tuned => Kernel::Grid(tuned::Grid::new(scheme, ports, bus)),
            Path::Reference => Kernel::ReferenceGrid(reference::Grid::new(scheme, ports, bus)),
        }
    }

    pub fn control(&self) -> &dyn Control {
        each_kind!(self)
    }

    pub fn control_mut(&mut self) -> &mut dyn Control {
        each_kind!(self)
    }

    /// Puts one of the bus's bridges on a point, if this is a table of modes.
    pub fn bear(&mut self, bridge: usize, spot: Spot) {
        if let Kernel::Body(body) = self {
            body.bear(bridge, spot);
        } else if let Kernel::ReferenceBody(body) = self {
            body.bear(bridge, spot);
        }
    }

    /// Drives a point with the opposite of the force in a slot of the bus, if this is a table of modes.
    pub fn feed(&mut self, slot: usize, spot: Spot) {
        if let Kernel::Body(body) = self {
            body.feed(slot, spot);
        } else if let Kernel::ReferenceBody(body) = self {
            body.feed(slot, spot);
        }
    }

    /// A table of modes puts its free steps on the bus only now, before the links are solved, since they
    /// depend on the forces of the strings that stepped after it.
    #[inline(always)]
    pub fn foresee<S: Simd>(&self, simd: S, bus: &mut Bus) {
        if let Kernel::Body(body) = self {
            body.foresee(simd, bus);
        } else if let Kernel::ReferenceBody(body) = self {
            body.foresee(bus);
        }
    }

    /// Takes the bus's forces, steps one sample, and puts the pickups' readings and the next free steps on
    /// the bus. Returns the joules lost, which the tuned kernels do not count.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, bus: &mut Bus) -> f64 {
        match self {
            Kernel::Mass(mass) => return mass.advance(bus),
            Kernel::ReferenceString(string) => return string.advance(bus),
            Kernel::ReferenceGrid(grid) => return grid.advance(bus),
            Kernel::ReferenceBody(body) => return body.advance(bus),
            Kernel::Body(body) => body.advance(simd, bus),
            Kernel::Bank(bank) => bank.advance(simd, bus),
            Kernel::Grid(grid) => grid.advance(simd, bus),
            Kernel::Reduced(reduced) => reduced.advance(simd, bus),
        }
        0.0
    }
}
