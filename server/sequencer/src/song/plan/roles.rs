//! Which instruments stand in for which, and what General MIDI's programs ask for.

use crate::midi::channel::{PIZZICATO_PROGRAM, TREMOLO_PROGRAM};

/// An instrument, and the articulation that it is set to if that is not its own.
pub type Candidate = (&'static str, Option<&'static str>);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    /// The very instrument, unless the notes lie far from it.
    Exactly(&'static str),
    /// The first of these that has all the notes.
    AnyOf(&'static [Candidate]),
    Unpitched,
}

pub const VIOLIN: Role = Role::Exactly("violin");
pub const VIOLA: Role = Role::Exactly("viola");
pub const CELLO: Role = Role::Exactly("cello");
pub const DOUBLE_BASS: Role = Role::Exactly("double-bass");
pub const SITAR: Role = Role::Exactly("sitar");
pub const SANTUR: Role = Role::Exactly("santur");
pub const VIELLE: Role = Role::Exactly("vielle");

/// Winds and voices go to these too.
pub const STRINGS: &[Candidate] =
    &[("violin", None), ("viola", None), ("cello", None), ("double-bass", None)];
pub const BOWED: Role = Role::AnyOf(STRINGS);
/// In French a viola, and elsewhere a voice or a saxophone.
pub const ALTO: Role = Role::AnyOf(&[("viola", None), ("violin", None), ("cello", None)]);

const PLUCKED: Option<&str> = Some("pizzicato");
const STRUCK: Option<&str> = Some("col-legno");
pub const STRUCK_STRINGS: Role =
    Role::AnyOf(&[("santur", None), ("violin", PLUCKED), ("cello", PLUCKED), ("double-bass", PLUCKED)]);
pub const PLUCKED_STRINGS: Role =
    Role::AnyOf(&[("viola", PLUCKED), ("cello", PLUCKED), ("violin", PLUCKED), ("double-bass", PLUCKED)]);
pub const PLUCKED_BASS: Role = Role::AnyOf(&[("double-bass", PLUCKED), ("cello", PLUCKED)]);
pub const BARS: Role = Role::AnyOf(&[("bowed-bar", STRUCK), ("santur", None), ("violin", PLUCKED)]);
pub const BELLS: Role = Role::AnyOf(&[("singing-bowl", STRUCK), ("bowed-bar", STRUCK)]);

/// The acoustic grand piano, which many programs write for a part that has no instrument.
pub const FIRST_PROGRAM: u8 = 0;

/// Programs are counted from 0.
pub fn of_program(program: u8) -> Role {
    match program {
        0..=7 | 46 | 107 => STRUCK_STRINGS,
        8..=13 | 108 | 112..=114 => BARS,
        14 => BELLS,
        15 => SANTUR,
        24..=31 | 105 | 106 => PLUCKED_STRINGS,
        32..=39 | 47 => PLUCKED_BASS,
        40 | 110 => VIOLIN,
        41 => VIOLA,
        42 => CELLO,
        43 => DOUBLE_BASS,
        104 => SITAR,
        109 => VIELLE,
        115.. => Role::Unpitched,
        _ => BOWED,
    }
}

/// The string ensembles and the choirs.
pub fn is_section(program: u8) -> bool {
    matches!(program, 48..=53) || is_technique(program)
}

/// A soloist changes to these for a passage too.
pub fn is_technique(program: u8) -> bool {
    matches!(program, TREMOLO_PROGRAM | PIZZICATO_PROGRAM)
}

/// How many held notes one copy is given. The santur has a course for every other note.
pub fn notes_per_copy(instrument: &str) -> usize {
    if instrument == "santur" { 4 } else { 1 }
}
