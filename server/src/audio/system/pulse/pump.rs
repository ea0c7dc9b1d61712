//! The thread that serves one stream, on a connection of its own. Once it runs, it neither allocates nor locks.

use std::io::{BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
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

/// Where a stream was opened.
pub struct Place {
    direction: Direction,
    stream: u32,
    endpoint: u32,
    is_named: bool,
}

impl Place {
    pub fn new(direction: Direction, stream: u32, endpoint: &Endpoint, is_named: bool) -> Self {
        Self { direction, stream, endpoint: endpoint.index, is_named }
    }

    /// When a device is unplugged, the server reports no error: it moves the stream to another, or leaves it waiting.
    fn look_up(&self) -> Result<State, ProtocolError> {
        let mut connection = Connection::open()?;
        let place = connection.place_of(self.direction, self.stream);
        let endpoints = connection.endpoints(self.direction)?;
        if !endpoints.iter().any(|endpoint| endpoint.index == self.endpoint) {
            return Ok(State::Lost);
        }
        let place = place?;
        let moved_to =
            endpoints.into_iter().find(|endpoint| endpoint.index == place && place != self.endpoint);
        let Some(moved_to) = moved_to else { return Ok(State::Working) };
        let follows_default = !self.is_named && connection.endpoint(self.direction, None)?.index == place;
        Ok(State::Moved((!follows_default).then_some(moved_to.name)))
    }
}

pub struct Pump {
    place: Place,
    socket: UnixStream,
    thread: JoinHandle<Result<(), ProtocolError>>,
    has_news: Arc<AtomicBool>,
}

impl Pump {
    pub fn play(
        connection: Connection,
        place: Place,
        stream: &protocol::CreatePlaybackStreamReply,
        mut writer: Writer,
    ) -> Result<Self> {
        let frame = usize::from(stream.sample_spec.channels) * size_of::<f32>();
        let channel = stream.channel;
        let mut wanted = stream.requested_bytes as usize;
        let mut packet = vec![0; protocol::DESCRIPTOR_SIZE + MAX_FRAMES * frame];
        let news = SubscriptionMask::SINK | SubscriptionMask::SINK_INPUT;
        Self::start(connection, place, news, move |mut inbox| {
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

    pub fn record(connection: Connection, place: Place, width: usize, mut reader: Reader) -> Result<Self> {
        let frame = width * size_of::<f32>();
        let mut sound = vec![0; MAX_FRAMES * frame];
        let news = SubscriptionMask::SOURCE | SubscriptionMask::SOURCE_OUTPUT;
        Self::start(connection, place, news, move |mut inbox| {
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
        mut connection: Connection,
        place: Place,
        news: SubscriptionMask,
        run: impl FnOnce(Inbox) -> Result<(), ProtocolError> + Send + 'static,
    ) -> Result<Self> {
        connection.tell(&Command::Subscribe(news))?;
        let socket = connection.socket.get_ref().try_clone()?;
        socket.set_read_timeout(None)?;
        // The server may have put the stream where the user last had it.
        let has_news = Arc::new(AtomicBool::new(true));
        let inbox = Inbox { socket: connection.socket, has_news: Arc::clone(&has_news) };
        let thread = thread::Builder::new().name("audio".into()).spawn(move || run(inbox))?;
        Ok(Self { place, socket, thread, has_news })
    }
}

impl Running for Pump {
    fn check(&mut self) -> State {
        if self.thread.is_finished() {
            return State::Lost;
        }
        if !self.has_news.swap(false, Relaxed) {
            return State::Working;
        }
        // If the server has gone or hangs, the stream itself shows that.
        self.place.look_up().unwrap_or(State::Working)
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
    has_news: Arc<AtomicBool>,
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
        } else if is_any_of(&[
            CommandTag::SubscribeEvent,
            CommandTag::PlaybackStreamMoved,
            CommandTag::RecordStreamMoved,
        ]) {
            self.has_news.store(true, Relaxed);
        }
        std::io::copy(&mut body, &mut std::io::sink())?;
        Ok(packet)
    }
}
