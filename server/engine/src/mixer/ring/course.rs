//! A voice's azimuth, frame by frame. A ramp travels round the ring. A write crosses straight over to its new
//! place, since a dash through the speakers in between would tick in each of them.

use crate::mixer::fader::Fader;
use crate::mixer::gesture::Gesture;
use crate::mixer::glide::Glide;
use crate::mixer::nodes::SMOOTHING;
use crate::voice::Curve;

/// In degrees.
const TURN: f64 = 360.0;

#[derive(Clone, Copy)]
pub struct Course {
    /// In degrees, as they were written: a ramp from 0 to 720 goes round twice.
    pub fader: Fader,
    /// In turns: where the voice is heard, and where it was before the last jump.
    heard: f32,
    former: f32,
    /// The fader has jumped, and the sound will follow when the present crossing is over.
    has_jumped: bool,
    /// Frames of the crossing.
    remaining: u32,
    length: u32,
}

impl Course {
    pub fn new(rate: f64) -> Self {
        let length = (SMOOTHING * rate) as u32;
        Self {
            fader: Fader::new(0.0, rate),
            heard: 0.0,
            former: 0.0,
            has_jumped: false,
            remaining: 0,
            length,
        }
    }

    /// `is_unheard` lets it jump.
    pub fn apply(&mut self, gesture: Gesture, is_unheard: bool) {
        let gesture = self.turn_for_morph(gesture);
        self.fader.apply(gesture, true);
        if is_unheard {
            self.settle();
        } else {
            self.has_jumped |= matches!(gesture, Gesture::Write { .. });
        }
    }

    /// A morph is a ramp from the same place, counted in the turn that is nearest to its target.
    fn turn_for_morph(&mut self, gesture: Gesture) -> Gesture {
        let Gesture::Write { node, values } = gesture else { return gesture };
        let [target, seconds] = values[..] else { return gesture };
        let beyond = (self.fader.glide.value() - target + TURN / 2.0).rem_euclid(TURN) - TURN / 2.0;
        self.fader.glide = Glide::steady(target + beyond);
        Gesture::Ramp { node, target, seconds, curve: Curve::Linear }
    }

    /// Ends a crossing. A ramp goes on.
    pub fn settle(&mut self) {
        self.has_jumped = false;
        self.remaining = 0;
        self.heard = self.wanted();
    }

    pub fn is_still(&self) -> bool {
        self.fader.glide.remaining() == 0 && self.remaining == 0 && !self.has_jumped
    }

    fn wanted(&self) -> f32 {
        (self.fader.glide.value() / TURN).rem_euclid(1.0) as f32
    }

    /// The next frame's azimuth in turns, the former one, and the share that is still heard there.
    pub fn next(&mut self) -> [f32; 3] {
        self.fader.glide.skip(1);
        if self.has_jumped && self.remaining == 0 {
            self.has_jumped = false;
            self.former = self.heard;
            self.remaining = if self.wanted() == self.heard { 0 } else { self.length };
        }
        if !self.has_jumped {
            self.heard = self.wanted();
        }
        self.remaining = self.remaining.saturating_sub(1);
        [self.heard, self.former, self.remaining as f32 / self.length as f32]
    }
}
