//! The live server. Its threads, and what each may wait for:
//!
//! - network: reads datagrams into the inbox, and waits for nothing else;
//! - control: runs the sequencer;
//! - audio: runs the mixer, and waits for nothing;
//! - builders: make voices;
//! - files, takes and the log: wait for the disk or the terminal, so that no other thread does;
//! - publisher: turns answers into packets, and sends them;
//! - the main thread: signals, and the web.

mod activity;
mod control;
mod datagram_reader;
mod demo;
mod handle;
mod inbox;
mod network;
mod options;
mod publisher;
mod server;
mod turns;
mod wall_clock;
mod watch;

pub use handle::{Connection, Handle};
pub use options::{Options, StreamOption};
pub use server::Server;
