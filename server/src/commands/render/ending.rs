//! How a piece ends when no length is given: it rings out, and what will not is faded. Nothing is cut bare.

use std::borrow::Cow;
use std::f32::consts::PI;
use std::ops::Range;

use stickslip_engine::mixer::Mixer;
use stickslip_protocol::Arg;
use stickslip_protocol::score::Line;

/// A bow that was left moving plays on for this long after the last message or ramp, its fade included.
const HELD_SECONDS: f64 = 5.0;
const SHORT_FADE_SECONDS: f64 = 0.5;
const LONG_FADE_SECONDS: f64 = 2.0;
/// 90 dB under full scale, which is one step of a 16-bit file.
const INAUDIBLE: f32 = 3.2e-5;
/// A tail goes on for as long as it loses 1 dB in this time, which is long against the beating of a bowl.
const PATIENCE_SECONDS: usize = 10;
const ONE_DECIBEL_DOWN: f32 = 0.89;
const LONGEST_SECONDS: usize = 120;

/// The time at which a line's ramp, morph or fade-out arrives, or 0.
pub fn end_of_ramp(line: &Line, rate: u32) -> f64 {
    let place = match line.message.address.as_str() {
        "/server/ramp" | "/server/morph" => 2,
        "/server/remove" => 1,
        address if address.ends_with("/preset") => 1,
        _ => return 0.0,
    };
    let seconds = line.message.args.get(place).and_then(Arg::number);
    seconds.map_or(0.0, |seconds| line.sample(rate) as f64 / f64::from(rate) + seconds)
}

/// The frames over which the sound falls to nothing. By default there are none.
#[derive(Default)]
pub struct Fade(Option<Range<u64>>);

impl Fade {
    /// The piece's last frame is the one before.
    pub fn end(&self) -> Option<u64> {
        self.0.as_ref().map(|frames| frames.end)
    }

    /// A block of interleaved frames, of which the first is `start`.
    pub fn applied<'a>(&self, samples: &'a [f32], start: u64, channels: usize) -> Cow<'a, [f32]> {
        let Some(fade) = &self.0 else { return samples.into() };
        let frames = (start..).zip(samples.chunks(channels));
        let faded = frames.flat_map(|(frame, samples)| {
            let progress = (frame + 1 - fade.start) as f32 / (fade.end - fade.start) as f32;
            let gain = 0.5 + 0.5 * (PI * progress).cos();
            samples.iter().map(move |sample| gain * sample)
        });
        faded.collect()
    }
}

/// Listens to what follows the last message, and decides when to fade it.
pub struct Tail {
    start: u64,
    /// The frame by which a held note is over.
    held_until: u64,
    rate: u64,
    /// Of each second.
    peaks: Vec<f32>,
    /// The frame at which a voice was last seen to be driven.
    driven_at: Option<u64>,
}

impl Tail {
    /// The last ramp arrives at `ramps_end` seconds.
    pub fn new(mixer: &Mixer, ramps_end: f64) -> Self {
        let start = mixer.position();
        let rate = f64::from(mixer.config().rate);
        let ramping = (ramps_end - start as f64 / rate).clamp(0.0, LONGEST_SECONDS as f64 - HELD_SECONDS);
        let held_until = start + ((ramping + HELD_SECONDS) * rate).round() as u64;
        Self { start, held_until, rate: rate as u64, peaks: Vec::new(), driven_at: None }
    }

    /// Takes the block that the mixer has just rendered.
    pub fn hear(&mut self, samples: &[f32], mixer: &Mixer) {
        let second = ((mixer.position() - self.start) / self.rate) as usize;
        self.peaks.resize(second + 1, 0.0);
        self.peaks[second] = samples.iter().fold(self.peaks[second], |peak, sample| peak.max(sample.abs()));
        if mixer.is_driven() {
            self.driven_at = Some(mixer.position());
        }
    }

    /// The fade that is to begin at `position`, if any is.
    pub fn fade_from(&self, position: u64) -> Fade {
        let frames = |seconds: f64| (seconds * self.rate as f64).round() as u64;
        let held_until = self.held_until;
        let short_fade = frames(SHORT_FADE_SECONDS);
        if position + short_fade < held_until {
            return Fade::default();
        }
        // The last second is not whole yet.
        let whole_seconds = &self.peaks[..self.peaks.len().saturating_sub(1)];
        let is_inaudible = whole_seconds.last().is_some_and(|&peak| peak < INAUDIBLE);
        // A bow stands still for a moment as it turns.
        let is_held = self.driven_at.is_some_and(|frame| frame + short_fade >= position);
        let last_fade = Fade(Some(position..held_until.max(position + short_fade / 2)));
        if is_inaudible {
            return last_fade;
        }
        if position < held_until && is_held {
            tracing::warn!(
                "a note or a bow is still held at the end, so the sound is faded out {HELD_SECONDS} s later: release it, or give --seconds"
            );
            return last_fade;
        }
        let mut loudest = whole_seconds
            .rchunks_exact(PATIENCE_SECONDS)
            .map(|peaks| peaks.iter().copied().fold(0.0, f32::max));
        let has_stalled =
            loudest.next().zip(loudest.next()).is_some_and(|(now, before)| now > ONE_DECIBEL_DOWN * before);
        if has_stalled || whole_seconds.len() >= LONGEST_SECONDS {
            tracing::warn!(
                "the sound has not died away {} s after the end, so it is faded out: give --seconds to hear more",
                whole_seconds.len()
            );
            return Fade(Some(position..position + frames(LONG_FADE_SECONDS)));
        }
        Fade::default()
    }
}
