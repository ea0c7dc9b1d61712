//! What each speaker of a ring gets of a voice. The speakers stand evenly, clockwise from the first.
//!
//! A voice has a middle and a side. The middle's gains and the side's each have a power of 1, and they are at right
//! angles to each other. So the speakers together have the voice's power, however alike its two sides are.

use std::f32::consts::FRAC_PI_2;

use crate::mixer::config::MAX_CHANNELS;

/// Half way through a jump across the ring the two images cancel, and the side then passes smoothly through 0.
const SMALLEST_SIDE: f32 = 0.2;

/// Where a voice is in one frame.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Aim {
    /// In turns, from 0 to 1.
    pub azimuth: f32,
    /// The azimuth from which it has jumped, and the share that is still heard there.
    pub former: f32,
    pub former_share: f32,
    pub spread: f32,
    /// 1 where the azimuth places it, and 0 where its pan does.
    pub engaged: f32,
}

pub struct Gains {
    pub middle: [f32; MAX_CHANNELS],
    pub side: [f32; MAX_CHANNELS],
}

impl Gains {
    pub const SILENT: Self = Self { middle: [0.0; MAX_CHANNELS], side: [0.0; MAX_CHANNELS] };

    pub fn aim(&mut self, aim: Aim, speakers: usize) {
        let middle = &mut self.middle[..speakers];
        let side = &mut self.side[..speakers];
        middle.fill(0.0);
        side.fill(0.0);
        add_arc(middle, side, aim.azimuth, aim.spread, 1.0 - aim.former_share);
        if aim.former_share > 0.0 {
            add_arc(middle, side, aim.former, aim.spread, aim.former_share);
        }
        normalise(middle, f32::MIN_POSITIVE);
        let overlap = dot(middle, side);
        side.iter_mut().zip(&*middle).for_each(|(side, middle)| *side -= overlap * middle);
        normalise(side, SMALLEST_SIDE);
    }
}

/// The speakers within the arc play alike, and the next one on either hand fades in by a quarter of a cosine.
/// Without spread, that is the usual panning between two neighbours.
fn add_arc(middle: &mut [f32], side: &mut [f32], azimuth: f32, spread: f32, weight: f32) {
    // Distances are counted in speakers.
    let count = middle.len() as f32;
    let half_ring = 0.5 * count;
    let half_arc = spread * half_ring;
    let reach = (half_arc + 2.0).min(half_ring);
    for (speaker, (middle, side)) in (0_u8..).zip(middle.iter_mut().zip(side)) {
        let mut to_the_left = azimuth * count - f32::from(speaker);
        if to_the_left.abs() > half_ring {
            to_the_left -= count.copysign(to_the_left);
        }
        let beyond = to_the_left.abs() - half_arc;
        if beyond <= 0.0 {
            *middle += weight;
        } else if beyond < 1.0 {
            *middle += weight * (FRAC_PI_2 * beyond).cos();
        }
        // One smooth lobe on either hand, of opposite signs.
        let along = (to_the_left / reach).clamp(-1.0, 1.0);
        *side += weight * along * (1.0 - along * along);
    }
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn normalise(gains: &mut [f32], smallest: f32) {
    let factor = dot(gains, gains).sqrt().max(smallest).recip();
    gains.iter_mut().for_each(|gain| *gain *= factor);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_power_is_constant_and_no_gain_jumps_on_any_ring() {
        for speakers in [3, 4, 5, 8, 64] {
            for spread in [0.0, 0.01, 0.3, 0.9, 1.0] {
                let steps = 200 * speakers;
                let mut last = Gains::SILENT;
                for step in 0..=steps {
                    let mut gains = Gains::SILENT;
                    gains
                        .aim(Aim { azimuth: step as f32 / steps as f32, spread, ..Aim::default() }, speakers);
                    let Gains { middle, side } = &gains;
                    let errors = [dot(middle, middle) - 1.0, dot(side, side) - 1.0, dot(middle, side)];
                    assert!(
                        errors.iter().all(|error| error.abs() < 1e-5),
                        "{speakers}, {spread}: {errors:?}"
                    );
                    let before = last.middle.iter().chain(&last.side);
                    let moves =
                        middle.iter().chain(side).zip(before).map(|(now, before)| (now - before).abs());
                    assert!(step == 0 || moves.fold(0.0, f32::max) < 0.02, "{speakers}, {spread}, {step}");
                    last = gains;
                }
            }
        }
    }
}
