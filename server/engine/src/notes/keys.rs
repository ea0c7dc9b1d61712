//! The keys of the `[notes]` table, and those for notes at the top of a file.

use super::articulation::Articulation;
use crate::keys::{Key, keys};
use crate::part::{Family, Kind};

pub const NOTES: Kind = Kind {
    name: "notes",
    family: Family::Performer,
    keys: NotesKeys::KEYS,
    other_keys: &["by", "pitches", "wheel", "at", "listen"],
};

pub const VOICE: Kind = Kind { name: "", family: Family::Performer, keys: VoiceKeys::KEYS, other_keys: &[] };

keys!(NotesKeys {
    bend: Key::linear(0.0, -96.0, 96.0, "semitones").live().gesture(), "The bend of every note without its own";
    pressure: Key::linear(0.0, 0.0, 1.0, "").live().gesture(), "The pressure of every note without its own";
    timbre: Key::linear(0.5, 0.0, 1.0, "").live().gesture(), "The timbre of every note without its own";
    dynamics: Key::linear(1.0, 0.0, 2.0, "").live().gesture().by_name_only(), "Scales the velocity of every note without its own, while it sounds";
    legato: Key::linear(0.0, 0.0, 1.0, "").live().gesture().by_name_only(), "The legato pedal: from 0.5 up, a concert player slurs every note to the last";
    articulation: Key::switch(&Articulation::NAMES).live().by_name_only(), "How the next notes are played; at first, as the part in `by` plays them";
    vibrato_depth: Key::from_zero(0.0, 200.0, "cents").live().by_name_only(), "The swing each way of every note without its own";
    vibrato_rate: Key::linear(5.6, 0.5, 12.0, "Hz").live().by_name_only(), "The rate of vibrato of every note without its own";
    tremolo_rate: Key::linear(12.0, 2.0, 24.0, "Hz").live().by_name_only(), "Strokes or blows a second";
    string: Key::linear(0.0, 0.0, 128.0, "").live().by_name_only(), "The member of the row that notes take where they can; 0 leaves the choice free";
    human: Key::linear(0.0, 0.0, 1.0, "").live().by_name_only(), "How much pitch, bow and timing wander";
    players: Key::linear(1.0, 1.0, 64.0, "").live().by_name_only(), "How many of the voice's copies play each of the next notes, as a section";
    phrasing: Key::switch(&["plain", "concert"]), "Whether notes are slurred, bowed and fingered as a string player would";
    tune: Key::switch(&["tension", "length", "finger", "harmonic"]), "How a note gets its pitch";
    pull: Key::from_zero(0.0, 12.0, "semitones"), "With `tune = length`: how far a bend up pulls the string tighter, before the finger slides. Vibrato then pulls too";
    position: Key::linear(0.14, 0.01, 0.5, ""), "Where a note is bowed or struck, as a share of the sounding length";
    velocity: Key::ratio(0.15, 0.005, 2.0, "m/s"), "The bow's speed";
    force: Key::ratio(0.8, 0.001, 1000.0, ""), "At middle C, in units of impedance × velocity / position; a bow's is divided by twice its fall of friction";
    bow_force: Key::ratio(0.8, 0.001, 1000.0, ""), "The `force` of bowed articulations, where `by` is no bow";
    pluck_force: Key::ratio(1.0, 0.001, 1000.0, ""), "The `force` of pizzicato, where `by` is no pluck";
    hammer_force: Key::ratio(1.0, 0.001, 1000.0, ""), "The `force` of col legno, where `by` is no hammer";
    force_slope: Key::linear(0.0, -2.0, 2.0, ""), "The power of the pitch by which the force is scaled";
    level_slope: Key::linear(0.0, -2.0, 2.0, ""), "The power of the pitch by which the whole motion is scaled";
    attack: Key::ratio(0.02, 0.001, 1.0, "s"), "How long the bow's force and speed take to rise";
    guide: Key::from_zero(0.06, 1.0, "s"), "How long the string is then led into a clean tone; 0 leaves that to friction";
    scratch: Key::from_zero(0.0, 1.0, ""), "The noise that a new bow begins with, as a share of its force";
    finger_loss: Key::from_zero(0.0, 0.2, ""), "The share of its swing that a stopped string loses to the finger in a period";
});

keys!(VoiceKeys {
    glide: Key::from_zero(0.03, 10.0, "s").live(), "How long a legato note takes to reach its pitch";
    release: Key::ratio(0.4, 0.02, 60.0, "s").live(), "How long a bowed note takes to fall by 60 dB after its end";
});
