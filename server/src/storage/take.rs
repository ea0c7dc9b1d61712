//! Writes one recording on a thread of its own: the sound, and the score and input that play it again.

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

/// How the first comment of its score begins.
pub const HEADING: &str = "A stickslip take.";
/// All files are whole at these intervals, which is all that a crash can lose.
const COMMIT_INTERVAL: Duration = Duration::from_millis(100);
const MAX_UNWRITTEN_LINES: usize = 1 << 20;
/// So that a flood of lines cannot keep the sound from being written.
const LINES_PER_COMMIT: usize = MAX_UNWRITTEN_LINES / 16;
const TOO_SLOW: &str = "the disk cannot keep up";

/// What a take has to know of the server, beyond the mixer's `Config`.
#[derive(Clone, Copy)]
pub struct TakeSetup {
    pub reference: bool,
    pub inputs: usize,
}

/// The files of a take, still empty.
pub struct NewTake {
    path: PathBuf,
    sound: File,
    score: File,
    input: Option<File>,
    setup: TakeSetup,
}

impl NewTake {
    /// The score and the input go beside the sound. If one of them cannot be made, none is left.
    pub fn create(path: &Path, setup: TakeSetup) -> Result<Box<dyn TakeFiles>, String> {
        let remove = |paths: &[&Path]| paths.iter().for_each(|path| drop(fs::remove_file(path)));
        let sound = create_new(path)?;
        let score = create_new(&score_path(path)).inspect_err(|_| remove(&[path]))?;
        let input = (setup.inputs > 0).then(|| create_new(&input_path(path))).transpose();
        let input = input.inspect_err(|_| remove(&[path, &score_path(path)]))?;
        Ok(Box::new(Self { path: path.to_owned(), sound, score, input, setup }))
    }

    /// The score's first line, which has the flags that render it.
    fn heading(&self, &Config { rate, channels, limiter, .. }: &Config) -> String {
        let mut heading = format!("{HEADING} Render it with --rate {rate} --channels {channels}");
        if self.setup.reference {
            heading += " --reference";
        }
        if !limiter {
            heading += " --no-limiter";
        }
        if self.input.is_some() {
            heading += &format!(" --input {}", shell_words::quote(&input_path(&self.path).to_string_lossy()));
        }
        heading
    }
}

fn score_path(sound: &Path) -> PathBuf {
    sound.with_extension("score")
}

/// A take's name has no dot, so this is never another take's.
fn input_path(sound: &Path) -> PathBuf {
    sound.with_extension("input.wav")
}

impl TakeFiles for NewTake {
    fn start(self: Box<Self>, sound: TapReader, &config: &Config) -> Box<dyn TakeWriter> {
        tracing::info!("recording to {}", self.path.display());
        let (lines, queue) = channel();
        let state = Arc::new(State::default());
        Box::new(RunningTake {
            path: self.path.clone(),
            setup: self.setup,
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
    setup: TakeSetup,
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

    fn name(&self) -> &str {
        self.path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
    }

    fn failure(&self) -> Option<String> {
        self.state.failure.get().cloned()
    }

    /// `take-2.wav` after `take.wav`, or the next number that is free.
    fn create_sequel(&self) -> Result<Box<dyn TakeFiles>, String> {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let sequel = |number| self.path.with_file_name(format!("{stem}-{number}.wav"));
        let is_free =
            |path: &PathBuf| !(path.exists() || score_path(path).exists() || input_path(path).exists());
        NewTake::create(&(2..u32::MAX).map(sequel).find(is_free).unwrap_or_default(), self.setup)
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
    let heading = files.heading(config);
    let mut score = Writer::new(BufWriter::new(files.score), config.rate);
    score.comment(&heading)?;
    let mut tracks = Vec::new();
    if let Some((input, file)) = tap.take_input().zip(files.input) {
        tracks.push((input, WavWriter::new(file, config.rate, files.setup.inputs)?));
    }
    tracks.push((tap, WavWriter::new(files.sound, config.rate, config.channels)?));
    let mut samples = Vec::new();
    loop {
        let mut is_last = false;
        for _ in 0..LINES_PER_COMMIT {
            match lines.try_recv() {
                Ok((time, message, _)) => score.write(time, &message)?,
                Err(end) => {
                    is_last = end == TryRecvError::Disconnected;
                    break;
                }
            }
        }
        score.flush()?;
        for (tap, file) in &mut tracks {
            tap.read(&mut samples);
            file.write(&samples)?;
            file.commit()?;
        }
        if tracks.iter().any(|(tap, _)| tap.has_overrun()) {
            return Err(io::Error::other(TOO_SLOW));
        }
        if is_last {
            return Ok(());
        }
        thread::park_timeout(COMMIT_INTERVAL);
    }
}
