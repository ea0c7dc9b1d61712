//! The last milliseconds of a sound whose source is gone. They were rendered ahead, and wait here to be played.

use super::config::{Buffer, MAX_BLOCK};

pub struct Leftover {
    /// From the next frame on.
    buses: Vec<Buffer>,
    frames: usize,
}

impl Leftover {
    pub fn new(channels: usize) -> Self {
        Self { buses: vec![[0.0; MAX_BLOCK]; channels], frames: 0 }
    }

    pub fn is_over(&self) -> bool {
        self.frames == 0
    }

    /// For the caller to add up to `frames` to.
    pub fn buses(&mut self, frames: usize) -> &mut [Buffer] {
        self.frames = self.frames.max(frames);
        &mut self.buses
    }

    /// Hands all that is left over to `other`.
    pub fn move_to(&mut self, other: &mut Self) {
        self.add_to(other.buses(self.frames), self.frames);
    }

    /// Adds the next `frames` to the buses, and does not move on.
    pub fn copy_to(&self, buses: &mut [Buffer], frames: usize) {
        for (bus, own) in buses.iter_mut().zip(&self.buses) {
            bus.iter_mut().zip(&own[..frames.min(self.frames)]).for_each(|(sum, sample)| *sum += sample);
        }
    }

    /// Plays the next `frames`.
    pub fn add_to(&mut self, buses: &mut [Buffer], frames: usize) {
        let played = frames.min(self.frames);
        if played == 0 {
            return;
        }
        self.copy_to(buses, played);
        for own in &mut self.buses {
            own.copy_within(played..self.frames, 0);
            own[self.frames - played..self.frames].fill(0.0);
        }
        self.frames -= played;
    }
}
