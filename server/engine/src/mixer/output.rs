//! What stands between a bus and a loudspeaker: a DC blocker, then a limiter that adds no delay.

use std::f64::consts::TAU;

/// Takes under 0.1 dB from the tromba's 37 Hz.
const BLOCKER_HERTZ: f64 = 5.0;
/// The limiter leaves every bit alone below this level, which is 2 dB under full scale.
const THRESHOLD: f64 = 0.8;
const CEILING: f64 = 0.99;
/// Longer than a period of the lowest notes, so that the gain does not ripple with them.
const HOLD_SECONDS: f64 = 0.05;
const RELEASE_SECONDS: f64 = 0.1;
/// Below this the blocker's tail becomes true silence.
const SILENCE: f64 = 1e-12;
/// At 100 dB under full scale, the tail can be cut without a click.
const INAUDIBLE: f64 = 1e-5;

#[derive(Debug, Clone)]
pub struct Output {
    pole: f64,
    limits: bool,
    hold: u32,
    release: f64,
    state: State,
    /// The largest sample that the limiter has turned down.
    overload: f64,
}

#[derive(Debug, Clone, Default)]
struct State {
    input: f64,
    blocked: f64,
    peak: f64,
    held: u32,
}

impl Output {
    pub fn new(rate: u32, limits: bool) -> Self {
        let rate = f64::from(rate);
        Self {
            pole: (-TAU * BLOCKER_HERTZ / rate).exp(),
            limits,
            hold: (HOLD_SECONDS * rate) as u32,
            release: (-1.0 / (RELEASE_SECONDS * rate)).exp(),
            state: State::default(),
            overload: 0.0,
        }
    }

    pub fn clear(&mut self) {
        self.state = State::default();
    }

    pub fn has_died_away(&self) -> bool {
        self.state.blocked.abs() < INAUDIBLE
    }

    pub fn next(&mut self, sample: f32) -> f32 {
        let state = &mut self.state;
        let input = if sample.is_finite() { f64::from(sample) } else { 0.0 };
        let blocked = input - state.input + self.pole * state.blocked;
        state.input = input;
        state.blocked = if blocked.abs() < SILENCE { silence() } else { blocked };
        let gain = if self.limits { self.limiter_gain() } else { 1.0 };
        (self.state.blocked * gain) as f32
    }

    fn limiter_gain(&mut self) -> f64 {
        let state = &mut self.state;
        let size = state.blocked.abs();
        if size >= state.peak.max(THRESHOLD) {
            state.peak = size;
            self.overload = self.overload.max(size);
            state.held = self.hold;
        } else if state.peak <= THRESHOLD {
            return 1.0;
        } else if state.held > 0 {
            state.held -= 1;
        } else {
            state.peak = (state.peak * self.release).max(size).max(THRESHOLD);
        }
        gain_at(state.peak)
    }

    pub fn overload(&self) -> Option<Overload> {
        let peak = self.overload;
        (peak > THRESHOLD).then(|| Overload { limited_by: gain_at(peak), cured_by: THRESHOLD / peak })
    }
}

/// The highest peak that the limiter has met, as two gains below 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Overload {
    /// What the limiter gave it.
    pub limited_by: f64,
    /// What the whole mix would need for the limiter to leave it alone.
    pub cured_by: f64,
}

/// A soft knee, so that the first peak of an overload is rounded and not clipped.
fn gain_at(peak: f64) -> f64 {
    let excess = (peak - THRESHOLD) / (CEILING - THRESHOLD);
    (THRESHOLD + (CEILING - THRESHOLD) * excess / (1.0 + excess)) / peak
}

/// As a call, the check for it is a branch that the next sample need not wait for.
#[cold]
#[inline(never)]
fn silence() -> f64 {
    std::hint::black_box(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pass(limits: bool, signal: impl Fn(f64) -> f64) -> Vec<f32> {
        let mut output = Output::new(48_000, limits);
        (0..96_000).map(|n| output.next(signal(f64::from(n) / 48_000.0) as f32)).collect()
    }

    fn peak(samples: &[f32]) -> f32 {
        samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
    }

    #[test]
    fn an_offset_goes_and_a_low_note_stays() {
        assert_eq!(pass(true, |_| 0.5)[95_999], 0.0);
        let note = pass(true, |time| 0.5 * (TAU * 37.0 * time).sin());
        assert!((peak(&note[48_000..]) - 0.5).abs() < 0.006);
    }

    #[test]
    fn the_limiter_leaves_a_quiet_signal_untouched() {
        let signal = |time: f64| 0.7 * (TAU * 220.0 * time).sin();
        assert_eq!(pass(true, signal), pass(false, signal));
    }

    #[test]
    fn an_overload_stays_within_full_scale_and_the_gain_recovers() {
        let signal = |time: f64| (TAU * 220.0 * time).sin() * if time < 0.5 { 1_000.0 } else { 0.5 };
        let limited = pass(true, signal);
        assert!((0.9..1.0).contains(&peak(&limited)));
        assert_eq!(limited[90_000..], pass(false, signal)[90_000..]);
    }

    #[test]
    fn a_non_finite_sample_does_not_stick() {
        let out = pass(true, |time| if time < 0.1 { f64::NAN } else { 0.5 * (TAU * 220.0 * time).sin() });
        assert!(out.iter().all(|sample| sample.is_finite()) && peak(&out) > 0.4);
    }
}
