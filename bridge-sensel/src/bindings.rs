//! Which Morph plays which pad.

use std::sync::{Mutex, PoisonError};

use anyhow::ensure;

use crate::ports;

#[derive(Debug, PartialEq)]
pub enum Device {
    Any,
    Serial(String),
    Path(String),
}

impl Device {
    pub fn parse(text: &str) -> anyhow::Result<Self> {
        let text = text.trim();
        let capitals = text.to_ascii_uppercase();
        if text.contains(['/', '\\']) || capitals.starts_with("COM") {
            return Ok(Self::Path(text.to_owned()));
        }
        let plausible =
            capitals.starts_with("SM") && capitals.bytes().all(|byte| byte.is_ascii_alphanumeric());
        ensure!(
            plausible,
            "`{text}` is neither a path nor a serial number such as SM01234567890; see --list"
        );
        Ok(Self::Serial(capitals))
    }

    pub fn path(&self) -> Option<&str> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    fn is(&self, port: &str, serial: &str) -> bool {
        match self {
            Self::Any => true,
            Self::Serial(own) => own.eq_ignore_ascii_case(serial),
            Self::Path(path) => ports::resolve(path).is_some_and(|own| own == port),
        }
    }
}

pub struct Binding {
    pub device: Device,
    pub address: String,
}

/// Deals out the bindings, each to one Morph at a time.
pub struct Dealer<'a> {
    bindings: &'a [Binding],
    holders: Mutex<Vec<Holder>>,
}

#[derive(Clone, Default)]
struct Holder {
    /// The last Morph to hold the binding.
    serial: Option<String>,
    playing: bool,
}

impl<'a> Dealer<'a> {
    pub fn new(bindings: &'a [Binding]) -> Self {
        Self { bindings, holders: Mutex::new(vec![Holder::default(); bindings.len()]) }
    }

    /// A Morph that was unplugged gets its own pad back; a new one gets the first that is free.
    pub fn claim(&self, port: &str, serial: &str) -> Option<Claim<'_>> {
        let mut holders = self.holders.lock().unwrap_or_else(PoisonError::into_inner);
        let index = (0..holders.len())
            .filter(|&index| !holders[index].playing && self.bindings[index].device.is(port, serial))
            .min_by_key(|&index| holders[index].serial.as_deref() != Some(serial))?;
        holders[index] = Holder { serial: Some(serial.to_owned()), playing: true };
        Some(Claim { address: &self.bindings[index].address, holders: &self.holders, index })
    }
}

/// A binding, held until this is dropped.
pub struct Claim<'a> {
    pub address: &'a str,
    holders: &'a Mutex<Vec<Holder>>,
    index: usize,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.holders.lock().unwrap_or_else(PoisonError::into_inner)[self.index].playing = false;
    }
}
