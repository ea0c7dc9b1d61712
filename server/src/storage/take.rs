//! Writes one recording on a thread of its own: the sound, and the score that plays it again.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use stickslip_engine::mixer::{Config, TapReader};
use stickslip_protocol::Message;
use stickslip_protocol::score::Writer;
use stickslip_sequencer::budget::{Share, Tally};
use stickslip_sequencer::{TakeFiles, TakeWriter};

use super::new_file::create_new;
use super::wav::WavWriter;

/// Both files are whole at these intervals, which is all that a crash can lose.
const COMMIT_INTERVAL: Duration = Duration::from_millis(100);
const MAX_UNWRITTEN_LINES: usize = 1 << 20;
const TOO_SLOW: &str = "the disk cannot keep up";

/// The two files of a take, still empty.
pub struct NewTake {
    path: PathBuf,
    sound: File,
    score: File,
    reference: bool,
}

impl NewTake {
    /// The score goes beside the sound. Its first line will say whether to render it with `--reference`.
    pub fn create(path: &Path, reference: bool) -> Result<Box<dyn TakeFiles>, String> {
        let sound = create_new(path)?;
        let score = create_new(&path.with_extension("score")).inspect_err(|_| drop(fs::remove_file(path)))?;
        Ok(Box::new(Self { path: path.to_owned(), sound, score, reference }))
    }
}

impl TakeFiles for NewTake {
    fn start(self: Box<Self>, sound: TapReader, &config: &Config) -> Box<dyn TakeWriter> {
        tracing::info!("recording to {}", self.path.display());
        let (lines, queue) = channel();
        let state = Arc::new(State::default());
        Box::new(RunningTake {
            path: self.path.clone(),
            reference: self.reference,
            lines,
            unwritten: Tally::default(),
            state: Arc::clone(&state),
            thread: thread::spawn(move || {
                if let Err(error) = write(*self, sound, &queue, &config) {
                    let reason = state.fail(error);
                    // By then the sequencer no longer looks.
                    if state.is_closing.load(Relaxed) {
                        tracing::error!("{reason}");
                    }
                }
            }),
        })
    }
}

/// A message, after its sample.
type Line = (u64, Message, Share);

/// What the sequencer's thread and the writing one tell each other.
#[derive(Default)]
struct State {
    failure: OnceLock<String>,
    is_closing: AtomicBool,
}

impl State {
    /// The first cause stands.
    fn fail(&self, cause: impl Display) -> &str {
        self.failure.get_or_init(|| format!("the recording has stopped: {cause}"))
    }
}

struct RunningTake {
    path: PathBuf,
    reference: bool,
    lines: Sender<Line>,
    unwritten: Tally,
    state: Arc<State>,
    thread: JoinHandle<()>,
}

impl TakeWriter for RunningTake {
    fn write(&mut self, sample: u64, message: Message) {
        if self.unwritten.total() < MAX_UNWRITTEN_LINES {
            self.lines.send((sample, message, self.unwritten.add(1))).ok();
        } else {
            self.state.fail(TOO_SLOW);
        }
    }

    fn failure(&self) -> Option<String> {
        self.state.failure.get().cloned()
    }

    /// `take-2.wav` after `take.wav`, or the next number that is free.
    fn create_sequel(&self) -> Result<Box<dyn TakeFiles>, String> {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let sequel = |number| self.path.with_file_name(format!("{stem}-{number}.wav"));
        let is_free = |path: &PathBuf| !path.exists() && !path.with_extension("score").exists();
        NewTake::create(&(2..u32::MAX).map(sequel).find(is_free).unwrap_or_default(), self.reference)
    }

    fn finish(self: Box<Self>) -> Box<dyn FnOnce() + Send> {
        let Self { lines, state, thread, .. } = *self;
        state.is_closing.store(true, Relaxed);
        drop(lines);
        thread.thread().unpark();
        Box::new(move || drop(thread.join()))
    }
}

/// Runs until `lines` has no sender left.
fn write(files: NewTake, mut tap: TapReader, lines: &Receiver<Line>, config: &Config) -> io::Result<()> {
    let Config { rate, channels, limiter, .. } = *config;
    let mut sound = WavWriter::new(files.sound, rate, channels)?;
    let mut score = Writer::new(BufWriter::new(files.score), rate);
    let flags = [(files.reference, " --reference"), (!limiter, " --no-limiter")]
        .map(|(on, flag)| if on { flag } else { "" });
    score.comment(&format!(
        "A stickslip take. Render it with --rate {rate} --channels {channels}{}",
        flags.concat()
    ))?;
    let mut samples = Vec::new();
    loop {
        let mut is_last = false;
        for _ in 0..MAX_UNWRITTEN_LINES / 16 {
            match lines.try_recv() {
                Ok((time, message, _)) => score.write(time, &message)?,
                Err(end) => {
                    is_last = end == TryRecvError::Disconnected;
                    break;
                }
            }
        }
        score.flush()?;
        tap.read(&mut samples);
        sound.write(&samples)?;
        sound.commit()?;
        if tap.has_overrun() {
            return Err(io::Error::other(TOO_SLOW));
        }
        if is_last {
            return Ok(());
        }
        thread::park_timeout(COMMIT_INTERVAL);
    }
}
