//! Standard error. It blocks after Ctrl-S, or once a pipe that nobody reads is full.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::{self, Write};
use std::sync::OnceLock;
use std::time::Duration;

use crate::queue::LineQueue;

/// How long [`flush`] waits for a reader.
const PATIENCE: Duration = Duration::from_secs(1);

static QUEUE: OnceLock<LineQueue> = OnceLock::new();

/// Writes to standard error, and loses nothing until [`never_wait`] is called. Each write should be whole lines.
pub struct Log;

impl Write for Log {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        match QUEUE.get() {
            Some(queue) => queue.push(text),
            None => io::stderr().write_all(text)?,
        }
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// From now on a thread of its own writes the [`Log`], and the report of any panic. Lines that it has no room for
/// are dropped and counted.
pub fn never_wait() {
    QUEUE.get_or_init(|| LineQueue::start(io::stderr()));
    std::panic::set_hook(Box::new(|panic| {
        let backtrace = Backtrace::capture();
        let mut report = format!("thread '{}' {panic}\n", std::thread::current().name().unwrap_or_default());
        if backtrace.status() == BacktraceStatus::Captured {
            report += &backtrace.to_string();
        }
        Log.write_all(report.as_bytes()).ok();
    }));
}

/// Waits until the lines so far are written, but not for long.
pub fn flush() {
    if let Some(queue) = QUEUE.get() {
        queue.wait_until_written(PATIENCE);
    }
}

/// [Flushes](flush) as it is dropped, so that the last lines come out however `main` ends.
pub struct FlushAtEnd;

impl Drop for FlushAtEnd {
    fn drop(&mut self) {
        flush();
    }
}
