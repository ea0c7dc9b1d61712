//! Keeps a section as loud as its players are together.
//!
//! A hall hears them from all sides, so their powers add up. Two channels hear them from two points, where they may
//! happen to cancel or to agree for as long as a low or plucked note lasts. So the sum is slowly brought back to
//! the power of its parts. Its partials go on beating.

use super::band::FRAMES;

/// Seconds: the time constants with which the powers are judged, and with which the gain follows them. The second
/// keeps the ripple of the lowest notes out of the gain.
const JUDGING: f64 = 0.06;
const FOLLOWING: f64 = 0.015;
/// The gain stays within this factor of 1, which is 8 dB.
const REACH: f32 = 2.5;
/// Far beyond full scale, and still safe to add up.
const MOST_POWER: f32 = 1e30;
/// Far below hearing. In a silence the two powers come to this, and the gain to 1.
const LEAST_POWER: f32 = 1e-20;

pub struct Blend {
    /// The weight of one sample in each mean.
    judging: f32,
    following: f32,
    /// Nothing until a section plays.
    means: Option<Means>,
    /// For each frame, the sum of the squares of every copy's samples.
    powers: [f32; FRAMES],
}

#[derive(Clone, Copy)]
struct Means {
    apart: f32,
    together: f32,
    gain: f32,
}

const FRESH: Means = Means { apart: 0.0, together: 0.0, gain: 1.0 };

impl Blend {
    pub fn new(rate: f64) -> Self {
        let weight = |seconds: f64| (1.0 / (seconds * rate)) as f32;
        Self { judging: weight(JUDGING), following: weight(FOLLOWING), means: None, powers: [0.0; FRAMES] }
    }

    /// A section begins a note.
    pub fn engage(&mut self) {
        self.means.get_or_insert(FRESH);
    }

    /// The voice has fallen asleep.
    pub fn rest(&mut self) {
        self.means = None;
    }

    /// Forgets what it has heard.
    pub fn restart(&mut self) {
        self.means = self.means.map(|_| FRESH);
    }

    /// Takes note of one side of one copy. The copies come in their order.
    pub fn hear(&mut self, sound: &[f32]) {
        if self.means.is_some() {
            self.powers.iter_mut().zip(sound).for_each(|(power, sample)| *power += sample * sample);
        }
    }

    /// Scales the sum of the copies that it has heard.
    pub fn even_out(&mut self, left: &mut [f32], mut right: Option<&mut [f32]>) {
        let Some(mut means) = self.means else { return };
        // `min` also takes the place of a NaN.
        let follow =
            |mean: &mut f32, value: f32, weight: f32| *mean += weight * (value.min(MOST_POWER) - *mean);
        for (frame, (left, apart)) in left.iter_mut().zip(&mut self.powers).enumerate() {
            let mut absent = 0.0;
            let right = right.as_mut().map_or(&mut absent, |right| &mut right[frame]);
            follow(&mut means.apart, std::mem::take(apart), self.judging);
            follow(&mut means.together, *left * *left + *right * *right, self.judging);
            let wanted = ((means.apart + LEAST_POWER) / (means.together + LEAST_POWER)).sqrt();
            follow(&mut means.gain, wanted.clamp(1.0 / REACH, REACH), self.following);
            *left *= means.gain;
            *right *= means.gain;
        }
        self.means = Some(means);
    }
}
