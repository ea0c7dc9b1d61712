//! Writes one recording on a thread of its own: the sound, and the score that plays it again.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use stickslip_engine::mixer::{Config, TapReader};
use stickslip_protocol::Message;
use stickslip_protocol::score::Writer;

use crate::budget::{Share, Tally};
use crate::storage::wav::WavWriter;

/// Both files are whole at these intervals, which is all that a crash can lose.
const COMMIT_INTERVAL: Duration = Duration::from_millis(100);
const MAX_UNWRITTEN_LINES: usize = 1 << 20;
const TOO_SLOW: &str = "the disk cannot keep up";

pub struct TakeFiles {
    path: PathBuf,
    sound: File,
    score: File,
}

impl TakeFiles {
    /// The score goes beside the sound.
    pub fn create(path: &Path) -> Result<Self, String> {
        let sound = create_new(path)?;
        let score = create_new(&path.with_extension("score")).inspect_err(|_| drop(fs::remove_file(path)))?;
        Ok(Self { path: path.to_owned(), sound, score })
    }

    /// `take-2.wav` after `take.wav`, or the next number that is free.
    pub fn create_sequel(path: &Path) -> Result<Self, String> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let sequel = |number| path.with_file_name(format!("{stem}-{number}.wav"));
        let is_free = |path: &PathBuf| !path.exists() && !path.with_extension("score").exists();
        Self::create(&(2..u32::MAX).map(sequel).find(is_free).unwrap_or_default())
    }
}

/// Errors name the file without its directory, since they may go out to the network.
pub fn create_new(path: &Path) -> Result<File, String> {
    let name = Path::new(path.file_name().unwrap_or_default()).display();
    File::create_new(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => format!("{name} exists already, and is never overwritten"),
        _ => format!("cannot create {name}: {error}"),
    })
}

type Line = (u64, Message, Share);

pub struct Take {
    path: PathBuf,
    start: u64,
    lines: Sender<Line>,
    unwritten: Tally,
    failure: Arc<OnceLock<String>>,
    closing: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

impl Take {
    pub fn start(
        files: TakeFiles,
        sound: TapReader,
        start: u64,
        scene: Vec<Message>,
        config: Config,
        reference: bool,
    ) -> Self {
        let (lines, queue) = channel();
        let (failure, closing) = (Arc::new(OnceLock::new()), Arc::new(AtomicBool::new(false)));
        let (path, failed, is_closing) = (files.path.clone(), Arc::clone(&failure), Arc::clone(&closing));
        tracing::info!("recording to {}", path.display());
        let thread = thread::spawn(move || {
            if let Err(error) = write(files, sound, &queue, &config, reference) {
                let reason = failed.get_or_init(|| format!("the recording has stopped: {error}"));
                // By then the sequencer no longer looks.
                if is_closing.load(Relaxed) {
                    tracing::error!("{reason}");
                }
            }
        });
        let mut take = Self { path, start, lines, unwritten: Tally::default(), failure, closing, thread };
        scene.into_iter().for_each(|message| take.note(start, message));
        take
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn note(&mut self, time: u64, message: Message) {
        if self.unwritten.total() < MAX_UNWRITTEN_LINES {
            self.lines.send((time.saturating_sub(self.start), message, self.unwritten.add(1))).ok();
        } else {
            self.failure.get_or_init(|| format!("the recording has stopped: {TOO_SLOW}"));
        }
    }

    pub fn failure(&self) -> Option<String> {
        self.failure.get().cloned()
    }

    /// The last line tells `render` how long the take was.
    pub fn finish(mut self, end: u64) -> JoinHandle<()> {
        self.note(end, Message::new("/server/record", []));
        self.closing.store(true, Relaxed);
        drop(self.lines);
        self.thread.thread().unpark();
        self.thread
    }
}

fn write(
    files: TakeFiles,
    mut tap: TapReader,
    lines: &Receiver<Line>,
    config: &Config,
    reference: bool,
) -> io::Result<()> {
    let Config { rate, channels, limiter, .. } = *config;
    let mut sound = WavWriter::new(files.sound, rate, channels)?;
    let mut score = Writer::new(BufWriter::new(files.score), rate);
    let flags = [(reference, " --reference"), (!limiter, " --no-limiter")]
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
