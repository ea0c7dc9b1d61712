//! What the program refuses, so that no input can exhaust its time or memory. `docs/limits.md` lists them.

use std::ops::RangeInclusive;
use std::time::Duration;

pub const RATES: RangeInclusive<u32> = 22_050..=192_000;
pub const THREADS: usize = 256;

pub const VOICES: usize = 512;
/// One voice's polyphony.
pub const COUNT: usize = 64;
/// The counts of all voices together.
pub const COPIES: usize = 1_024;
pub const FADE_SECONDS: f64 = 600.0;
pub const RAMP_SECONDS: f64 = 86_400.0;

/// The addresses that one pattern may match.
pub const MATCHES: usize = 16_384;
/// The writes that one bundle or scene may expand to.
pub const BUNDLE_WRITES: usize = 262_144;
/// Messages in future bundles; and, counted apart, messages that wait for a voice to be built.
pub const SCHEDULED: usize = 65_536;
/// Adds, reloads and loads that wait for an earlier one. They are built one after another.
pub const QUEUED_BUILDS: usize = VOICES;
pub const SCHEDULE_SECONDS: f64 = 86_400.0;
/// Notes and other messages that cannot be thinned, waiting for the audio thread.
pub const BACKLOG: usize = 16_384;
/// Datagrams waiting for the sequencer.
pub const INBOX_BYTES: usize = 4 << 20;

pub const SUBSCRIBERS: usize = 64;
pub const SUBSCRIPTIONS: usize = 2_048;
pub const STREAM_HERTZ: RangeInclusive<f64> = 0.1..=120.0;
pub const STREAM_BYTES_PER_SECOND: f64 = 32e6;
/// Answers that have been asked for and not yet sent.
pub const ANSWER_BYTES: usize = 8 << 20;
pub const REPLY_PORTS: usize = 1_024;
pub const SAVES_UNDER_WAY: usize = 16;

/// With the WebSockets, these stay below the 256 files that macOS lets a program open.
pub const HTTP_CONNECTIONS: usize = 128;
pub const WEBSOCKETS: usize = 64;
pub const HTTP_HEAD_BYTES: usize = 16 << 10;
pub const WEBSOCKET_MESSAGE_BYTES: usize = 64 << 10;
/// How long a request's head may take, and how long a WebSocket may leave pings unanswered.
pub const WEB_PATIENCE: Duration = Duration::from_secs(10);
/// The addresses of voices in one OSCQuery answer.
pub const TREE_NODES: usize = 131_072;
/// OSCQuery answers that their clients have not read yet.
pub const TREE_BYTES: usize = 64 << 20;
/// For each WebSocket.
pub const LISTENS: usize = 16_384;
/// The notes and touches that one WebSocket holds down.
pub const HELD: usize = 1_024;

pub const RENDER_SECONDS: f64 = 12.0 * 3_600.0;
pub const SCENE_BYTES: u64 = 16 << 20;
pub const CONFIG_BYTES: u64 = 1 << 20;
