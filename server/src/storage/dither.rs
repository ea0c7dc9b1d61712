//! Rounds samples to whole numbers. Triangular dither makes the error a steady hiss that does not follow the music.

pub struct Dither {
    /// In steps.
    full_scale: f64,
    noise: fastrand::Rng,
    clipped: u64,
}

impl Dither {
    /// The same seed gives the same bytes. Files that will be mixed need different ones, or their hiss adds up in phase.
    pub fn new(bits: u16, seed: u64) -> Self {
        Self { full_scale: f64::from(1_u32 << (bits - 1)), noise: fastrand::Rng::with_seed(seed), clipped: 0 }
    }

    /// How many samples lay beyond full scale.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    pub fn round(&mut self, sample: f32) -> i32 {
        // Silence has no error to hide, and stays silence.
        if sample == 0.0 {
            return 0;
        }
        self.clipped += u64::from(sample.abs() > 1.0);
        let steps = f64::from(sample) * self.full_scale + self.noise.f64() - self.noise.f64();
        steps.round().clamp(-self.full_scale, self.full_scale - 1.0) as i32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_has_no_bias_and_the_same_power_wherever_a_sample_lies_between_two_steps() {
        let mut dither = Dither::new(16, 1);
        for steps in [0.01, 0.25, 0.5, 0.9, -1_000.3] {
            let errors: Vec<f64> =
                (0..40_000).map(|_| f64::from(dither.round(steps / 32_768.0)) - f64::from(steps)).collect();
            let mean = |power| errors.iter().map(|error| error.powi(power)).sum::<f64>() / 40_000.0;
            assert!(
                mean(1).abs() < 0.01 && (mean(2) - 0.25).abs() < 0.01,
                "{steps}: {}, {}",
                mean(1),
                mean(2)
            );
        }
    }

    #[test]
    fn an_overload_is_clipped_and_counted() {
        let mut dither = Dither::new(24, 1);
        assert_eq!([3.0, -3.0, 0.0].map(|sample| dither.round(sample)), [8_388_607, -8_388_608, 0]);
        assert_eq!(dither.clipped(), 2);
    }
}
