//! Voices become mixed blocks. [`new`] makes a pair: the [`Mixer`] lives on the audio thread, and the
//! [`Link`] sends it events. Every event comes back with the sample on which it took effect, so the audio
//! thread frees nothing, and the sender knows exactly what shaped the sound.
//!
//! The sound is a function of the events alone: neither block sizes nor threads change a bit of it.

mod agenda;
mod denormals;
mod event;
mod glide;
mod handle;
mod link;
mod output;
mod pool;
mod rack;
mod routing;
mod snapshot;
mod strip;
mod tail;
mod tap;

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

pub use event::{Action, Event, Gesture, Report, Values, VoiceId};
pub use handle::{GAIN, LEVEL, OUTPUT, PAN, RELOAD, RESET, VoiceHandle, strip_nodes};
pub use link::Link;
pub use snapshot::{Reading, Snapshot};
pub use strip::Strip;
pub use tap::{Tap, TapReader, TapSlot};

use crate::interface::NodeId;
use agenda::Agenda;
use denormals::FlushDenormals;
use output::Output;
use rack::Rack;

/// The most events that may be on their way to the mixer and back.
pub const MAX_EVENTS: usize = 16_384;
/// The most voices in the mixer, those that are fading out included.
pub const MAX_STRIPS: usize = 2_048;
pub const MAX_CHANNELS: usize = 64;
/// Longer blocks are rendered in pieces of this many frames.
pub const MAX_BLOCK: usize = 1_024;

type Buffer = [f32; MAX_BLOCK];

#[derive(Debug, Clone, Copy)]
pub struct Config {
    pub rate: u32,
    pub channels: usize,
    /// The thread that calls [`Mixer::process`] counts as one.
    pub threads: usize,
    pub limiter: bool,
    /// Runs first on each worker thread, to raise its priority.
    pub prepare_worker: fn(),
}

pub fn new(config: Config) -> (Mixer, Link) {
    let (event_sender, events) = HeapRb::new(MAX_EVENTS).split();
    let (reports, report_receiver) = HeapRb::new(MAX_EVENTS + MAX_STRIPS).split();
    let mixer = Mixer {
        config,
        position: 0,
        events,
        reports,
        agenda: Agenda::new(),
        rack: Rack::new(&config),
        buses: vec![[0.0; MAX_BLOCK]; config.channels],
        outputs: vec![Output::new(config.rate, config.limiter); config.channels],
        taps: [None, None],
    };
    (mixer, Link::new(event_sender, report_receiver))
}

/// No method allocates, frees, locks or waits on I/O.
pub struct Mixer {
    config: Config,
    position: u64,
    events: HeapCons<Event>,
    reports: HeapProd<Report>,
    agenda: Agenda,
    rack: Rack,
    buses: Vec<Buffer>,
    outputs: Vec<Output>,
    taps: [Option<Box<Tap>>; 2],
}

impl Mixer {
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The frames rendered so far, which is the time of the next one.
    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn is_silent(&self) -> bool {
        self.rack.is_silent()
    }

    /// The DC blockers go on for a moment after the voices are silent.
    pub fn has_died_away(&self) -> bool {
        self.is_silent() && self.outputs.iter().all(Output::has_died_away)
    }

    /// A parameter or signal as of the last frame.
    pub fn read(&self, voice: VoiceId, node: NodeId) -> Option<f64> {
        self.rack.get(voice).map(|strip| strip.read(node))
    }

    /// Fills `out` with interleaved frames. With an empty `out`, it only applies the events that are due.
    pub fn process(&mut self, mut out: &mut [f32]) {
        let _flush = FlushDenormals::new();
        self.admit();
        let channels = self.config.channels;
        loop {
            let wanted = (out.len() / channels).min(MAX_BLOCK);
            let split = self.dispatch(wanted);
            let (now, later) = out.split_at_mut(split.unwrap_or(wanted) * channels);
            self.render(now);
            out = later;
            if split.is_none() && out.len() < channels {
                return;
            }
        }
    }

    fn admit(&mut self) {
        // Counting first keeps a bundle whole, even if the next one arrives meanwhile.
        for _ in 0..self.events.occupied_len() {
            let Some(mut event) = self.events.try_pop() else { break };
            if matches!(event.action, Action::Panic { cancel: true }) {
                self.agenda.cancel_gestures_after(self.position, |event| {
                    send_back(&mut self.reports, Report::Dropped(event));
                });
            }
            event.time = event.time.max(self.position);
            self.agenda.push(event);
        }
    }

    /// Hands out the events of the next `frames`. An event that concerns more than one voice needs all of
    /// them rendered up to its sample first: then this stops, and returns the frames until that event.
    fn dispatch(&mut self, frames: usize) -> Option<usize> {
        while let Some(next) = self.agenda.peek() {
            let offset = next.time - self.position;
            if offset >= frames.max(1) as u64 {
                break;
            }
            if !next.action.is_local() && (offset > 0 || self.rack.has_cues()) {
                return Some(offset as usize);
            }
            let mut event = self.agenda.pop()?;
            let done = self.perform(&mut event.action, offset as usize);
            send_back(&mut self.reports, if done { Report::Done(event) } else { Report::Dropped(event) });
        }
        None
    }

    fn perform(&mut self, action: &mut Action, offset: usize) -> bool {
        match action {
            Action::Play { voice, gesture } => return self.rack.cue(*voice, offset, *gesture),
            Action::Start { strip, replaces, inherit, fade, .. } => {
                return self.rack.start(strip, *replaces, *inherit, *fade);
            }
            Action::Stop { voice, fade } => return self.rack.stop(*voice, *fade),
            Action::Panic { .. } => self.rack.silence(),
            Action::Snapshot(snapshot) => snapshot.fill(&self.rack),
            Action::Mark(_) => {}
            Action::Tap { slot, tap } => {
                // A replay starts with empty filters, so a take that starts in silence does too.
                if *slot == TapSlot::Recorder && tap.is_some() && self.rack.is_silent() {
                    self.outputs.iter_mut().for_each(Output::clear);
                }
                std::mem::swap(tap, &mut self.taps[*slot as usize]);
            }
        }
        true
    }

    fn render(&mut self, out: &mut [f32]) {
        let channels = self.config.channels;
        let frames = out.len() / channels;
        self.buses.iter_mut().for_each(|bus| bus[..frames].fill(0.0));
        self.rack.render(frames, &mut self.buses);
        self.rack.retire(|strip| send_back(&mut self.reports, Report::Retired(strip)));
        for (channel, (bus, output)) in self.buses.iter().zip(&mut self.outputs).enumerate() {
            for (frame, &sample) in out.chunks_exact_mut(channels).zip(bus) {
                frame[channel] = output.next(sample);
            }
        }
        self.taps.iter_mut().flatten().for_each(|tap| tap.write(out));
        self.position += frames as u64;
    }
}

fn send_back(reports: &mut HeapProd<Report>, report: Report) {
    let sent = reports.try_push(report).is_ok();
    debug_assert!(sent, "the link sends no more than the ring can bring back");
}
