//! A voice's `level`.

/// The time over which it averages: two periods of the lowest notes.
const SECONDS: f64 = 0.05;

pub struct Meter {
    mean_square: f64,
    /// In frames.
    memory: f64,
}

impl Meter {
    pub fn new(rate: f64) -> Self {
        Self { mean_square: 0.0, memory: SECONDS * rate }
    }

    /// `energy` is the sum of the squares of these frames.
    pub fn measure(&mut self, energy: f32, frames: usize) {
        let total = self.mean_square * self.memory + f64::from(energy.min(f32::MAX));
        self.mean_square = total / (self.memory + frames as f64);
    }

    pub fn clear(&mut self) {
        self.mean_square = 0.0;
    }

    /// Linear RMS.
    pub fn level(&self) -> f64 {
        self.mean_square.sqrt()
    }
}
