//! Lines on their way to a reader who may have stopped.

use std::io::Write;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Lines are dropped while this much waits.
const MOST_BYTES: usize = 64 << 10;

#[derive(Default)]
struct State {
    waiting: Vec<u8>,
    /// They all came after those that wait.
    dropped_lines: usize,
    is_writing: bool,
}

/// The lock is never held during a write.
#[derive(Clone, Default)]
pub struct LineQueue(Arc<(Mutex<State>, Condvar)>);

impl LineQueue {
    /// Its thread lasts as long as the program.
    pub fn start(mut out: impl Write + Send + 'static) -> Self {
        let queue = Self::default();
        let own = queue.clone();
        let write = move || {
            loop {
                // A reader that has gone cannot be told.
                out.write_all(&own.next_text()).ok();
            }
        };
        std::thread::Builder::new().name("log".into()).spawn(write).expect("a thread can be started");
        queue
    }

    pub fn push(&self, text: &[u8]) {
        let mut state = self.state();
        if state.waiting.len() < MOST_BYTES {
            state.waiting.extend(text);
        } else {
            state.dropped_lines += text.iter().filter(|&&byte| byte == b'\n').count();
        }
        self.changed().notify_all();
    }

    pub fn wait_until_written(&self, patience: Duration) {
        let is_busy = |state: &mut State| state.is_writing || !state.waiting.is_empty();
        drop(self.changed().wait_timeout_while(self.state(), patience, is_busy));
    }

    fn next_text(&self) -> Vec<u8> {
        let mut state = self.state();
        state.is_writing = false;
        self.changed().notify_all();
        let woken = self.changed().wait_while(state, |state| state.waiting.is_empty());
        let mut state = woken.unwrap_or_else(PoisonError::into_inner);
        let State { mut waiting, dropped_lines, .. } = std::mem::take(&mut *state);
        state.is_writing = true;
        if dropped_lines > 0 {
            waiting
                .extend(format!("{dropped_lines} lines were dropped, since the log was not read\n").bytes());
        }
        waiting
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn changed(&self) -> &Condvar {
        &self.0.1
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader};

    use super::*;

    #[test]
    fn every_line_is_written_in_order_or_counted() {
        const LINES: usize = 100_000;
        let (reader, writer) = std::io::pipe().unwrap();
        let queue = LineQueue::start(writer);
        (0..LINES).for_each(|number| queue.push(format!("line {number}\n").as_bytes()));
        queue.wait_until_written(Duration::from_millis(10));

        let mut lines = BufReader::new(reader).lines().map(Result::unwrap);
        let mut next = 0;
        let mut dropped = 0;
        while next < LINES {
            let line = lines.next().unwrap();
            if let Some((count, _)) = line.split_once(" lines were dropped") {
                dropped += count.parse::<usize>().unwrap();
                next += count.parse::<usize>().unwrap();
            } else {
                assert_eq!(line, format!("line {next}"));
                next += 1;
            }
        }
        assert!(next == LINES && dropped > 0);
        queue.push(b"later\n");
        assert_eq!(lines.next().unwrap(), "later");
    }
}
