//! Finds how many sinusoids a sound holds. Each round adds those that stand out of what the others leave, moves
//! them all, and drops those that are no longer needed.

use std::f64::consts::TAU;

use crate::noise::Noise;
use crate::pole::Pole;
use crate::ringing::Ringing;
use crate::spectrum::{Transform, energy};

/// A sinusoid is kept if it explains this many times the energy that it would explain of noise alone. The best
/// of a million tries in noise reaches about 14.
const SIGNIFICANT: f64 = 24.0;
/// Without noise the search would not end, so what is 70 dB below the whole sound is left.
const FAINTEST_SHARE: f64 = 1e-7;
/// Until the strong poles have settled, what they leave looks like weak ones.
const FAINTEST_IN_A_ROUND: f64 = 1e-3;
/// From one decay that is tried to the next. Half way between them, a mode still shows with 93% of its energy.
const DECAY_RATIO: f64 = 3.0;
const FASTEST_TRIED: f64 = 0.05;
/// In a short recording, modes that are not yet found pass for noise and hide each other. So at last weaker peaks
/// are tried, and judged once they are fitted.
const BENEFIT_OF_THE_DOUBT: f64 = 0.2;
const MOST_ROUNDS: usize = 40;
const STEPS_IN_A_ROUND: usize = 5;
const STEPS_AT_THE_END: usize = 30;
/// Each costs a fit of all the poles.
const MOST_TRIAL_REMOVALS: usize = 12;

pub struct Search<'a> {
    channels: &'a [Vec<f64>],
    faintest: f64,
    pub ringing: Ringing<'a>,
    residue: Vec<Vec<f64>>,
    noise: Noise,
}

impl<'a> Search<'a> {
    pub fn run(channels: &'a [Vec<f64>], most_poles: usize) -> Option<Self> {
        let faintest = FAINTEST_SHARE * channels.iter().map(|samples| energy(samples)).sum::<f64>();
        let ringing = Ringing::new(channels, Vec::new())?;
        let residue = ringing.residue();
        let mut search = Self { channels, faintest, ringing, noise: Noise::of(&residue), residue };
        let mut most_found = 0;
        let mut idle_rounds = 0;
        for _ in 0..MOST_ROUNDS {
            let count = search.ringing.poles.len();
            let room = most_poles.saturating_sub(count).min(8 + count / 2);
            let mut poles = search.candidates(room, 1.0);
            if poles.is_empty() && idle_rounds == 0 {
                poles = search.candidates(room, BENEFIT_OF_THE_DOUBT);
            }
            if poles.is_empty() || idle_rounds == 3 {
                break;
            }
            poles.extend(&search.ringing.poles);
            search.settle(poles, STEPS_IN_A_ROUND);
            idle_rounds = if search.ringing.poles.len() > most_found { 0 } else { idle_rounds + 1 };
            most_found = most_found.max(search.ringing.poles.len());
        }
        search.settle(search.ringing.poles.clone(), STEPS_AT_THE_END);
        search.try_removals();
        Some(search)
    }

    /// For each pole, the standard error of its decay as a share of that decay.
    pub fn decay_errors(&self) -> Vec<f64> {
        let error = |(&pole, variance): (&Pole, f64)| {
            let density = self.noise.seen_by(pole, self.ringing.length()) / self.channels.len() as f64;
            (variance * density).sqrt() / pole.decay.abs()
        };
        self.ringing.poles.iter().zip(self.ringing.decay_variances()).map(error).collect()
    }

    /// The energy that a sinusoid must explain. Of noise it explains twice the density, having two coefficients.
    fn threshold(&self, pole: Pole) -> f64 {
        self.faintest.max(SIGNIFICANT * 2.0 * self.noise.seen_by(pole, self.ringing.length()))
    }

    fn negligible(&self) -> f64 {
        self.noise.typical().max(0.01 * self.faintest)
    }

    fn settle(&mut self, mut poles: Vec<Pole>, steps: usize) {
        while let Some(ringing) = Ringing::new(self.channels, poles) {
            self.adopt(ringing.refine(steps, self.negligible()));
            poles = self.needed_poles();
            if poles.len() == self.ringing.poles.len() {
                break;
            }
        }
    }

    fn adopt(&mut self, ringing: Ringing<'a>) {
        self.residue = ringing.residue();
        self.noise = Noise::of(&self.residue);
        self.ringing = ringing;
    }

    /// Two poles that stand in for each other both seem needless, so only the weaker goes at a time.
    fn needed_poles(&self) -> Vec<Pole> {
        let mut ranked: Vec<(Pole, f64)> =
            self.ringing.poles.iter().copied().zip(self.ringing.shares()).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut needed = Vec::new();
        let mut dropped: Vec<Pole> = Vec::new();
        for (pole, share) in ranked {
            let takes_over = dropped.iter().any(|gone| gone.overlap(pole, self.ringing.length()) > 0.1);
            if takes_over || share > self.threshold(pole) { needed.push(pole) } else { dropped.push(pole) }
        }
        needed
    }

    /// A pole can seem needed only because its neighbours have made room for it. Its decay is then uncertain.
    fn try_removals(&mut self) {
        let mut kept: Vec<Pole> = Vec::new();
        for _ in 0..MOST_TRIAL_REMOVALS {
            let length = self.ringing.length();
            let mut poles = self.ringing.poles.clone();
            let is_untried = |pole: Pole| kept.iter().all(|other| other.overlap(pole, length) < 0.999);
            let errors = self.decay_errors().into_iter().enumerate();
            let doubtful = errors.filter(|&(index, error)| error > 0.1 && is_untried(poles[index]));
            let Some((index, _)) = doubtful.max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
            let removed = poles.remove(index);
            let without = Ringing::new(self.channels, poles)
                .map(|rest| rest.refine(2 * STEPS_IN_A_ROUND, self.negligible()));
            match without {
                Some(rest) if self.ringing.explained - rest.explained < self.threshold(removed) => {
                    self.adopt(rest)
                }
                _ => kept.push(removed),
            }
        }
    }

    /// The strongest peaks of the residue that are not echoes of each other.
    fn candidates(&self, most: usize, strictness: f64) -> Vec<Pole> {
        let length = self.ringing.length();
        let decays = std::iter::successors(Some(1.0 / length as f64), |decay| Some(decay * DECAY_RATIO));
        let decays = decays.take_while(|&decay| most > 0 && decay < FASTEST_TRIED);
        let mut peaks: Vec<(Pole, f64)> = decays.flat_map(|decay| self.peaks(decay, strictness)).collect();
        peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut chosen: Vec<(Pole, f64)> = Vec::new();
        for (pole, gain) in peaks {
            if chosen.len() == most || chosen.first().is_some_and(|best| gain < FAINTEST_IN_A_ROUND * best.1)
            {
                break;
            }
            let leaked: f64 = chosen.iter().map(|(other, gain)| gain * other.overlap(pole, length)).sum();
            if gain > 4.0 * leaked && gain > strictness * self.threshold(pole) {
                chosen.push((pole, gain));
            }
        }
        chosen.into_iter().map(|(pole, _)| pole).collect()
    }

    /// Where a sinusoid of this decay would explain most, and how much: a matched filter for every frequency.
    fn peaks(&self, decay: f64, strictness: f64) -> Vec<(Pole, f64)> {
        let length = self.ringing.length();
        let size = ((8.0 / decay) as usize).min(2 * length).next_power_of_two();
        let transform = Transform::new(size);
        let scale = 2.0 / Pole { decay, angle: 0.0 }.energy(length);
        let ratio = (-decay).exp();
        let mut gains = vec![0.0; size / 2 + 1];
        for samples in &self.residue {
            let envelope = std::iter::successors(Some(1.0), |level| Some(level * ratio));
            let bins =
                transform.of(samples.iter().zip(envelope).take(size).map(|(sample, level)| sample * level));
            gains.iter_mut().zip(bins).for_each(|(gain, bin)| *gain += scale * bin.norm_sqr());
        }
        let peak = |(before, run): (usize, &[f64])| {
            let pole = Pole { decay, angle: TAU * (before + 1) as f64 / size as f64 };
            let least = self.faintest.max(strictness * SIGNIFICANT * self.noise.near(pole));
            (run[1] > run[0].max(run[2]).max(least)).then_some((pole, run[1]))
        };
        gains.windows(3).enumerate().filter_map(peak).collect()
    }
}
