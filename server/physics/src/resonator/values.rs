//! What can change while a resonator sounds.

use super::mass::MassValues;
use super::sheet::SheetValues;
use super::string::StringValues;
use super::table::ModesValues;
use super::tube::TubeValues;

/// A kernel ignores the values of another kind of resonator.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Values {
    String(StringValues),
    Sheet(SheetValues),
    Tube(TubeValues),
    Mass(MassValues),
    Modes(ModesValues),
}
