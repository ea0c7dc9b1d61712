//! One voice with its fader, as on a mixing desk.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::glide::Glide;
use super::handle::{INSTRUMENT, SMOOTHING, StripMirror};
use super::routing::{Route, Routing, Sound};
use super::tail::Tail;
use super::{Buffer, Config, GAIN, Gesture, LEVEL, PAN, RESET, VoiceHandle, VoiceId};
use crate::instrument::Blueprint;
use crate::interface::NodeId;
use crate::voice::{Curve, Voice};

const SHORTEST_FADE: f64 = 0.03;
/// The time over which `level` averages: two periods of the lowest notes.
const LEVEL_SECONDS: f64 = 0.05;

/// A gesture within a block, linked to the same voice's next one.
pub(super) struct Cue {
    offset: usize,
    gesture: Gesture,
    next: Option<usize>,
}

pub struct Strip {
    id: VoiceId,
    name: Arc<str>,
    /// Its place among all starts.
    entered: u64,
    rate: f64,
    channels: usize,
    voice: Voice,
    mirror: Arc<StripMirror>,
    /// Gain and pan.
    faders: [Fader; 2],
    fade: Glide,
    routing: Routing,
    tail: Tail,
    mean_square: f64,
    /// The first and last of this block's cues.
    cues: Option<(usize, usize)>,
    silence_cued: bool,
    /// Its last sample was silent, so faders may jump even if a gesture on this one has woken it.
    rested: bool,
    leaving: bool,
    /// The voice's code panicked. It stays mute until it is replaced.
    broken: bool,
    audible: bool,
    sound: Sound,
}

#[derive(Clone, Copy)]
struct Fader {
    glide: Glide,
    /// Others see a ramp's progress, but a plain write's target.
    ramping: bool,
}

impl Strip {
    /// Makes a voice of `count` copies. This allocates.
    pub fn new(
        blueprint: Arc<Blueprint>,
        name: &str,
        count: usize,
        config: &Config,
    ) -> (Box<Self>, VoiceHandle) {
        static IDS: AtomicU64 = AtomicU64::new(0);
        let rate = f64::from(config.rate);
        let strip = Box::new(Self {
            id: VoiceId(IDS.fetch_add(1, Relaxed)),
            name: name.into(),
            entered: 0,
            rate,
            channels: config.channels,
            voice: blueprint.voice(name, count),
            mirror: Arc::default(),
            faders: [1.0, 0.0].map(|value| Fader { glide: Glide::steady(value), ramping: false }),
            fade: Glide::steady(1.0),
            routing: Routing::new(Route::nearest(1.0, 2.0, config.channels), (SMOOTHING * rate) as usize),
            tail: Tail::new(config.rate),
            mean_square: 0.0,
            cues: None,
            silence_cued: false,
            rested: true,
            leaving: false,
            broken: false,
            audible: false,
            sound: Sound::new(),
        });
        strip.publish();
        let handle = VoiceHandle {
            id: strip.id,
            name: Arc::clone(&strip.name),
            blueprint,
            strip: Arc::clone(&strip.mirror),
            instrument: strip.voice.mirror(),
        };
        (strip, handle)
    }

    pub fn id(&self) -> VoiceId {
        self.id
    }

    pub(super) fn rank(&self) -> (&str, u64) {
        (&self.name, self.entered)
    }

    pub(super) fn is_silent(&self) -> bool {
        self.broken || self.voice.is_asleep() && self.tail.is_over()
    }

    pub(super) fn is_leaving(&self) -> bool {
        self.leaving
    }

    pub(super) fn has_left(&self) -> bool {
        self.leaving && self.fade.remaining() == 0
    }

    fn samples(&self, seconds: f64) -> u64 {
        (seconds * self.rate).round() as u64
    }

    pub(super) fn enter(&mut self, turn: u64, fade: f64) {
        self.entered = turn;
        self.fade = Glide::steady(0.0);
        self.fade.start(1.0, self.samples(fade), Curve::Linear);
    }

    pub(super) fn leave(&mut self, fade: f64) {
        self.leaving = true;
        let seconds = if self.is_silent() { 0.0 } else { fade.max(SHORTEST_FADE) };
        self.fade.start(0.0, self.samples(seconds), Curve::Linear);
    }

    pub(super) fn inherit(&mut self, old: &Self) {
        if !old.broken {
            self.voice.inherit(&old.voice);
        }
        (self.faders, self.routing) = (old.faders, old.routing);
        self.publish();
    }

    pub(super) fn route(&mut self, values: &[f64]) {
        let route = Route::nearest(values[0], values.get(1).copied().unwrap_or(2.0), self.channels);
        self.routing.set(route, self.rested);
        self.publish();
    }

    pub(super) fn cue(&mut self, cues: &mut Vec<Cue>, offset: usize, gesture: Gesture) {
        let this = cues.len();
        cues.push(Cue { offset, gesture, next: None });
        match &mut self.cues {
            Some((_, last)) => cues[std::mem::replace(last, this)].next = Some(this),
            None => self.cues = Some((this, this)),
        }
    }

    pub(super) fn cue_silence(&mut self) {
        self.silence_cued = true;
    }

    pub(super) fn read(&self, node: NodeId) -> f64 {
        match node {
            GAIN | PAN => self.faders[node].glide.value(),
            INSTRUMENT.. => self.voice.read(node - INSTRUMENT),
            _ => self.mirror.get(node),
        }
    }

    pub(super) fn capture(&self, node: NodeId, out: &mut [f32]) -> usize {
        self.voice.capture(node - INSTRUMENT, out)
    }

    /// Never unwinds: a fault in one instrument must not stop the concert.
    pub(super) fn render(&mut self, frames: usize, cues: &[Cue]) {
        let first = self.cues.take().map(|(first, _)| first);
        if !self.broken && catch_unwind(AssertUnwindSafe(|| self.play(frames, cues, first))).is_err() {
            self.broken = true;
            self.mirror.fault.store(true, Relaxed);
        }
        if self.broken {
            self.fade.skip(frames);
            self.mean_square = 0.0;
        }
        self.publish();
    }

    fn play(&mut self, frames: usize, cues: &[Cue], mut next: Option<usize>) {
        if std::mem::take(&mut self.silence_cued) {
            self.tail.catch(&mut self.voice);
            self.voice.silence();
            for fader in self.faders.iter_mut().filter(|fader| fader.ramping) {
                fader.glide = Glide::steady(fader.glide.value());
            }
        }
        let mut done = 0;
        while let Some(cue) = next.map(|index| &cues[index]) {
            self.advance(done..cue.offset);
            self.apply(cue.gesture);
            (done, next) = (cue.offset, cue.next);
        }
        self.advance(done..frames);
        self.measure(frames);
        if self.voice.take_fault() {
            self.mirror.fault.store(true, Relaxed);
        }
    }

    fn advance(&mut self, span: Range<usize>) {
        if span.is_empty() {
            return;
        }
        let samples = &mut self.sound.whole[span.clone()];
        self.voice.render(samples);
        self.tail.add_to(samples);
        self.faders[GAIN].glide.scale(samples);
        self.fade.scale(samples);
        self.sound.pan(span, &mut self.faders[PAN].glide);
        self.rested = self.is_silent();
    }

    fn apply(&mut self, gesture: Gesture) {
        match gesture {
            Gesture::Write { node: node @ (GAIN | PAN), values } => {
                let length = if self.rested { 0 } else { self.samples(SMOOTHING) };
                self.faders[node].glide.start(values[0], length, Curve::Linear);
                self.faders[node].ramping = false;
            }
            Gesture::Ramp { node: node @ (GAIN | PAN), target, seconds, curve } => {
                let length = self.samples(seconds.max(SMOOTHING));
                self.faders[node].glide.start(target, length, curve);
                self.faders[node].ramping = true;
            }
            Gesture::Write { node: RESET, .. } => {
                self.tail.catch(&mut self.voice);
                self.voice.reset();
            }
            Gesture::Write { node: node @ INSTRUMENT.., values } => {
                self.voice.write(node - INSTRUMENT, &values)
            }
            Gesture::Ramp { node: node @ INSTRUMENT.., target, seconds, curve } => {
                self.voice.ramp(node - INSTRUMENT, target, seconds, curve);
            }
            _ => {}
        }
    }

    fn measure(&mut self, frames: usize) {
        let samples = &self.sound.whole[..frames];
        self.audible = samples.iter().fold(false, |heard, &sample| heard | (sample != 0.0));
        let mut squares = [0.0; 8];
        for chunk in samples.chunks(squares.len()).take_while(|_| self.audible) {
            squares.iter_mut().zip(chunk).for_each(|(sum, sample)| *sum += sample * sample);
        }
        let memory = LEVEL_SECONDS * self.rate;
        let total = self.mean_square * memory + f64::from(squares.iter().sum::<f32>().min(f32::MAX));
        self.mean_square = if self.is_silent() { 0.0 } else { total / (memory + frames as f64) };
    }

    fn publish(&self) {
        for (node, Fader { glide, ramping }) in self.faders.iter().enumerate() {
            self.mirror.set(node, if *ramping { glide.value() } else { glide.target() });
        }
        let route = self.routing.wanted();
        self.mirror.set_output(route.first + 1, route.count);
        self.mirror.set(LEVEL, self.mean_square.sqrt());
    }

    pub(super) fn add_to(&mut self, buses: &mut [Buffer], frames: usize) {
        if !self.broken && (self.audible || !self.routing.is_steady()) {
            self.routing.add(&self.sound, buses, frames);
        }
    }
}
