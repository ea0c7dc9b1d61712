//! The linear parts: their equations, coefficients and port weights, shared by both paths.

mod footprint;
mod mass;
mod outline;
mod scheme;
mod sheet;
mod string;
mod tube;
mod values;

pub use footprint::Footprint;
pub use mass::MassValues;
pub use outline::Outline;
pub use scheme::Scheme;
pub use sheet::{Sheet, SheetBuild, SheetTerms, SheetValues};
pub use string::{Modes, StringBuild, StringValues, mode_energy};
pub use tube::{Tube, TubeBuild, TubeTerms, TubeValues};
pub use values::Values;
