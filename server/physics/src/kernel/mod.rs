//! Kernels hold the resonators' state, and step it. This file lists them, and picks one for each resonator.

mod body;
mod control;
mod mass;
mod reference;
mod tuned;

use std::ops::Range;

use crate::layout::{Build, Layout, Path};
use crate::ledger::Ledger;
use crate::place::Spot;
use crate::port::{Bus, Port};
use crate::reduction::Reducer;
use crate::resonator::{Scheme, TubeTerms};
use crate::vector::{Isa, Pack};
use body::Body;
pub use body::Footing;
use control::Control;
pub use control::scale_all;
use mass::Mass;
pub use tuned::PlainString;

#[derive(Debug, Clone)]
#[repr(u8)]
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

/// Tables of modes step before the strings that rest on them. What links touch comes next, so that their next free
/// steps are ready by the time that the rest has stepped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Table,
    Touched,
    Untouched,
}

/// What the sample loop does with a kernel, until it is next refreshed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Duties {
    /// Whether it has work before the links are solved, and after a run of samples.
    pub foresees: bool,
    pub radiates: bool,
    /// When it takes its sample, after the links are solved. Nothing if it need not.
    pub turn: Option<Turn>,
    /// Whether the plain way through the loop can step it, or leave it out.
    pub is_plain: bool,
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
        reducer: &mut Reducer,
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
            (Build::Sheet(sheet), Path::Tuned) => match reducer.reduce(sheet, ports, rate) {
                Some(reduction) => Kernel::Reduced(tuned::Reduced::new(reduction, ports, bus)),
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

    /// Returns the bus's bridge on a point of this kernel, which is a table of modes.
    pub fn bear(&mut self, spot: Spot, bus: &mut Bus) -> usize {
        match self {
            Kernel::Body(body) => body.bear(spot, bus),
            Kernel::ReferenceBody(body) => body.bear(spot, bus),
            _ => bus.add_bridge(),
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

    /// About how much memory a sample goes through. What the copies of an instrument share does not count.
    pub fn bytes_in_a_sample(&self) -> usize {
        match self {
            Kernel::Bank(bank) => bank.bytes_in_a_sample(),
            Kernel::Grid(grid) => grid.bytes_in_a_sample(),
            Kernel::Mass(_) | Kernel::Body(_) | Kernel::Reduced(_) => 0,
            // The reference path has no lanes to gain.
            Kernel::ReferenceBody(_) | Kernel::ReferenceString(_) | Kernel::ReferenceGrid(_) => 0,
        }
    }

    pub fn duties(&self) -> Duties {
        let nothing = Duties { is_plain: true, ..Duties::default() };
        let stepped = |turn| Duties { turn: Some(turn), ..Duties::default() };
        match self {
            Kernel::Body(body) if body.footing.bridge.is_some() => {
                Duties { foresees: true, radiates: true, ..nothing }
            }
            Kernel::Body(body) => {
                Duties { foresees: body.is_engaged(), radiates: true, ..stepped(Turn::Table) }
            }
            Kernel::ReferenceBody(_) => Duties { foresees: true, ..stepped(Turn::Table) },
            Kernel::Mass(mass) if mass.is_idle() => nothing,
            Kernel::Bank(bank) if bank.is_idle() => nothing,
            Kernel::Bank(bank) if bank.is_free() => Duties { radiates: true, ..nothing },
            Kernel::Bank(bank) => {
                let turn = if bank.is_engaged() { Turn::Touched } else { Turn::Untouched };
                Duties { is_plain: bank.is_plain(), ..stepped(turn) }
            }
            Kernel::Mass(_)
            | Kernel::Grid(_)
            | Kernel::Reduced(_)
            | Kernel::ReferenceString(_)
            | Kernel::ReferenceGrid(_) => stepped(Turn::Touched),
        }
    }

    /// Counts the samples since the last tick, and says whether it now needs a refresh.
    pub fn pass_time(&mut self, samples: usize) -> bool {
        if let Kernel::Bank(bank) = self { bank.pass_time(samples) } else { false }
    }

    /// A table of modes puts its free steps on the bus only now, before the links are solved, since they
    /// depend on the forces of the strings that stepped after it.
    #[inline(always)]
    pub fn foresee<P: Pack>(&mut self, bus: &mut Bus) {
        if let Kernel::Body(body) = self {
            body.foresee::<P>(bus);
        } else if let Kernel::ReferenceBody(body) = self {
            body.foresee(bus);
        }
    }

    /// A tuned table of modes, or a bank of free strings, gives its pickups their readings only now, after a run of samples.
    #[inline(always)]
    pub fn radiate<P: Pack>(&mut self, samples: Range<usize>, bus: &mut Bus) {
        if let Kernel::Body(body) = self {
            body.radiate::<P>(samples, bus);
        } else if let Kernel::Bank(bank) = self {
            bank.ring::<P>(samples, bus);
        }
    }

    /// Takes the bus's forces, steps one sample, and puts the pickups' readings and the next
    /// free steps on the bus.
    #[inline(always)]
    pub fn advance<I: Isa>(&mut self, bus: &mut Bus, ledger: &mut Option<Ledger>) {
        match self {
            Kernel::Bank(bank) => bank.advance::<I::Pack>(bus),
            Kernel::Mass(mass) => enter(mass.advance(bus), ledger),
            Kernel::Reduced(reduced) => reduced.advance::<I::Pack>(bus),
            Kernel::Grid(grid) => advance_grid::<I>(grid, bus),
            Kernel::ReferenceString(string) => enter(string.advance(bus), ledger),
            Kernel::ReferenceGrid(grid) => enter(grid.advance(bus), ledger),
            Kernel::Body(body) => body.advance::<I::Pack>(bus),
            Kernel::ReferenceBody(body) => enter(body.advance(bus), ledger),
        }
    }
}

#[inline(always)]
fn enter(joules_lost: f64, ledger: &mut Option<Ledger>) {
    if let Some(ledger) = ledger {
        ledger.loss += joules_lost;
    }
}

/// A function of its own has the registers to itself.
#[inline(never)]
fn advance_grid<I: Isa>(grid: &mut tuned::Grid, bus: &mut Bus) {
    I::run(
        #[inline(always)]
        || grid.advance::<I::Pack>(bus),
    );
}
