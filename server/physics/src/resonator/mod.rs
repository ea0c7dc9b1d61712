//! The linear parts: their equations, coefficients and port weights, shared by both paths.

mod bar;
mod footprint;
mod mass;
mod mode;
mod outline;
mod scheme;
mod sheet;
mod string;
mod string_shapes;
mod table;
mod tube;
mod values;

pub use bar::BarEnds;
pub use footprint::Footprint;
pub use mass::MassValues;
pub use mode::mode_energy;
pub use outline::Outline;
pub use scheme::Scheme;
pub use sheet::{Sheet, SheetBuild, SheetTerms, SheetValues};
pub use string::{Modes, StringBuild, StringValues};
pub use table::{ModeTable, ModesValues, TableModes};
pub use tube::{Tube, TubeBuild, TubeTerms, TubeValues};
pub use values::Values;
