//! Turns messages into the mixer's events, live and offline alike.
//!
//! This crate has no threads, files, sockets or clocks. The program that drives a [`Sequencer`] hands it
//! messages and the [`Time`], deals with its [`Output`]s, and does its slow work as a [`Driver`].
//!
//! A message is parsed into a request (`parse`, `requests`). It is scheduled if its time is far off, and
//! waits while a voice that it names is built (`admission`). Then it is performed on the pieces that `rig`
//! holds, which gives events for the `outbox`. When an event comes back from the mixer, it is answered and
//! recorded.

mod admission;
mod answer;
mod awaited;
// The program rations its own queues with these too. They are no part of the crate's stable interface.
#[doc(hidden)]
pub mod budget;
mod build;
mod claims;
mod client;
mod dirt;
mod driver;
mod jobs;
mod late_settings;
pub mod limits;
mod master;
pub mod midi;
mod morph;
mod note_ends;
mod order;
mod outbox;
mod output;
mod parse;
mod presets;
mod promise;
mod reach;
mod recorder;
mod refusal;
mod releases;
mod replies;
mod request;
mod requests;
mod rig;
mod roster;
mod routes;
mod saves;
mod scene;
mod scene_draft;
mod score_grips;
mod scores;
mod sequencer;
pub mod song;
mod status;
mod subscriptions;
mod time;
mod tuning;
mod values;
mod whole_note;

pub use answer::{Answer, FLOATS_PER_DATAGRAM};
pub use build::Build;
pub use client::Client;
pub use driver::{Driver, FileName, StoredPreset, TakeFiles, TakeWriter};
pub use master::master_message;
pub use output::{FAULT, Output};
pub use promise::Reply;
pub use requests::{
    DEFAULT_HERTZ, ServerArgument, ServerCommand, VoiceCommand, dirt_command, server_commands, voice_commands,
};
pub use roster::{Member, Roster};
pub use scene_draft::SceneDraft;
pub use sequencer::Sequencer;
pub use status::{Figure, Status};
pub use time::Time;
pub use tuning::{ScalaFile, ScalaKind, Tuning};
pub use values::{choices_of, node_args, usage};
