//! The serial transactions. The line has no sync marker, so one is in flight at a time and every field of
//! its answer is checked.

use std::io::{self, BufReader, Read};
use std::time::{Duration, Instant};

use serialport::SerialPort;

const READ: u8 = 0x81;
const WRITE: u8 = 0x01;
const FIXED_READ_ACCEPTED: u8 = 0x01;
const VARIABLE_READ_ACCEPTED: u8 = 0x03;
const FIXED_WRITE_ACCEPTED: u8 = 0x05;
const VARIABLE_WRITE_ACCEPTED: u8 = 0x07;
const MAX_CHUNK: usize = 512;
/// More than any frame of contacts. A damaged length is caught at once instead of by a timeout.
const MAX_ANSWER: usize = 1024;

const TIMEOUT: Duration = Duration::from_millis(500);
const QUIET: Duration = Duration::from_millis(10);

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// The device is there, but the line is out of step.
    #[error("{0}")]
    Garbled(&'static str),
    #[error("the device does not answer")]
    Silent,
    #[error("permission denied: install the udev rule, or join the group that owns the port")]
    Denied,
    #[error("{0}")]
    Port(io::Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::TimedOut => Self::Silent,
            io::ErrorKind::PermissionDenied => Self::Denied,
            io::ErrorKind::Interrupted => Self::Garbled("a signal interrupted an answer"),
            _ => Self::Port(error),
        }
    }
}

pub struct Link(BufReader<Box<dyn SerialPort>>);

impl Link {
    /// The port is held exclusively.
    pub fn open(path: &str) -> Result<Self, Fault> {
        let port = serialport::new(path, 115_200).timeout(TIMEOUT).open().map_err(io::Error::from)?;
        Ok(Self(BufReader::new(port)))
    }

    /// Discards input until the line is quiet, or for a bounded time if it never is.
    pub fn drain(&mut self) -> Result<(), Fault> {
        let start = Instant::now();
        self.0.get_mut().set_timeout(QUIET).map_err(io::Error::from)?;
        while start.elapsed() < TIMEOUT / 5 && self.0.read(&mut [0; MAX_ANSWER]).is_ok_and(|count| count > 0)
        {
        }
        Ok(self.0.get_mut().set_timeout(TIMEOUT).map_err(io::Error::from)?)
    }

    pub fn read<const N: usize>(&mut self, register: u8) -> Result<[u8; N], Fault> {
        self.send(&[READ, register, N as u8])?;
        self.expect(&[FIXED_READ_ACCEPTED, register, N as u8, 0])?;
        let mut data = [0; N];
        self.checked(&mut data)?;
        Ok(data)
    }

    pub fn read_variable(&mut self, register: u8) -> Result<Vec<u8>, Fault> {
        self.send(&[READ, register, 0])?;
        self.expect(&[VARIABLE_READ_ACCEPTED, register])?;
        let [_unused, length @ ..] = self.bytes::<3>()?;
        let length = usize::from(u16::from_le_bytes(length));
        if length > MAX_ANSWER {
            return Err(Fault::Garbled("an answer has an impossible length"));
        }
        let mut data = vec![0; length];
        self.checked(&mut data)?;
        Ok(data)
    }

    pub fn write(&mut self, register: u8, data: &[u8]) -> Result<(), Fault> {
        self.send(&[&[WRITE, register, data.len() as u8], data, &[checksum(data)]].concat())?;
        self.expect(&[FIXED_WRITE_ACCEPTED, register])
    }

    pub fn write_variable(&mut self, register: u8, data: &[u8]) -> Result<(), Fault> {
        let total = (data.len() as u32).to_le_bytes();
        self.send(&[&[WRITE, register, 0, 4][..], &total, &[checksum(&total)]].concat())?;
        self.expect(&[VARIABLE_WRITE_ACCEPTED, register])?;
        data.chunks(MAX_CHUNK).try_for_each(|chunk| {
            self.send(&[&(chunk.len() as u16).to_le_bytes(), chunk, &[checksum(chunk)]].concat())?;
            self.expect(&[VARIABLE_WRITE_ACCEPTED])
        })
    }

    fn send(&mut self, request: &[u8]) -> Result<(), Fault> {
        Ok(self.0.get_mut().write_all(request)?)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let mut bytes = [0; N];
        self.0.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Byte by byte, since a refusal may be shorter than what is expected.
    fn expect(&mut self, header: &[u8]) -> Result<(), Fault> {
        for &expected in header {
            if self.bytes()? != [expected] {
                return Err(Fault::Garbled("an answer does not fit its request"));
            }
        }
        Ok(())
    }

    fn checked(&mut self, data: &mut [u8]) -> Result<(), Fault> {
        self.0.read_exact(data)?;
        if self.bytes()? == [checksum(data)] {
            Ok(())
        } else {
            Err(Fault::Garbled("an answer has a bad checksum"))
        }
    }
}

fn checksum(data: &[u8]) -> u8 {
    data.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}
