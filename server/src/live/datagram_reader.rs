//! The receiving side of a UDP socket that another thread sends from. Tokio's own socket also waits for room
//! to write, so on Unix each datagram of a stream would wake the network thread.

#[cfg(not(unix))]
pub use tokio::net::UdpSocket as DatagramReader;
#[cfg(unix)]
pub use unix::DatagramReader;

#[cfg(unix)]
mod unix {
    use std::io;
    use std::net::{SocketAddr, UdpSocket};

    use tokio::io::Interest;
    use tokio::io::unix::AsyncFd;

    pub struct DatagramReader(AsyncFd<UdpSocket>);

    impl DatagramReader {
        pub fn from_std(socket: UdpSocket) -> io::Result<Self> {
            // SAFETY: the socket owns its descriptor, and nothing here closes or replaces it.
            Ok(Self(unsafe { AsyncFd::register_with_interest(socket, Interest::READABLE) }?))
        }

        pub async fn recv_from(&self, datagram: &mut [u8]) -> io::Result<(usize, SocketAddr)> {
            self.0.async_io(Interest::READABLE, |socket| socket.recv_from(datagram)).await
        }
    }
}
