//! A tuning as a voice takes it: a pitch for each key, under the names that it came from.

use std::sync::{Arc, Mutex, PoisonError};

use stickslip_engine::temperament::Temperament;
use stickslip_protocol::{Arg, Message};

use super::keymap::Keymap;
use super::scala_file::ScalaFile;
use super::scale::Scale;

/// A MIDI pitch, at about 20 kHz.
const HIGHEST_PITCH: f64 = 135.0;
/// Pitches are kept to a ten-thousandth of a cent, which keeps a scene's line short.
const STEPS_IN_A_SEMITONE: f64 = 1e6;
/// In a message, any pitch below 0 is that of a silent key.
const SILENT: i64 = -1;

/// The default is equal temperament, which has no name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tuning {
    names: Vec<String>,
    temperament: Temperament,
}

impl Tuning {
    /// An error has the file's name, the line and the cause.
    pub fn of_scala(scale: &ScalaFile, keymap: Option<&ScalaFile>) -> Result<Self, String> {
        let names = [Some(scale), keymap].into_iter().flatten().map(ScalaFile::stem).collect();
        let scale = Scale::parse(scale)?;
        let keymap = keymap.map(Keymap::parse).transpose()?.unwrap_or_default();
        Ok(Self::new(names, |key| keymap.pitch(key as i64, &scale)))
    }

    /// `pitches` are finite, and begin with key 0. The keys beyond them are in equal temperament.
    pub(crate) fn of_pitches(names: Vec<String>, pitches: &[f64]) -> Self {
        Self::new(names, |key| {
            Some(pitches.get(key).copied().unwrap_or(key as f64)).filter(|pitch| *pitch >= 0.0)
        })
    }

    fn new(names: Vec<String>, pitch_of_key: impl Fn(usize) -> Option<f64>) -> Self {
        let kept = |pitch: f64| {
            (pitch.clamp(0.0, HIGHEST_PITCH) * STEPS_IN_A_SEMITONE).round() / STEPS_IN_A_SEMITONE
        };
        Self { names, temperament: Temperament::new(|key| pitch_of_key(key).map(kept)) }
    }

    /// That of its scale, and then that of its keyboard map if it has one.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The pitches of its keys.
    pub fn temperament(&self) -> &Temperament {
        &self.temperament
    }

    /// The message that tells a client of it.
    pub(crate) fn answer(&self, voice: &str) -> Message {
        Message::new(format!("/voice/{voice}/tuning"), self.names.iter().map(|name| name.as_str().into()))
    }

    /// The message that gives it to a voice without any file.
    pub(crate) fn message(&self, voice: &str) -> Message {
        let pitches = if self.names.is_empty() { &[] } else { &self.temperament.pitches()[..] };
        let pitches = pitches.iter().map(|pitch| pitch.map_or(Arg::Int(SILENT), Arg::Float));
        Message::new(
            format!("/voice/{voice}/tuning-table"),
            self.answer(voice).args.into_iter().chain(pitches),
        )
    }
}

/// The tuning that the mixer last gave to a voice. Clones share it, as does a voice with the one that it reloads.
#[derive(Clone, Default)]
pub struct VoiceTuning(Arc<Mutex<Arc<Tuning>>>);

impl VoiceTuning {
    pub fn get(&self) -> Arc<Tuning> {
        Arc::clone(&self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn set(&self, tuning: Arc<Tuning>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = tuning;
    }
}
