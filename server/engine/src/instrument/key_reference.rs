//! Every key of every type, for the reference manual.

use crate::interface::Range;
use crate::keys::{Key, Live};
use crate::notes::{NOTES, VOICE};
use crate::part::Kind;
use crate::parts::TYPES;

/// One key of one type of part, as the reference manual lists it.
#[derive(Debug, Clone)]
pub struct KeyReference {
    /// Empty for a key at the top of the file.
    pub part_type: &'static str,
    pub key: String,
    pub help: &'static str,
    /// What a file may say.
    pub limits: Range,
    /// Nothing if the file must give it.
    pub default: Option<f64>,
    pub choices: &'static [&'static str],
    /// In words, its range while sounding. Nothing if it is fixed.
    pub live: Option<String>,
}

pub fn key_reference() -> Vec<KeyReference> {
    let describe = |kind: &Kind, key: &Key| KeyReference {
        part_type: kind.name,
        key: key.name(),
        help: key.help,
        limits: key.limits,
        default: Some(key.default).filter(|default| !default.is_nan()),
        choices: key.choices,
        live: match key.live {
            Live::Never => None,
            Live::Between(min, max) if (min, max) == (key.limits.min, key.limits.max) => {
                Some("all".to_owned())
            }
            Live::Between(min, max) => Some(format!("{min} to {max}")),
            Live::Around(least, most) => Some(format!("×{least} to ×{most}")),
        },
    };
    let kinds = TYPES.iter().map(|part_type| &part_type.kind).chain([&NOTES, &VOICE]);
    kinds.flat_map(|kind| kind.keys.iter().map(move |key| describe(kind, key))).collect()
}
