//! One voice with its fader, as on a mixing desk.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::config::{Buffer, Config, MAX_BLOCK};
use super::crashes::{Crash, Crashes};
use super::cues::{Chain, Cues};
use super::fader::Fader;
use super::gesture::Gesture;
use super::glide::Glide;
use super::handle::{StripMirror, VoiceHandle, VoiceId};
use super::leftover::Leftover;
use super::meter::Meter;
use super::nodes::{AZIMUTH, GAIN, INSTRUMENT, LEVEL, PAN, PANNER, RESET, ROOM, SMOOTHING, later_nodes};
use super::retuning::Retuning;
use super::ring::Ring;
use super::routing::{Route, Routing};
use super::send::{Feed, RoomSend};
use super::sound::Sound;
use super::tail::Tail;
use crate::instrument::Blueprint;
use crate::interface::NodeId;
use crate::memory::Reservation;
use crate::threads::guarded;
use crate::voice::{Curve, Input, Voice};

/// Seconds. A voice that leaves faster than this clicks.
const SHORTEST_FADE: f64 = 0.03;
/// What its tail, its name and its handle take.
const SUNDRY_BYTES: usize = 8 << 10;

/// A voice on its way into the mixer, or out of it.
pub struct Strip {
    id: VoiceId,
    name: Arc<str>,
    /// Its place among all starts.
    entered: u64,
    rate: f64,
    channels: usize,
    voice: Voice,
    mirror: Arc<StripMirror>,
    gain: Fader,
    pan: Fader,
    fade: Glide,
    send: RoomSend,
    /// The send's node, and its value in the file. A part called `room` leaves the voice without one.
    send_node: Option<(NodeId, f64)>,
    routing: Routing,
    ring: Ring,
    /// The number of the first node after the instrument's.
    first_later: NodeId,
    retuning: Retuning,
    tail: Tail,
    meter: Meter,
    cues: Chain,
    silence_cued: bool,
    /// Its last sample was silent, so faders may jump even if a gesture on this one has woken it.
    rested: bool,
    leaving: bool,
    /// It is leaving, and only its tail is played.
    is_cut: bool,
    /// How many of its copies were awake when it began to cross over to a voice that plays the same.
    pub(super) doubled: usize,
    keeps_settings: bool,
    crashes: Crashes,
    /// The voice's code has panicked again and again. It stays mute until it is replaced.
    broken: bool,
    audible: bool,
    sound: Sound,
    /// Of one frame, with all its copies at their busiest.
    most_effort: usize,
    /// It comes last, so that it is given back only once the memory is free.
    memory: Option<Reservation>,
}

impl Strip {
    /// Makes a voice of `count` copies. This allocates.
    pub fn new(
        blueprint: Arc<Blueprint>,
        name: &str,
        count: usize,
        config: &Config,
    ) -> (Box<Self>, VoiceHandle) {
        let rate = f64::from(config.rate);
        let interface = blueprint.interface();
        let default_send = blueprint.room_send();
        let later_nodes = later_nodes(interface, default_send);
        let first_later = INSTRUMENT + interface.nodes().len();
        let voice = blueprint.voice(name, count);
        let is_stereo = voice.is_stereo();
        let strip = Box::new(Self {
            id: VoiceId::unused(),
            name: name.into(),
            entered: 0,
            rate,
            channels: config.channels,
            voice,
            mirror: Arc::default(),
            gain: Fader::new(1.0, rate),
            pan: Fader::new(0.0, rate),
            fade: Glide::steady(1.0),
            send: RoomSend::new(default_send, rate),
            send_node: later_nodes[ROOM].is_some().then_some((first_later + ROOM, default_send)),
            routing: Routing::new(Route::nearest(1.0, 2.0, config.channels), (SMOOTHING * rate) as usize),
            ring: Ring::new(config.channels, rate),
            first_later,
            retuning: Retuning::new(),
            tail: Tail::new(is_stereo, rate),
            meter: Meter::new(rate),
            cues: Chain::default(),
            silence_cued: false,
            rested: true,
            leaving: false,
            is_cut: false,
            doubled: 0,
            keeps_settings: false,
            crashes: Crashes::default(),
            broken: false,
            audible: false,
            sound: Sound::new(is_stereo, rate),
            most_effort: count * blueprint.most_effort(),
            memory: None,
        });
        strip.publish();
        let handle = VoiceHandle {
            id: strip.id,
            name: Arc::clone(&strip.name),
            blueprint,
            strip: Arc::clone(&strip.mirror),
            instrument: strip.voice.mirror(),
            later_nodes: Arc::new(later_nodes),
        };
        (strip, handle)
    }

    /// An upper bound on the memory that [`Self::new`] takes.
    pub fn bytes(blueprint: &Blueprint, count: usize, config: &Config) -> usize {
        size_of::<Self>() + SUNDRY_BYTES + Ring::bytes(config.channels) + blueprint.voice_bytes(count)
    }

    /// Keeps the reservation for as long as it lives.
    pub fn hold(&mut self, memory: Reservation) {
        self.memory = Some(memory);
    }

    /// The same as its handle's.
    pub fn id(&self) -> VoiceId {
        self.id
    }

    /// If it starts as a reload, it also takes over the settings that were changed while the old voice played,
    /// apart from those for which its own file has a new value.
    pub fn keep_settings(&mut self) {
        self.keeps_settings = true;
    }

    /// Its place in the order in which voices are summed.
    pub(super) fn rank(&self) -> (&str, u64) {
        (&self.name, self.entered)
    }

    pub(super) fn is_silent(&self) -> bool {
        self.broken || self.is_at_rest() && self.tail.is_over()
    }

    /// Whether it may have copies for other threads to play.
    pub(super) fn may_share(&self) -> bool {
        self.voice.copy_count() > 1 && !self.is_silent()
    }

    /// The most that one of the next frames can take. It is 0 while nothing is going to wake it.
    pub(super) fn effort(&self) -> usize {
        let may_play = !self.is_at_rest() || !self.cues.is_empty() || self.voice.takes_input();
        if may_play { self.most_effort } else { 0 }
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.broken || self.is_cut || self.voice.is_asleep()
    }

    pub(super) fn is_driven(&self) -> bool {
        !self.is_at_rest() && self.audible && self.voice.is_driven()
    }

    pub(super) fn has_rested(&self) -> bool {
        self.broken || self.rested
    }

    fn is_send(&self, node: NodeId) -> bool {
        self.send_node.is_some_and(|(send, _)| send == node)
    }

    pub(super) fn is_leaving(&self) -> bool {
        self.leaving
    }

    /// Whether it will have faded out after so many more frames.
    pub(super) fn has_left_by(&self, frames: usize) -> bool {
        self.leaving && self.fade.remaining() <= frames as u64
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

    /// Leaves as if it were reset, and costs nothing from this sample on.
    pub(super) fn cut(&mut self) {
        self.begin_tail();
        self.is_cut = true;
        self.leave(0.0);
    }

    pub(super) fn awake_copies(&self) -> usize {
        if self.broken { 0 } else { self.voice.awake_copies() }
    }

    fn begin_tail(&mut self) {
        if !self.is_at_rest() {
            self.tail.begin();
        }
        self.ring.fade_offsets(self.tail.remaining());
    }

    pub(super) fn inherit(&mut self, old: &Self) {
        if self.keeps_settings {
            self.guard(|strip| strip.voice.inherit_settings(&old.voice));
        }
        self.guard(|strip| strip.voice.inherit(&old.voice));
        self.gain = old.gain;
        self.pan = old.pan;
        self.routing = old.routing;
        self.ring.placement = old.ring.placement;
        if let (Some((_, default)), Some((_, old_default))) = (self.send_node, old.send_node) {
            let glide = &old.send.fader.glide;
            let is_moved = glide.target() != old_default || glide.remaining() > 0;
            let is_saved_over = self.keeps_settings && default != old_default;
            if is_moved && !is_saved_over {
                self.send.fader = old.send.fader;
            }
        }
        self.publish();
    }

    pub(super) fn route(&mut self, values: &[f64]) {
        let route = Route::nearest(values[0], values.get(1).copied().unwrap_or(2.0), self.channels);
        self.routing.set(route, self.rested);
        self.publish();
    }

    pub(super) fn set_a4(&mut self, hertz: f64) {
        self.voice.set_a4(hertz);
    }

    pub(super) fn cue(&mut self, cues: &mut Cues, offset: usize, gesture: Gesture) {
        cues.append(&mut self.cues, offset, gesture);
    }

    pub(super) fn cue_silence(&mut self) {
        self.silence_cued = true;
    }

    /// Plays the rest of the tail into `leftover`, and ends all smoothing.
    pub(super) fn settle(&mut self, leftover: &mut Leftover) {
        let frames = self.tail.remaining().min(MAX_BLOCK);
        if frames > 0 && !self.broken {
            let kept = (self.gain, self.pan, self.fade, self.ring.placement);
            self.sound.signals(0..frames).into_iter().for_each(|signal| signal.fill(0.0));
            self.finish(0..frames);
            self.routing.add(&self.sound, &self.ring, leftover.buses(frames), frames);
            (self.gain, self.pan, self.fade, self.ring.placement) = kept;
        }
        [&mut self.gain, &mut self.pan, &mut self.send.fader].into_iter().for_each(Fader::settle);
        self.routing.set(self.routing.wanted(), true);
        self.send.shut_for(0);
        self.sound.restart();
        self.ring.settle();
        self.tail.forget();
        self.rested = true;
    }

    pub(super) fn read(&self, node: NodeId) -> f64 {
        match node {
            GAIN => self.gain.glide.value(),
            PAN => self.pan.glide.value(),
            _ if self.is_send(node) => self.send.fader.glide.value(),
            _ if node >= self.first_later => self.ring.placement.fader(node - self.first_later).glide.value(),
            INSTRUMENT.. => guarded(|| self.voice.read(node - INSTRUMENT)).unwrap_or(0.0),
            _ => self.mirror.get(node),
        }
    }

    pub(super) fn capture(&self, node: NodeId, out: &mut [f32]) -> usize {
        guarded(|| self.voice.capture(node - INSTRUMENT, out)).unwrap_or(0)
    }

    /// Never unwinds: a fault in one instrument must not stop the concert.
    pub(super) fn render(&mut self, frames: usize, cues: &Cues, input: Input) {
        let chain = std::mem::take(&mut self.cues);
        if !self.broken && guarded(|| self.play(frames, cues, chain, input)).is_none() {
            self.mute();
        }
        self.crashes.pass(frames);
        if self.broken {
            self.fade.skip(frames);
            self.meter.clear();
        }
        self.publish();
    }

    /// Runs code of the voice, and resets or mutes it if that panics. Returns whether it has run to its end.
    fn guard(&mut self, work: impl FnOnce(&mut Self)) -> bool {
        if self.broken {
            return false;
        }
        if guarded(|| work(self)).is_some() {
            return true;
        }
        self.begin_tail();
        let has_recovered = guarded(|| self.voice.recover()).is_some();
        if self.crashes.count(self.rate) == Crash::Reset && has_recovered {
            self.mirror.was_reset.store(true, Relaxed);
        } else {
            self.mute();
        }
        false
    }

    fn mute(&mut self) {
        self.broken = true;
        self.mirror.was_muted.store(true, Relaxed);
    }

    fn play(&mut self, frames: usize, cues: &Cues, chain: Chain, input: Input) {
        self.send.begin_block();
        if std::mem::take(&mut self.silence_cued) {
            self.begin_tail();
            self.guard(|strip| strip.voice.silence());
            [&mut self.gain, &mut self.pan, &mut self.send.fader].into_iter().for_each(Fader::stop_ramp);
            self.ring.placement.stop_ramps();
            // The room has just been emptied, and the tail must not set it ringing again.
            self.send.shut_for(self.tail.remaining());
        }
        let mut done = 0;
        for (offset, gesture) in cues.follow(chain) {
            self.advance(done..offset, input);
            self.guard(|strip| strip.apply(gesture));
            done = offset;
        }
        self.advance(done..frames, input);
        self.audible = self.sound.is_audible(frames);
        if self.is_silent() {
            self.meter.clear();
        } else {
            self.meter.measure(self.sound.energy(frames), frames);
        }
        if self.audible && self.ring.placement.is_engaged() && !self.routing.wanted().is_ring() {
            self.mirror.lacks_ring.store(true, Relaxed);
        }
        if self.voice.take_fault() {
            self.mirror.fault.store(true, Relaxed);
        }
    }

    fn advance(&mut self, span: Range<usize>, input: Input) {
        if span.is_empty() {
            return;
        }
        let render = |strip: &mut Self| {
            let [first, second] = strip.sound.signals(span.clone());
            let second = Some(second).filter(|second| !second.is_empty());
            strip.voice.render_with_input(input.after(span.start), first, second);
        };
        if self.is_cut || !self.guard(render) {
            self.sound.signals(span.clone()).into_iter().for_each(|signal| signal.fill(0.0));
        }
        self.finish(span.clone());
        self.send.advance(span);
        self.rested = self.is_silent();
    }

    /// Adds the tail to what the voice has rendered, and passes both through the faders.
    fn finish(&mut self, span: Range<usize>) {
        self.tail.add_to(self.sound.signals(span.clone()));
        self.ring.advance(span.clone(), self.sound.signals(span.clone()));
        self.sound.scale(span.clone(), &mut self.gain.glide);
        self.sound.scale(span.clone(), &mut self.fade);
        self.ring.take(span.clone(), self.sound.signals(span.clone()));
        self.sound.pan(span, &mut self.pan.glide);
    }

    fn apply(&mut self, gesture: Gesture) {
        match gesture {
            _ if gesture.node() == GAIN => self.gain.apply(gesture, self.rested),
            _ if gesture.node() == PAN => self.pan.apply(gesture, self.rested),
            _ if self.is_send(gesture.node()) => self.send.fader.apply(gesture, self.rested),
            _ if Retuning::has(&gesture) => {
                if let Some(temperament) = self.retuning.gather(gesture) {
                    self.voice.set_temperament(&temperament);
                }
            }
            _ if gesture.node() >= self.first_later => {
                self.ring.placement.apply(gesture.node() - self.first_later, gesture, self.rested);
            }
            Gesture::Write { node: RESET, .. } => {
                self.begin_tail();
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

    fn publish(&self) {
        self.mirror.set(GAIN, self.gain.shown());
        self.mirror.set(PAN, self.pan.shown());
        self.mirror.set_later(ROOM, self.send.fader.shown());
        (AZIMUTH..=PANNER)
            .for_each(|node| self.mirror.set_later(node, self.ring.placement.fader(node).shown()));
        let route = self.routing.wanted();
        self.mirror.set_output(route.first + 1, route.count);
        self.mirror.set(LEVEL, self.meter.level());
    }

    /// Adds what [`Self::add_to`] would, and does not move on.
    pub(super) fn copy_to(&self, buses: &mut [Buffer], frames: usize) {
        if !self.broken && self.audible {
            self.routing.clone().add(&self.sound, &self.ring, buses, frames);
        }
    }

    pub(super) fn add_to(&mut self, buses: &mut [Buffer], feed: &mut Feed, frames: usize) {
        if !self.broken && (self.audible || !self.routing.is_steady()) {
            self.routing.add(&self.sound, &self.ring, buses, frames);
            self.send.add_to(feed, &self.sound, self.routing.wanted().channels(), frames);
        }
    }
}
