//! The sequencer, as its driver sees it.

use std::sync::Arc;

use stickslip_engine::mixer::{Action, Config, Link, MAX_BLOCK, Master, Mixer, Tap, TapSlot};
use stickslip_protocol::score::Score;
use stickslip_protocol::{Message, Pattern};

use crate::admission::Admission;
use crate::client::Client;
use crate::driver::{Driver, TakeFiles};
use crate::outbox::{Events, Handling};
use crate::output::Output;
use crate::request::{Batch, Item, Request};
use crate::requests::{Record, Subscribe, remove_voices, stop_recording};
use crate::rig::Rig;
use crate::roster::Roster;
use crate::scores::Player;
use crate::status::Status;
use crate::time::Time;
use crate::{parse, scene};

const LAST_FADE_SECONDS: f64 = 0.1;

/// Plays one mixer. Its driver calls [`advance`](Self::advance), [`submit`](Self::submit) and
/// [`take_outputs`](Self::take_outputs) in turn, while the mixer runs on this thread or another.
pub struct Sequencer {
    admission: Admission,
    rig: Rig,
}

impl Sequencer {
    /// `link` leads to a new mixer that was made with `config`.
    pub fn new(config: Config, link: Link, driver: impl Driver + 'static, status: Arc<Status>) -> Self {
        Self { admission: Admission::default(), rig: Rig::new(config, link, Box::new(driver), status) }
    }

    /// That of the present mixer.
    pub fn config(&self) -> &Config {
        &self.rig.config
    }

    /// The voices.
    pub fn roster(&self) -> &Roster {
        &self.rig.roster
    }

    /// The settings of the present mixer as a whole.
    pub fn master(&self) -> &Master {
        self.rig.outbox.master()
    }

    /// Takes messages that are to take effect together: at `time` on the driver's clock, or else at once.
    pub fn submit(
        &mut self,
        client: &Client,
        time: Option<f64>,
        messages: impl IntoIterator<Item = Message>,
    ) {
        let items =
            messages.into_iter().filter_map(|message| parse::message(client.clone(), message, &mut self.rig));
        let batch = Batch { time, items: items.collect() };
        self.admission.accept(batch, &mut self.rig);
    }

    /// Counts and answers something that the driver could not even read as a message.
    pub fn refuse(&mut self, client: &Client, address: &str, reason: String) {
        self.rig.refuse(client, address, reason);
    }

    /// Plays a score, which errors call `source`. Its time starts once the voices of its first instant are
    /// built.
    pub fn play(&mut self, source: &str, score: Score) {
        let items = parse::score_opening(Player::new(source, score), &mut self.rig);
        self.admission.admit(Batch { time: None, items }, &mut self.rig);
    }

    /// Whether a score has lines that have not been read yet. They are read a little before their time.
    pub fn is_playing(&self, source: &str) -> bool {
        self.rig.scores.has(source)
    }

    /// Drops the rest of a score that [is playing](Self::is_playing). Its notes are not released.
    pub fn stop_playing(&mut self, source: &str) {
        self.admission.stop_score(source, &mut self.rig);
    }

    /// The name of the scene that was last saved or loaded. Each save and load makes a new `Arc`.
    pub fn last_scene(&self) -> Option<&Arc<str>> {
        self.rig.last_scene.as_ref()
    }

    /// The name of the take under way, and its seconds so far.
    pub fn take_progress(&self) -> Option<(&str, f64)> {
        let (name, samples) = self.rig.recorder.progress(self.rig.time.position)?;
        Some((name, samples as f64 / f64::from(self.rig.config.rate)))
    }

    /// Starts a take in a place that the driver has chosen.
    pub fn record_into(&mut self, files: Box<dyn TakeFiles>) {
        self.admit_one(Client::source("--record"), "/server/record", Record::Into(files));
    }

    /// Starts a subscription that needs no renewal.
    pub fn stream(&mut self, to: Client, pattern: Pattern, hertz: f64) {
        self.admit_one(to, "/server/subscribe", Subscribe::without_lease(pattern, hertz));
    }

    /// Ends the subscriptions of a client that has gone.
    pub fn forget(&mut self, client: &Client) {
        self.admission.admit_thinned(&mut self.rig);
        self.rig.subscriptions.remove(client, client, None);
    }

    /// Has the mixer copy its output into `tap`, or stop doing so.
    pub fn set_listener(&mut self, tap: Option<Box<Tap>>) {
        let mut events = Events::default();
        events.push(Action::Tap { slot: TapSlot::Listener, tap }, Handling::default());
        self.rig.outbox.push(events, false);
    }

    /// Does all that has become possible or due.
    pub fn advance(&mut self, time: Time) {
        let rig = &mut self.rig;
        rig.time = time;
        let was_saving = rig.awaited.saves() > 0;
        rig.collect_reports();
        rig.outbox.flush(time.position);
        // Files are read only after those that are being saved have gone to the driver.
        let has_saved = was_saving && rig.awaited.saves() == 0;
        if rig.jobs.take_news() || has_saved {
            self.admission.review_waiting(rig);
        }
        self.admission.admit_due(rig);
        rig.request_frame();
    }

    /// What there is to send or to log since the last call.
    pub fn take_outputs(&mut self) -> Vec<Output> {
        self.rig.replies.take()
    }

    /// When `advance` next has something to do, apart from timed messages.
    pub fn next_duty(&self) -> Option<f64> {
        let is_saving = self.rig.saves.unwritten() > 0;
        let is_admitting = self.is_waiting() || self.admission.is_thinning();
        let is_busy =
            !self.rig.awaited.is_empty() || is_saving || is_admitting || self.rig.outbox.backlog() > 0;
        if is_busy { Some(self.rig.time.now) } else { self.rig.subscriptions.next_due() }
    }

    /// Whether any message that is due still waits for a voice or a file.
    pub fn is_waiting(&self) -> bool {
        self.admission.is_waiting()
    }

    /// The sample on which the last note that came with its length will end, if that lies beyond the horizon.
    pub fn last_note_end(&self) -> Option<u64> {
        self.rig.note_ends.last()
    }

    /// The events that have not come back from the mixer.
    pub fn unfinished(&self) -> usize {
        self.rig.outbox.backlog() + self.rig.outbox.in_flight()
    }

    /// Moves from the `old` mixer to the one behind `link`, which differs from it only in its rate. Every
    /// voice is built again, with its settings and with the bows lifted. A take goes on in a sequel.
    pub fn change_rate(&mut self, mut old: Mixer, rate: u32, link: Link) {
        self.run_until_finished(&mut old);
        let sequel = self.rig.recorder.create_sequel();
        self.end_take();
        self.run_until_finished(&mut old);

        // The new voices need the memory of the old ones.
        drop(old);

        let (voices, lost) = scene::mirrored_messages(&self.rig.roster, self.master());
        if lost > 0 {
            let line = format!(
                "the voices have too many settings to keep at the new rate: {lost} are as in their files again"
            );
            self.rig.replies.push(Output::Warning(line));
        }
        self.rig.change_mixer(Config { rate, ..self.rig.config }, link);
        let waiting = self.admission.take_waiting();
        let client = Client::source("the change of rate");
        match sequel {
            Some(Ok(files)) => self.record_into(files),
            Some(Err(reason)) => self.refuse(&client, "/server/record", reason),
            None => {}
        }
        self.submit(&client, None, voices);
        for batch in waiting {
            self.admission.admit(batch, &mut self.rig);
        }
    }

    /// Drops all that is still to come, and fades every voice and the room out.
    pub fn fade_out(&mut self) {
        self.admission.cancel_queued(&mut self.rig);
        self.admission.admit_thinned(&mut self.rig);
        self.admission.take_waiting();
        let mut events = Events::default();
        remove_voices(|_| true, LAST_FADE_SECONDS, &mut self.rig, &mut events);
        self.rig.send(events, false);
        let fade =
            Message::new("/server/ramp", ["/server/room/gain".into(), 0.0.into(), LAST_FADE_SECONDS.into()]);
        self.submit(&Client::source("the last fade"), None, [fade]);
    }

    /// Whether the last voice has left the mixer.
    pub fn is_faded_out(&self) -> bool {
        self.rig.roster.is_mixer_empty()
    }

    /// Asks the mixer to end the take.
    pub fn end_take(&mut self) {
        let mut events = Events::default();
        stop_recording(&self.rig, &mut events);
        self.rig.send(events, false);
    }

    /// Whether a take has begun, and not ended.
    pub fn is_recording(&self) -> bool {
        self.rig.recorder.is_recording()
    }

    /// Closes a take even if the audio thread has stopped and cannot end it.
    pub fn close(&mut self) {
        self.rig.finish_take(self.rig.time.position);
    }

    fn admit_one(&mut self, client: Client, address: &str, request: impl Request + 'static) {
        let item = Item::new(client, address.into(), Box::new(request));
        self.admission.admit(Batch { time: None, items: vec![item] }, &mut self.rig);
    }

    /// Runs a mixer that has no device until all its events are back.
    fn run_until_finished(&mut self, mixer: &mut Mixer) {
        let mut unheard = vec![0.0; MAX_BLOCK * self.rig.config.channels];
        while self.unfinished() > 0 {
            mixer.process(&mut unheard);
            self.rig.collect_reports();
            self.rig.outbox.flush(mixer.position());
        }
    }
}
