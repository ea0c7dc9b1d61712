//! The thread that drives the sequencer with packets and the time.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::SyncSender;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use stickslip_engine::mixer::{self, Config, Tap, TapReader};
use stickslip_protocol::osc;
use stickslip_sequencer::{Figure, Output, Sequencer, Time};

use super::Handle;
use super::activity::TakeProgress;
use super::demo::Demo;
use super::inbox::{InboxReader, Input, Packet, is_safe_when_memory_is_short};
use super::wall_clock::WallClock;
use crate::audio::{Clock, Playback};
use crate::heap;

/// How far ahead timed messages go to the mixer, beyond two blocks. This thread may be that late.
const LOOKAHEAD_SECONDS: f64 = 0.1;
/// The audio thread wakes nobody, so its reports are looked for at this interval while any is expected.
const SHORTEST_WAIT_SECONDS: f64 = 0.001;
const LONGEST_WAIT_SECONDS: f64 = 0.01;
/// Packets are taken for at most this long before the other duties have their turn.
const TURN: Duration = Duration::from_micros(500);
const LISTENER_SAMPLES: usize = 1 << 18;
const OVERLOAD_REPORT_SECONDS: f64 = 2.0;
/// After the last fade, the DC blockers' tail and the device's buffer run out in this time.
const RUN_OUT_SECONDS: f64 = 0.3;
/// How long each step of closing down waits for an audio thread that may have stopped.
const CLOSING_PATIENCE: Duration = Duration::from_secs(3);

pub struct Control {
    sequencer: Sequencer,
    clock: Arc<Clock>,
    wall_clock: WallClock,
    handle: Handle,
    publisher: SyncSender<Vec<Output>>,
    roster_version: u64,
    listener: Option<TapReader>,
    demo: Demo,
    /// When dropouts were last reported.
    reported_at: f64,
    reported_dropouts: u64,
}

impl Control {
    pub fn new(
        sequencer: Sequencer,
        clock: Arc<Clock>,
        handle: Handle,
        publisher: SyncSender<Vec<Output>>,
    ) -> Self {
        handle.master.send_replace(Some(sequencer.master().clone()));
        let wall_clock = WallClock::default();
        Self {
            sequencer,
            clock,
            wall_clock,
            handle,
            publisher,
            roster_version: 0,
            listener: None,
            demo: Demo::default(),
            reported_at: 0.0,
            reported_dropouts: 0,
        }
    }

    pub fn start(self, inputs: InboxReader) -> io::Result<JoinHandle<()>> {
        std::thread::Builder::new().name("control".into()).spawn(move || self.run(inputs))
    }

    fn run(mut self, mut inputs: InboxReader) {
        loop {
            let until_duty = self.sequencer.next_duty().map_or(f64::MAX, |duty| duty - self.now());
            let wait = Duration::from_secs_f64(until_duty.clamp(SHORTEST_WAIT_SECONDS, LONGEST_WAIT_SECONDS));
            inputs.wait(wait);
            self.sequencer.advance(self.time());
            let turn = Instant::now();
            let first = inputs.take();
            let more = std::iter::from_fn(|| (turn.elapsed() < TURN).then(|| inputs.take())?);
            for input in first.into_iter().chain(more) {
                match input {
                    Input::Packet(packet) => self.receive(packet),
                    Input::Closed(client) => self.sequencer.forget(&client),
                    Input::ChangeRate { playback, rate, reply } => {
                        drop(reply.send(self.change_rate(*playback, rate)))
                    }
                    Input::Demo(instrument) => {
                        self.demo.ask_for(instrument);
                        self.advance_demo();
                    }
                    Input::Stop => return self.close(),
                }
            }
            self.advance_demo();
            self.publish_activity();
            self.publish();
            self.pass_sound();
            self.report_overload();
        }
    }

    fn now(&self) -> f64 {
        self.clock.seconds_at(Instant::now())
    }

    fn time(&self) -> Time {
        let mut time = Time::default();
        time.now = self.now();
        time.origin = self.clock.origin();
        time.position = self.clock.position();
        time.horizon = time.now + LOOKAHEAD_SECONDS + 2.0 * self.clock.block_seconds();
        time
    }

    fn receive(&mut self, packet: Packet) {
        if self.handle.inbox.is_overtaken(&packet) {
            return self.handle.status().bump(Figure::Overflow);
        }
        let Packet { client, bytes, .. } = packet;
        match osc::decode(&bytes) {
            Err(error) => self.sequencer.refuse(&client, &error.address, error.to_string()),
            Ok(bundles) => {
                for mut bundle in bundles {
                    if heap::is_short() {
                        for refused in
                            bundle.messages.extract_if(.., |message| !is_safe_when_memory_is_short(message))
                        {
                            self.sequencer.refuse(&client, &refused.address, heap::SHORT.into());
                        }
                    }
                    let time = (!bundle.time.is_immediate())
                        .then(|| self.wall_clock.seconds_of(bundle.time, &self.clock));
                    self.sequencer.submit(&client, time, bundle.messages);
                }
            }
        }
    }

    fn change_rate(&mut self, playback: Playback, rate: u32) -> Box<Playback> {
        self.listener = None;
        let (mixer, link) =
            mixer::with_inputs(Config { rate, ..*self.sequencer.config() }, playback.mixer.inputs());
        self.sequencer.change_rate(playback.mixer, rate, link);
        self.handle.master.send_replace(Some(self.sequencer.master().clone()));
        Playback::new(mixer, Arc::clone(&self.clock), Arc::clone(self.handle.status()))
    }

    fn publish(&mut self) {
        let roster = self.sequencer.roster();
        if self.roster_version != roster.version() {
            self.roster_version = roster.version();
            self.handle.voices.send_replace(roster.members().cloned().collect());
        }
        let outputs = self.sequencer.take_outputs();
        if !outputs.is_empty() && self.publisher.try_send(outputs).is_err() {
            self.handle.status().bump(Figure::Overflow);
        }
    }

    fn advance_demo(&mut self) {
        let now = self.now();
        self.demo.advance(&mut self.sequencer, now);
    }

    fn publish_activity(&self) {
        let take = self.sequencer.take_progress();
        self.handle.activity.send_modify(|activity| {
            activity.take =
                take.map(|(name, seconds)| TakeProgress { name: name.to_owned(), seconds: seconds as u64 });
            activity.demo = self.demo.progress(self.now());
            activity.scene = self.sequencer.last_scene().cloned();
        });
    }

    fn pass_sound(&mut self) {
        match (&mut self.listener, self.handle.sound.receiver_count()) {
            (None, 0) => {}
            (None, _) => {
                let (tap, reader) = Tap::new(LISTENER_SAMPLES);
                self.sequencer.set_listener(Some(tap));
                self.listener = Some(reader);
            }
            (Some(_), 0) => {
                self.sequencer.set_listener(None);
                self.listener = None;
            }
            (Some(reader), _) => {
                let config = self.sequencer.config();
                if reader.available() as f64
                    >= LONGEST_WAIT_SECONDS * f64::from(config.rate) * config.channels as f64
                {
                    let mut samples = Vec::new();
                    reader.read(&mut samples);
                    self.handle.sound.send(samples.into()).ok();
                }
            }
        }
    }

    fn report_overload(&mut self) {
        let (now, status) = (self.now(), self.handle.status());
        let dropouts = status.count(Figure::Dropouts);
        if dropouts > self.reported_dropouts && now > self.reported_at + OVERLOAD_REPORT_SECONDS {
            let (new, load) = (dropouts - self.reported_dropouts, status.load() * 100.0);
            let cause = if load > 100.0 { "overload" } else { "dropouts" };
            self.reported_at = now;
            self.reported_dropouts = dropouts;
            let line = format!("{cause}: {new} blocks came too late, and the load is {load:.0}%");
            self.publisher.try_send(vec![Output::Warning(line)]).ok();
        }
    }

    fn close(mut self) {
        self.sequencer.fade_out();
        self.advance_until(|control| control.sequencer.is_faded_out());
        let run_out = RUN_OUT_SECONDS * f64::from(self.sequencer.config().rate);
        let end = self.clock.position() + run_out as u64;
        self.advance_until(|control| control.clock.position() >= end);
        self.sequencer.end_take();
        self.advance_until(|control| !control.sequencer.is_recording());
        self.sequencer.close();
        self.publisher.send(self.sequencer.take_outputs()).ok();
    }

    fn advance_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let started = Instant::now();
        while !is_done(self) && started.elapsed() < CLOSING_PATIENCE {
            std::thread::sleep(Duration::from_secs_f64(SHORTEST_WAIT_SECONDS));
            self.sequencer.advance(self.time());
        }
    }
}
