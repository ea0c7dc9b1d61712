//! Voices become mixed blocks. [`new`] makes a pair: the [`Mixer`] lives on the audio thread, and the
//! [`Link`] sends it events. Every event comes back with the sample on which it took effect, so the audio
//! thread frees nothing, and the sender knows exactly what shaped the sound.
//!
//! The sound is a function of the events and the input: neither block sizes nor threads change a bit of it.

mod a4;
mod agenda;
mod config;
mod crashes;
mod cues;
mod event;
mod fader;
mod gesture;
mod glide;
mod handle;
mod inlet;
mod leftover;
mod link;
mod master;
mod master_gain;
mod meter;
mod nodes;
mod outlet;
mod output;
mod pan;
mod predictor;
mod rack;
mod retuning;
mod ring;
mod room;
mod routing;
mod send;
mod snapshot;
mod sound;
mod stems;
mod strip;
mod tail;
mod tap;
#[cfg(test)]
mod tests;

pub use crate::parts::input::MAX_INPUTS;
pub use crate::threads::{defer_panic_reports, take_panic_report};
pub use config::{Config, MAX_BLOCK, MAX_CHANNELS, MAX_EVENTS, MAX_STRIPS};
pub use crashes::Crash;
pub use event::{Action, Event, Report};
pub use gesture::{Gesture, Values};
pub use handle::{VoiceHandle, VoiceId};
pub use inlet::mend_input;
pub use link::Link;
pub use master::Master;
pub use nodes::{GAIN, LEVEL, OUTPUT, PAN, RELOAD, RESET, optional_strip_nodes, strip_nodes};
pub use output::Overload;
pub use retuning::Retuning;
pub use snapshot::{Reading, Snapshot};
pub use stems::Stems;
pub use strip::Strip;
pub use tap::{Tap, TapReader, TapSlot};

use crate::interface::NodeId;
use crate::threads::FlushDenormals;
use a4::A4;
use agenda::Agenda;
use config::Buffer;
use inlet::Inlet;
use leftover::Leftover;
use link::MixerEnd;
use master_gain::MasterGain;
use outlet::Outlet;
use rack::Rack;
use room::Room;
use send::Feed;

/// Makes a mixer without voices, and the link to it.
pub fn new(config: Config) -> (Mixer, Link) {
    with_inputs(config, 0)
}

/// The same with input channels, up to [`MAX_INPUTS`], for [`Mixer::process_with_input`].
pub fn with_inputs(config: Config, inputs: usize) -> (Mixer, Link) {
    let master = Master::new();
    let (link, mixer_end) = Link::new(master.clone(), inputs);
    let mixer = Mixer {
        config,
        position: 0,
        link: mixer_end,
        agenda: Agenda::new(),
        inlet: Inlet::new(inputs),
        rack: Rack::new(&config),
        master,
        gain: MasterGain::new(config.rate),
        a4: A4::new(config.rate),
        feed: Box::new(Feed::SILENT),
        room: Room::new(config.rate, config.channels),
        room_fade: Leftover::new(config.channels),
        buses: vec![[0.0; MAX_BLOCK]; config.channels],
        outlet: Outlet::new(&config),
        stems: None,
    };
    (mixer, link)
}

/// No method allocates, frees, locks or waits on I/O, unless it has been told to [keep stems](Self::keep_stems).
pub struct Mixer {
    config: Config,
    position: u64,
    link: MixerEnd,
    agenda: Agenda,
    inlet: Inlet,
    rack: Rack,
    master: Master,
    gain: MasterGain,
    a4: A4,
    feed: Box<Feed>,
    room: Room,
    /// What a panic has left of the room's sound.
    room_fade: Leftover,
    buses: Vec<Buffer>,
    outlet: Outlet,
    stems: Option<Stems>,
}

impl Mixer {
    /// What it was made for.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Its input channels.
    pub fn inputs(&self) -> usize {
        self.inlet.channels
    }

    /// How many input samples [`mend_input`] has had to change so far.
    pub fn mended_input(&self) -> u64 {
        self.inlet.mended
    }

    /// The frames rendered so far, which is the time of the next one.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The most that the limiter has had to do so far, if anything.
    pub fn overload(&self) -> Option<Overload> {
        self.outlet.overload()
    }

    /// Whether every voice is asleep.
    pub fn is_silent(&self) -> bool {
        self.rack.is_silent()
    }

    /// The room and the DC blockers go on after the voices are silent.
    pub fn has_died_away(&self) -> bool {
        self.is_silent() && self.is_room_asleep() && self.room_fade.is_over() && self.outlet.has_died_away()
    }

    /// Whether nothing rings in the room.
    pub fn is_room_asleep(&self) -> bool {
        self.room.is_asleep()
    }

    /// Whether a voice that can be heard is being bowed or struck, and so will not die away.
    pub fn is_driven(&self) -> bool {
        self.rack.is_driven()
    }

    /// Keeps each voice and the room apart too, from now on. That allocates, so it is not for an audio thread.
    pub fn keep_stems(&mut self) {
        self.stems = Some(Stems::new(&self.config));
    }

    /// Those of the last call of [`Self::process`], if it keeps them.
    pub fn stems(&self) -> Option<&Stems> {
        self.stems.as_ref()
    }

    /// A parameter or signal as of the last frame.
    pub fn read(&self, voice: VoiceId, node: NodeId) -> Option<f64> {
        self.rack.get(voice).map(|strip| strip.read(node))
    }

    /// Fills `out` with interleaved frames. With an empty `out`, it only applies the events that are due.
    pub fn process(&mut self, out: &mut [f32]) {
        self.process_with_input(&[], out);
    }

    /// The same, with as many interleaved frames of input, each of which acts on the same frame of `out`.
    /// Those that are missing are silent.
    pub fn process_with_input(&mut self, mut input: &[f32], mut out: &mut [f32]) {
        let _flush = FlushDenormals::new();
        self.admit_events();
        self.stems.iter_mut().for_each(Stems::clear);
        let channels = self.config.channels;
        loop {
            let wanted = (out.len() / channels).min(MAX_BLOCK).min(self.a4.steady_frames());
            let split = self.dispatch(wanted);
            let (now, later) = out.split_at_mut(split.unwrap_or(wanted) * channels);
            self.inlet.admit(&mut input, now.len() / channels);
            self.render(now);
            out = later;
            if split.is_none() && out.len() < channels {
                return self.publish();
            }
            // An overloaded block could take seconds, and a panic must not wait for its end.
            if !now.is_empty() && self.rack.frames_at_once() < wanted {
                self.admit_events();
            }
        }
    }

    /// Moves the events that have arrived onto the agenda.
    fn admit_events(&mut self) {
        // Counting first keeps a bundle whole, even if the next one arrives meanwhile.
        for _ in 0..self.link.waiting() {
            let Some(mut event) = self.link.receive() else { break };
            if matches!(event.action, Action::Panic { cancel: true }) {
                let report = |event| self.link.report(Report::Dropped(event));
                self.agenda.cancel_gestures_after(self.position, report);
            }
            event.time = event.time.max(self.position);
            self.agenda.push(event);
        }
    }

    /// Hands out the events of the `wanted` frames. An event that concerns more than one voice needs all of
    /// them rendered up to its sample first: then this stops, and returns the frames until that event. It also
    /// stops short if the voices would take too long over so many.
    fn dispatch(&mut self, wanted: usize) -> Option<usize> {
        let mut frames = wanted.min(self.rack.frames_at_once());
        while let Some(next) =
            self.agenda.peek().filter(|next| next.time < self.position + frames.max(1) as u64)
        {
            let offset = (next.time - self.position) as usize;
            let voices_are_behind = offset > 0 || self.rack.has_cues();
            if voices_are_behind && !next.action.is_local() {
                return Some(offset);
            }
            let mut event = self.agenda.pop()?;
            let is_done = self.perform(&mut event.action, offset);
            self.link.report(if is_done { Report::Done(event) } else { Report::Dropped(event) });
            // A ramp of A4 has begun, and needs shorter blocks.
            if self.a4.steady_frames() < frames {
                return Some(0);
            }
            frames = frames.min(self.rack.frames_at_once().max(offset + 1));
        }
        (frames < wanted).then_some(frames)
    }

    /// Returns whether the action took effect.
    fn perform(&mut self, action: &mut Action, offset: usize) -> bool {
        match action {
            Action::Play { voice: Master::ID, gesture } if gesture.node() == Master::GAIN => {
                let in_silence = self.rack.has_rested() && self.room.is_asleep() && self.room_fade.is_over();
                self.gain.fader.apply(*gesture, in_silence);
            }
            Action::Play { voice: Master::ID, gesture } if gesture.node() == master::MASTER_A4 => {
                self.a4.apply(*gesture);
                self.pass_a4_on();
            }
            Action::Play { voice: Master::ID, gesture } => self.room.apply(*gesture),
            Action::Play { voice, gesture } => return self.rack.cue(*voice, offset, *gesture),
            Action::Start { strip, replaces, inherit, fade, .. } => {
                strip.iter_mut().for_each(|strip| strip.set_a4(self.a4.hertz()));
                return self.rack.start(strip, *replaces, *inherit, *fade);
            }
            Action::Stop { voice, fade } => return self.rack.stop(*voice, *fade),
            Action::Panic { .. } => {
                self.gain.fader.stop_ramp();
                self.a4.stop_ramp();
                self.pass_a4_on();
                self.rack.silence();
                self.room.silence(&mut self.room_fade);
            }
            Action::Snapshot(snapshot) => {
                self.publish();
                snapshot.fill(&self.rack, &self.master);
            }
            Action::Mark(_) => {}
            Action::Tap { slot, tap } => {
                if *slot == TapSlot::Recorder && tap.is_some() {
                    self.begin_take();
                }
                self.outlet.swap_tap(*slot, tap);
            }
        }
        true
    }

    /// A replay starts from nothing, so a take that starts with every voice at rest does too, even while the
    /// last milliseconds of a panic are still heard.
    fn begin_take(&mut self) {
        if self.rack.is_at_rest() && self.room.is_asleep() {
            self.rack.settle(&mut self.room_fade);
            // What is left joins the sound behind the master fader.
            self.gain.scale(self.room_fade.buses(0), MAX_BLOCK);
            self.gain.fader.settle();
            self.room_fade.move_to(self.outlet.begin_take_in_silence());
        } else {
            self.outlet.begin_take_in_sound();
        }
    }

    /// The way of the sound: voices, the room, the outputs.
    fn render(&mut self, out: &mut [f32]) {
        let frames = out.len() / self.config.channels;
        self.buses.iter_mut().for_each(|bus| bus[..frames].fill(0.0));
        self.feed.clear();
        self.rack.render(frames, self.inlet.for_voices());
        self.stems.iter_mut().for_each(|stems| self.rack.copy_to(stems, frames));
        self.rack.add_to(&mut self.buses, &mut self.feed, frames);
        self.rack.retire(|strip| self.link.report(Report::Retired(strip)));
        self.add_room(frames);
        self.stems.iter_mut().for_each(|stems| stems.end_block(&self.gain, frames));
        self.gain.scale(&mut self.buses, frames);
        self.gain.advance(frames);
        self.outlet.record_input(self.inlet.for_take(frames));
        self.outlet.write(&mut self.buses, out);
        self.position += frames as u64;
        self.a4.advance(frames);
        self.pass_a4_on();
    }

    fn pass_a4_on(&mut self) {
        if let Some(hertz) = self.a4.take_news() {
            self.rack.set_a4(hertz);
        }
    }

    fn add_room(&mut self, frames: usize) {
        if let Some(stem) = self.stems.as_mut().map(Stems::buses_of_room) {
            self.room.add_to(&self.feed, stem, frames);
            for (bus, stem) in self.buses.iter_mut().zip(&*stem) {
                bus.iter_mut().zip(&stem[..frames]).for_each(|(sum, sample)| *sum += sample);
            }
            self.room_fade.copy_to(stem, frames);
        } else {
            self.room.add_to(&self.feed, &mut self.buses, frames);
        }
        self.room_fade.add_to(&mut self.buses, frames);
    }

    fn publish(&self) {
        (0..=master::ROOM_OUTPUT).for_each(|node| self.master.publish(node, &self.room.shown(node)));
        self.master.publish(master::MASTER_A4, &[self.a4.hertz()]);
        self.master.publish(Master::GAIN, &[self.gain.fader.shown()]);
    }
}
