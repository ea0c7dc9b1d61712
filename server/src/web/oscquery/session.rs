//! One client's WebSocket: OSC both ways as binary messages, and OSCQuery's commands as text.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::ws::Message as Frame;
use serde::Deserialize;
use serde_json::json;
use stickslip_protocol::{Message, name, osc};
use stickslip_sequencer::Member;
use tokio::sync::{mpsc, watch};
use tokio::time::{MissedTickBehavior, interval, timeout};

use super::held::Held;
use super::keyboard::Keyboard;
use super::listens::Listens;
use crate::limits;
use crate::live::{Connection, Handle};
use crate::web::socket::{self, Ending, Reader, Writer};

const WATCH_INTERVAL: Duration = Duration::from_micros(1_000_000 / 60);
const QUEUED_COMMANDS: usize = 256;
/// A write may wait for seconds, so it takes no more answers than these out of their queue.
const BYTES_PER_WRITE: usize = 1 << 20;
/// Pictures that waited behind a write as slow as this are out of date.
const STALL: Duration = Duration::from_millis(250);

#[derive(Deserialize)]
#[serde(tag = "COMMAND", content = "DATA", rename_all = "UPPERCASE")]
enum Command {
    Listen(String),
    Ignore(String),
}

impl Command {
    /// Its address is cut to the longest that there is, so that it takes little room while it waits.
    fn parse(text: &str) -> Option<Self> {
        let mut command = serde_json::from_str(text).ok()?;
        let (Self::Listen(address) | Self::Ignore(address)) = &mut command;
        *address = format!("{:.1$}", address.trim_end_matches('/'), name::MAX_ADDRESS_LENGTH).to_lowercase();
        Some(command)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Delivery {
    /// Each answer at once and by itself, as over UDP.
    Single,
    /// All the answers of a frame in one bundle. A browser spends far more on a message than on its bytes.
    Bundled,
}

pub struct Session {
    handle: Handle,
    delivery: Delivery,
    voices: watch::Receiver<Arc<[Member]>>,
    /// The voices as the client last heard of them.
    known: Arc<[Member]>,
    listens: Listens,
    /// Only the page is told of it.
    state: Option<watch::Receiver<String>>,
}

impl Session {
    /// Made before the handshake ends, so that the client misses no change after it.
    pub fn new(handle: Handle, delivery: Delivery, mut state: Option<watch::Receiver<String>>) -> Self {
        state.iter_mut().for_each(watch::Receiver::mark_changed);
        let mut voices = handle.voices();
        let known = voices.borrow_and_update().clone();
        Self { handle, delivery, voices, known, listens: Listens::default(), state }
    }

    /// The two directions never wait for each other, so a client that is slow to read still plays in time.
    pub async fn run(mut self, mut writer: Writer, mut reader: Reader) {
        let (server, replies) = self.handle.connect();
        let (commands, queued) = mpsc::channel(QUEUED_COMMANDS);
        let mut held = Held::default();
        let mut keyboard = Keyboard::default();
        let Err(ending) = tokio::select! {
            ending = hear(&mut reader, &server, &mut held, &mut keyboard, commands) => ending,
            ending = self.speak(&mut writer, &server, replies, queued) => ending,
        };
        held.release_all(&server);
        keyboard.release_all(&server);
        drop(server);
        socket::close(writer, ending).await;
    }

    async fn speak(
        &mut self,
        writer: &mut Writer,
        server: &Connection,
        mut replies: mpsc::Receiver<Vec<u8>>,
        mut commands: mpsc::Receiver<Option<Command>>,
    ) -> Result<Infallible, Ending> {
        let [mut pings, mut looks] = [socket::PING_INTERVAL, WATCH_INTERVAL].map(interval);
        pings.set_missed_tick_behavior(MissedTickBehavior::Skip);
        looks.set_missed_tick_behavior(MissedTickBehavior::Skip);
        let is_bundled = self.delivery == Delivery::Bundled;
        let mut has_stalled = false;
        loop {
            let (mut frames, mut packets) = (Vec::new(), Vec::new());
            tokio::select! {
                _ = pings.tick() => frames.push(Frame::Ping(Default::default())),
                Ok(()) = self.voices.changed() => frames = self.path_changes(server),
                Some(state) = next_state(&mut self.state) => frames.push(Frame::text(state)),
                Some(command) = commands.recv() => packets.extend(self.obey(command, server).err().as_ref().map(osc::encode)),
                _ = looks.tick(), if is_bundled || !self.listens.is_empty() => {
                    packets.extend(self.listens.news(&self.handle).iter().map(osc::encode));
                }
                Some(packet) = replies.recv(), if !is_bundled => packets.push(packet),
            }
            let waiting = (0..replies.len()).map_while(|_| replies.try_recv().ok());
            let mut bytes = 0;
            for packet in waiting.filter(|packet| !(has_stalled && is_picture(packet))) {
                bytes += packet.len();
                packets.push(packet);
                if bytes >= BYTES_PER_WRITE {
                    break;
                }
            }
            if is_bundled && !packets.is_empty() {
                packets = vec![socket::bundle(&packets)];
            }
            frames.extend(packets.into_iter().map(Frame::binary));
            let started = Instant::now();
            timeout(limits::WEB_PATIENCE, socket::send(writer, frames)).await.map_err(|_| None)??;
            has_stalled = started.elapsed() > STALL;
        }
    }

    /// Fails with the `/error` to send.
    fn obey(&mut self, command: Option<Command>, server: &Connection) -> Result<(), Message> {
        let error = |address: &str, reason: &str| Message::new("/error", [address.into(), reason.into()]);
        let command = command.ok_or_else(|| {
            error("/", r#"a text message is {"COMMAND": "LISTEN" or "IGNORE", "DATA": address}"#)
        })?;
        let voices = self.voices.borrow().clone();
        match command {
            Command::Listen(address) => {
                self.listens.listen(&address, &voices, server).map_err(|why| error(&address, &why))?
            }
            Command::Ignore(address) => self.listens.ignore(&address, server),
        }
        Ok(())
    }

    /// Clients heed either `PATH_CHANGED` or the other two, so they get both.
    fn path_changes(&mut self, server: &Connection) -> Vec<Frame> {
        let new = self.voices.borrow_and_update().clone();
        let old = std::mem::replace(&mut self.known, Arc::clone(&new));
        self.listens.follow(&new, server);
        let id_among = |voices: &[Member], voice: &Member| {
            voices.binary_search_by_key(&voice.name(), Member::name).ok().map(|place| voices[place].handle.id)
        };
        let removed = old.iter().filter(|voice| id_among(&new, voice).is_none());
        let mut changes: Vec<_> =
            removed.map(|voice| ("PATH_REMOVED", format!("/{}", voice.name()))).collect();
        changes.extend(new.iter().filter_map(|voice| match id_among(&old, voice) {
            None => Some(("PATH_ADDED", format!("/{}", voice.name()))),
            Some(id) => (id != voice.handle.id).then(|| ("PATH_CHANGED", format!("/{}", voice.name()))),
        }));
        if changes.iter().any(|(command, _)| *command != "PATH_CHANGED") {
            changes.push(("PATH_CHANGED", String::new()));
        }
        let frames = changes.iter().flat_map(|(command, below)| {
            ["/voice", "/norm/voice"]
                .map(|root| json!({ "COMMAND": command, "DATA": format!("{root}{below}") }))
        });
        frames.map(|change| Frame::text(change.to_string())).collect()
    }
}

/// The text is empty until it has been worked out for the first page.
async fn next_state(state: &mut Option<watch::Receiver<String>>) -> Option<String> {
    let state = state.as_mut()?;
    loop {
        state.changed().await.ok()?;
        let text = state.borrow_and_update().clone();
        if !text.is_empty() {
            return Some(text);
        }
    }
}

async fn hear(
    reader: &mut Reader,
    server: &Connection,
    held: &mut Held,
    keyboard: &mut Keyboard,
    commands: mpsc::Sender<Option<Command>>,
) -> Result<Infallible, Ending> {
    loop {
        match socket::receive(reader).await? {
            Frame::Binary(packet) if keyboard.hear(&packet, server) => {}
            Frame::Binary(packet) => {
                server.submit(&packet);
                held.observe(&packet, server);
            }
            Frame::Text(text) => commands.send(Command::parse(&text)).await.map_err(|_| None)?,
            _ => {}
        }
    }
}

fn is_picture(packet: &[u8]) -> bool {
    let address = packet.split(|&byte| byte == 0).next().unwrap_or_default();
    address.ends_with(b"/shape") || address.ends_with(b"/profile")
}
