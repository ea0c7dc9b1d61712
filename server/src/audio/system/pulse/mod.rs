//! PulseAudio, which PipeWire speaks too.
//!
//! The server routes a stream's channels by their labels, such as "rear left". So a stream takes all the channels of
//! its device, with the device's own labels, and is opened again if it is moved to another.

mod connection;
mod pump;

use std::ffi::CString;
use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, anyhow, ensure};
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self, ChannelMap, Command, Prop, Props, ProtocolError, PulseError, SampleSpec};
use tracing::warn;

use super::frames::{Reader, Writer};
use super::host::{Direction, Host, Listed};
use crate::audio::crossing::Receiver;
use crate::audio::options::{Backend, Options};
use crate::audio::playback::PlaybackSlot;
use crate::audio::stream::Stream;
use connection::{Connection, Endpoint};
use pump::{Place, Pump};

/// What the server puts in the place of the last card.
const DUMMY: &str = "auto_null";

pub struct Pulse;

impl Host for Pulse {
    fn backend(&self) -> Backend {
        Backend::Pulse
    }

    /// One that is slow to answer may be starting, and about to take the cards.
    fn is_running(&self) -> bool {
        Connection::open().err().is_none_or(|error| is_timeout(&error))
    }

    fn list(&self, direction: Direction) -> Vec<Listed> {
        let endpoints = Connection::open().and_then(|mut connection| connection.endpoints(direction));
        endpoints.into_iter().flatten().map(|found| Listed { id: found.name, label: found.label }).collect()
    }

    fn open(&self, id: Option<&str>, options: &Options, slot: PlaybackSlot) -> Result<Stream> {
        let sink_name = id.map(CString::new).transpose()?;
        let (mut connection, sink) = find(Direction::Output, sink_name.as_ref())?;
        let description = Direction::Output.describe(&sink.name);
        // A single channel is for every loudspeaker.
        let channel_map = if options.channels == 1 { ChannelMap::mono() } else { sink.channels };
        let width = usize::from(channel_map.num_channels());
        let block = block_bytes(options, width);
        let reply: protocol::CreatePlaybackStreamReply = connection
            .ask(&Command::CreatePlaybackStream(protocol::PlaybackStreamParams {
                sample_spec: sample_spec(options, &channel_map),
                channel_map,
                // PipeWire does not let the user move a stream from the sink that it has named to the default one.
                sink_name: sink_name.filter(|_| !options.follows_move),
                buffer_attr: BufferAttr {
                    target_length: 2 * block,
                    minimum_request_length: block,
                    ..BufferAttr::default()
                },
                props: title(c"Instruments"),
                flags: flags(),
                ..Default::default()
            }))
            .map_err(explain)
            .with_context(|| format!("cannot open {description}"))?;
        if options.follows_move && reply.sink_index != sink.index {
            // This server does not remember where the user has put a program.
            return self.open(id, &Options { follows_move: false, ..options.clone() }, slot);
        }
        if sink.name == DUMMY {
            warn!("the sound server has no sound card, only a dummy: the sound moves to one when it appears");
        } else if width < options.channels {
            let channels = options.channels;
            warn!(
                "{description} has {width} of the {channels} channels, so they are mixed down: see --channels"
            );
        }
        let is_named = id.is_some() && !options.follows_move;
        let place = Place::new(Direction::Output, &sink, is_named, reply.sink_index);
        let writer = Writer::new(slot, options.channels, width);
        let running = Box::new(Pump::play(connection, place, &reply, writer)?);
        Ok(Stream { description, rate: options.rate, backend: Backend::Pulse, running })
    }

    fn open_input(
        &self,
        id: Option<&str>,
        options: &Options,
        has_delivered: Arc<AtomicBool>,
    ) -> Result<(Stream, Receiver)> {
        let source_name = id.map(CString::new).transpose()?;
        let (mut connection, source) = find(Direction::Input, source_name.as_ref())?;
        // The default, where there is no microphone. The server would hear itself, and howl.
        ensure!(
            id.is_some() || !source.name.ends_with(".monitor"),
            "the default input, `{}`, only listens to an output: choose one with --input-device",
            source.name
        );
        let description = Direction::Input.describe(&source.name);
        let width = usize::from(source.channels.num_channels());
        let reply: protocol::CreateRecordStreamReply = connection
            .ask(&Command::CreateRecordStream(protocol::RecordStreamParams {
                sample_spec: sample_spec(options, &source.channels),
                channel_map: source.channels,
                source_name,
                buffer_attr: BufferAttr {
                    fragment_size: block_bytes(options, width),
                    ..BufferAttr::default()
                },
                props: title(c"Input"),
                flags: flags(),
                ..Default::default()
            }))
            .map_err(explain)
            .with_context(|| format!("cannot open {description}"))?;
        if width < options.inputs {
            warn!(
                "{description} has {width} of the {} channels, so they repeat: see --inputs",
                options.inputs
            );
        }
        let place = Place::new(Direction::Input, &source, id.is_some(), reply.sink_index);
        let (reader, receiver) = Reader::new(options.rate, width, options, has_delivered)?;
        let running = Box::new(Pump::record(connection, place, width, reader)?);
        Ok((Stream { description, rate: options.rate, backend: Backend::Pulse, running }, receiver))
    }
}

fn find(direction: Direction, name: Option<&CString>) -> Result<(Connection, Endpoint)> {
    let mut connection = Connection::open().map_err(explain)?;
    match connection.endpoint(direction, name.map(CString::as_c_str)) {
        Ok(endpoint) => Ok((connection, endpoint)),
        Err(ProtocolError::ServerError(PulseError::NoEntity)) => {
            let kind = if direction == Direction::Output { "output" } else { "input" };
            Err(anyhow!("the sound server (PulseAudio or PipeWire) has no {kind}"))
        }
        Err(error) => Err(explain(error)),
    }
}

fn is_timeout(error: &ProtocolError) -> bool {
    matches!(error, ProtocolError::Io(error) if error.kind() == ErrorKind::WouldBlock)
}

fn explain(error: ProtocolError) -> anyhow::Error {
    let cause = match error {
        ProtocolError::ServerError(PulseError::BadState) => "has suspended it".into(),
        _ if is_timeout(&error) => "does not answer".into(),
        _ => format!("fails: {error}"),
    };
    anyhow!("the sound server (PulseAudio or PipeWire) {cause}")
}

fn flags() -> StreamFlags {
    // A suspended device would leave the stream waiting, and with it every answer of ours.
    StreamFlags { adjust_latency: true, fail_on_suspend: true, ..StreamFlags::default() }
}

/// The server resamples, if its device has another rate.
fn sample_spec(options: &Options, channels: &ChannelMap) -> SampleSpec {
    let format = protocol::SampleFormat::Float32Le;
    SampleSpec { format, channels: channels.num_channels(), sample_rate: options.rate }
}

fn block_bytes(options: &Options, width: usize) -> u32 {
    options.block * (width * size_of::<f32>()) as u32
}

/// What a mixer shows beside the program's name.
fn title(text: &std::ffi::CStr) -> Props {
    let mut props = Props::new();
    props.set(Prop::MediaName, text);
    props
}
