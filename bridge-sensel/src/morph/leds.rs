//! The strip of LEDs along the Morph's top edge.

#[derive(Clone, Copy)]
pub struct Leds {
    pub count: usize,
    pub bytes_each: usize,
    pub brightest: u16,
}

impl Leds {
    /// The LED above each finger glows with its pressure.
    pub fn levels(&self, fingers: impl Iterator<Item = (f64, f64)>) -> Vec<u16> {
        let mut levels = vec![0; self.count];
        for (x, pressure) in fingers {
            let level = &mut levels[((x * self.count as f64) as usize).min(self.count - 1)];
            *level = ((pressure * f64::from(self.brightest)).ceil() as u16).max(*level);
        }
        levels
    }

    pub fn bytes(&self, levels: &[u16]) -> Vec<u8> {
        levels.iter().flat_map(|level| level.to_le_bytes().into_iter().take(self.bytes_each)).collect()
    }
}
