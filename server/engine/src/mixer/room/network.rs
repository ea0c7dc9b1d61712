//! A feedback delay network: 32 lines, whose outputs are mixed by an orthogonal matrix and fed back.
//!
//! The matrix keeps power and every line loses some, so it is stable at any setting. No delay is ever swept,
//! which would bend the pitch: a line crosses over from its old length to its new one.

use super::acoustics::{self, Acoustics, LINES, PATHS, Path, SOURCES, Scale, Tuning};
use super::delay::{Delay, SILENCE, STEP, Step};
use super::diffuser::Diffuser;
use super::hadamard;

/// Seconds that one crossing takes.
const CROSSING: f64 = 0.04;
/// A crossing between two lengths loses a third of a line's power. With so few at once, the decay keeps its time.
const RESIZED_AT_ONCE: usize = 4;
/// Lines that are filtered side by side, so that none waits for its own last sample.
const FILTERED_AT_ONCE: usize = 8;

pub struct Network {
    rate: f64,
    paths: [Path; PATHS],
    diffuser: Diffuser,
    sources: [Delay; SOURCES],
    memories: [Delay; LINES],
    filters: [f32; PATHS],
    /// What the paths give out in this step.
    echoes: [Step; PATHS],
    /// What `tunings` were made for.
    acoustics: Acoustics,
    scales: [Scale; PATHS],
    next_resized: usize,
    tunings: [Tuning; PATHS],
    former_tunings: [Tuning; PATHS],
    /// The steps left of a crossing from the former tunings, and of a whole one.
    steps_left: usize,
    crossing_steps: usize,
}

impl Network {
    /// Has memory enough for `largest`.
    pub fn new(acoustics: Acoustics, largest: Scale, rate: f64) -> Self {
        let paths = acoustics::paths();
        let latest_arrival = paths.iter().map(|path| path.arrival_back(largest, rate)).fold(STEP, usize::max);
        let mut network = Self {
            rate,
            paths,
            diffuser: Diffuser::new(rate),
            sources: std::array::from_fn(|_| Delay::new(latest_arrival)),
            memories: std::array::from_fn(|line| Delay::new(paths[line].echo_back(largest, rate))),
            filters: [0.0; PATHS],
            echoes: [SILENCE; PATHS],
            acoustics,
            scales: [largest; PATHS],
            next_resized: 0,
            tunings: [Tuning::default(); PATHS],
            former_tunings: [Tuning::default(); PATHS],
            steps_left: 0,
            crossing_steps: (CROSSING * rate / STEP as f64).ceil() as usize,
        };
        network.restart(acoustics);
        network
    }

    /// Leaves it empty, and with no trace of its past.
    pub fn restart(&mut self, acoustics: Acoustics) {
        self.diffuser.empty();
        self.sources.iter_mut().chain(&mut self.memories).for_each(Delay::empty);
        self.filters = [0.0; PATHS];
        self.acoustics = acoustics;
        self.scales = [acoustics.scale(); PATHS];
        self.next_resized = 0;
        self.tunings = acoustics::tune(&self.paths, &self.scales, acoustics, self.rate);
        self.steps_left = 0;
    }

    /// Starts a crossing towards `wanted`, unless one is under way or there is nothing to change.
    pub fn follow(&mut self, wanted: Acoustics) {
        let has_arrived = self.acoustics == wanted && self.scales == [wanted.scale(); PATHS];
        if self.steps_left > 0 || has_arrived {
            return;
        }
        // Lines 8 apart differ in when their input arrives, and successive sets are on alternate sides.
        let sets = LINES / RESIZED_AT_ONCE;
        self.scales
            .iter_mut()
            .skip(self.next_resized)
            .step_by(sets)
            .for_each(|scale| *scale = wanted.scale());
        self.next_resized = (self.next_resized + 1) % sets;
        self.acoustics = wanted;
        self.former_tunings = self.tunings;
        self.tunings = acoustics::tune(&self.paths, &self.scales, wanted, self.rate);
        self.steps_left = self.crossing_steps;
    }

    /// Takes one step of left and right, and works out [`Self::echoes`]. [`Self::feed_back`] ends the step.
    #[inline(always)]
    pub fn listen(&mut self, input: &[Step; 2]) {
        let bursts = self.diffuser.scatter(input);
        for (source, signal) in self.sources.iter_mut().zip(input.iter().chain(&bursts)) {
            source.push(signal);
        }
        for path in 0..PATHS {
            self.echoes[path] = self.read(path, &self.tunings[path]);
        }
        let mut poles = self.tunings.map(|tuning| tuning.pole);
        if self.steps_left > 0 {
            self.cross(&mut poles);
        }
        let filters = self.filters.as_chunks_mut().0.iter_mut().zip(poles.as_chunks().0);
        for (echoes, (states, poles)) in self.echoes.as_chunks_mut().0.iter_mut().zip(filters) {
            low_pass(echoes, states, poles);
        }
    }

    /// They are uncorrelated, and over time their powers add up to the input's.
    pub fn echoes(&self) -> &[Step; PATHS] {
        &self.echoes
    }

    #[inline(always)]
    pub fn feed_back(&mut self) {
        // Two small transforms make the large one, and each of them fits in the registers.
        for first in 0..4 {
            hadamard::mix::<8, 1>(&mut self.echoes, 8 * first);
        }
        for first in 0..8 {
            hadamard::mix::<4, 8>(&mut self.echoes, first);
        }
        for (memory, mixed) in self.memories.iter_mut().zip(&self.echoes) {
            memory.push(mixed);
        }
    }

    #[inline(always)]
    fn read(&self, path: usize, tuning: &Tuning) -> Step {
        let Tuning { echo, arrival, .. } = *tuning;
        let earlier = self.memories.get(path).map_or(&SILENCE, |memory| memory.read(echo.back));
        let input = self.sources[self.paths[path].source].read(arrival.back);
        let mut sum = SILENCE;
        for frame in 0..STEP {
            sum[frame] = echo.gain * earlier[frame] + arrival.gain * input[frame];
        }
        sum
    }

    /// Blends the former tunings into this step.
    #[inline(always)]
    fn cross(&mut self, poles: &mut [f32; PATHS]) {
        let former_shares: Step = std::array::from_fn(|frame| {
            let left = (self.steps_left * STEP - frame) as f32 / (self.crossing_steps * STEP) as f32;
            left * left * (3.0 - 2.0 * left)
        });
        for (path, pole) in poles.iter_mut().enumerate() {
            let former = self.read(path, &self.former_tunings[path]);
            for (frame, echo) in self.echoes[path].iter_mut().enumerate() {
                *echo += former_shares[frame] * (former[frame] - *echo);
            }
            *pole += former_shares[STEP / 2] * (self.former_tunings[path].pole - *pole);
        }
        self.steps_left -= 1;
    }
}

#[inline(always)]
fn low_pass(
    signals: &mut [Step; FILTERED_AT_ONCE],
    states: &mut [f32; FILTERED_AT_ONCE],
    poles: &[f32; FILTERED_AT_ONCE],
) {
    let mut last = *states;
    let gains = poles.map(|pole| 1.0 - pole);
    for frame in 0..STEP {
        for (path, signal) in signals.iter_mut().enumerate() {
            last[path] = gains[path] * signal[frame] + poles[path] * last[path];
            signal[frame] = last[path];
        }
    }
    *states = last;
}
