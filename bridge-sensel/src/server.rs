//! The way to the server. Nothing is set up there, so it may start late or restart.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};

use stickslip_protocol::{Message, TimeTag, osc};

pub struct Server {
    socket: UdpSocket,
    address: SocketAddr,
}

impl Server {
    pub fn find(name: &str) -> io::Result<Self> {
        let address =
            name.to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6).ok_or(io::ErrorKind::NotFound)?;
        let socket = match address {
            _ if address.ip().is_loopback() => UdpSocket::bind((address.ip(), 0)),
            SocketAddr::V4(_) => UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)),
            SocketAddr::V6(_) => UdpSocket::bind((Ipv6Addr::UNSPECIFIED, 0)),
        }?;
        socket.set_nonblocking(true)?;
        Ok(Self { socket, address })
    }

    /// A failure is not reported: the next frame repeats each touch, and the server times out a lost lift.
    pub fn send(&self, messages: &[Message]) {
        if !messages.is_empty() {
            let _ = self.socket.send_to(&osc::encode_bundle(TimeTag::IMMEDIATELY, messages), self.address);
        }
    }

    /// The reason for the server's latest refusal since the last call, if there was one.
    pub fn refusal(&self) -> Option<String> {
        let mut buffer = [0; 1500];
        let replies = std::iter::from_fn(|| {
            let (length, from) = self.socket.recv_from(&mut buffer).ok()?;
            Some(osc::decode(&buffer[..length]).ok().filter(|_| from == self.address).unwrap_or_default())
        });
        let messages = replies.take(256).flatten().flat_map(|bundle| bundle.messages);
        let error = messages.filter(|message| message.address == "/error").last()?;
        Some(error.args.iter().filter_map(|arg| arg.text()).collect::<Vec<_>>().join(": "))
    }
}
