//! What an event of Tidal or Strudel means here. Where the two differ, it is read as SuperDirt reads it.

use std::collections::HashSet;
use std::sync::Arc;

use stickslip_protocol::{Arg, name};

use crate::limits;
use crate::values::finite;

const MIDDLE_C: f64 = 60.0;
const USUAL_OCTAVE: f64 = 5.0;
/// Tidal counts notes from middle C, and Strudel as MIDI does. Nothing here plays a MIDI pitch as low as this.
const HIGHEST_STEP: f64 = 24.0;
const USUAL_VELOCITY: f64 = 0.7;
const USUAL_AMP: f64 = 0.4;
/// The amplitude goes with this power of `gain`, and with that of a note's velocity.
const GAIN_LAW: f64 = 4.0;
const VELOCITY_LAW: f64 = 1.5;
/// Semitones.
const USUAL_VIBMOD: f64 = 0.5;

/// Keys that go to the note as they are.
const OF_THE_NOTE: [&str; 7] =
    ["articulation", "bend", "dynamics", "pressure", "timbre", "vibrato", "vibrato-rate"];
/// Keys that set the whole voice.
pub const OF_THE_VOICE: [&str; 4] = ["pan", "room", "azimuth", "spread"];
/// Keys that the sender has applied already, or that only keep its books.
const OF_THE_SENDER: [&str; 12] = [
    "_id_", "clip", "cps", "cycle", "duration", "nudge", "orbit", "oschost", "oscport", "scale", "color",
    "id",
];
const READ_HERE: [&str; 15] = [
    "s", "sound", "freq", "midinote", "note", "n", "octave", "sustain", "delta", "legato", "gain", "amp",
    "velocity", "vib", "vibmod",
];

#[derive(Clone)]
pub struct DirtEvent {
    pub voice: String,
    pub pitch: f64,
    pub velocity: f64,
    pub seconds: f64,
    pub own: Vec<(String, Arg)>,
    /// A value or none for each of [`OF_THE_VOICE`].
    pub settings: [Option<f64>; OF_THE_VOICE.len()],
    /// Keys that mean nothing here.
    pub unused: Vec<String>,
}

struct Keys<'a>(&'a [(String, Arg)]);

impl DirtEvent {
    pub fn read(pairs: &[(String, Arg)]) -> Result<Self, String> {
        let keys = Keys(pairs);
        let sound = keys.get("s").or(keys.get("sound")).and_then(Arg::text);
        let voice =
            name::fold(sound.ok_or("`s` must name the voice")?).map_err(|error| format!("s: {error}"))?;
        let mut settings = [None; OF_THE_VOICE.len()];
        for (setting, key) in settings.iter_mut().zip(OF_THE_VOICE) {
            *setting = keys.number(key)?.map(|value| if key == "pan" { 2.0 * value - 1.0 } else { value });
        }
        let known = [&OF_THE_NOTE[..], &OF_THE_VOICE, &OF_THE_SENDER, &READ_HERE];
        let unused = pairs.iter().map(|(key, _)| key);
        let unused = unused.filter(|key| known.iter().all(|keys| !keys.contains(&key.as_str())));
        Ok(Self {
            voice,
            pitch: keys.pitch()?,
            velocity: keys.velocity()?,
            seconds: keys.seconds()?,
            own: keys.own()?,
            settings,
            unused: unused.take(limits::NOTE_KEYS).cloned().collect(),
        })
    }
}

impl Keys<'_> {
    fn get(&self, key: &str) -> Option<&Arg> {
        self.0.iter().rfind(|(name, _)| name == key).map(|(_, value)| value)
    }

    fn number(&self, key: &str) -> Result<Option<f64>, String> {
        self.get(key).map(|value| finite(value, key)).transpose()
    }

    fn pitch(&self) -> Result<f64, String> {
        if let Some(hertz) = self.number("freq")? {
            let pitch = 69.0 + 12.0 * (hertz / 440.0).log2();
            return if hertz > 0.0 { Ok(pitch) } else { Err("freq must be above 0".into()) };
        }
        // Strudel adds this to a note that has a name.
        if let Some(pitch) = self.number("midinote")? {
            return Ok(pitch);
        }
        let note = self.number("note")?.or(self.number("n")?).unwrap_or(0.0);
        let is_from_tidal = self.get("_id_").is_some();
        if note > HIGHEST_STEP && !is_from_tidal {
            return Ok(note);
        }
        Ok(MIDDLE_C + note + 12.0 * (self.number("octave")?.unwrap_or(USUAL_OCTAVE) - USUAL_OCTAVE))
    }

    fn velocity(&self) -> Result<f64, String> {
        let gain = self.number("gain")?.unwrap_or(1.0).max(0.0);
        let amp = self.number("amp")?.unwrap_or(USUAL_AMP).max(0.0);
        let level = gain.powf(GAIN_LAW) * amp / USUAL_AMP;
        Ok((self.number("velocity")?.unwrap_or(USUAL_VELOCITY) * level.powf(VELOCITY_LAW.recip()))
            .clamp(0.0, 1.0))
    }

    fn seconds(&self) -> Result<f64, String> {
        let step = self.number("delta")?.unwrap_or(1.0) * self.number("legato")?.unwrap_or(1.0);
        Ok(self.number("sustain")?.unwrap_or(step).clamp(0.0, limits::NOTE_SECONDS))
    }

    fn own(&self) -> Result<Vec<(String, Arg)>, String> {
        let mut own = Vec::new();
        if let Some(hertz) = self.number("vib")? {
            let semitones = if hertz > 0.0 { self.number("vibmod")?.unwrap_or(USUAL_VIBMOD) } else { 0.0 };
            own.push(("vibrato".into(), (100.0 * semitones).into()));
            own.push(("vibrato-rate".into(), hertz.into()));
        } else if let Some(semitones) = self.number("vibmod")? {
            own.push(("vibrato".into(), (100.0 * semitones).into()));
        }
        own.extend(OF_THE_NOTE.iter().filter_map(|&key| Some((key.into(), self.get(key)?.clone()))));
        Ok(own)
    }
}

/// What is remembered from one event to the next.
#[derive(Default)]
pub struct DirtMemory {
    /// The settings that the last event of their voice has moved. It goes by name, since a reload keeps them.
    moved: HashSet<(Arc<str>, &'static str)>,
    warned_of: HashSet<String>,
}

impl DirtMemory {
    /// Notes whether this event moves a setting, and returns whether the one before did.
    pub fn note_move(&mut self, voice: &Arc<str>, key: &'static str, is_moved: bool) -> bool {
        let setting = (Arc::clone(voice), key);
        if is_moved { !self.moved.insert(setting) } else { self.moved.remove(&setting) }
    }

    pub fn keep_only(&mut self, is_there: impl Fn(&str) -> bool) {
        self.moved.retain(|(voice, _)| is_there(voice));
    }

    pub fn is_new_to_warn_of(&mut self, key: &str) -> bool {
        self.warned_of.len() < limits::DIRT_KEYS && self.warned_of.insert(key.into())
    }
}
