//! The instruments, played as a user would and measured as a listener or a physicist would.
//! `--nocapture` prints the figures that the docs quote.

mod barriers;
mod bars;
mod bodies;
mod bowing;
mod chords;
mod concert_voices;
mod contacts;
mod expression;
mod extremes;
mod figures;
mod files;
mod gestures;
mod hammers;
mod inputs;
mod intonation;
mod jawari;
mod ledger;
mod midi_notes;
mod note_signals;
mod notes;
mod pads;
mod parts;
mod paths;
mod phrasing;
mod quartet;
mod random;
mod santur;
mod sections;
mod slides;
mod support;
mod techniques;
mod theory;
mod touch;
mod tunings;
mod vielle;
