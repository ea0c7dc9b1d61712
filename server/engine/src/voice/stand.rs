//! How one copy is heard within its section: its share of the level, and its place between two microphones.

use std::f64::consts::TAU;

use stickslip_physics::LONGEST_TICK;

use crate::notes::Seat;

/// The pan of the outermost place, and the seconds by which its sound is later at the far microphone.
const WIDTH: f64 = 0.95;
const LONGEST_DELAY: f64 = 0.00065;
/// Samples kept, which is that delay at the highest rate.
const KEPT: usize = 128;
/// Seconds in which a copy that sounds crosses over to another place.
const CROSSING: f64 = 0.02;
/// A bow holds its string aside. That offset is the same for every player and would pile up, so all below this is cut.
const OFFSET_HERTZ: f64 = 5.0;

/// What one side of the voice takes from the copy.
#[derive(Clone, Copy, PartialEq)]
struct Route {
    source: usize,
    delay: usize,
    gain: f32,
}

#[derive(Clone, Copy, PartialEq)]
struct Place {
    sides: [Route; 2],
    mono: Route,
}

impl Place {
    fn of(seat: &Seat, rate: f64) -> Self {
        // Players are not in phase, so it is their powers that add up.
        let share = 1.0 / seat.players as f64;
        let side = |side: usize, nearness: f64| Route {
            // The two sides of a body colour a note differently, so every other player is turned round.
            source: side ^ usize::from(seat.is_inside()),
            delay: (((-nearness).max(0.0) * LONGEST_DELAY * rate) as usize).min(KEPT),
            gain: (share * (1.0 + WIDTH * nearness)).sqrt() as f32,
        };
        Self {
            sides: [side(0, -seat.place), side(1, seat.place)],
            mono: Route { source: 0, delay: 0, gain: share.sqrt() as f32 },
        }
    }
}

pub struct Stand {
    rate: f64,
    /// A soloist has none, and is heard as they are.
    wanted: Option<Place>,
    /// It is crossing over from one to the other, with so many samples to go.
    from: Option<Place>,
    to: Option<Place>,
    remaining: usize,
    has_sounded: bool,
    /// Each side's offset, and its last samples without that, with room for those of a tick.
    offsets: [f32; 2],
    recent: [[f32; KEPT + LONGEST_TICK]; 2],
}

impl Stand {
    pub fn new(rate: f64) -> Self {
        let recent = [[0.0; KEPT + LONGEST_TICK]; 2];
        Self {
            rate,
            wanted: None,
            from: None,
            to: None,
            remaining: 0,
            has_sounded: false,
            offsets: [0.0; 2],
            recent,
        }
    }

    pub fn is_in_a_section(&self) -> bool {
        self.wanted.is_some()
    }

    pub fn move_to(&mut self, seat: Option<&Seat>) {
        self.wanted = seat.map(|seat| Place::of(seat, self.rate));
        if !self.has_sounded {
            self.to = self.wanted;
        }
    }

    /// Forgets the sound, and keeps its place.
    pub fn empty(&mut self) {
        *self = Self { wanted: self.wanted, to: self.wanted, ..Self::new(self.rate) };
    }

    /// Turns the copy's next samples into what is heard of them. Without `right`, `left` is the mono sound.
    pub fn place(&mut self, left: &mut [f32], mut right: Option<&mut [f32]>) {
        self.has_sounded = true;
        let mut done = 0;
        while done < left.len() {
            if self.remaining == 0 && self.to != self.wanted {
                self.from = std::mem::replace(&mut self.to, self.wanted);
                self.remaining = self.crossing();
            }
            if self.remaining == 0 && self.to.is_none() {
                return;
            }
            let most = if self.remaining == 0 { LONGEST_TICK } else { self.remaining.min(LONGEST_TICK) };
            let span = done..left.len().min(done + most);
            let frames = span.len();
            let left = &mut left[span.clone()];
            if let Some(right) = right.as_mut().map(|right| &mut right[span]) {
                self.take_in([left, right]);
                self.fill(left, |place| place.sides[0]);
                self.fill(right, |place| place.sides[1]);
            } else {
                self.take_in([left, left]);
                self.fill(left, |place| place.mono);
            }
            self.recent.iter_mut().for_each(|side| side.copy_within(frames..frames + KEPT, 0));
            self.remaining = self.remaining.saturating_sub(frames);
            done += frames;
        }
    }

    fn crossing(&self) -> usize {
        (CROSSING * self.rate) as usize
    }

    fn take_in(&mut self, [left, right]: [&[f32]; 2]) {
        let weight = (TAU * OFFSET_HERTZ / self.rate) as f32;
        let mut offsets = self.offsets;
        let [recent_left, recent_right] = &mut self.recent;
        let kept = recent_left[KEPT..].iter_mut().zip(&mut recent_right[KEPT..]);
        for ((kept_left, kept_right), (left, right)) in kept.zip(left.iter().zip(right)) {
            *kept_left = left - offsets[0];
            *kept_right = right - offsets[1];
            offsets[0] = offsets[0] * (1.0 - weight) + weight * left;
            offsets[1] = offsets[1] * (1.0 - weight) + weight * right;
        }
        self.offsets = offsets;
    }

    /// `out` comes with the sound as a soloist would give it.
    fn fill(&self, out: &mut [f32], route_of: impl Fn(&Place) -> Route) {
        let hear_from = |place: &Option<Place>, out: &mut [f32]| {
            let Some(Route { source, delay, gain }) = place.as_ref().map(&route_of) else { return };
            out.iter_mut()
                .zip(&self.recent[source][KEPT - delay..])
                .for_each(|(out, sample)| *out = gain * sample);
        };
        if self.remaining == 0 {
            return hear_from(&self.to, out);
        }
        let before = &mut [0.0; LONGEST_TICK][..out.len()];
        before.copy_from_slice(out);
        hear_from(&self.from, before);
        hear_from(&self.to, out);
        for ((out, before), remaining) in out.iter_mut().zip(&*before).zip((1..=self.remaining).rev()) {
            let share = remaining as f32 / self.crossing() as f32;
            *out += (before - *out) * share * share * (3.0 - 2.0 * share);
        }
    }
}
