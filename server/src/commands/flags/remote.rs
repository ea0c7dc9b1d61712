//! The way from `send` and `midi` to a running server.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::time::Duration;

use anyhow::{Context, Result};
use socket2::SockRef;
use stickslip_protocol::DEFAULT_PORT;

/// Long enough for a large instrument to be built.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Remote {
    /// Where the server listens
    #[arg(long, value_name = "HOST:PORT", default_value_t = format!("127.0.0.1:{DEFAULT_PORT}"))]
    pub server: String,
}

impl Remote {
    pub fn connect(&self) -> Result<UdpSocket> {
        let server = self.server.as_str();
        let found = server.to_socket_addrs().or_else(|_| (server, DEFAULT_PORT).to_socket_addrs());
        let address = found.ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
        let address =
            address.with_context(|| format!("cannot find the server `{server}`: write HOST:PORT"))?;
        let any: IpAddr =
            if address.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
        let socket = UdpSocket::bind((any, 0))?;
        socket.connect(address)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        // A wide pattern is answered faster than it can be printed.
        SockRef::from(&socket).set_recv_buffer_size(4 << 20).ok();
        Ok(socket)
    }
}
