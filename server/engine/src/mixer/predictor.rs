//! Continues a signal from its last samples alone, by linear prediction.
//!
//! Burg's method fits a lattice filter to them, which is stable since no reflection exceeds 1. Left without input, the
//! filter rings on with the signal's own spectrum. So the join has neither a step nor a kink.

/// How many samples it is fitted to.
pub const HEARD: usize = 128;
/// Enough for an offset, the slope of the spectrum and the strongest partials.
const ORDER: usize = 6;
/// Sums that are kept apart, so that they make vectors.
const LANES: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Predictor {
    reflections: [f32; ORDER],
    /// Each stage's backward error, at the last sample.
    errors: [f32; ORDER],
}

impl Predictor {
    pub fn after(heard: &[f32; HEARD]) -> Self {
        let mut predictor = Self::default();
        // The zeros at the end let every stage work on whole vectors.
        let mut forward = [0.0; HEARD + ORDER];
        forward[..HEARD].copy_from_slice(heard);
        let mut backward = *heard;
        for stage in 0..ORDER {
            predictor.errors[stage] = std::mem::take(&mut backward[HEARD - 1 - stage]);
            let forward = &mut forward[stage + 1..][..HEARD];
            let reflection = best_reflection(forward, &backward);
            for (forward, backward) in forward.iter_mut().zip(&mut backward) {
                (*forward, *backward) =
                    (*forward + reflection * *backward, *backward + reflection * *forward);
            }
            predictor.reflections[stage] = reflection;
        }
        predictor
    }

    pub fn next(&mut self) -> f32 {
        let mut sample = 0.0;
        for stage in (0..ORDER).rev() {
            sample -= self.reflections[stage] * self.errors[stage];
            if stage + 1 < ORDER {
                self.errors[stage + 1] = self.errors[stage] + self.reflections[stage] * sample;
            }
        }
        self.errors[0] = sample;
        sample
    }
}

/// The one that leaves the least power in both errors together.
fn best_reflection(forward: &[f32], backward: &[f32]) -> f32 {
    let mut products = [0.0; LANES];
    let mut powers = [0.0; LANES];
    for (forward, backward) in forward.as_chunks::<LANES>().0.iter().zip(backward.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            products[lane] += forward[lane] * backward[lane];
            powers[lane] += forward[lane] * forward[lane] + backward[lane] * backward[lane];
        }
    }
    let reflection = -2.0 * products.iter().sum::<f32>() / powers.iter().sum::<f32>();
    // Silence has none.
    if reflection.is_finite() { reflection.clamp(-1.0, 1.0) } else { 0.0 }
}
