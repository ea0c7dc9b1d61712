//! A `.scl` file: a description, the number of notes, and the pitch of each above a first one that is left out. The
//! last is the interval at which the scale repeats.

use super::scala_file::{Line, ScalaFile};
use crate::limits;

const OCTAVE: f64 = 1_200.0;
/// Cents: a hundred octaves.
const WIDEST: f64 = 120_000.0;
/// A larger whole number is far more likely cents without their point than a ratio of over five octaves.
const HIGHEST_BARE_RATIO: f64 = 32.0;

pub struct Scale {
    /// Of the degrees from 1 on. There is at least one.
    cents: Vec<f64>,
}

impl Scale {
    pub fn parse(file: &ScalaFile) -> Result<Self, String> {
        let lines = file.lines();
        let below_description = lines.get(usize::from(has_description(&lines))..).unwrap_or_default();
        let (heading, pitches) =
            below_description.split_first().ok_or_else(|| file.lacks("the number of notes"))?;
        let count = heading.whole_number_within("the number of notes", 1, limits::SCALE_NOTES)? as usize;
        let cents = pitches.iter().take(count).map(cents_of).collect::<Result<Vec<_>, _>>()?;
        if cents.len() < count {
            return Err(heading.error(format!(
                "the scale is to have {count} notes, but {} pitches follow; count the octave, and not the 1/1",
                cents.len()
            )));
        }
        // Scala reads no further, but the scale would then repeat at the wrong interval.
        if let Some(surplus) = pitches.get(count).filter(|line| cents_of(line).is_ok()) {
            return Err(surplus.error(format!(
                "the scale is to have {count} notes, and this is one more; list the octave, and not the 1/1"
            )));
        }
        Ok(Self { cents })
    }

    pub fn notes(&self) -> i64 {
        self.cents.len() as i64
    }

    /// Above degree 0. The degrees go on in both directions.
    pub fn cents(&self, degree: i64) -> f64 {
        let within = degree.rem_euclid(self.notes()) as usize;
        let periods = degree.div_euclid(self.notes()) as f64;
        periods * self.cents[self.cents.len() - 1]
            + within.checked_sub(1).map_or(0.0, |place| self.cents[place])
    }
}

/// The description may be blank, a comment, or forgotten. It may also begin with a number.
fn has_description(lines: &[Line]) -> bool {
    let [first, second, ..] = lines else {
        return lines.first().is_none_or(|only| only.whole_number().is_none());
    };
    let is_bare_count = first.text.parse::<u32>().is_ok();
    let counts_the_rest = first.whole_number() == Some(lines.len() as i64 - 1);
    let is_count = if second.whole_number().is_some() {
        is_bare_count && first.is_below_a_blank && counts_the_rest
    } else {
        is_bare_count || (first.whole_number().is_some() && cents_of(second).is_ok())
    };
    !is_count
}

/// Cents have a point, and a ratio has none. `7\12` is seven of twelve equal steps of an octave.
fn cents_of(line: &Line) -> Result<f64, String> {
    let mistake = || line.expected("a pitch, as cents such as 701.955 or as a ratio such as 3/2");
    let whole = |text: &str| text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()));
    let cents = if let Some((above, below)) = fraction(line.text, '/') {
        let [above, below]: [f64; 2] = [whole(above).ok_or_else(mistake)?, whole(below).ok_or_else(mistake)?];
        if above == 0.0 || below == 0.0 {
            return Err(line.error("a ratio cannot have a 0"));
        }
        OCTAVE * (above / below).log2()
    } else if let Some((steps, division)) = fraction(line.text, '\\') {
        OCTAVE * steps.parse::<f64>().map_err(|_| mistake())? / whole(division).ok_or_else(mistake)?
    } else if line.word().contains('.') {
        line.word()
            .trim_end_matches(char::is_alphabetic)
            .trim_end_matches('¢')
            .parse()
            .map_err(|_| mistake())?
    } else {
        let ratio: f64 = whole(line.word()).ok_or_else(mistake)?;
        let names_cents = line.text.split_whitespace().nth(1).is_some_and(|unit| unit.starts_with("cent"));
        if ratio == 0.0 || ratio > HIGHEST_BARE_RATIO || names_cents {
            return Err(line.error(format!("write {ratio}.0 for cents, or {ratio}/1 for a ratio")));
        }
        OCTAVE * ratio.log2()
    };
    if cents.abs() <= WIDEST {
        Ok(cents)
    } else {
        Err(line.error(format!("a pitch lies within {WIDEST} cents")))
    }
}

/// The two sides of a line that begins with a fraction, which may have spaces around its stroke.
fn fraction(text: &str, stroke: char) -> Option<(&str, &str)> {
    let (above, rest) = text.split_once(stroke)?;
    let above = above.trim_end();
    // The archive has a ratio whose stroke is doubled, and `// a remark` is none.
    let is_remark = text[above.len()..].starts_with(char::is_whitespace) && rest.starts_with(stroke);
    let below = rest.trim_start_matches(stroke).split_whitespace().next().unwrap_or_default();
    (!above.contains(char::is_whitespace) && !is_remark)
        .then_some((above, below.trim_end_matches([',', ';'])))
}
