//! What the sequencer refuses, so that no message can exhaust its time or memory. `docs/limits.md` lists them.

use std::ops::RangeInclusive;

pub(crate) const VOICES: usize = 512;
/// One voice's polyphony.
pub const COUNT: usize = 64;
/// The counts of all voices together.
pub(crate) const COPIES: usize = 1_024;
pub(crate) const FADE_SECONDS: f64 = 600.0;
pub(crate) const RAMP_SECONDS: f64 = 86_400.0;
/// A note that comes with its length.
pub(crate) const NOTE_SECONDS: f64 = 3_600.0;
/// The keys of one `play`, and of one `/dirt/play`.
pub(crate) const NOTE_KEYS: usize = 16;
pub(crate) const DIRT_KEYS: usize = 256;

/// The addresses that one pattern may match.
pub(crate) const MATCHES: usize = 16_384;
/// The writes that one bundle or scene may expand to.
pub(crate) const BUNDLE_WRITES: usize = 262_144;
/// Messages in future bundles; and, counted apart, messages that wait for a voice to be built.
pub(crate) const SCHEDULED: usize = 65_536;
/// What each of those two kinds may take. Only long patterns come near it.
pub(crate) const SCHEDULED_BYTES: usize = 96 << 20;
/// Of a scene's first instant, parsed. The rest is played after it.
pub(crate) const OPENING_BYTES: usize = 256 << 20;
/// Adds, reloads and loads that wait for an earlier one. They are built one after another.
pub(crate) const QUEUED_BUILDS: usize = VOICES;
pub(crate) const SCHEDULE_SECONDS: f64 = 86_400.0;
/// Notes and other messages that cannot be thinned, waiting for the audio thread.
pub(crate) const BACKLOG: usize = 16_384;

/// Writes that wait for the audio thread, beyond which no voice is given more.
pub(crate) const WAITING_WRITES: usize = 3 * BUNDLE_WRITES;

pub(crate) const SUBSCRIBERS: usize = 64;
pub(crate) const SUBSCRIPTIONS: usize = 2_048;
/// The addresses that all subscriptions match together.
pub(crate) const SUBSCRIBED_ADDRESSES: usize = 1 << 20;
/// The frames a second of one subscription.
pub const STREAM_HERTZ: RangeInclusive<f64> = 0.1..=120.0;
pub(crate) const STREAM_BYTES_PER_SECOND: f64 = 32e6;
/// Answers that have been asked for and not yet sent.
pub(crate) const ANSWER_BYTES: usize = 8 << 20;
/// The names in the answers that list scenes, presets and tunings.
pub(crate) const NAMES_PER_SECOND: f64 = 262_144.0;
pub(crate) const REPLY_PORTS: usize = 1_024;
pub(crate) const SAVES_UNDER_WAY: usize = 16;
/// Of the values that are read for scenes, presets and the openings of takes. Beyond it no more are begun.
pub(crate) const SAVING_BYTES: usize = 64 << 20;
/// Of the takes that are starting, running or being closed. Beyond it no more are begun.
pub(crate) const TAKES_BYTES: usize = 160 << 20;
/// Scenes and presets that wait for the disk.
pub(crate) const UNWRITTEN_FILES: usize = 256;
/// Jobs that the driver has not answered, beyond which it is asked to read no more files.
pub(crate) const OPEN_JOBS: usize = 8_192;
/// Presets, tunings and lists that have been read, and wait for their turn.
pub(crate) const READ_BYTES: usize = 64 << 20;
/// Presets that scores have stored, which are kept in memory.
pub(crate) const SCORE_PRESETS: usize = 1_024;
pub(crate) const SCORE_PRESET_BYTES: usize = 64 << 20;

/// The notes of a scale, and the keys in the pattern of a keyboard map.
pub(crate) const SCALE_NOTES: i64 = 16_384;
/// Tunings that wait for the audio thread, counted for each voice.
pub(crate) const RETUNINGS: usize = 2_048;
pub(crate) const TUNING_NAME_BYTES: usize = 200;

/// Whether a message can name a scale or a keyboard map so.
pub fn is_tuning_name(name: &str) -> bool {
    (1..=TUNING_NAME_BYTES).contains(&name.len())
        && !name.contains(|letter: char| letter.is_control() || "/\\".contains(letter))
}
