//! How a type of part declares its numbers and switches. A key in a file is also the address of that value,
//! if it is live.

use crate::interface::{Range, Role, Taper};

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
    /// The one surface on which it has a meaning, if it has none on the others.
    pub only: Option<Surface>,
    /// Whether a wildcard in an address's last segment passes over it.
    pub needs_its_name: bool,
    /// Whether it may reach the simulation in steps of some milliseconds, since none would be heard as a click.
    pub is_unhurried: bool,
}

/// A key's live range, unless the file gives its own.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Live {
    Never,
    Between(f64, f64),
    /// Multiples of the file's value.
    Around(f64, f64),
}

/// What a part can touch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Surface {
    Point,
    Line,
    Sheet,
}

impl Surface {
    /// How many numbers a place on it takes.
    pub fn coordinates(self) -> usize {
        match self {
            Surface::Point => 0,
            Surface::Line => 1,
            Surface::Sheet => 2,
        }
    }
}

/// The default of a key that the file must give.
pub const REQUIRED: f64 = f64::NAN;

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
            needs_its_name: false,
            is_unhurried: false,
        }
    }

    pub const fn linear(default: f64, min: f64, max: f64, unit: &'static str) -> Self {
        Self::new(default, min, max, unit, Taper::Linear)
    }

    pub const fn ratio(default: f64, min: f64, max: f64, unit: &'static str) -> Self {
        Self::new(default, min, max, unit, Taper::Logarithmic)
    }

    pub const fn from_zero(default: f64, max: f64, unit: &'static str) -> Self {
        Self::new(default, 0.0, max, unit, Taper::Cubic)
    }

    /// The first choice is the default.
    pub const fn switch(choices: &'static [&'static str]) -> Self {
        Self { choices, ..Self::linear(0.0, 0.0, (choices.len() - 1) as f64, "") }
    }

    /// Live over all that a file may say.
    pub const fn live(self) -> Self {
        self.between(self.limits.min, self.limits.max)
    }

    pub const fn between(self, min: f64, max: f64) -> Self {
        Self { live: Live::Between(min, max), ..self }
    }

    pub const fn around(self, least: f64, most: f64) -> Self {
        Self { live: Live::Around(least, most), ..self }
    }

    pub const fn gesture(self) -> Self {
        Self { role: Role::Gesture, ..self }
    }

    pub const fn grip(self) -> Self {
        Self { role: Role::Grip, ..self }
    }

    pub const fn only(self, surface: Surface) -> Self {
        Self { only: Some(surface), ..self }
    }

    /// For a live key that a released type of part gains, so that patterns go on writing only what they did.
    pub const fn by_name_only(self) -> Self {
        Self { needs_its_name: true, ..self }
    }

    pub const fn unhurried(self) -> Self {
        Self { is_unhurried: true, ..self }
    }

    pub fn name(&self) -> String {
        self.field.replace('_', "-")
    }

    pub fn is_switch(&self) -> bool {
        !self.choices.is_empty()
    }

    pub fn applies_on(&self, surface: Surface) -> bool {
        self.only.is_none_or(|only| only == surface)
    }

    /// Whether it is an address of a part on this surface.
    pub fn is_offered_on(&self, surface: Surface) -> bool {
        self.live != Live::Never && self.applies_on(surface)
    }
}

/// Declares a type's keys, and a struct with a field for each. The struct holds a part's values, or where
/// they are among the parameters.
macro_rules! keys {
    ($name:ident { $($field:ident: $key:expr, $help:literal;)* }) => {
        #[derive(Debug, Clone, Copy)]
        pub struct $name<T = usize> {
            $(pub $field: T,)*
        }

        impl $name {
            pub const KEYS: &'static [Key] = &[$(Key { field: stringify!($field), help: $help, ..$key },)*];

            /// The ids of a part's parameters, which follow each other from `first` on.
            pub fn starting_at(first: usize) -> Self {
                #[allow(non_camel_case_types, reason = "each variant numbers the field of its name")]
                enum Offset {
                    $($field,)*
                }
                Self { $($field: first + Offset::$field as usize,)* }
            }

            #[allow(dead_code, reason = "some types read their keys only one by one")]
            pub fn map(&self, value_of: impl Fn(usize) -> f64) -> $name<f64> {
                $name { $($field: value_of(self.$field),)* }
            }
        }
    };
}
pub(crate) use keys;

/// The keys of a type that has another's, and then more. `COUNT` is how many that makes.
pub const fn joined<const COUNT: usize>(first: &[Key], more: &[Key]) -> [Key; COUNT] {
    let mut keys = [first[0]; COUNT];
    let (head, tail) = keys.split_at_mut(first.len());
    head.copy_from_slice(first);
    tail.copy_from_slice(more);
    keys
}

/// The highest MIDI pitch, at about 20 kHz.
pub const HIGHEST_PITCH: f64 = 135.0;

// Keys that several resonators have.
pub const LOSS: Key = Key::from_zero(1.0, 1000.0, "1/s").between(0.0, 200.0).unhurried();
pub const HIGH_LOSS: Key = Key::from_zero(0.005, 5.0, "m²/s").unhurried();
pub const ENDS: Key = Key::switch(&["simply-supported", "clamped"]);
