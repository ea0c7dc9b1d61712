//! The UDP sockets, and the TCP ones that share their port.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, ToSocketAddrs, UdpSocket};

use anyhow::{Context, Result, anyhow};
use socket2::SockRef;
use stickslip_sequencer::Client;

use super::Handle;
use super::datagram_reader::DatagramReader;
use crate::audio::priority;

/// The system may grant less.
const BUFFER_BYTES: usize = 8 << 20;
const MAX_DATAGRAM: usize = 65_536;
/// A free UDP port may be taken on TCP, or on the other loopback address.
const FREE_PORT_TRIES: usize = 32;

pub struct Sockets(Vec<(SocketAddr, UdpSocket)>);

impl Sockets {
    pub fn bind(host: IpAddr, port: u16) -> Result<(Self, Vec<TcpListener>)> {
        let mut outcome = Self::bind_once(host, port);
        for _ in 0..FREE_PORT_TRIES {
            if port == 0 && outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::AddrInUse) {
                outcome = Self::bind_once(host, port);
            }
        }
        outcome.map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => {
                anyhow!("port {port} is in use: stop the other program, or choose one with --port")
            }
            _ => anyhow!("cannot listen on {}: {error}", SocketAddr::new(host, port)),
        })
    }

    fn bind_once(host: IpAddr, port: u16) -> io::Result<(Self, Vec<TcpListener>)> {
        let mut bound = vec![bind_pair(SocketAddr::new(host, port))?];
        // `localhost` may resolve to either family.
        if host == Ipv4Addr::LOCALHOST || host == Ipv4Addr::UNSPECIFIED {
            match bind_pair((Ipv6Addr::LOCALHOST, bound[0].0.0.port()).into()) {
                Ok(pair) => bound.push(pair),
                Err(error) if error.kind() == ErrorKind::AddrInUse => return Err(error),
                Err(error) => tracing::debug!("no IPv6 loopback: {error}"),
            }
        }
        let (sockets, listeners) = bound.into_iter().unzip();
        Ok((Self(sockets), listeners))
    }

    pub fn address(&self) -> SocketAddr {
        self.0[0].0
    }

    fn socket_for(&self, destination: SocketAddr) -> Option<&UdpSocket> {
        let reaches = |own: &SocketAddr| {
            own.is_ipv4() == destination.is_ipv4()
                && (!own.ip().is_loopback() || destination.ip().is_loopback())
        };
        self.0.iter().find(|(own, _)| reaches(own)).map(|(_, socket)| socket)
    }

    /// `HOST:PORT`, as an address that a listening socket can send to.
    pub fn resolve(&self, destination: &str) -> Result<SocketAddr> {
        let addresses =
            destination.to_socket_addrs().with_context(|| format!("--stream: cannot find {destination}"))?;
        let reachable = addresses.filter(|address| self.socket_for(*address).is_some());
        reachable.min_by_key(SocketAddr::is_ipv6).with_context(|| {
            format!("--stream: {destination} cannot be reached from {}: see --bind", self.address().ip())
        })
    }

    /// Never waits: what the network cannot take is lost.
    pub fn send(&self, packet: &[u8], to: SocketAddr) {
        self.socket_for(to).and_then(|socket| socket.send_to(packet, to).ok());
    }

    /// Starts the network thread, which lasts as long as the program.
    pub fn read_into(&self, handle: &Handle) -> Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
        for (own, socket) in &self.0 {
            let _context = runtime.enter();
            runtime.spawn(read(DatagramReader::from_std(socket.try_clone()?)?, *own, handle.clone()));
        }
        std::thread::Builder::new().name("network".into()).spawn(move || {
            priority::for_input();
            runtime.block_on(std::future::pending::<()>());
        })?;
        Ok(())
    }
}

fn bind_pair(address: SocketAddr) -> io::Result<((SocketAddr, UdpSocket), TcpListener)> {
    let socket = UdpSocket::bind(address)?;
    let address = socket.local_addr()?;
    let listener = TcpListener::bind(address)?;
    socket.set_nonblocking(true)?;
    listener.set_nonblocking(true)?;
    // Linux trims a size that is too large, and macOS refuses it.
    let sizes = || (0..6).map(|halvings| BUFFER_BYTES >> halvings);
    sizes().find(|&size| SockRef::from(&socket).set_recv_buffer_size(size).is_ok());
    sizes().find(|&size| SockRef::from(&socket).set_send_buffer_size(size).is_ok());
    Ok(((address, socket), listener))
}

async fn read(socket: DatagramReader, own: SocketAddr, handle: Handle) {
    let mut datagram = vec![0; MAX_DATAGRAM];
    loop {
        // An error here is only word of a subscriber that has gone.
        let Ok((length, sender)) = socket.recv_from(&mut datagram).await else { continue };
        // A stream that was pointed at the server itself must not play it.
        let is_own = sender.port() == own.port()
            && (sender.ip() == own.ip() || sender.ip().to_canonical().is_loopback());
        if !is_own {
            handle.post(Client::Udp(sender), &datagram[..length]);
        }
    }
}
