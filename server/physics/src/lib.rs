//! Resonators and interactions, in numbers.
//!
//! A [`Layout`] lists linear resonators, the links that join places on them, and pickups. A [`Simulation`]
//! runs it. In each sample the links find their forces from the resonators' free motion, the resonators take
//! those forces and step, and the pickups read. All quantities are SI. An [`Ensemble`] runs several
//! simulations in step, and solves their links side by side.
//!
//! Every resonator stores displacement and its increment per sample, the *step*. Storing two displacements
//! instead would put single precision cents out of tune.
//!
//! Each of these modules uses only those before it: `port`, where resonators are pushed and heard;
//! `resonator`, their equations; `interaction`, the links' laws; `layout`; `kernel`, which steps resonators;
//! `network`, which solves links; `simulation`; and `plan`.
//!
//! A new resonator is a file in `resonator` and one in `kernel`, with a variant in [`Build`], `Values` and
//! `Kernel`. A new law is a file in `interaction`, with a variant in `Law`. The compiler finds the rest.

mod interaction;
mod kernel;
mod layout;
mod ledger;
mod network;
mod pickups;
mod place;
mod plan;
mod port;
mod real;
mod reduction;
mod resonator;
mod root;
mod simulation;
mod slide;
mod vector;

pub use interaction::{
    BowValues, CollisionRule, CollisionValues, FingerModel, FingerValues, FrictionLaw, GuideValues, LinkKind,
    LinkValues, SpringValues, StrikeShape, Throw,
};
pub use layout::{Build, Layout, Link, Path, Pickup, Probe};
pub use ledger::Ledger;
pub use place::{Place, Spot};
pub use plan::{Plan, Resonator, ResonatorValues};
pub use reduction::Reduction;
pub use resonator::{
    BarEnds, MassValues, ModeTable, ModesValues, Outline, Sheet, SheetBuild, SheetValues, StringBuild,
    StringValues, Tube, TubeBuild, TubeValues,
};
pub use simulation::{Bytes, Ensemble, LinkState, Member, Simulation};
pub use vector::Vectors;

/// The most samples between two calls of [`Simulation::tick`]. Coefficients change only there.
pub const TICK: usize = 32;
/// The most samples that [`Simulation::tick_for`] can plan for.
pub const LONGEST_TICK: usize = 128;
