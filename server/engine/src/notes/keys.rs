//! The keys of the `[notes]` table, and those for notes at the top of a file.

use crate::keys::{Key, keys};
use crate::part::{Family, Kind};

pub const NOTES: Kind = Kind {
    name: "notes",
    family: Family::Performer,
    keys: NotesKeys::KEYS,
    other_keys: &["by", "pitches", "wheel", "at"],
};

pub const VOICE: Kind = Kind { name: "", family: Family::Performer, keys: VoiceKeys::KEYS, other_keys: &[] };

keys!(NotesKeys {
    bend: Key::linear(0.0, -96.0, 96.0, "semitones").live().gesture(), "The bend of every note without its own";
    pressure: Key::linear(0.0, 0.0, 1.0, "").live().gesture(), "The pressure of every note without its own";
    timbre: Key::linear(0.5, 0.0, 1.0, "").live().gesture(), "The timbre of every note without its own";
    tune: Key::switch(&["tension", "length", "finger", "harmonic"]), "How a note gets its pitch";
    position: Key::linear(0.14, 0.01, 0.5, ""), "Where a note is bowed or struck, as a share of the sounding length";
    velocity: Key::ratio(0.15, 0.005, 2.0, "m/s"), "The bow's speed";
    force: Key::ratio(0.8, 0.001, 1000.0, ""), "At middle C, in units of impedance × velocity / position; a bow's is divided by twice its fall of friction";
    force_slope: Key::linear(0.0, -2.0, 2.0, ""), "The power of the pitch by which the force is scaled";
    level_slope: Key::linear(0.0, -2.0, 2.0, ""), "The power of the pitch by which the whole motion is scaled";
    attack: Key::ratio(0.02, 0.001, 1.0, "s"), "How long the bow's force and speed take to rise";
    guide: Key::from_zero(0.06, 1.0, "s"), "How long the string is then led into a clean tone; 0 leaves that to friction";
});

keys!(VoiceKeys {
    glide: Key::from_zero(0.03, 10.0, "s").live(), "How long a legato note takes to reach its pitch";
    release: Key::ratio(0.4, 0.02, 60.0, "s").live(), "How long a bowed note takes to fall by 60 dB after its end";
});
