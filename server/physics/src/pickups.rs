//! Turns what the kernels put on the bus into the pickups' readings, and mixes those into the output.

use crate::port::{Bus, Role};
use crate::slide::Slide;
use crate::vector::{Floats, Simd, SimdBase, SimdFloat, f32x8};

/// Where on the bus a pickup's reading comes from.
#[derive(Debug, Clone, Copy)]
pub enum Source {
    /// A heard port.
    Port(usize),
    /// The rate of change at a heard port.
    Change(usize),
    /// The force on a driven port, times a sign.
    Force(usize, f64),
}

#[derive(Debug, Clone)]
struct Level {
    /// Of the pickup's reading on the bus.
    slot: usize,
    gain: f64,
    pan: f64,
}

#[derive(Debug, Clone)]
struct Velocity {
    from: usize,
    to: usize,
    last_displacement: f32,
}

#[derive(Debug, Clone)]
struct Force {
    from: usize,
    to: usize,
    sign: f64,
}

/// The gains of one output.
#[derive(Debug, Clone)]
struct Channel {
    /// By pickup.
    slides: Vec<Slide>,
    targets: Vec<f64>,
    /// By slot on the bus.
    gains: Floats,
    slopes: Floats,
}

#[derive(Debug, Clone)]
pub struct Pickups {
    rate: f32,
    levels: Vec<Level>,
    velocities: Vec<Velocity>,
    forces: Vec<Force>,
    /// One, or left and right.
    channels: Vec<Channel>,
}

impl Pickups {
    /// It takes the last heard slots of the bus.
    pub fn new(sources: &[Source], stereo: bool, rate: f64, bus: &mut Bus) -> Self {
        let mut velocities = Vec::new();
        let mut forces = Vec::new();
        let mut slot_of = |source: Source| match source {
            Source::Port(slot) => slot,
            Source::Change(from) => {
                let to = bus.reserve(Role::Heard, 1);
                velocities.push(Velocity { from, to, last_displacement: 0.0 });
                to
            }
            Source::Force(from, sign) => {
                let to = bus.reserve(Role::Heard, 1);
                forces.push(Force { from, to, sign });
                to
            }
        };
        let levels =
            sources.iter().map(|&source| Level { slot: slot_of(source), gain: 0.0, pan: 0.0 }).collect();
        bus.pad_to_vectors();
        let channel = Channel {
            slides: vec![Slide::default(); sources.len()],
            targets: vec![0.0; sources.len()],
            gains: Floats::zeros(bus.heard.len()),
            slopes: Floats::zeros(bus.heard.len()),
        };
        let channels = vec![channel; if stereo { 2 } else { 1 }];
        Self { rate: rate as f32, levels, velocities, forces, channels }
    }

    pub fn is_stereo(&self) -> bool {
        self.channels.len() == 2
    }

    /// Whether they are mono, and all read by the kernels themselves.
    pub fn are_plain(&self) -> bool {
        !self.is_stereo() && self.velocities.is_empty() && self.forces.is_empty()
    }

    pub fn set_gain(&mut self, pickup: usize, gain: f64) {
        self.levels[pickup].gain = gain;
        self.share_out(pickup);
    }

    pub fn set_pan(&mut self, pickup: usize, pan: f64) {
        self.levels[pickup].pan = pan.clamp(-1.0, 1.0);
        self.share_out(pickup);
    }

    fn share_out(&mut self, pickup: usize) {
        let Level { gain, pan, .. } = self.levels[pickup];
        if let [left, right] = &mut self.channels[..] {
            left.targets[pickup] = gain * (0.5 - 0.5 * pan).sqrt();
            right.targets[pickup] = gain * (0.5 + 0.5 * pan).sqrt();
        } else {
            self.channels[0].targets[pickup] = gain;
        }
    }

    #[inline(always)]
    pub fn reading(&self, pickup: usize, bus: &Bus) -> f32 {
        bus.heard[self.levels[pickup].slot]
    }

    /// Sets the gains sliding to their values. In the `first` tick after a rest they jump there.
    pub fn tick(&mut self, arrived: bool, first: bool) {
        for channel in &mut self.channels {
            for ((level, slide), &target) in self.levels.iter().zip(&mut channel.slides).zip(&channel.targets)
            {
                if first {
                    slide.aim(target, false);
                } else {
                    slide.value = channel.gains[level.slot].into();
                }
                slide.aim(target, arrived || first);
                channel.gains[level.slot] = slide.value as f32;
                channel.slopes[level.slot] = slide.slope as f32;
            }
        }
    }

    /// Follows a scaling of all motion, which is then not taken for a velocity.
    pub fn scale(&mut self, factor: f64) {
        for velocity in &mut self.velocities {
            velocity.last_displacement =
                if factor == 0.0 { 0.0 } else { velocity.last_displacement * factor as f32 };
        }
    }

    /// Works out the readings that no kernel gives. It comes after the kernels have stepped.
    #[inline(always)]
    pub fn derive(&mut self, bus: &mut Bus) {
        for velocity in &mut self.velocities {
            let displacement = bus.heard[velocity.from];
            bus.heard[velocity.to] = (displacement - velocity.last_displacement) * self.rate;
            velocity.last_displacement = displacement;
        }
        for force in &self.forces {
            bus.heard[force.to] = (force.sign * bus.force[force.from]) as f32;
        }
    }

    /// Fills in one sample of each output. With one channel the second output is left alone.
    #[inline(always)]
    pub fn mix<S: Simd, const MONO: bool>(
        &mut self,
        simd: S,
        bus: &Bus,
        outputs: &mut [&mut [f32]; 2],
        sample: usize,
    ) {
        let channels = if MONO { &mut self.channels[..1] } else { &mut self.channels[..] };
        for (channel, out) in channels.iter_mut().zip(outputs) {
            let mut total = f32x8::splat(simd, 0.0);
            let gains = channel.gains.0.iter_mut().zip(&channel.slopes.0);
            for ((gain, slope), heard) in gains.zip(bus.heard.as_chunks().0) {
                total = gain.load(simd).mul_add(*heard, total);
                gain.store(gain.load(simd) + slope.load(simd));
            }
            out[sample] = total.reduce_sum();
        }
    }
}
