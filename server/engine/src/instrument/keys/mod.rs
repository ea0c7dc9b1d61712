//! Each number or switch of each type of part, declared once. A key in a file is also the address of that
//! value, if it is live.

mod interactions;
mod playing;
mod resonators;

pub use interactions::*;
pub use playing::*;
pub use resonators::*;

use crate::interface::{Range, Role, Taper};

/// No type has more.
pub const MOST_KEYS: usize = 16;

#[derive(Debug, Clone, Copy)]
pub struct Key {
    /// With underscores, as in the code.
    pub field: &'static str,
    pub help: &'static str,
    /// What a file may say.
    pub limits: Range,
    /// NaN if the file must give it.
    pub default: f64,
    pub live: Live,
    pub choices: &'static [&'static str],
    pub role: Role,
    pub only: Option<Surface>,
}

/// A key's live range, unless the file gives its own.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Live {
    Never,
    Between(f64, f64),
    /// Multiples of the file's value.
    Around(f64, f64),
}

/// What a part can touch. As a number, how many coordinates a place on it has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Surface {
    Point,
    Line,
    Sheet,
}

const REQUIRED: f64 = f64::NAN;

impl Key {
    const fn new(default: f64, min: f64, max: f64, unit: &'static str, taper: Taper) -> Self {
        let limits = Range::new(min, max, unit, taper);
        Self {
            field: "",
            help: "",
            limits,
            default,
            live: Live::Never,
            choices: &[],
            role: Role::Setting,
            only: None,
        }
    }

    const fn linear(default: f64, min: f64, max: f64, unit: &'static str) -> Self {
        Self::new(default, min, max, unit, Taper::Linear)
    }

    const fn ratio(default: f64, min: f64, max: f64, unit: &'static str) -> Self {
        Self::new(default, min, max, unit, Taper::Logarithmic)
    }

    const fn from_zero(default: f64, max: f64, unit: &'static str) -> Self {
        Self::new(default, 0.0, max, unit, Taper::Cubic)
    }

    /// The first choice is the default.
    const fn switch(choices: &'static [&'static str]) -> Self {
        Self { choices, ..Self::linear(0.0, 0.0, (choices.len() - 1) as f64, "") }
    }

    const fn live(self) -> Self {
        self.between(self.limits.min, self.limits.max)
    }

    const fn between(self, min: f64, max: f64) -> Self {
        Self { live: Live::Between(min, max), ..self }
    }

    const fn around(self, least: f64, most: f64) -> Self {
        Self { live: Live::Around(least, most), ..self }
    }

    const fn gesture(self) -> Self {
        Self { role: Role::Gesture, ..self }
    }

    const fn grip(self) -> Self {
        Self { role: Role::Grip, ..self }
    }

    const fn only(self, surface: Surface) -> Self {
        Self { only: Some(surface), ..self }
    }

    pub fn name(&self) -> String {
        self.field.replace('_', "-")
    }
}

/// Declares a type's keys, and a struct with a field for each. The struct holds a part's values, or where
/// they are among the parameters.
macro_rules! keys {
    ($name:ident { $($field:ident: $key:expr, $help:literal;)* }) => {
        #[derive(Debug, Clone, Copy)]
        #[allow(dead_code, reason = "the fields give the order of the keys, whether or not the code reads them all")]
        pub struct $name<T> {
            $(pub $field: T,)*
        }

        #[allow(dead_code, reason = "the keys that several types share are declared only for their order")]
        impl $name<()> {
            pub const KEYS: &'static [Key] = &[$(Key { field: stringify!($field), help: $help, ..$key },)*];
        }

        #[allow(dead_code, reason = "not every type needs both")]
        impl $name<f64> {
            pub fn of(values: &[f64]) -> Self {
                let mut values = values.iter().copied();
                Self { $($field: values.next().unwrap_or(0.0),)* }
            }

            pub fn ids(part: &crate::instrument::design::Part) -> $name<usize> {
                let mut ids = part.first..;
                $name { $($field: ids.next().unwrap_or(0),)* }
            }
        }
    };
}
use keys;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Type {
    String,
    Plate,
    Membrane,
    Tube,
    Mass,
    Bow,
    Finger,
    Pluck,
    Hammer,
    Spring,
    Rigid,
    Collision,
    Pickup,
    Control,
    Lfo,
    Pad,
    /// The `[notes]` table.
    Notes,
    /// The keys at the top of the file.
    Voice,
}

impl Type {
    /// What `type` can say.
    pub const PARTS: [Type; 16] = {
        use Type::*;
        [
            String, Plate, Membrane, Tube, Mass, Bow, Finger, Pluck, Hammer, Spring, Rigid, Collision,
            Pickup, Control, Lfo, Pad,
        ]
    };

    /// Its name, its numbers and switches, and its other keys.
    pub fn declaration(self) -> (&'static str, &'static [Key], &'static [&'static str]) {
        match self {
            Type::String => ("string", StringKeys::KEYS, &["frequencies"]),
            Type::Plate => ("plate", PlateKeys::KEYS, &["outline"]),
            Type::Membrane => ("membrane", MembraneKeys::KEYS, &["outline"]),
            Type::Tube => ("tube", TubeKeys::KEYS, &[]),
            Type::Mass => ("mass", MassKeys::KEYS, &[]),
            Type::Bow => ("bow", BowKeys::KEYS, &["on"]),
            Type::Finger => ("finger", FingerKeys::KEYS, &["on"]),
            Type::Pluck => ("pluck", StrikeKeys::KEYS, &["on"]),
            Type::Hammer => ("hammer", StrikeKeys::KEYS, &["on"]),
            Type::Spring => ("spring", SpringKeys::KEYS, &["between"]),
            Type::Rigid => ("rigid", &[], &["between"]),
            Type::Collision => ("collision", CollisionKeys::KEYS, &["between"]),
            Type::Pickup => ("pickup", PickupKeys::KEYS, &["on", "at", "follows"]),
            Type::Control => ("control", ControlKeys::KEYS, &["drives"]),
            Type::Lfo => ("lfo", LfoKeys::KEYS, &["to"]),
            Type::Pad => ("pad", PadKeys::KEYS, &["zones", "drives"]),
            Type::Notes => ("notes", NotesKeys::KEYS, &["by", "pitches", "wheel", "at"]),
            Type::Voice => ("", VoiceKeys::KEYS, &[]),
        }
    }

    pub fn name(self) -> &'static str {
        self.declaration().0
    }

    pub fn keys(self) -> &'static [Key] {
        self.declaration().1
    }
}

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
    let describe = |part: Type, key: &Key| KeyReference {
        part_type: part.name(),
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
    let types = Type::PARTS.into_iter().chain([Type::Notes, Type::Voice]);
    types.flat_map(|part| part.keys().iter().map(move |key| describe(part, key))).collect()
}
