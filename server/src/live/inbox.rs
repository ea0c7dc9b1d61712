//! The control thread's queue. It is bounded, but a full one still takes releases and panics.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use stickslip_engine::mixer::Master;
use stickslip_protocol::{Message, osc};
use stickslip_sequencer::Client;
use stickslip_sequencer::budget::{Share, Tally};

use super::turns::Turns;
use crate::audio::Playback;
use crate::limits;

/// What a packet costs beyond its bytes.
const PACKET_OVERHEAD: usize = 100;
/// With less than this waiting, nothing is worth overtaking.
const CROWDED_BYTES: usize = 32 << 10;
/// Beyond its limit, the queue takes only releases and commands, and at last only panics.
const BYTES_WITH_RELEASES: usize = 4 * limits::INBOX_BYTES;
const BYTES_WITH_PANICS: usize = 8 * limits::INBOX_BYTES;
/// A burst that is read sooner than this, such as a preset, loses nothing to a panic behind it.
const STALE: Duration = Duration::from_millis(100);

pub enum Input {
    Packet(Packet),
    /// A connection has ended.
    Closed(Client),
    /// The device came back at another rate. The reply is the playback for it.
    ChangeRate {
        playback: Box<Playback>,
        rate: u32,
        reply: Sender<Box<Playback>>,
    },
    /// Plays an instrument's demo, or ends the one that plays.
    Demo(Option<String>),
    Stop,
}

impl Input {
    fn sender(&self) -> Option<Client> {
        match self {
            Self::Packet(Packet { client, .. }) | Self::Closed(client) => Some(client.clone()),
            Self::ChangeRate { .. } | Self::Demo(_) | Self::Stop => None,
        }
    }
}

pub struct Packet {
    pub client: Client,
    pub bytes: Vec<u8>,
    arrived: Instant,
    /// Set on a panic that found the queue crowded.
    urgency: Option<Share>,
    _room: Share,
}

#[derive(Clone)]
pub struct Inbox {
    inputs: Sender<Input>,
    bytes: Arc<Tally>,
    panics: Arc<Tally>,
}

/// The control thread's end.
pub struct InboxReader {
    inputs: Receiver<Input>,
    /// The server's own inputs have no sender.
    turns: Turns<Option<Client>, Input>,
    bytes: Arc<Tally>,
    panics: Arc<Tally>,
}

pub fn new() -> (Inbox, InboxReader) {
    let (sender, inputs) = channel();
    let inbox = Inbox { inputs: sender, bytes: Arc::default(), panics: Arc::default() };
    let bytes = Arc::clone(&inbox.bytes);
    let panics = Arc::clone(&inbox.panics);
    (inbox, InboxReader { inputs, turns: Turns::default(), bytes, panics })
}

impl InboxReader {
    /// Returns once there is an input, or after `patience`.
    pub fn wait(&mut self, patience: Duration) {
        if self.turns.is_empty()
            && let Ok(input) = self.inputs.recv_timeout(patience)
        {
            self.turns.push(input.sender(), input);
        }
    }

    pub fn take(&mut self) -> Option<Input> {
        self.inputs.try_iter().for_each(|input| self.turns.push(input.sender(), input));
        // A panic that overtook notes would leave them sounding.
        let takes_turns = self.bytes.total() > CROWDED_BYTES && self.panics.total() == 0;
        if takes_turns { self.turns.pop_in_turn() } else { self.turns.pop_oldest() }
    }
}

impl Inbox {
    pub fn send(&self, input: Input) {
        self.inputs.send(input).ok();
    }

    /// Returns whether there was room.
    pub fn post(&self, client: Client, bytes: &[u8]) -> bool {
        let waiting = self.bytes.total();
        let any_message = |test: fn(&Message) -> bool| {
            osc::decode(bytes)
                .is_ok_and(|bundles| bundles.iter().flat_map(|bundle| &bundle.messages).any(test))
        };
        let is_urgent = waiting > CROWDED_BYTES && mentions_panic(bytes) && is_panic_now(bytes);
        let has_room = waiting < limits::INBOX_BYTES
            || is_urgent && waiting < BYTES_WITH_PANICS
            || waiting < BYTES_WITH_RELEASES && any_message(may_let_go);
        if has_room {
            let (urgency, _room) =
                (is_urgent.then(|| self.panics.add(1)), self.bytes.add(bytes.len() + PACKET_OVERHEAD));
            let (bytes, arrived) = (bytes.to_vec(), Instant::now());
            self.send(Input::Packet(Packet { client, bytes, arrived, urgency, _room }));
        }
        has_room
    }

    /// Whether it is part of a flood that holds up a panic, which would cancel its gestures anyway.
    pub fn is_overtaken(&self, packet: &Packet) -> bool {
        let plays_only = || {
            let is_gesture = |message: &Message| !is_command(message);
            let bundles = osc::decode(&packet.bytes).unwrap_or_default();
            bundles.iter().flat_map(|bundle| &bundle.messages).all(is_gesture)
        };
        self.panics.total() > 0
            && packet.urgency.is_none()
            && packet.arrived.elapsed() > STALE
            && plays_only()
    }

    pub fn change_rate(&self, playback: Box<Playback>, rate: u32) -> Option<Box<Playback>> {
        let (reply, replaced) = channel();
        self.send(Input::ChangeRate { playback, rate, reply });
        replaced.recv().ok()
    }
}

/// Far cheaper than decoding, which matters in a flood.
fn mentions_panic(bytes: &[u8]) -> bool {
    bytes.windows(5).any(|word| word.eq_ignore_ascii_case(b"panic"))
}

fn is_panic_now(bytes: &[u8]) -> bool {
    let bundles = osc::decode(bytes).unwrap_or_default();
    let mut messages =
        bundles.iter().filter(|bundle| bundle.time.is_immediate()).flat_map(|bundle| &bundle.messages);
    messages.any(|message| message.address == "/server/panic" && !has_zero(message))
}

fn has_zero(message: &Message) -> bool {
    message.args.iter().any(|arg| arg.number().is_some_and(|number| number <= 0.0))
}

/// Every release has a 0 in it. Commands to the server are few, and one may remove a voice.
fn may_let_go(message: &Message) -> bool {
    has_zero(message) || is_command(message)
}

/// Whether it may be a release, or else ends something or only waits. None of these needs more memory.
pub fn is_safe_when_memory_is_short(message: &Message) -> bool {
    match message.address.strip_prefix("/server/") {
        Some("panic" | "remove" | "sync" | "unsubscribe") => true,
        Some("record") => message.args.is_empty() || has_zero(message),
        Some("ramp") | None => has_zero(message),
        Some(_) => false,
    }
}

/// The mix's settings are below `/server` too, but a fader can flood them.
fn is_command(message: &Message) -> bool {
    let is_setting = |path: &str| Master::nodes().iter().any(|node| node.path == path);
    message
        .address
        .strip_prefix("/server/")
        .is_some_and(|path| !is_setting(path) && !path.starts_with("room/"))
}
