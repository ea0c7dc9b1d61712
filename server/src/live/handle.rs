//! The running server, as the rest of this program sees it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use stickslip_engine::interface::NodeId;
use stickslip_engine::mixer::{Master, Values};
use stickslip_protocol::{Message, osc};
use stickslip_sequencer::{Client, Figure, Member, Status};
use tokio::sync::{broadcast, mpsc, watch};

use super::activity::Activity;
use super::inbox::{Inbox, Input};
use crate::limits;
use crate::storage::catalog::Catalog;

/// A connection that is this many packets behind loses the next.
const REPLY_PACKETS: usize = 32_768;
/// One that is less far behind than this loses nothing, however much the others have left unread.
const LAGGING_PACKETS: usize = 256;
/// A listener that is this many pieces of sound behind loses the oldest.
const SOUND_PIECES: usize = 64;

#[derive(Clone)]
pub struct Handle {
    pub(super) inbox: Inbox,
    pub(super) voices: watch::Sender<Arc<[Member]>>,
    /// That of the present mixer, once there is one.
    pub(super) master: watch::Sender<Option<Master>>,
    pub(super) sound: broadcast::Sender<Arc<[f32]>>,
    pub(super) activity: watch::Sender<Activity>,
    connections: Arc<Mutex<HashMap<u64, mpsc::Sender<Vec<u8>>>>>,
    status: Arc<Status>,
    catalog: Arc<Catalog>,
    channels: usize,
}

impl Handle {
    pub(super) fn new(inbox: Inbox, catalog: Arc<Catalog>, channels: usize) -> Self {
        Self {
            inbox,
            voices: watch::Sender::new(Arc::default()),
            master: watch::Sender::new(None),
            sound: broadcast::Sender::new(SOUND_PIECES),
            activity: watch::Sender::default(),
            connections: Arc::default(),
            status: Arc::default(),
            catalog,
            channels,
        }
    }

    pub fn status(&self) -> &Arc<Status> {
        &self.status
    }

    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// In name order. It changes when a voice comes, goes or is replaced.
    pub fn voices(&self) -> watch::Receiver<Arc<[Member]>> {
        self.voices.subscribe()
    }

    pub fn activity(&self) -> Activity {
        self.activity.borrow().clone()
    }

    /// Plays a built-in's demo in place of any that is playing. Without an instrument, it only ends that.
    pub fn play_demo(&self, instrument: Option<String>) {
        self.inbox.send(Input::Demo(instrument));
    }

    /// One of the mix's own settings.
    pub fn master(&self, node: NodeId) -> Values {
        self.master.borrow().as_ref().map_or_else(|| Master::default(node), |master| master.mirrored(node))
    }

    /// The output, interleaved, in pieces of about 10 ms. It is copied only while someone listens.
    pub fn listen(&self) -> broadcast::Receiver<Arc<[f32]>> {
        self.sound.subscribe()
    }

    /// A client like one on UDP, and the OSC packets that answer it. Its subscriptions need no renewal.
    pub fn connect(&self) -> (Connection, mpsc::Receiver<Vec<u8>>) {
        static NUMBERS: AtomicU64 = AtomicU64::new(1);
        let number = NUMBERS.fetch_add(1, Relaxed);
        let (replies, receiver) = mpsc::channel(REPLY_PACKETS);
        self.connections().insert(number, replies);
        (Connection { number, handle: self.clone() }, receiver)
    }

    /// Waits until all that was sent before has taken effect.
    pub async fn sync(&self) {
        let (connection, mut replies) = self.connect();
        connection.submit(&osc::encode(&Message::new("/server/sync", [])));
        replies.recv().await;
    }

    pub(super) fn post(&self, client: Client, packet: &[u8]) {
        if !self.inbox.post(client, packet) {
            self.status.bump(Figure::Overflow);
        }
    }

    pub(super) fn deliver(&self, connection: u64, packet: &[u8]) {
        let connections = self.connections();
        let Some(replies) = connections.get(&connection) else { return };
        let unread = |replies: &mpsc::Sender<Vec<u8>>| replies.max_capacity() - replies.capacity();
        if unread(replies) < LAGGING_PACKETS
            || connections.values().map(unread).sum::<usize>() < limits::UNREAD_PACKETS
        {
            replies.try_send(packet.to_vec()).ok();
        }
    }

    fn connections(&self) -> MutexGuard<'_, HashMap<u64, mpsc::Sender<Vec<u8>>>> {
        self.connections.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Dropping it ends its subscriptions.
pub struct Connection {
    number: u64,
    handle: Handle,
}

impl Connection {
    /// Takes an OSC message or bundle. It never waits.
    pub fn submit(&self, packet: &[u8]) {
        self.handle.post(Client::Local(self.number), packet);
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.handle.connections().remove(&self.number);
        self.handle.inbox.send(Input::Closed(Client::Local(self.number)));
    }
}
