//! Turns messages into the mixer's events, for `serve` and `render` alike. It has no socket and no clock:
//! its driver hands it messages and the time, and takes its outputs.
//!
//! A message is parsed into a request, scheduled if its time is far off, kept waiting while a voice that it
//! names is built, performed into events, and queued in the outbox. When an event comes back from the mixer,
//! it is answered and recorded.

mod admission;
mod answer;
mod arguments;
mod builder;
mod client;
mod files;
mod outbox;
mod perform;
mod player;
mod queue;
mod reports;
mod request;
mod retune;
mod roster;
mod scene;
mod subscriptions;
mod take;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use stickslip_engine::mixer::{self, Action, Config, Mixer, Tap, TapSlot};
use stickslip_protocol::{Message, Pattern};

pub use answer::{Answer, FLOATS_PER_DATAGRAM, args as node_args};
pub use arguments::usage;
pub use client::{Client, FAULT, Output};
pub use player::Player;
pub use request::{DEFAULT_HERTZ, SERVER_COMMANDS, ServerCommand};
pub use roster::{Member, Roster};
pub use take::TakeFiles;

use crate::budget::Tally;
use crate::status::{Figure, Status};
use crate::storage::catalog::Catalog;
use builder::Builder;
use client::Clients;
use files::Files;
use outbox::{Handling, Outbox};
use perform::Order;
use queue::{Batch, Schedule, WaitingRoom};
use reports::Awaited;
use request::{Item, Request};
use subscriptions::Subscriptions;

/// The driver's clock, in seconds.
#[derive(Debug, Clone, Copy, Default)]
pub struct Time {
    pub now: f64,
    /// When sample 0 was rendered.
    pub origin: f64,
    /// The first sample that the mixer has not rendered.
    pub position: u64,
    /// Timed messages up to here go to the mixer.
    pub horizon: f64,
}

pub struct Options {
    pub mixer: Config,
    pub reference: bool,
    pub record_directory: PathBuf,
}

/// Why a request is refused. A miss is put into words only if someone will read them.
enum Refusal {
    Because(String),
    Miss(Pattern),
}

impl<T: Into<String>> From<T> for Refusal {
    fn from(reason: T) -> Self {
        Self::Because(reason.into())
    }
}

pub struct Sequencer {
    config: Config,
    time: Time,
    status: Arc<Status>,
    clients: Clients,
    players: Vec<Player>,
    schedule: Schedule,
    waiting: WaitingRoom,
    builder: Builder,
    roster: Roster,
    order: Order,
    outbox: Outbox,
    /// What to do when the mark or snapshot with this tag comes back.
    awaited: HashMap<u64, Awaited>,
    tags: u64,
    answer_bytes: Tally,
    subscriptions: Subscriptions,
    files: Files,
    outputs: Vec<Output>,
}

impl Sequencer {
    pub fn new(options: Options, catalog: Arc<Catalog>, status: Arc<Status>) -> (Self, Mixer) {
        let (mixer, link) = mixer::new(options.mixer);
        status.set(Figure::Rate, options.mixer.rate.into());
        let sequencer = Self {
            config: options.mixer,
            time: Time::default(),
            status,
            clients: Clients::default(),
            players: Vec::new(),
            schedule: Schedule::default(),
            waiting: WaitingRoom::default(),
            builder: Builder::new(catalog, options.reference),
            roster: Roster::default(),
            order: Order::default(),
            outbox: Outbox::new(link),
            awaited: HashMap::new(),
            tags: 0,
            answer_bytes: Tally::default(),
            subscriptions: Subscriptions::default(),
            files: Files::new(options.record_directory),
            outputs: Vec::new(),
        };
        (sequencer, mixer)
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    pub fn take_outputs(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.outputs)
    }

    /// Takes messages that are to take effect together: at `time`, or else at once.
    pub fn submit(
        &mut self,
        client: &Client,
        time: Option<f64>,
        messages: impl IntoIterator<Item = Message>,
    ) {
        let items = messages.into_iter().filter_map(|message| self.parse(client.clone(), message)).collect();
        self.accept(Batch { time, items });
    }

    /// Plays a score. Its time starts once the voices of its first instant are built.
    pub fn play(&mut self, player: Player) {
        let items = self.opening(player);
        self.admit(Batch { time: None, items });
    }

    pub fn record_into(&mut self, files: TakeFiles) {
        self.request(Client::source("--record"), "/server/record", Request::RecordInto(files));
    }

    /// A subscription without a lease.
    pub fn stream(&mut self, to: Client, pattern: Pattern, hertz: f64) {
        self.request(
            to,
            "/server/subscribe",
            Request::Subscribe { pattern, hertz, port: None, leased: false },
        );
    }

    pub fn forget(&mut self, client: &Client) {
        self.subscriptions.remove(client, client, None);
    }

    pub fn set_listener(&mut self, tap: Option<Box<Tap>>) {
        self.outbox.push(0, false, vec![(Action::Tap { slot: TapSlot::Listener, tap }, Handling::default())]);
    }

    /// Does all that has become possible or due.
    pub fn advance(&mut self, time: Time) {
        self.time = time;
        let saving = self.files.is_saving();
        self.collect_reports();
        self.outbox.flush(time.position);
        if self.builder.has_news() || saving && !self.files.is_saving() {
            self.review_waiting();
        }
        self.read_scores();
        while let Some(batch) = self.schedule.pop_until(time.horizon) {
            self.admit(batch);
        }
        self.stream_due();
    }

    /// When `advance` next has something to do, apart from timed messages.
    pub fn next_duty(&self) -> Option<f64> {
        let is_busy = !self.awaited.is_empty() || !self.waiting.is_empty() || self.outbox.backlog() > 0;
        if is_busy { Some(self.time.now) } else { self.subscriptions.next_due() }
    }

    /// Blocks until every message so far has become events. Returns whether there was anything to wait for.
    pub fn finish_builds(&mut self) -> bool {
        let waited = !self.waiting.is_empty();
        while !self.waiting.is_empty() {
            self.builder.wait_for_news();
            self.review_waiting();
        }
        waited
    }

    /// The events that have not come back from the mixer.
    pub fn unfinished(&self) -> usize {
        self.outbox.backlog() + self.outbox.in_flight()
    }

    pub fn refuse(&mut self, client: &Client, address: &str, reason: String) {
        self.complain(client, address, reason.into());
    }

    fn complain(&mut self, client: &Client, address: &str, refusal: Refusal) {
        self.status.bump(Figure::Rejected);
        if self.clients.may_complain_to(client, self.time.now) {
            let reason = match refusal {
                Refusal::Because(reason) => reason,
                Refusal::Miss(pattern) => self.roster.explain_miss(&pattern),
            };
            let to = self.clients.destination(client, None, self.time.now);
            self.outputs.push(Output::Refusal { to, address: address.to_owned(), reason });
        }
    }

    fn parse(&mut self, client: Client, message: Message) -> Option<Item> {
        let request = Request::parse(&message, &client);
        let request = request.map_err(|reason| self.refuse(&client, &message.address, reason)).ok()?;
        Some(Item { client, address: message.address, request })
    }

    fn request(&mut self, client: Client, address: &str, request: Request) {
        self.admit(Batch { time: None, items: vec![Item { client, address: address.into(), request }] });
    }
}
