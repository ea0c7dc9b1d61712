//! Turns what the kernels put on the bus into the pickups' readings, and mixes those into the output.

use std::ops::Range;

use crate::port::{Bus, Role};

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

/// It slides to its target within a tick.
#[derive(Debug, Clone, Copy, Default)]
struct Gain {
    /// At the last tick, and its change in each sample since.
    start: f32,
    slope: f32,
    /// Where that slope leads, and where the next will.
    end: f32,
    target: f32,
}

#[derive(Debug, Clone)]
pub struct Pickups {
    rate: f32,
    levels: Vec<Level>,
    velocities: Vec<Velocity>,
    forces: Vec<Force>,
    /// For one output, or for left and right: a gain for each pickup.
    channels: Vec<Vec<Gain>>,
    /// Whether any gain is on its way.
    are_moving: bool,
    /// The last sample that was mixed, counted from its tick.
    latest: usize,
}

impl Pickups {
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
        let channels = vec![vec![Gain::default(); sources.len()]; if stereo { 2 } else { 1 }];
        Self { rate: rate as f32, levels, velocities, forces, channels, are_moving: false, latest: 0 }
    }

    pub fn is_stereo(&self) -> bool {
        self.channels.len() == 2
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
            left[pickup].target = (gain * (0.5 - 0.5 * pan).sqrt()) as f32;
            right[pickup].target = (gain * (0.5 + 0.5 * pan).sqrt()) as f32;
        } else {
            self.channels[0][pickup].target = gain as f32;
        }
        self.are_moving = true;
    }

    /// The heard slot that has its readings.
    pub fn slot(&self, pickup: usize) -> usize {
        self.levels[pickup].slot
    }

    pub fn reading(&self, pickup: usize, bus: &Bus) -> f32 {
        bus.heard[self.slot(pickup)][self.latest]
    }

    /// Sets the gains sliding to their values. They have `arrived` at the last ones if that tick ran to its end. In the
    /// `first` tick after a rest they jump.
    pub fn tick(&mut self, bus: &Bus, arrived: bool, first: bool) {
        if !std::mem::take(&mut self.are_moving) {
            return;
        }
        for gain in self.channels.iter_mut().flatten() {
            let reached = if arrived { gain.end } else { gain.start + gain.slope * bus.time as f32 };
            gain.start = if first { gain.target } else { reached };
            gain.slope = (gain.target - gain.start) / bus.span as f32;
            gain.end = gain.target;
            self.are_moving |= gain.start != gain.target;
        }
    }

    /// Follows a scaling of all motion, which is then not taken for a velocity.
    pub fn scale(&mut self, factor: f64) {
        for velocity in &mut self.velocities {
            velocity.last_displacement =
                if factor == 0.0 { 0.0 } else { velocity.last_displacement * factor as f32 };
        }
    }

    pub fn hear_any_force(&self) -> bool {
        !self.forces.is_empty()
    }

    /// It comes once the links are solved.
    #[inline(always)]
    pub fn hear_forces(&self, bus: &mut Bus) {
        for force in &self.forces {
            bus.hear(force.to, (force.sign * bus.force[force.from]) as f32);
        }
    }

    /// Works out what is derived from these samples' readings. It comes before they are mixed.
    #[inline(always)]
    pub fn derive(&mut self, samples: Range<usize>, bus: &mut Bus) {
        self.latest = samples.clone().next_back().unwrap_or(self.latest);
        for velocity in &mut self.velocities {
            for sample in samples.clone() {
                let displacement = bus.heard[velocity.from][sample];
                bus.heard[velocity.to][sample] = (displacement - velocity.last_displacement) * self.rate;
                velocity.last_displacement = displacement;
            }
        }
    }

    /// Overwrites `out` with one output, from the sample `first` on.
    #[inline(always)]
    pub fn mix(&self, channel: usize, first: usize, bus: &Bus, out: &mut [f32]) {
        out.fill(0.0);
        for (gain, level) in self.channels[channel].iter().zip(&self.levels) {
            if gain.start != 0.0 || gain.slope != 0.0 {
                for (index, (sum, reading)) in out.iter_mut().zip(&bus.heard[level.slot][first..]).enumerate()
                {
                    // Vectors convert only signed words.
                    *sum += (gain.start + gain.slope * (first + index) as i32 as f32) * reading;
                }
            }
        }
    }
}
