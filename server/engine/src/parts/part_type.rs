//! What each type of part provides.

use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::part::Kind;

pub struct PartType {
    pub kind: Kind,
    /// Adds the entry's part, or its row. Only the parts of earlier families are there yet.
    pub compile: fn(&mut Compiler, Entry) -> Outcome,
    /// A second pass, once every part is there.
    pub finish: Option<fn(&mut Compiler, Entry) -> Outcome>,
}
