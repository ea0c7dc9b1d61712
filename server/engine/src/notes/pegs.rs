//! Tunes a copy's strings to its scale and to the mix's A4, as a player does before a piece. No parameter is written.
//!
//! Notes reckon as if A4 were 440 Hz, and the whole instrument is then moved by one ratio.

use super::note::{A4, Step};
use super::open_string::OpenString;
use super::recipe::Recipe;
use crate::parameters::Parameters;
use crate::part::Part;

/// Seconds: the time constant with which a ringing string comes to its new pitch.
const EASE: f64 = 0.012;

/// Every string, and any other resonator that notes are played on.
pub fn open_strings(parts: &[Part], recipe: Option<&Recipe>) -> Vec<OpenString> {
    let of_part = |(id, part): (usize, &Part)| {
        let pitched = part.resonator()?.pitched?;
        let mut courses = recipe.iter().flat_map(|recipe| &recipe.courses);
        let course = courses.find(|course| course.strings.iter().any(|string| string.part == id));
        let hertz = course.map(|course| course.open).or(pitched.follows.map(|_| pitched.frequency))?;
        Some(OpenString { pitched, hertz })
    };
    parts.iter().enumerate().filter_map(of_part).collect()
}

#[derive(Clone, Copy)]
struct Peg {
    /// The hertz and the choice of `follows` that `wanted` was worked out for.
    seen: Option<(f64, bool)>,
    /// Ratios: what the scale asks for, and how far the string has come.
    wanted: f64,
    ratio: f64,
}

/// One for each [`OpenString`].
pub struct Pegs {
    pegs: Vec<Peg>,
    /// The wanted A4 over 440 Hz.
    a4: f64,
    /// Everything is as the file has it, and stays so.
    are_idle: bool,
    /// Some ratio was still on its way at the last tick.
    are_turning: bool,
}

impl Pegs {
    pub fn new(count: usize) -> Self {
        Self {
            pegs: vec![Peg { seen: None, wanted: 1.0, ratio: 1.0 }; count],
            a4: 1.0,
            are_idle: true,
            are_turning: false,
        }
    }

    pub fn set_a4(&mut self, hertz: f64) {
        self.a4 = hertz / A4;
        self.are_idle &= self.a4 == 1.0;
    }

    /// The parameters have a new temperament.
    pub fn reconsider(&mut self) {
        self.pegs.iter_mut().for_each(|peg| peg.seen = None);
        self.are_idle = false;
    }

    pub fn are_turning(&self) -> bool {
        self.are_turning
    }

    /// `elapsed` is the seconds since the last tick.
    pub fn tick(&mut self, strings: &[OpenString], parameters: &mut Parameters, elapsed: f64) {
        if self.are_idle {
            return;
        }
        let step = Step { seconds: elapsed, leaps: parameters.clock == 0 };
        step.ease(&mut parameters.a4, self.a4, EASE);
        for (peg, string) in self.pegs.iter_mut().zip(strings) {
            let hertz = string.hertz_with(parameters, Parameters::own);
            let seen = Some((hertz, string.follows_the_scale(parameters)));
            if std::mem::replace(&mut peg.seen, seen) != seen {
                peg.wanted = string.tempering(hertz, parameters);
            }
            step.ease(&mut peg.ratio, peg.wanted, EASE);
            parameters.retune(string.pitched.tension, peg.ratio * parameters.a4);
        }
        self.are_turning = parameters.a4 != self.a4 || self.pegs.iter().any(|peg| peg.ratio != peg.wanted);
        self.are_idle = !self.are_turning && self.a4 == 1.0 && parameters.temperament.is_equal();
    }
}
