//! Two made-up devices, each with its own crystal, block size and lateness.

use std::f64::consts::TAU;
use std::ops::Range;
use std::time::Duration;

use super::*;

/// The input is a cosine and a sine, whose phase tells when each frame was captured.
const HERTZ: f64 = 5.0;

struct Device {
    rate: u32,
    /// By what share it runs faster than it says.
    drift: f64,
    blocks: &'static [usize],
    /// Seconds by which a callback may come late.
    jitter: f64,
    /// When it skips its callbacks.
    outage: Range<f64>,
}

impl Device {
    /// The rates are low, so that minutes pass quickly. Blocks of 16 then last as long as 256 do at 48 kHz.
    const PLAIN: Self = Self { rate: 3_000, drift: 0.0, blocks: &[16], jitter: 0.001, outage: 0.0..0.0 };

    fn seconds(&self, frame: usize) -> f64 {
        frame as f64 / (f64::from(self.rate) * (1.0 + self.drift))
    }

    /// The time of each callback, and its frames.
    fn callbacks(&self, seconds: f64, mut seed: u32) -> Vec<(f64, Range<usize>)> {
        let mut end = 0;
        let callbacks = self.blocks.iter().cycle().map(|block| {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            end += block;
            (self.seconds(end) + self.jitter * f64::from(seed) / f64::from(u32::MAX), end - block..end)
        });
        callbacks
            .take_while(|(time, _)| *time < seconds)
            .filter(|(time, _)| !self.outage.contains(time))
            .collect()
    }
}

struct Heard {
    breaks: Vec<f64>,
    /// For each frame of the output: its time, the seconds since it was captured, and the tone's size.
    frames: Vec<[f64; 3]>,
}

fn cross(input: &Device, output: &Device, seconds: f64) -> Heard {
    let (mut sender, mut receiver) = new(input.rate, output.rate, 2).unwrap();
    let start = Instant::now();
    let at = |seconds| start + Duration::from_secs_f64(seconds);
    let mut deliveries = input.callbacks(seconds, 1).into_iter().peekable();
    let mut heard = Heard { breaks: Vec::new(), frames: Vec::new() };
    for (now, frames) in output.callbacks(seconds, 2) {
        while let Some((time, frames)) = deliveries.next_if(|(time, _)| *time <= now) {
            let phases = frames.clone().map(|frame| TAU * HERTZ * input.seconds(frame));
            sender.send(
                frames.len(),
                phases.flat_map(|phase| [phase.cos() as f32, phase.sin() as f32]),
                at(time),
            );
        }
        let mut out = vec![0.0; 2 * frames.len()];
        heard.breaks.extend(receiver.receive(&mut out, at(now)).then_some(now));
        for (frame, pair) in frames.zip(out.chunks(2)) {
            let time = output.seconds(frame);
            let turns = HERTZ * time - f64::from(pair[1].atan2(pair[0])) / TAU;
            heard.frames.push([time, turns.rem_euclid(1.0) / HERTZ, pair[0].hypot(pair[1]).into()]);
        }
    }
    heard
}

impl Heard {
    /// From then on the tone must be whole, its delay steady, and its pitch true. Returns the longest delay.
    #[track_caller]
    fn assert_steady_from(&self, seconds: f64, cents: f64) -> f64 {
        assert!(self.breaks.iter().all(|&time| time < seconds), "breaks at {:?}", self.breaks);
        let frames = &self.frames[self.frames.partition_point(|[time, ..]| *time < seconds)..];
        assert!(frames.iter().all(|[.., size]| (size - 1.0).abs() < 1e-3));
        let bend = |pair: &[[f64; 3]]| (pair[299][1] - pair[0][1]).abs() / (pair[299][0] - pair[0][0]);
        let worst = 1_200.0 * frames.windows(300).map(bend).fold(0.0, f64::max).ln_1p() / 2_f64.ln();
        let delays = || frames.iter().map(|[_, delay, _]| *delay);
        let (least, most) = (delays().fold(1.0, f64::min), delays().fold(0.0, f64::max));
        println!(
            "delay {least:.4} to {most:.4} s, pitch within {worst:.3} cents, {} breaks",
            self.breaks.len()
        );
        assert!(worst < cents && most - least < 0.001, "{worst} cents, and {least} to {most} s");
        most
    }
}

/// A plain queue would be 18 ms or 90 ms out by the end.
#[test]
fn clocks_that_disagree_keep_one_delay_and_the_pitch() {
    for drift in [-500e-6, 100e-6, 500e-6] {
        let heard = cross(&Device { drift, ..Device::PLAIN }, &Device::PLAIN, 180.0);
        assert!(heard.breaks.is_empty(), "{:?}", heard.breaks);
        // Two blocks and the filter, which is long at this rate.
        assert!(heard.assert_steady_from(30.0, 0.2) < 0.025);
    }
}

#[test]
fn rates_and_blocks_may_differ_and_vary() {
    let input = Device { rate: 2_756, drift: -200e-6, blocks: &[55], ..Device::PLAIN };
    let output = Device { drift: 100e-6, blocks: &[8, 24, 13], ..Device::PLAIN };
    let heard = cross(&input, &output, 60.0);
    assert!(heard.breaks.is_empty(), "{:?}", heard.breaks);
    heard.assert_steady_from(30.0, 0.2);
}

#[test]
fn the_margin_grows_until_late_callbacks_break_nothing() {
    let heard = cross(&Device { jitter: 0.03, ..Device::PLAIN }, &Device::PLAIN, 60.0);
    assert!(!heard.breaks.is_empty() && heard.breaks.iter().all(|&time| time < 10.0), "{:?}", heard.breaks);
}

#[test]
fn after_either_device_has_stopped_for_a_while_the_delay_is_short_again() {
    let stopping = Device { outage: 5.0..10.0, ..Device::PLAIN };
    for (input, output) in [(&stopping, &Device::PLAIN), (&Device::PLAIN, &stopping)] {
        let heard = cross(input, output, 45.0);
        assert_eq!(heard.breaks.len(), 1);
        assert!(heard.assert_steady_from(30.0, 0.2) < 0.03);
    }
}
