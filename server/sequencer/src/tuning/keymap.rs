//! A `.kbm` file: which degree of a scale each key plays, and the frequency of one key.

use super::scala_file::{Line, ScalaFile};
use super::scale::Scale;
use crate::limits;

const MIDDLE_C: i64 = 60;
const A4_KEY: f64 = 69.0;
const A4_HERTZ: f64 = 440.0;
const HIGHEST_HERTZ: f64 = 100_000.0;
/// Keys and degrees may lie this far either side of 0.
const FURTHEST: i64 = 100_000;

pub struct Keymap {
    /// The keys that are retuned. The others stay in equal temperament.
    first: i64,
    last: i64,
    /// The key that takes the first of `degrees`.
    middle: i64,
    reference: i64,
    /// The MIDI pitch of the reference key.
    reference_pitch: f64,
    /// The degree by which the pattern moves each time that it repeats. At 0 it is the scale's last.
    octave: i64,
    /// The pattern, with nothing for a silent key. Without one, each key takes the next degree.
    degrees: Vec<Option<i64>>,
}

impl Default for Keymap {
    /// The scale begins on middle C, at that key's usual pitch.
    fn default() -> Self {
        Self {
            first: -FURTHEST,
            last: FURTHEST,
            middle: MIDDLE_C,
            reference: MIDDLE_C,
            reference_pitch: MIDDLE_C as f64,
            octave: 0,
            degrees: Vec::new(),
        }
    }
}

impl Keymap {
    pub fn parse(file: &ScalaFile) -> Result<Self, String> {
        let mut lines = file.lines().into_iter();
        let mut next = |what: &str| lines.next().ok_or_else(|| file.lacks(what));
        let mut whole = |what: &str, least, most| {
            let line = next(what)?;
            Ok::<_, String>((line.whole_number_within(what, least, most)?, line))
        };
        let (size, _) = whole("the size of the map", 0, limits::SCALE_NOTES)?;
        let (first, _) = whole("the first key to retune", -FURTHEST, FURTHEST)?;
        let (last, _) = whole("the last key to retune", first, FURTHEST)?;
        let (middle, _) = whole("the key on which the map begins", -FURTHEST, FURTHEST)?;
        let (reference, reference_line) = whole("the reference key", -FURTHEST, FURTHEST)?;
        let reference_pitch = pitch_of(&next("the frequency of the reference key")?)?;
        let what = "the degree of the octave";
        let octave = next(what)?.whole_number_within(what, 0, FURTHEST)?;

        let mut degrees = lines.by_ref().take(size as usize).map(degree_of).collect::<Result<Vec<_>, _>>()?;
        // Silent keys at the end may be left out.
        degrees.resize(size as usize, None);
        if let Some(surplus) = lines.next().filter(|&line| size > 0 && degree_of(line).is_ok()) {
            return Err(surplus.error(format!("the map is to have {size} keys, and this is one more")));
        }
        let keymap = Self { first, last, middle, reference, reference_pitch, octave, degrees };
        if keymap.place_of(reference).is_none() {
            return Err(
                reference_line.error(format!("the map leaves the reference key, {reference}, silent"))
            );
        }
        Ok(keymap)
    }

    /// A MIDI pitch, or nothing if the key is silent.
    pub fn pitch(&self, key: i64, scale: &Scale) -> Option<f64> {
        if !(self.first..=self.last).contains(&key) {
            return Some(key as f64);
        }
        let octave = scale.cents(if self.octave == 0 { scale.notes() } else { self.octave });
        let cents =
            |key| self.place_of(key).map(|(octaves, degree)| octaves as f64 * octave + scale.cents(degree));
        Some(self.reference_pitch + (cents(key)? - cents(self.reference)?) / 100.0)
    }

    /// How often the pattern has repeated by a key, and its degree there.
    fn place_of(&self, key: i64) -> Option<(i64, i64)> {
        let steps = key - self.middle;
        match self.degrees.len() as i64 {
            0 => Some((0, steps)),
            size => Some((steps.div_euclid(size), self.degrees[steps.rem_euclid(size) as usize]?)),
        }
    }
}

fn pitch_of(line: &Line) -> Result<f64, String> {
    let hertz = line.word().trim_end_matches(char::is_alphabetic).parse::<f64>().ok();
    let hertz = hertz.filter(|hertz| hertz.is_normal() && (0.0..=HIGHEST_HERTZ).contains(hertz));
    let what = format!("the frequency of the reference key, above 0 and up to {HIGHEST_HERTZ} Hz");
    Ok(A4_KEY + 12.0 * (hertz.ok_or_else(|| line.expected(&what))?.log2() - A4_HERTZ.log2()))
}

fn degree_of(line: Line) -> Result<Option<i64>, String> {
    if line.word().eq_ignore_ascii_case("x") {
        return Ok(None);
    }
    line.whole_number_within("`x` or a degree of the scale", -FURTHEST, FURTHEST).map(Some)
}
