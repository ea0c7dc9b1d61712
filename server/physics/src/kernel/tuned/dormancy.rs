//! Leaves out the high modes of strings that nothing touches, once those have died away.
//!
//! Three of a violin's four strings only ring in sympathy, and most of a dulcimer's were struck long ago. High modes
//! die first, so the blocks that are stepped shrink from the top. A link that engages brings them all back.
//!
//! A bridge goes on moving its strings. There, only modes lie dormant that are far above those of the bridge, and so
//! are hardly driven, and that die too fast to be heard ringing on.

use std::f32::consts::LN_10;

use super::blocks::{Blocks, DRAG, SPRING};

/// The decay of 80 dB, in the units of summed drag, which is twice that of a mode's amplitude.
const DIED_AWAY: f32 = 2.0 * 4.0 * LN_10;
/// On a bridge, a dormant mode is two octaves above its highest, and so has this many times the spring.
const FAR_ABOVE: f32 = 16.0;
/// And it decays at this many 1/s, which is 60 dB in a third of a second.
const QUICK_DECAY: f32 = 20.0;

#[derive(Debug, Clone)]
pub struct Dormancy {
    /// For each block: its least drag, and that summed over the samples since it was last driven.
    drags: Vec<f32>,
    decayed: Vec<f32>,
    /// So many blocks stay, whatever has died.
    floor: usize,
    /// Whether `drags` and `floor` fit the strings' and the bridge's values.
    pub is_surveyed: bool,
    quick_drag: f32,
}

impl Dormancy {
    pub fn new(blocks: usize, rate: f64) -> Self {
        let quick_drag = 2.0 * QUICK_DECAY / rate as f32;
        Self {
            drags: vec![0.0; blocks],
            decayed: vec![DIED_AWAY; blocks],
            floor: 0,
            is_surveyed: false,
            quick_drag,
        }
    }

    /// Every mode may be moving.
    pub fn wake(&mut self) {
        self.decayed.fill(0.0);
    }

    /// No mode is.
    pub fn rest(&mut self) {
        self.decayed.fill(DIED_AWAY);
    }

    /// `in_band` blocks have modes. `bridge` is the spring of its highest mode, if there is one.
    #[inline(always)]
    pub fn survey(&mut self, blocks: &Blocks, in_band: usize, bridge: Option<f32>) {
        self.floor = usize::from(bridge.is_some());
        for block in 0..in_band {
            self.drags[block] = least_above_zero(&blocks.at(block, DRAG).0, &blocks.at(block, SPRING).0);
            if let Some(highest) = bridge {
                let springs = &blocks.at(block, SPRING).0;
                let is_near = least_above_zero(springs, springs) < FAR_ABOVE * highest;
                if is_near || self.drags[block] < self.quick_drag {
                    self.floor = block + 1;
                }
            }
        }
        self.is_surveyed = true;
    }

    /// Counts samples in which nothing drove the `active` blocks. Returns whether the highest has died.
    pub fn pass(&mut self, samples: usize, active: usize) -> bool {
        if active <= self.floor || !self.is_surveyed {
            return false;
        }
        for (decayed, drag) in self.decayed[..active].iter_mut().zip(&self.drags) {
            *decayed += drag * samples as f32;
        }
        self.decayed[active - 1] >= DIED_AWAY
    }

    /// How many of the blocks `in_band` must be stepped.
    pub fn needed(&self, in_band: usize) -> usize {
        let ringing = self.decayed[..in_band].iter().rposition(|&decayed| decayed < DIED_AWAY);
        ringing.map_or(0, |highest| highest + 1).max(self.floor).min(in_band)
    }
}

/// The least of the `values` whose lanes hold a mode. Those have a spring.
#[inline(always)]
fn least_above_zero(values: &[f32], springs: &[f32]) -> f32 {
    // The bits of a positive float are in its order, and integers are compared in vectors.
    let bits = values
        .iter()
        .zip(springs)
        .map(|(value, &spring)| if spring > 0.0 { value.to_bits() } else { u32::MAX >> 2 });
    f32::from_bits(bits.min().unwrap_or(0))
}
