//! What the program refuses, so that no input can exhaust its time or memory. `docs/limits.md` lists them.
//! The limits on voices and messages are the sequencer's.

use std::ops::RangeInclusive;
use std::time::Duration;

pub use stickslip_sequencer::limits::{COUNT, STREAM_HERTZ};

pub const RATES: RangeInclusive<u32> = 22_050..=192_000;
pub const THREADS: usize = 256;
/// For the voices and instruments of a live server, unless `--memory` says otherwise.
pub const MEMORY_BYTES: usize = 2_048 << 20;
/// For all else together: messages that wait, answers, files and the web.
pub const QUEUE_BYTES: usize = 768 << 20;
/// Of an input file or device.
pub const INPUT_RATES: RangeInclusive<u32> = 1_000..=768_000;
/// What the user is told of input that the mixer does not take as it is.
pub const MENDED: &str = "samples that are not numbers were silenced, or those 12 dB over full scale clipped";

/// Datagrams waiting for the sequencer.
pub const INBOX_BYTES: usize = 4 << 20;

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
/// Answers that WebSockets have not read, each under 1,400 bytes. Beyond it, those that lag lose the next.
pub const UNREAD_PACKETS: usize = 65_536;
/// The threads that read files and make large answers for the web.
pub const WEB_THREADS: usize = 8;
/// For each WebSocket.
pub const LISTENS: usize = 16_384;
/// The notes and touches that one WebSocket holds down.
pub const HELD: usize = 1_024;
/// Of a film for the page's slow motion.
pub const FILM_FRAMES: usize = 192;
pub const LOWEST_FILMED_HERTZ: f64 = 5.0;

pub const RENDER_SECONDS: f64 = 12.0 * 3_600.0;
/// The voices' names in one render with `--stems`. Each keeps a file open.
pub const STEMS: usize = 512;
pub const SCENE_BYTES: u64 = 16 << 20;
/// Takes that have begun before the disk has made their files.
pub const LATE_TAKES: usize = 8;
pub const PRESET_BYTES: u64 = 1 << 20;
/// The presets of one name for all instruments, once they are parsed.
pub const PARSED_PRESET_BYTES: usize = 128 << 20;
/// A scale or a keyboard map.
pub const TUNING_BYTES: u64 = 256 << 10;
/// The scenes, presets or tunings in one answer.
pub const LISTED_NAMES: usize = 16_384;
pub const CONFIG_BYTES: u64 = 1 << 20;

/// The recording that `fit` takes.
pub const TAP_SECONDS: usize = 120;
pub const TAP_RATES: RangeInclusive<u32> = 4_000..=384_000;
/// What a `modes` part can hold.
pub const FITTED_MODES: usize = 256;
