//! Finds the moments at which something is struck.

use nalgebra::{DMatrix, DVector};

use crate::spectrum::{dot, median};

const BLOCK_SECONDS: f64 = 0.00125;
/// A tap is this many times as strong as anything just before it.
const SUDDEN_RISE: f64 = 10.0;
/// How far back a sample is predicted from. The surprise of a tap lasts about as long.
const PREDICTION_SECONDS: f64 = 0.005;
/// Bounds the work at high rates.
const HIGHEST_ORDER: usize = 480;

/// What counts as a rise.
struct Rule {
    /// How many blocks are "just before".
    blocks_before: usize,
    /// The least level, as a share of the highest.
    faintest: f64,
}

/// It looks back for more than a period of mains hum or of the lowest string, and passes over rustles.
const TAP: Rule = Rule { blocks_before: 20, faintest: 1e-4 };
/// A hammer that bounces is back within milliseconds, and not much weaker.
const BOUNCE: Rule = Rule { blocks_before: 2, faintest: 1e-2 };

/// The first sample of each tap, in order.
pub fn find(channels: &[Vec<f64>], rate: f64) -> Vec<usize> {
    let block = (BLOCK_SECONDS * rate).ceil() as usize;
    let order = ((PREDICTION_SECONDS * rate) as usize).min(HIGHEST_ORDER);
    let powers = summed_powers(channels);
    // A tap on an object that still rings may not make it louder, but nothing before it foretells it.
    let errors: Vec<_> = channels.iter().map(|samples| prediction_errors(samples, order)).collect();
    let surprises = summed_powers(&errors);
    // The first samples have nothing to be predicted from, so they always surprise.
    let surprises =
        |rule| rises(&surprises, block, rule).into_iter().filter(|&onset| onset >= order).collect();
    let mut taps = [rises(&powers, block, &TAP), surprises(&TAP)].concat();
    taps.sort_unstable();
    taps.dedup_by(|later, earlier| *later - *earlier < TAP.blocks_before * block);
    let mut onsets = [taps, surprises(&BOUNCE)].concat();
    onsets.sort_unstable();
    onsets.dedup_by(|later, earlier| *later - *earlier < order + block);
    onsets
}

fn summed_powers(channels: &[Vec<f64>]) -> Vec<f64> {
    (0..channels[0].len()).map(|index| channels.iter().map(|samples| samples[index].powi(2)).sum()).collect()
}

fn rises(powers: &[f64], block: usize, rule: &Rule) -> Vec<usize> {
    let levels: Vec<f64> =
        powers.chunks_exact(block).map(|powers| powers.iter().sum::<f64>() / block as f64).collect();
    let highest = |levels: &[f64]| levels.iter().copied().fold(0.0, f64::max);
    let faintest = rule.faintest * highest(&levels);
    // Stands for what came before the recording, which may have been cut at the tap.
    let usual = median(&mut levels.clone());
    let mut onsets = Vec::new();
    for (number, &level) in levels.iter().enumerate() {
        // The last block may hold the start of the rise.
        let earlier = &levels[number.saturating_sub(rule.blocks_before + 1)..number.saturating_sub(1)];
        let before = highest(earlier).max(usual);
        if level > faintest.max(SUDDEN_RISE * before) {
            let first = number.saturating_sub(1) * block;
            // What is 40 dB below the tap is not yet part of it, even after digital silence.
            onsets.push(first + step(&powers[first..(number + 1) * block], before.max(1e-4 * level), level));
        }
    }
    onsets
}

/// Where noise of one mean power most likely turns into noise of another.
fn step(powers: &[f64], before: f64, after: f64) -> usize {
    let mut evidence = 0.0;
    let mut best = (0.0, 0);
    for (index, power) in powers.iter().enumerate() {
        evidence += power * (1.0 / before - 1.0 / after) - (after / before).ln();
        if evidence < best.0 {
            best = (evidence, index + 1);
        }
    }
    best.1
}

/// What is left of each sample when it is predicted from those before it.
fn prediction_errors(samples: &[f64], order: usize) -> Vec<f64> {
    let mut autocorrelation: Vec<f64> = (0..=order).map(|lag| dot(samples, &samples[lag..])).collect();
    // As if there were a little white noise, which keeps the system solvable.
    autocorrelation[0] *= 1.0 + 1e-7;
    let system = DMatrix::from_fn(order, order, |row, column| autocorrelation[row.abs_diff(column)]);
    let Some(system) = system.cholesky() else { return samples.to_vec() };
    let weights = system.solve(&DVector::from_column_slice(&autocorrelation[1..]));
    let oldest_first: Vec<f64> = weights.iter().rev().copied().collect();
    let error = |index: usize| {
        let past = &samples[index.saturating_sub(order)..index];
        samples[index] - dot(past, &oldest_first[order - past.len()..])
    };
    (0..samples.len()).map(error).collect()
}
