//! What each of the system's ways to its devices offers.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use crate::audio::crossing::Receiver;
use crate::audio::options::{Backend, Options};
use crate::audio::playback::PlaybackSlot;
use crate::audio::stream::Stream;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Output,
    Input,
}

impl Direction {
    pub fn describe(self, id: &str) -> String {
        match self {
            Self::Output => format!("the device `{id}`"),
            Self::Input => format!("the input device `{id}`"),
        }
    }
}

pub struct Listed {
    pub id: String,
    /// What other programs show to the user.
    pub label: String,
}

/// An `id` is one that `list` has given. Without one, the default device is meant.
pub trait Host {
    fn backend(&self) -> Backend;

    fn is_running(&self) -> bool;

    fn list(&self, direction: Direction) -> Vec<Listed>;

    fn open(&self, id: Option<&str>, options: &Options, slot: PlaybackSlot) -> Result<Stream>;

    fn open_input(
        &self,
        id: Option<&str>,
        options: &Options,
        has_delivered: Arc<AtomicBool>,
    ) -> Result<(Stream, Receiver)>;
}
