//! A voice's place between two channels, at constant power.

use std::f32::consts::FRAC_1_SQRT_2;

use super::glide::Glide;

/// The time over which a stereo image is judged, twice over: long against a period of the lowest notes.
const IMAGE_SECONDS: f64 = 0.05;
/// Sides that nearly cancel are made up by 6 dB at most.
const LEAST_KEPT_POWER: f32 = 0.25;

/// Left and right, for a pan from −1 to 1.
fn gains(pan: f32) -> (f32, f32) {
    ((0.5 - 0.5 * pan).sqrt(), (0.5 + 0.5 * pan).sqrt())
}

/// Shares a mono signal between left and right.
pub fn mono(whole: &[f32], left: &mut [f32], right: &mut [f32], pan: &mut Glide) {
    let samples = left.iter_mut().zip(right).zip(whole);
    let spread = |((left, right), whole): ((&mut f32, &mut f32), &f32), gains: (f32, f32)| {
        (*left, *right) = (whole * gains.0, whole * gains.1);
    };
    if pan.remaining() == 0 {
        let steady = gains(pan.value() as f32);
        samples.for_each(|sample| spread(sample, steady));
    } else {
        samples.for_each(|sample| spread(sample, gains(pan.next())));
    }
}

/// Moves a stereo image as a whole: it narrows towards either end, and is then shared out as a mono voice is.
/// What that does to its power depends on how the sides differ, and so on the instrument and the note. So this
/// measures the image, and makes up for it.
#[derive(Clone, Copy)]
pub struct StereoPan {
    /// The weight of one sample in each mean.
    weight: f32,
    image: Image,
}

/// Running means. The middle and the side are the sum and the difference of left and right, over √2.
#[derive(Clone, Copy, Default)]
struct Image {
    power: f32,
    /// The power of the side, and how much more the left has than the right.
    side: f32,
    lean: f32,
    /// Those two as shares of the power.
    side_share: f32,
    lean_share: f32,
}

impl StereoPan {
    pub fn new(rate: f64) -> Self {
        Self { weight: (1.0 / (IMAGE_SECONDS * rate)) as f32, image: Image::default() }
    }

    pub fn restart(&mut self) {
        self.image = Image::default();
    }

    pub fn apply(&mut self, left: &mut [f32], right: &mut [f32], pan: &mut Glide) {
        let frames = left.iter_mut().zip(right);
        // A copy can stay in registers.
        let mut state = *self;
        if pan.remaining() > 0 {
            for (left, right) in frames {
                let pan = pan.next();
                state.place(left, right, pan, gains(pan));
            }
        } else if pan.value() as f32 == 0.0 {
            state.restart();
        } else {
            let pan = pan.value() as f32;
            let steady = gains(pan);
            frames.for_each(|(left, right)| state.place(left, right, pan, steady));
        }
        *self = state;
    }

    #[inline(always)]
    fn place(&mut self, left: &mut f32, right: &mut f32, pan: f32, gains: (f32, f32)) {
        if pan == 0.0 {
            return self.restart();
        }
        // A silence says nothing of the image.
        if *left == 0.0 && *right == 0.0 {
            return;
        }
        let middle = (*left + *right) * FRAC_1_SQRT_2;
        let side = (*left - *right) * FRAC_1_SQRT_2;
        self.image.measure(middle, side, self.weight);

        let width = 1.0 - pan.abs();
        let kept = 1.0 - (1.0 - width * width) * self.image.side_share - width * pan * self.image.lean_share;
        let make_up = kept.max(LEAST_KEPT_POWER).sqrt().recip();
        *left = make_up * gains.0 * (middle + width * side);
        *right = make_up * gains.1 * (middle - width * side);
    }
}

/// Narrows a stereo image where it stands, and makes up for the power that its side loses.
pub struct Narrowing(StereoPan);

impl Narrowing {
    pub fn new(rate: f64) -> Self {
        Self(StereoPan::new(rate))
    }

    pub fn restart(&mut self) {
        self.0.restart();
    }

    /// The middle and the side of a frame, for a width from 0 to 1.
    #[inline(always)]
    pub fn next(&mut self, left: f32, right: f32, width: f32) -> [f32; 2] {
        if left == 0.0 && right == 0.0 {
            return [0.0; 2];
        }
        let StereoPan { weight, image } = &mut self.0;
        let middle = (left + right) * FRAC_1_SQRT_2;
        let side = (left - right) * FRAC_1_SQRT_2;
        image.measure(middle, side, *weight);
        let kept = 1.0 - (1.0 - width * width) * image.side_share;
        let make_up = kept.max(LEAST_KEPT_POWER).sqrt().recip();
        [make_up * middle, make_up * width * side]
    }
}

impl Image {
    #[inline(always)]
    fn measure(&mut self, middle: f32, side: f32, weight: f32) {
        // Far beyond full scale, and still safe to square.
        let [middle, side] = [middle, side].map(|value| value.clamp(-1e9, 1e9));
        let follow = |mean: &mut f32, value: f32| *mean += weight * (value - *mean);
        follow(&mut self.power, middle * middle + side * side);
        follow(&mut self.side, side * side);
        follow(&mut self.lean, 2.0 * middle * side);
        let per_power = (self.power + f32::MIN_POSITIVE).recip();
        follow(&mut self.side_share, self.side * per_power);
        follow(&mut self.lean_share, self.lean * per_power);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The power of each channel over the second half of a second, with these sides at this pan.
    fn powers(pan: f64, sides: impl Fn(f32) -> (f32, f32)) -> [f32; 2] {
        let turns = (0..48_000_u16).map(|frame| f32::from(frame % 240) / 240.0 * std::f32::consts::TAU);
        let (mut left, mut right): (Vec<f32>, Vec<f32>) = turns.map(sides).unzip();
        StereoPan::new(48_000.0).apply(&mut left, &mut right, &mut Glide::steady(pan));
        [left, right].map(|side| side[24_000..].iter().map(|sample| sample * sample).sum::<f32>() / 24_000.0)
    }

    #[test]
    fn the_power_is_constant_however_alike_the_sides_are() {
        for phase in [0.0, 0.8, 1.57, 2.0] {
            for pan in [-1.0, -0.6, 0.0, 0.2, 0.9, 1.0] {
                let [left, right] = powers(pan, |turn| (turn.sin(), (turn + phase).sin()));
                assert!((left + right - 1.0).abs() < 0.01, "{phase}, {pan}: {left} + {right}");
                assert!((right - left - pan as f32).abs() < 0.01, "a mono voice has this balance");
            }
        }
    }

    #[test]
    fn a_sound_at_one_edge_of_the_image_crosses_over_with_all_its_power() {
        let powers = [-1.0, 0.0, 0.3, 0.6, 1.0].map(|pan| powers(pan, |turn| (turn.sin(), 0.0)));
        assert!(powers.iter().all(|[left, right]| (left + right - 0.5).abs() < 0.005), "{powers:?}");
        let rights = powers.map(|[_, right]| right);
        assert!(rights[1] == 0.0 && rights[1..].is_sorted_by(|a, b| a < b) && powers[4][0] == 0.0);
    }
}
