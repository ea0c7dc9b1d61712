//! From decay, size and damping to the network's delays and gains.
//!
//! Every way round of `t` seconds has the gain 10^(−3 t / decay), so all modes fall at the same rate. Without that
//! loss the response would have a level envelope from its first echo on: the input enters each line at
//! a moment chosen so that the first arrivals thin out just as their echoes come in. So the decay is a
//! straight line, whatever the size.

use std::f64::consts::{LN_10, TAU};

use super::delay::STEP;
use super::diffuser::BURSTS;

pub const LINES: usize = 32;
/// The lines and then the clean reflections, which are heard but not fed back. Even ones are on the left.
pub const PATHS: usize = LINES + REFLECTIONS.len();

/// What a path can take its input from: left, right, and then the diffuser's bursts.
pub const SOURCES: usize = 2 + BURSTS;

/// Seconds, at the default size. Together the lines hold 3 s, so there are 3 modes in each hertz, and at
/// a decay of 1.4 s more than four overlap everywhere. Three are enough for the statistics of a real hall.
const SHORTEST_LINE: f64 = 0.046;
const LONGEST_LINE: f64 = 0.165;
/// Seconds from the direct sound to the first reflection, for each metre: a way round of a quarter of the size.
const GAP_PER_METRE: f64 = 0.25 / 343.0;
/// How much longer than at the default size the lines can be.
const MOST_STRETCH: f64 = 2.0;
/// Seconds. Modes narrow as the decay grows, and beyond this one the lines grow with it, so that they still overlap.
const LONG_DECAY: f64 = 3.0;
/// The clean reflections: the side of the input, the time in gaps, and the gain. A sound on one side is first
/// answered by the wall on that side. No spacing comes twice, which would give a pitch.
const REFLECTIONS: [(usize, f64, f64); 8] = [
    (0, 1.0, 1.2),
    (1, 1.17, 1.2),
    (1, 1.62, -1.0),
    (0, 1.41, 1.0),
    (0, 2.03, 1.0),
    (1, 2.38, -1.0),
    (1, 3.11, -0.8),
    (0, 2.87, -0.8),
];
/// Hertz. The decay is exact here, between the two octaves in which halls are measured.
const MIDDLE: f64 = 700.0;
/// Hertz. At full damping the decay is about half as long here. Air takes its toll by the square of frequency.
const DULLEST: f64 = 3_000.0;

/// What a player sets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Acoustics {
    /// Seconds for 60 dB.
    pub decay: f64,
    /// Metres.
    pub size: f64,
    /// From 0 to 1.
    pub damping: f64,
}

/// How large a room is, in time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    /// Seconds until the first reflection.
    gap: f64,
    /// The factor on all later times.
    stretch: f64,
}

impl Acoustics {
    pub fn scale(&self) -> Scale {
        // Lines shrink more slowly than the room, since with too few modes a small one would sound like a tin.
        let for_size = (self.size + 20.0) / 40.0;
        let stretch = for_size.max(self.decay / LONG_DECAY).min(MOST_STRETCH);
        Scale { gap: GAP_PER_METRE * self.size, stretch }
    }
}

impl Scale {
    pub fn largest(size: f64) -> Self {
        Self { gap: GAP_PER_METRE * size, stretch: MOST_STRETCH }
    }

    /// Seconds within which any sound in the lines, or on its way to them, reaches a line's end.
    pub fn longest_path(&self) -> f64 {
        self.gap + LONGEST_LINE * self.stretch
    }
}

/// One read from a delay.
#[derive(Debug, Clone, Copy, Default)]
pub struct Read {
    pub back: usize,
    pub gain: f32,
}

/// One path's coefficients.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tuning {
    /// From its own line, if it has one.
    pub echo: Read,
    /// From its source.
    pub arrival: Read,
    /// Of its low-pass filter.
    pub pole: f32,
}

/// What is fixed about one path. Times are in seconds at the default size.
#[derive(Debug, Clone, Copy)]
pub struct Path {
    pub source: usize,
    /// Its input arrives after so many gaps, and then this delay.
    gaps: f64,
    delay: f64,
    gain: f64,
    /// Of its line. A reflection has none, but is dulled as much as the shortest.
    length: f64,
    /// 1 or −1 for a line, and 0 for a reflection.
    feedback: f64,
}

/// The same irregular room every time.
pub fn paths() -> [Path; PATHS] {
    let mut seed = 0x9E37_79B9_7F4A_7C15_u64;
    let mut random = || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 40) as f64 / f64::from(1 << 24)
    };
    // Regular spacing would flutter, so each lies somewhere within its own share.
    let mut share = |index: usize| (index as f64 + 0.15 + 0.7 * random()) / LINES as f64;
    // A stride of 13 keeps the order of the lengths apart from that of the arrivals.
    let lengths: [f64; LINES] = std::array::from_fn(|line| {
        SHORTEST_LINE * (LONGEST_LINE / SHORTEST_LINE).powf(share(line * 13 % LINES))
    });
    let delays: [f64; LINES] = std::array::from_fn(|line| time_to_pour_out(&lengths, share(line)));
    std::array::from_fn(|index| match index.checked_sub(LINES) {
        None => Path {
            source: 2 + index / 2 % BURSTS,
            gaps: 1.0,
            delay: delays[index],
            gain: (random() - 0.5).signum(),
            length: lengths[index],
            feedback: (random() - 0.5).signum(),
        },
        Some(reflection) => {
            let (source, gaps, gain) = REFLECTIONS[reflection];
            Path { source, gaps, delay: 0.0, gain, length: SHORTEST_LINE, feedback: 0.0 }
        }
    })
}

/// When lines that were evenly full would have given out this share of their content.
fn time_to_pour_out(lengths: &[f64], share: f64) -> f64 {
    let poured = |time: f64| lengths.iter().map(|length| length.min(time)).sum::<f64>();
    let wanted = share * poured(LONGEST_LINE);
    let mut bounds = [0.0, LONGEST_LINE];
    for _ in 0..24 {
        let middle = 0.5 * (bounds[0] + bounds[1]);
        bounds[usize::from(poured(middle) > wanted)] = middle;
    }
    bounds[0]
}

impl Path {
    pub fn echo_back(&self, scale: Scale, rate: f64) -> usize {
        (self.length * scale.stretch * rate).round() as usize
    }

    /// Seconds after the direct sound.
    fn arrival(&self, scale: Scale) -> f64 {
        self.gaps * scale.gap + self.delay * scale.stretch
    }

    /// The room's step of delay is part of the gap.
    pub fn arrival_back(&self, scale: Scale, rate: f64) -> usize {
        STEP.max((self.arrival(scale) * rate).round() as usize)
    }
}

/// Each path has its own scale, since they follow a change a few at a time.
pub fn tune(
    paths: &[Path; PATHS],
    scales: &[Scale; PATHS],
    acoustics: Acoustics,
    rate: f64,
) -> [Tuning; PATHS] {
    let nepers_per_second = 3.0 * LN_10 / acoustics.decay;
    let mut kept_power = 0.0;
    let mut diffuse_power = 0.0;
    let mut reflected_power = 0.0;
    let mut tunings: [Tuning; PATHS] = std::array::from_fn(|index| {
        let path = &paths[index];
        let scale = scales[index];
        let back = path.echo_back(scale, rate);
        let loss = nepers_per_second * back as f64 / rate;
        let echo = path.feedback * (-loss).exp() / (LINES as f64).sqrt();
        let arrival = path.gain * (-nepers_per_second * (path.arrival(scale) - scale.gap)).exp();
        kept_power += echo * echo;
        // Each source has half the input's power.
        *(if index < LINES { &mut diffuse_power } else { &mut reflected_power }) += 0.5 * arrival * arrival;

        // A low-pass filter with a corner fc takes (f / fc)² / 2 nepers, well below that corner.
        let over_corner_squared = 2.0 * loss * (acoustics.damping / DULLEST).powi(2);
        let make_up = (1.0 + MIDDLE * MIDDLE * over_corner_squared).sqrt();
        Tuning {
            echo: Read { back, gain: (echo * make_up) as f32 },
            arrival: Read { back: path.arrival_back(scale, rate), gain: (arrival * make_up) as f32 },
            pole: pole(over_corner_squared, rate) as f32,
        }
    });
    // The whole response has a power of 1. Scaling the input leaves a tail alone when the decay changes.
    let level = (reflected_power + diffuse_power / (1.0 - kept_power)).sqrt().recip() as f32;
    tunings.iter_mut().for_each(|tuning| tuning.arrival.gain *= level);
    tunings
}

/// Solves pole / (1 − pole)² = (rate / 2π fc)², which gives a one-pole filter that corner.
fn pole(over_corner_squared: f64, rate: f64) -> f64 {
    let ratio = (rate / TAU).powi(2) * over_corner_squared;
    2.0 * ratio / (2.0 * ratio + 1.0 + (4.0 * ratio + 1.0).sqrt())
}
