//! The pitch that each key of a voice plays.

/// As many as MIDI has. Higher ones keep their distance from the last.
pub const KEYS: usize = 128;

const OCTAVE: usize = 12;
/// Semitones. Keys that are named as on a piano lie within this of a piano's, even at an old chamber pitch.
const NEAR_ITS_NAME: f64 = 3.0;
/// Semitones by which twelve such keys may differ from an octave.
const MOST_STRETCH: f64 = 0.5;
/// Semitones. No string is taken further than this to meet a scale.
const FURTHEST_RETUNING: f64 = 6.0;
/// Semitones. A string within this of a piano's note is tuned to that note, and is off it on purpose.
const DETUNED: f64 = 0.15;

/// For each key a MIDI pitch, in which 69 stands for the mix's A4. A key may also be silent.
#[derive(Debug, Clone, PartialEq)]
pub struct Temperament {
    pitches: [Option<f64>; KEYS],
    is_equal: bool,
}

impl Default for Temperament {
    /// Twelve equal semitones.
    fn default() -> Self {
        Self::new(|key| Some(key as f64))
    }
}

impl Temperament {
    /// `pitch_of_key` gives a finite number, or nothing for a key that is to be silent.
    pub fn new(pitch_of_key: impl FnMut(usize) -> Option<f64>) -> Self {
        let pitches = std::array::from_fn(pitch_of_key);
        let is_equal = pitches.iter().enumerate().all(|(key, pitch)| *pitch == Some(key as f64));
        Self { pitches, is_equal }
    }

    /// By key.
    pub fn pitches(&self) -> &[Option<f64>; KEYS] {
        &self.pitches
    }

    /// Whether each key plays the pitch of its number.
    pub fn is_equal(&self) -> bool {
        self.is_equal
    }

    /// A fractional key lies as far between the pitches of its neighbours.
    pub fn pitch(&self, key: f64) -> Option<f64> {
        if self.is_equal {
            return Some(key);
        }
        let at = |key: f64| self.pitches.get(key as usize).copied().flatten();
        let nearest = key.round().min((KEYS - 1) as f64);
        match (at(key.floor()), at(key.ceil())) {
            (Some(below), Some(above)) => Some(below + key.fract() * (above - below)),
            _ => Some(at(nearest)? + key - nearest),
        }
    }

    /// The nearest pitch that any key plays, among those from `lowest` to `highest`.
    pub(crate) fn nearest(&self, pitch: f64, [lowest, highest]: [f64; 2]) -> Option<f64> {
        let within = self.pitches.iter().flatten().copied().filter(|own| (lowest..=highest).contains(own));
        within.min_by(|a, b| (a - pitch).abs().total_cmp(&(b - pitch).abs()))
    }

    /// The semitones by which a string of this pitch moves to follow the scale. They change smoothly with the pitch,
    /// so that a string which is being retuned does not leap.
    pub(crate) fn shift_of_string(&self, pitch: f64) -> f64 {
        let below = pitch.floor();
        let share = ((pitch - below - DETUNED) / (1.0 - 2.0 * DETUNED)).clamp(0.0, 1.0);
        (1.0 - share) * self.shift_of_note(below) + share * self.shift_of_note(below + 1.0)
    }

    /// With twelve keys to the octave, a D string goes to the key D. With any other number, to the nearest pitch.
    fn shift_of_note(&self, note: f64) -> f64 {
        let key = note as usize;
        let an_octave_off = if key < KEYS / 2 { key + OCTAVE } else { key - OCTAVE };
        let at = |key: usize| self.pitches.get(key).copied().flatten();
        let keeps_its_name = |pitch: &f64| {
            let is_octave = |other: f64| ((other - pitch).abs() - OCTAVE as f64).abs() < MOST_STRETCH;
            (pitch - note).abs() < NEAR_ITS_NAME && at(an_octave_off).is_some_and(is_octave)
        };
        let within_reach = [note - FURTHEST_RETUNING, note + FURTHEST_RETUNING];
        let pitch = at(key).filter(keeps_its_name).or_else(|| self.nearest(note, within_reach));
        pitch.map_or(0.0, |pitch| pitch - note)
    }
}
