//! Questions to a PulseAudio server, and their answers.

use std::ffi::{CStr, CString};
use std::io::{self, BufReader};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use pulseaudio::protocol::{self, ChannelMap, Command, CommandReply, Prop, Props, ProtocolError};

use crate::audio::system::host::Direction;

const PATIENCE: Duration = Duration::from_secs(5);
const COOKIE_BYTES: usize = 256;

/// A sink or a source.
pub struct Endpoint {
    pub index: u32,
    pub name: String,
    pub label: String,
    pub channels: ChannelMap,
}

/// Sinks and sources are types of their own, with the same fields.
macro_rules! endpoint {
    ($info:expr) => {{
        let info = $info;
        Endpoint {
            index: info.index,
            name: info.name.to_string_lossy().into(),
            label: info.description.as_ref().unwrap_or(&info.name).to_string_lossy().into(),
            channels: info.channel_map,
        }
    }};
}

pub struct Connection {
    pub socket: BufReader<UnixStream>,
    version: u16,
}

impl Connection {
    pub fn open() -> Result<Self, ProtocolError> {
        let path = pulseaudio::socket_path_from_env().ok_or(io::Error::from(io::ErrorKind::NotFound))?;
        let socket = UnixStream::connect(path)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        let mut connection = Self { socket: BufReader::new(socket), version: protocol::MAX_VERSION };
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        let greeting = protocol::AuthParams {
            version: protocol::MAX_VERSION,
            supports_shm: false,
            supports_memfd: false,
            // PipeWire needs no cookie, so a user may have none. It does refuse one of the wrong length.
            cookie: cookie.unwrap_or(vec![0; COOKIE_BYTES]),
        };
        let reply: protocol::AuthReply = connection.ask(&Command::Auth(greeting))?;
        connection.version = reply.version.min(protocol::MAX_VERSION);
        let mut client = Props::new();
        client.set(Prop::ApplicationName, c"stickslip");
        client.set(
            Prop::ApplicationProcessId,
            CString::new(std::process::id().to_string()).unwrap_or_default(),
        );
        connection.ask::<protocol::SetClientNameReply>(&Command::SetClientName(client))?;
        Ok(connection)
    }

    /// Does not wait for the answer.
    pub fn tell(&mut self, command: &Command) -> Result<(), ProtocolError> {
        // Only one question is open at a time, so they need no numbers.
        protocol::write_command_message(self.socket.get_mut(), 0, command, self.version)
    }

    pub fn ask<R: CommandReply>(&mut self, command: &Command) -> Result<R, ProtocolError> {
        self.tell(command)?;
        // A whole packet is read, whatever the answer's type knows of it.
        let descriptor = protocol::read_descriptor(&mut self.socket)?;
        let mut packet = Vec::new();
        protocol::write_descriptor(&mut packet, &descriptor)?;
        io::copy(&mut io::Read::take(&mut self.socket, descriptor.length.into()), &mut packet)?;
        Ok(protocol::read_reply_message(&mut &packet[..], self.version)?.1)
    }

    pub fn endpoints(&mut self, direction: Direction) -> Result<Vec<Endpoint>, ProtocolError> {
        Ok(match direction {
            Direction::Output => {
                let sinks: protocol::SinkInfoList = self.ask(&Command::GetSinkInfoList)?;
                sinks.into_iter().map(|sink| endpoint!(sink)).collect()
            }
            Direction::Input => {
                let sources: protocol::SourceInfoList = self.ask(&Command::GetSourceInfoList)?;
                sources.into_iter().map(|source| endpoint!(source)).collect()
            }
        })
    }

    /// The one of that name, or the default one.
    pub fn endpoint(&mut self, direction: Direction, name: Option<&CStr>) -> Result<Endpoint, ProtocolError> {
        Ok(match direction {
            Direction::Output => {
                let name = Some(name.unwrap_or(protocol::DEFAULT_SINK).to_owned());
                let question = Command::GetSinkInfo(protocol::GetSinkInfo { index: None, name });
                endpoint!(self.ask::<protocol::SinkInfo>(&question)?)
            }
            Direction::Input => {
                let name = Some(name.unwrap_or(protocol::DEFAULT_SOURCE).to_owned());
                let question = Command::GetSourceInfo(protocol::GetSourceInfo { index: None, name });
                endpoint!(self.ask::<protocol::SourceInfo>(&question)?)
            }
        })
    }
}
