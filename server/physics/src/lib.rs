//! Resonators and interactions, in numbers.
//!
//! A [`Plan`] lists linear resonators, the links that join places on them, and pickups. A [`Simulation`]
//! runs it. In each sample the links find their forces from the resonators' free motion, the resonators take
//! those forces and step, and the pickups read. All quantities are SI.
//!
//! Every resonator stores displacement and its increment per sample, the *step*. Storing two displacements
//! instead would put single precision cents out of tune.

mod body;
mod interaction;
mod network;
mod plan;
mod real;
mod reduction;
mod reference;
mod resonator;
mod root;
mod simulation;
mod slide;
mod tuned;

pub use interaction::{
    BowValues, CollisionRule, CollisionValues, FingerModel, FingerValues, FrictionLaw, GuideValues,
    LinkValues, SpringValues, StrikeShape,
};
pub use plan::{Link, LinkKind, Path, Place, Plan, Probe, Resonator, Spot};
pub use reduction::Reduction;
pub use resonator::{
    MassValues, Outline, ResonatorValues, Sheet, SheetBuild, SheetValues, StringBuild, StringValues, Tube,
    TubeBuild, TubeValues,
};
pub use simulation::{Ledger, LinkState, Simulation};

/// The most samples between two calls of [`Simulation::tick`]. Coefficients change only there.
pub const TICK: usize = 32;
