//! What one MIDI channel remembers.

use std::collections::BTreeMap;

/// What shapes a note while it sounds.
#[derive(Clone, Copy)]
pub struct Expression {
    /// In semitones.
    pub bend: f64,
    /// From 0 to 1.
    pub pressure: f64,
    /// From 0 to 1.
    pub timbre: f64,
}

impl Expression {
    /// What a note starts with.
    pub const NEUTRAL: Self = Self { bend: 0.0, pressure: 0.0, timbre: 0.5 };

    /// Each value, after its address below the voice.
    pub fn by_address(self) -> [(&'static str, f64); 3] {
        let Self { bend, pressure, timbre } = self;
        [("bend", bend), ("pressure", pressure), ("timbre", timbre)]
    }

    /// Adds what the master of an MPE zone plays on all its notes.
    pub fn under(self, master: Self) -> Self {
        Self {
            bend: self.bend + master.bend,
            pressure: self.pressure.max(master.pressure),
            timbre: (self.timbre + master.timbre - Self::NEUTRAL.timbre).clamp(0.0, 1.0),
        }
    }
}

/// What a channel lays over all of its notes, held or ringing.
#[derive(Clone, Copy, PartialEq)]
pub struct Shared {
    /// Scales the sound.
    pub volume: f64,
    /// Scales the velocity, as `dynamics` does.
    pub dynamics: f64,
    /// Cents, on top of the instrument's own.
    pub vibrato: f64,
    /// Semitones. Notes that have ended follow its changes.
    pub wheel: f64,
}

impl Shared {
    /// What a note starts with.
    pub const NEUTRAL: Self = Self { volume: 1.0, dynamics: 1.0, vibrato: 0.0, wheel: 0.0 };

    /// Once its key is up, an MPE note's channel is free for the next note, so only the master's wheel counts.
    pub fn under(self, master: Self) -> Self {
        Self {
            volume: self.volume * master.volume,
            dynamics: self.dynamics * master.dynamics,
            vibrato: self.vibrato.max(master.vibrato),
            wheel: master.wheel,
        }
    }
}

/// How many there are. `notes/key` counts them from 1, and takes 0 for the voice's own.
pub const ARTICULATIONS: u8 = 6;
const TREMOLO: u8 = 3;
const PIZZICATO: u8 = 4;
/// General MIDI's programs for them, counted from 0.
pub const TREMOLO_PROGRAM: u8 = 44;
pub const PIZZICATO_PROGRAM: u8 = 45;

pub const USUAL_BEND_RANGE: f64 = 2.0;
/// Cents each way, as in General MIDI.
const USUAL_MODULATION_RANGE: f64 = 50.0;
/// Seconds: before a sender sets the time of its portamento, and at the controller's end.
const USUAL_PORTAMENTO: f64 = 0.15;
const SLOWEST_PORTAMENTO: f64 = 2.0;
/// A note's level goes with this power of its velocity, here as in the engine's `midi_note.rs`.
const LEVEL_LAW: f64 = 1.5;

pub mod cc {
    pub const MODULATION: u8 = 1;
    pub const BREATH: u8 = 2;
    pub const PORTAMENTO_TIME: u8 = 5;
    pub const DATA: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const PAN: u8 = 10;
    pub const EXPRESSION: u8 = 11;
    pub const DATA_FINE: u8 = 38;
    pub const SUSTAIN: u8 = 64;
    pub const PORTAMENTO: u8 = 65;
    pub const SOSTENUTO: u8 = 66;
    pub const LEGATO: u8 = 68;
    pub const TIMBRE: u8 = 74;
    pub const PORTAMENTO_FROM: u8 = 84;
    pub const UNREGISTERED_LOW: u8 = 98;
    pub const UNREGISTERED_HIGH: u8 = 99;
    pub const REGISTERED_LOW: u8 = 100;
    pub const REGISTERED_HIGH: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_CONTROLLERS: u8 = 121;
    /// The mode changes above this one imply it.
    pub const ALL_NOTES_OFF: u8 = 123;
}

/// A registered parameter's number, as its high and low bytes.
pub type Registered = [u8; 2];
pub const BEND_RANGE: Registered = [0, 0];
const FINE_TUNING: Registered = [0, 1];
const COARSE_TUNING: Registered = [0, 2];
const MODULATION_RANGE: Registered = [0, 5];
pub const MPE_ZONE: Registered = [0, 6];
const NO_PARAMETER: Registered = [127, 127];

pub struct Note {
    /// The voice that it started on, which a change of MPE zones must not alter.
    pub voice: String,
    /// Its key, after the channel's coarse tuning.
    pub pitch: u8,
    pub velocity: f64,
    /// False while only a pedal holds it.
    pub key_down: bool,
    /// Its key was down as the sostenuto pedal came down.
    pub is_caught: bool,
    pub aftertouch: f64,
    /// Volume, expression and breath have all been above 0 at some time in it.
    pub was_audible: bool,
    /// What the server was last told.
    pub sent: Expression,
    pub sent_pedalled: bool,
}

/// What "reset all controllers" resets.
#[derive(Clone, Copy)]
pub struct Controls {
    /// From -1 to 1.
    pub wheel: f64,
    pub pressure: f64,
    pub timbre: f64,
    modulation: f64,
    expression: f64,
    breath: Option<f64>,
    pub pedal: bool,
    pub sostenuto: bool,
    pub legato: bool,
    portamento: bool,
    /// The key that the next note slides from, whatever the portamento switch says.
    portamento_from: Option<u8>,
    /// The parameter that data entry sets.
    pub selected: Registered,
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            wheel: 0.0,
            pressure: 0.0,
            timbre: 0.5,
            modulation: 0.0,
            expression: 1.0,
            breath: None,
            pedal: false,
            sostenuto: false,
            legato: false,
            portamento: false,
            portamento_from: None,
            selected: NO_PARAMETER,
        }
    }
}

/// What only a system reset resets.
#[derive(Clone, Copy)]
pub struct Patch {
    volume: f64,
    /// From -1 to 1, once it has been sent.
    pub pan: Option<f64>,
    pub articulation: u8,
    /// Semitones.
    pub coarse_tuning: i16,
    /// 14 bits, for a semitone either way.
    fine_tuning: u16,
    /// Cents.
    modulation_range: f64,
    /// Seconds.
    portamento_time: f64,
}

impl Default for Patch {
    fn default() -> Self {
        Self {
            volume: 1.0,
            pan: None,
            articulation: 0,
            coarse_tuning: 0,
            fine_tuning: 8192,
            modulation_range: USUAL_MODULATION_RANGE,
            portamento_time: USUAL_PORTAMENTO,
        }
    }
}

impl Patch {
    /// A voice that has been panned goes back to the centre.
    pub fn reset(&mut self) {
        *self = Self { pan: self.pan.map(|_| 0.0), ..Self::default() };
    }
}

/// The notes of a channel that made no sound.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Unheard {
    /// The channel has no voice.
    pub unrouted: usize,
    /// Its volume, expression or breath was at 0 for all of their length.
    pub muted: usize,
}

pub struct Channel {
    /// The one that it plays, if any.
    pub voice: Option<String>,
    pub controls: Controls,
    pub patch: Patch,
    pub bend_range: f64,
    /// The master of the MPE zone that it is a member of.
    pub master: Option<usize>,
    /// The voice of its latest note, which its pan and its legato pedal reach.
    pub played: Option<String>,
    pub last_key: Option<u8>,
    /// By key.
    pub notes: BTreeMap<u8, Note>,
    /// What the server was last told.
    pub sent: Shared,
    pub unheard: Unheard,
}

impl Channel {
    pub fn new(voice: Option<String>, bend_range: f64) -> Self {
        Self {
            voice,
            controls: Controls::default(),
            patch: Patch::default(),
            bend_range,
            master: None,
            played: None,
            last_key: None,
            notes: BTreeMap::new(),
            sent: Shared::NEUTRAL,
            unheard: Unheard::default(),
        }
    }

    pub fn expression(&self) -> Expression {
        let Controls { wheel, pressure, timbre, .. } = self.controls;
        let tuning = f64::from(self.patch.fine_tuning) / 8192.0 - 1.0;
        Expression { bend: wheel * self.bend_range + tuning, pressure, timbre }
    }

    /// In General MIDI, the level goes with the square of the volume and of the expression.
    pub fn shared(&self) -> Shared {
        let Controls { wheel, modulation, expression, breath, .. } = self.controls;
        Shared {
            volume: self.patch.volume * self.patch.volume,
            dynamics: expression.powf(2.0 / LEVEL_LAW) * breath.unwrap_or(1.0),
            vibrato: modulation * self.patch.modulation_range,
            wheel: wheel * self.bend_range,
        }
    }

    /// The sum of the squares of its notes' levels, where a note at full velocity has 1.
    pub fn power(&self) -> f64 {
        let level = |note: &Note| self.sent.volume * (note.velocity * self.sent.dynamics).powf(LEVEL_LAW);
        self.notes.values().map(|note| level(note).powi(2)).sum()
    }

    /// Wind controllers and notation programs put a note's loudness into both its velocity and the breath. It must
    /// count only once, so the note begins as loud as the lesser of the two, and follows the breath from there.
    pub fn velocity_under_breath(&self, velocity: f64) -> f64 {
        (velocity / self.controls.breath.unwrap_or(1.0)).min(1.0)
    }

    /// The seconds that a new note slides for, and the key that it slides from.
    pub fn take_portamento(&mut self, last_key: Option<u8>) -> Option<(f64, u8)> {
        let from = self.controls.portamento_from.take().or(last_key.filter(|_| self.controls.portamento))?;
        (self.patch.portamento_time > 0.0).then_some((self.patch.portamento_time, from))
    }

    pub fn set_program(&mut self, program: u8) {
        self.patch.articulation = match program {
            TREMOLO_PROGRAM => TREMOLO,
            PIZZICATO_PROGRAM => PIZZICATO,
            _ => 0,
        };
    }

    /// Follows a controller that concerns no other channel.
    pub fn control(&mut self, number: u8, value: u8) {
        let Self { controls, patch, .. } = self;
        let is_on = value >= 64;
        match (number, controls.selected) {
            (cc::MODULATION, _) => controls.modulation = unit(value),
            (cc::BREATH, _) => controls.breath = Some(unit(value)),
            (cc::EXPRESSION, _) => controls.expression = unit(value),
            (cc::VOLUME, _) => patch.volume = unit(value),
            (cc::PAN, _) => patch.pan = Some(bipolar(value.into(), 64)),
            (cc::SUSTAIN, _) => controls.pedal = is_on,
            (cc::LEGATO, _) => controls.legato = is_on,
            (cc::PORTAMENTO, _) => controls.portamento = is_on,
            (cc::PORTAMENTO_TIME, _) => patch.portamento_time = SLOWEST_PORTAMENTO * unit(value).powi(2),
            (cc::PORTAMENTO_FROM, _) => controls.portamento_from = Some(value),
            (cc::TIMBRE, _) => controls.timbre = 0.5 + 0.5 * bipolar(value.into(), 64),
            (cc::REGISTERED_HIGH, _) => controls.selected[0] = value,
            (cc::REGISTERED_LOW, _) => controls.selected[1] = value,
            (cc::UNREGISTERED_HIGH | cc::UNREGISTERED_LOW, _) => controls.selected = NO_PARAMETER,
            (cc::DATA, COARSE_TUNING) => patch.coarse_tuning = i16::from(value) - 64,
            (cc::DATA, FINE_TUNING) => patch.fine_tuning = u16::from(value) << 7,
            (cc::DATA_FINE, FINE_TUNING) => patch.fine_tuning = patch.fine_tuning & !127 | u16::from(value),
            (cc::DATA, MODULATION_RANGE) => patch.modulation_range = 100.0 * f64::from(value),
            (cc::DATA_FINE, MODULATION_RANGE) => {
                let semitones = (patch.modulation_range / 100.0).trunc() + f64::from(value) / 128.0;
                patch.modulation_range = 100.0 * semitones;
            }
            _ => {}
        }
    }
}

pub fn unit(value: u8) -> f64 {
    f64::from(value) / 127.0
}

/// From -1 to 1, with both ends reached and `centre` at exactly 0.
pub fn bipolar(value: u16, centre: u16) -> f64 {
    let offset = f64::from(value) - f64::from(centre);
    offset / f64::from(if offset > 0.0 { centre - 1 } else { centre })
}
