//! How measurements become a figure, and how that is printed.

use anyhow::Result;

use crate::process::print_line;

/// Other work on the machine only ever adds time, so the least of several runs is the truest.
pub const RUNS: usize = 5;

pub fn figure(name: &str, value: f64, meaning: &str) -> Result<()> {
    print_line(format_args!("{name:20} {value:8.2}  # {meaning}"))
}

pub fn least(runs: usize, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..runs).try_fold(f64::MAX, |least, _| Ok(least.min(measure()?)))
}

/// The same for several values of one run. A core's speed drifts, so what is to be compared is measured in turn.
pub fn least_of_each<T: AsMut<[f64]>>(runs: usize, mut measure: impl FnMut() -> Result<T>) -> Result<T> {
    let mut least = measure()?;
    for _ in 1..runs {
        least
            .as_mut()
            .iter_mut()
            .zip(measure()?.as_mut())
            .for_each(|(least, next)| *least = least.min(*next));
    }
    Ok(least)
}

/// The value that this share of them does not pass.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * share).ceil() as usize]
}
