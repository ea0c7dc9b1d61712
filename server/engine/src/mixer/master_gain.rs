//! The master level: one fader over all the buses, before the limiter.

use super::config::Buffer;
use super::fader::Fader;
use super::master::{MASTER_GAIN, Master};

pub struct MasterGain {
    pub fader: Fader,
}

impl MasterGain {
    pub fn new(rate: u32) -> Self {
        Self { fader: Fader::new(Master::default(MASTER_GAIN)[0], rate.into()) }
    }

    /// Scales the next `frames` of each bus, and does not move on.
    pub fn scale(&self, buses: &mut [Buffer], frames: usize) {
        buses.iter_mut().for_each(|bus| self.fader.glide.clone().scale(&mut bus[..frames]));
    }

    pub fn advance(&mut self, frames: usize) {
        self.fader.glide.skip(frames);
    }
}
