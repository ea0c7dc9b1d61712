//! The linear parts: their equations, coefficients and port weights, shared by both paths.

mod footprint;
mod mass;
mod outline;
mod scheme;
mod sheet;
mod string;
mod tube;

pub use footprint::Footprint;
pub use mass::{Mass, MassValues};
pub use outline::Outline;
pub use scheme::Scheme;
pub use sheet::{Sheet, SheetBuild, SheetTerms, SheetValues};
pub use string::{Modes, StringBuild, StringValues, mode_energy};
pub use tube::{Tube, TubeBuild, TubeTerms, TubeValues};

/// What can change while a resonator sounds. A resonator ignores the values of another kind.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ResonatorValues {
    String(StringValues),
    Sheet(SheetValues),
    Tube(TubeValues),
    Mass(MassValues),
}
