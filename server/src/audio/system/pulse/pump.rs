//! The thread that serves one stream, on a connection of its own. Once it runs, it neither allocates nor locks.

use std::io::{BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::thread::{self, JoinHandle};

use anyhow::Result;
use pulseaudio::protocol::{
    self, Command, CommandTag, Descriptor, DescriptorFlags, ProtocolError, SubscriptionMask, TagStructReader,
};
use stickslip_priority as priority;

use super::connection::{Connection, Endpoint};
use crate::audio::playback::MAX_FRAMES;
use crate::audio::stream::{Running, State};
use crate::audio::system::frames::{Reader, Writer};
use crate::audio::system::host::Direction;

/// Packets on any other channel hold sound.
const COMMANDS: u32 = u32::MAX;

/// Where a stream is, by the index of a sink or a source.
pub struct Place {
    direction: Direction,
    /// The one whose labels it has.
    meant: u32,
    is_named: bool,
    actual: AtomicU32,
    /// The stream has moved, or some device has gone.
    has_news: AtomicBool,
}

impl Place {
    pub fn new(direction: Direction, meant: &Endpoint, is_named: bool, actual: u32) -> Arc<Self> {
        // The server may have put the stream where the user last had it.
        let has_news = true.into();
        Arc::new(Self { direction, meant: meant.index, is_named, actual: actual.into(), has_news })
    }

    /// When a device is unplugged, the server reports no error: it moves the stream to another, or leaves it waiting.
    fn look_up(&self) -> Result<State, ProtocolError> {
        let actual = self.actual.load(SeqCst);
        let mut connection = Connection::open()?;
        let endpoints = connection.endpoints(self.direction)?;
        let find = |index| endpoints.iter().find(|endpoint| endpoint.index == index);
        if find(self.meant).is_none() {
            return Ok(State::Lost);
        }
        let Some(moved_to) = find(actual).filter(|_| actual != self.meant) else { return Ok(State::Working) };
        let follows_default = !self.is_named && connection.endpoint(self.direction, None)?.index == actual;
        Ok(State::Moved((!follows_default).then(|| moved_to.name.clone())))
    }
}

pub struct Pump {
    place: Arc<Place>,
    socket: UnixStream,
    thread: JoinHandle<Result<(), ProtocolError>>,
}

impl Pump {
    pub fn play(
        connection: Connection,
        place: Arc<Place>,
        stream: &protocol::CreatePlaybackStreamReply,
        mut writer: Writer,
    ) -> Result<Self> {
        let frame = usize::from(stream.sample_spec.channels) * size_of::<f32>();
        let channel = stream.channel;
        let mut wanted = stream.requested_bytes as usize;
        let mut packet = vec![0; protocol::DESCRIPTOR_SIZE + MAX_FRAMES * frame];
        let news = SubscriptionMask::SINK;
        Self::start("audio", connection, place, news, move |mut inbox| {
            priority::for_sound();
            loop {
                while wanted >= frame {
                    let length = MAX_FRAMES.min(wanted / frame) * frame;
                    let packet = &mut packet[..protocol::DESCRIPTOR_SIZE + length];
                    let (mut head, sound) = packet.split_at_mut(protocol::DESCRIPTOR_SIZE);
                    let flags = DescriptorFlags::empty();
                    protocol::write_descriptor(
                        &mut head,
                        &Descriptor { length: length as u32, channel, offset: 0, flags },
                    )?;
                    writer.fill(sound.as_chunks_mut().0, f32::to_le_bytes);
                    inbox.socket.get_mut().write_all(packet)?;
                    wanted -= length;
                }
                if let Packet::Request(bytes) = inbox.next()? {
                    wanted += bytes;
                }
            }
        })
    }

    pub fn record(
        connection: Connection,
        place: Arc<Place>,
        width: usize,
        mut reader: Reader,
    ) -> Result<Self> {
        let frame = width * size_of::<f32>();
        let mut sound = vec![0; MAX_FRAMES * frame];
        let news = SubscriptionMask::SOURCE;
        Self::start("capture", connection, place, news, move |mut inbox| {
            priority::for_capture();
            let mut filled = 0;
            loop {
                let Packet::Sound(mut unread) = inbox.next()? else { continue };
                while unread > 0 {
                    let length = unread.min(sound.len() - filled);
                    inbox.socket.read_exact(&mut sound[filled..filled + length])?;
                    unread -= length;
                    filled += length;
                    // A packet may end within a frame.
                    let whole = filled - filled % frame;
                    reader.take(sound[..whole].as_chunks().0, f32::from_le_bytes);
                    sound.copy_within(whole..filled, 0);
                    filled -= whole;
                }
            }
        })
    }

    fn start(
        name: &str,
        mut connection: Connection,
        place: Arc<Place>,
        news: SubscriptionMask,
        run: impl FnOnce(Inbox) -> Result<(), ProtocolError> + Send + 'static,
    ) -> Result<Self> {
        connection.tell(&Command::Subscribe(news))?;
        let socket = connection.socket.get_ref().try_clone()?;
        socket.set_read_timeout(None)?;
        let inbox = Inbox { socket: connection.socket, place: Arc::clone(&place) };
        let thread = thread::Builder::new().name(name.into()).spawn(move || run(inbox))?;
        Ok(Self { place, socket, thread })
    }
}

impl Running for Pump {
    fn check(&mut self) -> State {
        if self.thread.is_finished() {
            return State::Lost;
        }
        if !self.place.has_news.swap(false, SeqCst) {
            return State::Working;
        }
        // If the server has gone or hangs, the stream itself soon shows that.
        self.place
            .look_up()
            .inspect_err(|_| self.place.has_news.store(true, SeqCst))
            .unwrap_or(State::Working)
    }
}

impl Drop for Pump {
    /// This ends the thread, and the server removes the stream.
    fn drop(&mut self) {
        self.socket.shutdown(Shutdown::Both).ok();
    }
}

enum Packet {
    /// So many bytes follow on the socket.
    Sound(usize),
    /// The server wants so many bytes more.
    Request(usize),
    Other,
}

struct Inbox {
    socket: BufReader<UnixStream>,
    place: Arc<Place>,
}

impl Inbox {
    /// Waits for a packet. Only a command's head is read, since the rest may hold text, which would be allocated.
    fn next(&mut self) -> Result<Packet, ProtocolError> {
        let descriptor = protocol::read_descriptor(&mut self.socket)?;
        if descriptor.channel != COMMANDS {
            return Ok(Packet::Sound(descriptor.length as usize));
        }
        let mut body = (&mut self.socket).take(descriptor.length.into());
        let mut fields = TagStructReader::new(&mut body, protocol::MAX_VERSION);
        let command = fields.read_u32()?;
        let _sequence_number = fields.read_u32()?;
        let is_any_of = |tags: &[CommandTag]| tags.iter().any(|&tag| tag as u32 == command);
        let mut packet = Packet::Other;
        if is_any_of(&[CommandTag::Request]) {
            packet = Packet::Request(fields.read::<protocol::Request>()?.length as usize);
        } else if is_any_of(&[CommandTag::PlaybackStreamKilled, CommandTag::RecordStreamKilled]) {
            return Err(ProtocolError::ServerError(protocol::PulseError::Killed));
        } else if is_any_of(&[CommandTag::PlaybackStreamMoved, CommandTag::RecordStreamMoved]) {
            let _stream = fields.read_u32()?;
            self.place.actual.store(fields.read_u32()?, SeqCst);
            self.place.has_news.store(true, SeqCst);
        } else if is_any_of(&[CommandTag::SubscribeEvent]) {
            let event: protocol::SubscriptionEvent = fields.read()?;
            self.place
                .has_news
                .fetch_or(event.event_type == protocol::SubscriptionEventType::Removed, SeqCst);
        }
        std::io::copy(&mut body, &mut std::io::sink())?;
        Ok(packet)
    }
}
