//! Carries sound from an input device's clock over to the output's.
//!
//! No two crystals agree, so a plain queue between them would run dry or grow without end. The receiver
//! resamples instead, a little faster while the queue is longer than its target, and slower while it is
//! shorter. The queue's length leaps by a block with each delivery, so the sound that the device has gathered
//! since the last one is counted too, which leaves a smooth measure to steer by.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use anyhow::Result;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::resampler::Resampler;

/// At 48 kHz this delays by 0.7 ms.
const TAPS: usize = 64;
const QUEUE_SECONDS: usize = 3;
/// Seconds that the queue holds beyond a block of each device, for callbacks that come late. It is a further
/// block at first, and grows each time that it proves too little.
const LEAST_MARGIN: f64 = 0.003;
const MOST_MARGIN: f64 = 0.2;
const MARGIN_GROWTH: f64 = 1.5;
/// A queue that is this many seconds more than twice its target is cut, since steering would take too long.
const LONGEST_SURPLUS: f64 = 0.02;
/// Radians a second. The steering is critically damped, and slow enough that jitter is not heard as vibrato.
const STEERING_SPEED: f64 = 0.2;
const SMOOTHING_SECONDS: f64 = 0.5;
/// 3.5 cents, and twenty times what a poor crystal is out by.
const MOST_HURRY: f64 = 0.002;

/// What the sender tells the receiver, beside the sound.
struct Deliveries {
    epoch: Instant,
    /// Nanoseconds after the epoch.
    latest: AtomicU64,
    /// In frames.
    largest: AtomicU64,
}

/// Makes both ends, for a device at the rate `from` and an output at the rate `to`.
pub fn new(from: u32, to: u32, channels: usize) -> Result<(Sender, Receiver)> {
    let (producer, consumer) = HeapRb::new(QUEUE_SECONDS * from as usize * channels).split();
    let deliveries = Arc::new(Deliveries { epoch: Instant::now(), latest: 0.into(), largest: 0.into() });
    let sender = Sender { queue: producer, deliveries: Arc::clone(&deliveries), channels };
    let receiver = Receiver {
        queue: consumer,
        deliveries,
        resampler: Resampler::new(from, to, channels, TAPS)?,
        channels,
        from: from.into(),
        to: to.into(),
        largest_block: 0.0,
        margin: LEAST_MARGIN,
        target: None,
        steering: Steering::default(),
    };
    Ok((sender, receiver))
}

/// The end for the input device's callback.
pub struct Sender {
    queue: HeapProd<f32>,
    deliveries: Arc<Deliveries>,
    channels: usize,
}

impl Sender {
    /// Takes `frames` of interleaved samples, unless the output has stopped and left no room for them.
    pub fn send(&mut self, frames: usize, samples: impl Iterator<Item = f32>, now: Instant) {
        if self.queue.vacant_len() >= frames * self.channels {
            self.queue.push_iter(samples);
        }
        self.deliveries.largest.fetch_max(frames as u64, Relaxed);
        let since_epoch = now.saturating_duration_since(self.deliveries.epoch);
        self.deliveries.latest.store(since_epoch.as_nanos() as u64, Relaxed);
    }
}

/// The end for the audio thread.
pub struct Receiver {
    queue: HeapCons<f32>,
    deliveries: Arc<Deliveries>,
    resampler: Resampler,
    channels: usize,
    from: f64,
    to: f64,
    /// The output's, in seconds, as are the next two.
    largest_block: f64,
    margin: f64,
    /// Nothing while it waits for the queue to fill.
    target: Option<f64>,
    steering: Steering,
}

impl Receiver {
    /// Overwrites `out` with interleaved frames. Returns whether the sound broke off in them.
    pub fn receive(&mut self, out: &mut [f32], now: Instant) -> bool {
        let block = (out.len() / self.channels) as f64 / self.to;
        self.largest_block = self.largest_block.max(block);
        let backlog = self.backlog(now);
        let is_too_long = self.target.is_some_and(|target| backlog > 2.0 * target + LONGEST_SURPLUS);
        match self.target.filter(|_| !is_too_long) {
            Some(target) => self.resampler.hurry(self.steering.steer(backlog - target, block)),
            None => self.start(backlog),
        }
        if self.target.is_none() {
            out.fill(0.0);
            return is_too_long;
        }
        let mut has_run_dry = false;
        self.resampler.fill(out, |samples| {
            let count = self.queue.pop_slice(samples);
            has_run_dry |= count < samples.len();
            samples[count..].fill(0.0);
        });
        if has_run_dry {
            self.target = None;
            self.margin = MOST_MARGIN.min(self.margin * MARGIN_GROWTH);
        }
        has_run_dry || is_too_long
    }

    fn largest_delivery(&self) -> f64 {
        self.deliveries.largest.load(Relaxed) as f64 / self.from
    }

    /// The seconds of sound that wait: in the queue, and still in the device.
    fn backlog(&self, now: Instant) -> f64 {
        let now = now.saturating_duration_since(self.deliveries.epoch).as_secs_f64();
        let gathered = now - self.deliveries.latest.load(Relaxed) as f64 * 1e-9;
        let queued = (self.queue.occupied_len() / self.channels) as f64 / self.from;
        queued + gathered.clamp(0.0, self.largest_delivery())
    }

    /// Sets a target, and cuts the queue to it, if there is that much.
    fn start(&mut self, backlog: f64) {
        let delivery = self.largest_delivery();
        self.margin = self.margin.max(delivery.max(self.largest_block).min(MOST_MARGIN));
        let target = delivery + self.largest_block + self.margin;
        self.target = (backlog >= target).then_some(target);
        if self.target.is_some() {
            self.queue.skip(((backlog - target) * self.from) as usize * self.channels);
            self.steering.surplus = 0.0;
        }
    }
}

/// A proportional and integral control of the queue's length.
#[derive(Default)]
struct Steering {
    /// Seconds beyond the target, smoothed.
    surplus: f64,
    /// By what share the input's clock is the faster one, as far as is known.
    drift: f64,
}

impl Steering {
    /// Returns the share by which to hurry, for the next `seconds`.
    fn steer(&mut self, surplus: f64, seconds: f64) -> f64 {
        self.surplus += (surplus - self.surplus) * seconds / (SMOOTHING_SECONDS + seconds);
        let hurry = self.drift + 2.0 * STEERING_SPEED * self.surplus;
        // What is learnt at the limit would only have to be unlearnt.
        if hurry.abs() < MOST_HURRY {
            self.drift += STEERING_SPEED.powi(2) * self.surplus * seconds;
        }
        hurry.clamp(-MOST_HURRY, MOST_HURRY)
    }
}

#[cfg(test)]
mod tests;
