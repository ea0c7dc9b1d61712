//! Chooses the stretch of a recording in which the object rings after one tap.

use std::ops::Range;

use crate::spectrum::energy;
use crate::{FitError, onsets};

/// A tap begins a little before it is noticed.
const MARGIN_SECONDS: f64 = 0.002;
/// In this time even a bowl has fallen far enough to measure. More would only be slower.
const LONGEST_SECONDS: f64 = 8.0;
const SHORTEST_SECONDS: f64 = 0.03;
/// A clipped tap has lost its short modes, so a clean one is better even if it is 17 dB weaker.
const CLIPPED_WORTH: f64 = 0.02;

pub struct Tap {
    /// From its first sample to the next tap, or to the end.
    pub span: Range<usize>,
    /// The first sample after the last clipped one, if it is clipped.
    pub clipped_until: Option<usize>,
    /// Where each tap begins. With none, the recording may have begun as the object rang.
    pub onsets: Vec<usize>,
}

/// Of several taps, takes the one with the most sound before the next, and a clean one before a clipped one.
pub fn find(channels: &[Vec<f64>], rate: f64) -> Result<Tap, FitError> {
    let length = channels[0].len();
    let shortest = ((SHORTEST_SECONDS * rate) as usize).max(256);
    if length < shortest {
        return Err(FitError::TooShort(1e3 * length as f64 / rate));
    }
    let onsets = onsets::find(channels, rate);
    let starts = if onsets.is_empty() { &[0][..] } else { &onsets };
    let ends = starts.iter().skip(1).map(|next| next - (MARGIN_SECONDS * rate) as usize).chain([length]);
    let longest = (LONGEST_SECONDS * rate) as usize;
    let spans = starts.iter().zip(ends).map(|(&onset, end)| onset..end.min(onset + longest));
    let (long, short): (Vec<_>, Vec<_>) = spans.partition(|span| span.len() >= shortest);
    let candidates = long.into_iter().map(|span| {
        let span = span.start..end_of_sound(channels, &span).max(span.start + shortest);
        let clipped = channels.iter().filter_map(|samples| last_clipped(&samples[span.clone()])).max();
        let clipped_until = clipped.map(|last| span.start + last + 1);
        let usable = clipped_until.unwrap_or(span.start)..span.end;
        let sound: f64 = channels.iter().map(|samples| energy(&samples[usable.clone()])).sum();
        let worth = if clipped.is_some() { CLIPPED_WORTH * sound } else { sound };
        (span, clipped_until, worth)
    });
    let Some((span, clipped_until, _)) = candidates.max_by(|a, b| a.2.total_cmp(&b.2)) else {
        let longest = short.iter().map(Range::len).max().unwrap_or(0);
        return Err(FitError::TooShort(1e3 * longest as f64 / rate));
    };
    if clipped_until.is_some_and(|until| span.end - until < shortest) {
        // The dither of a silent file stays at its highest value too.
        return Err(if onsets.is_empty() { FitError::NoTap } else { FitError::Clipped });
    }
    Ok(Tap { span, clipped_until, onsets })
}

/// Just after the first of the span's closing run of equal samples. A noise gate or an editor may leave digital
/// silence there, against which the noise would pass for modes.
fn end_of_sound(channels: &[Vec<f64>], span: &Range<usize>) -> usize {
    let moves = |&index: &usize| channels.iter().any(|samples| samples[index] != samples[span.end - 1]);
    span.clone().rfind(moves).map_or(span.start, |last| last + 2)
}

/// A sound that dies away reaches its highest value once. A clipped one stays there, at whatever level the file
/// was later given.
fn last_clipped(samples: &[f64]) -> Option<usize> {
    let last_at = |extreme: f64| {
        let count = samples.iter().filter(|&&sample| sample == extreme).count();
        let stays = samples.windows(3).any(|run| run == [extreme; 3]);
        // The crest of a low tone in a quiet file may round to one value too, but it has no corner.
        let has_corner = samples.windows(3).any(|run| {
            run[1] == extreme && run[2] == extreme && (run[0] - extreme).abs() > 0.01 * extreme.abs()
        });
        let last = samples.iter().rposition(|&sample| sample == extreme)?;
        // A steady tone comes back to its highest value until the end.
        let comes_back_early = count > 2 && last < samples.len() / 2;
        (has_corner && (stays || comes_back_early)).then_some(last)
    };
    let highest = samples.iter().copied().fold(f64::MIN, f64::max);
    let lowest = samples.iter().copied().fold(f64::MAX, f64::min);
    last_at(highest).max(last_at(lowest))
}
