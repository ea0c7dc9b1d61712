//! Writes one recording on a thread of its own: the sound, and the score and input that play it again.

use std::fmt::Display;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use stickslip_engine::interface::MAX_ARGUMENTS;
use stickslip_engine::mixer::{Config, TapReader};
use stickslip_protocol::Message;
use stickslip_protocol::score::Writer;
use stickslip_sequencer::budget::{Share, Tally};
use stickslip_sequencer::{TakeFiles, TakeWriter};

use super::take_files::{OpenFiles, TakeSetup};
use super::wav::WavWriter;

/// How the first comment of its score begins.
pub const HEADING: &str = "A stickslip take.";
/// All files are whole at these intervals, which is all that a crash can lose.
const COMMIT_INTERVAL: Duration = Duration::from_millis(100);
const MAX_UNWRITTEN_LINES: usize = 1 << 20;
/// So that a flood of lines cannot keep the sound from being written.
const LINES_PER_COMMIT: usize = MAX_UNWRITTEN_LINES / 16;
const TOO_SLOW: &str = "the disk cannot keep up";

/// Waits for the files. There are none if they were refused and that has been answered.
type Opener = Box<dyn FnOnce() -> Result<Option<OpenFiles>, String> + Send>;

/// A take that has not begun.
pub struct NewTake {
    open: Opener,
    state: State,
}

impl NewTake {
    pub fn in_files(files: OpenFiles) -> Box<dyn TakeFiles> {
        let state = State { place: (files.sound.path.clone(), files.setup).into(), ..State::default() };
        Box::new(Self { open: Box::new(|| Ok(Some(files))), state })
    }

    /// `open` runs on the take's own thread.
    pub fn in_late_files(
        open: impl FnOnce() -> Result<Option<OpenFiles>, String> + Send + 'static,
    ) -> Box<dyn TakeFiles> {
        Box::new(Self { open: Box::new(open), state: State::default() })
    }
}

impl TakeFiles for NewTake {
    fn start(self: Box<Self>, sound: TapReader, &config: &Config) -> Box<dyn TakeWriter> {
        let (lines, queue) = channel();
        let Self { open, state } = *self;
        if let Some((path, _)) = state.place.get() {
            log_start(path);
        }
        let state = Arc::new(state);
        Box::new(RunningTake {
            lines,
            unwritten: Tally::default(),
            state: Arc::clone(&state),
            has_told_of_loss: false,
            thread: thread::spawn(move || {
                if let Err(error) = record(open, sound, &queue, &config, &state) {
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

fn log_start(path: &Path) {
    tracing::info!("recording to {}", path.display());
}

/// The score's first line, which has the flags that render it.
fn heading(files: &OpenFiles, &Config { rate, channels, limiter, .. }: &Config) -> String {
    let mut heading = format!("{HEADING} Render it with --rate {rate} --channels {channels}");
    if files.setup.reference {
        heading += " --reference";
    }
    if !limiter {
        heading += " --no-limiter";
    }
    if let Some(input) = &files.input {
        heading += &format!(" --input {}", shell_words::quote(&input.path.to_string_lossy()));
    }
    heading
}

/// A message, after its sample.
type Line = (u64, Message, Share);

/// What the sequencer's thread and the writing one tell each other.
#[derive(Default)]
struct State {
    /// The path of the sound, once the files are there.
    place: OnceLock<(PathBuf, TakeSetup)>,
    was_refused: AtomicBool,
    /// The name of a file that has gone from its folder.
    lost: OnceLock<String>,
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
    lines: Sender<Line>,
    unwritten: Tally,
    state: Arc<State>,
    has_told_of_loss: bool,
    thread: JoinHandle<()>,
}

impl TakeWriter for RunningTake {
    fn write(&mut self, sample: u64, message: Message) {
        if self.unwritten.total() < MAX_UNWRITTEN_LINES {
            // A table of pitches takes as much memory as many other lines.
            let place = self.unwritten.add(1 + message.args.len() / MAX_ARGUMENTS);
            self.lines.send((sample, message, place)).ok();
        } else {
            self.state.fail(TOO_SLOW);
        }
    }

    fn name(&self) -> &str {
        self.state.place.get().and_then(|(path, _)| path.file_stem()?.to_str()).unwrap_or_default()
    }

    fn failure(&self) -> Option<String> {
        self.state.failure.get().cloned()
    }

    fn was_refused(&self) -> bool {
        self.state.was_refused.load(Relaxed)
    }

    fn take_mishap(&mut self) -> Option<String> {
        let file = self.state.lost.get().filter(|_| !self.has_told_of_loss)?;
        self.has_told_of_loss = true;
        Some(format!(
            "{file} was deleted or moved. The take goes on, and is written there again when it stops"
        ))
    }

    fn create_sequel(&self) -> Result<Box<dyn TakeFiles>, String> {
        let (path, setup) = self.state.place.get().cloned().ok_or(TOO_SLOW)?;
        Ok(NewTake::in_late_files(move || OpenFiles::create_after(&path, setup).map(Some)))
    }

    fn finish(self: Box<Self>) -> Box<dyn FnOnce() + Send> {
        let Self { lines, state, thread, .. } = *self;
        state.is_closing.store(true, Relaxed);
        drop(lines);
        thread.thread().unpark();
        Box::new(move || drop(thread.join()))
    }
}

fn record(
    open: Opener,
    tap: TapReader,
    lines: &Receiver<Line>,
    config: &Config,
    state: &State,
) -> io::Result<()> {
    let Some(files) = open().map_err(io::Error::other)? else {
        state.was_refused.store(true, Relaxed);
        return Ok(());
    };
    if state.place.set((files.sound.path.clone(), files.setup)).is_ok() {
        log_start(&files.sound.path);
    }
    let written = write(&files, tap, lines, config, state);
    if let Some(file) = files.missing() {
        match files.restore() {
            Ok(path) => tracing::warn!("{file} was deleted or moved, and the take is now {}", path.display()),
            Err(error) => {
                tracing::error!("{file} was deleted or moved, and cannot be written again: {error}")
            }
        }
    }
    written
}

/// Runs until `lines` has no sender left.
fn write(
    files: &OpenFiles,
    mut tap: TapReader,
    lines: &Receiver<Line>,
    config: &Config,
    state: &State,
) -> io::Result<()> {
    let mut score = Writer::new(BufWriter::new(files.score.for_writing()?), config.rate);
    score.comment(&heading(files, config))?;
    let mut tracks = Vec::new();
    if let Some((input, file)) = tap.take_input().zip(files.input.as_ref()) {
        tracks.push((input, WavWriter::new(file.for_writing()?, config.rate, files.setup.inputs)?));
    }
    tracks.push((tap, WavWriter::new(files.sound.for_writing()?, config.rate, config.channels)?));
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
        if let Some(file) = files.missing() {
            state.lost.set(file).ok();
        }
        thread::park_timeout(COMMIT_INTERVAL);
    }
}
