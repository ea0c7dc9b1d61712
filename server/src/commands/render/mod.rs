//! `stickslip render`: timed messages become a WAV file, as fast as the machine allows.

mod input;
mod trace;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use stickslip_engine::mixer::{Config, MAX_BLOCK};
use stickslip_protocol::Pattern;
use stickslip_protocol::score::Line;
use stickslip_sequencer::Client;

use super::flags::{EngineArgs, MappingArgs};
use crate::limits;
use crate::offline::{Offline, Sink};
use crate::process::cores;
use crate::storage::catalog::Catalog;
use crate::storage::input_file::InputFile;
use crate::storage::partial_file::PartialFile;
use crate::storage::read_score;
use crate::storage::song::{Song, is_song};
use crate::storage::wav::WavWriter;
use input::TakenChannels;
use trace::Trace;

/// After its last message a piece rings until every voice is asleep, or for this long. The room's tail comes on top.
const LONGEST_TAIL_SECONDS: f64 = 5.0;

#[derive(clap::Args)]
pub struct RenderArgs {
    /// A text file with one message a line: seconds, address, arguments. Or a MIDI file
    #[arg(value_name = "SCORE|SONG.mid", required_unless_present = "input")]
    score: Option<PathBuf>,
    /// A WAV or FLAC file, for instruments that have an `input` part. With --voice, it needs no score
    #[arg(long, value_name = "IN.wav")]
    input: Option<PathBuf>,
    /// The sound file to write, as 32-bit float WAV
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// The length [default: until the sound dies away, at most 5 s after the last message or the input, and the room's tail]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Write a parameter or signal to the CSV file, for every sample
    #[arg(long, value_name = "ADDRESS", value_parser = trace::parse_address)]
    trace: Vec<Pattern>,
    /// The CSV file [default: beside the sound file]
    #[arg(long, value_name = "CSV", requires = "trace")]
    trace_out: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    midi: MappingArgs,
}

pub fn run(args: &RenderArgs) -> Result<()> {
    let mapping = args.midi.mapping();
    if let Some(path) = args.score.as_ref().filter(|path| is_song(path)) {
        let voices: Vec<_> = args.engine.voice.iter().map(|voice| voice.name.clone()).collect();
        let read = || Song::read(File::open(path)?, &mapping, &voices);
        let song = read().with_context(|| path.display().to_string())?;
        let last = song.seconds();
        return render(args, song.lines().map(Ok), last);
    }
    ensure!(
        mapping == Default::default(),
        "--channel, --mpe, --bend-range and --cc are for a MIDI file, not a score"
    );
    let Some(path) = &args.score else {
        ensure!(!args.engine.voice.is_empty(), "--input needs a score, or a --voice to play it into");
        return render(args, std::iter::empty(), 0.0);
    };
    let score = read_score(path)?;
    let is_blank = score.message_count() == 0 && args.engine.voice.is_empty();
    ensure!(!is_blank, "{}: the score has no messages", path.display());
    let last = score.seconds();
    render(args, score.map(|line| Ok(line?)), last)
}

/// `lines` come in time order, and the last of them at `last` seconds.
fn render(args: &RenderArgs, lines: impl Iterator<Item = Result<Line>>, last: f64) -> Result<()> {
    let engine = &args.engine;
    let longest = limits::RENDER_SECONDS;
    let seconds = args.seconds.unwrap_or(last);
    ensure!((0.0..=longest).contains(&seconds), "a render lasts from 0 to {longest} seconds, not {seconds}");
    let trace_path = args.trace_out.clone().unwrap_or_else(|| args.output.with_extension("csv"));
    let traced = (!args.trace.is_empty()).then_some(trace_path.as_path());
    for (read, what) in [(&args.score, "score"), (&args.input, "input")] {
        let Some(read) = read.as_ref().and_then(|path| path.canonicalize().ok()) else { continue };
        let is_read = |path: &Path| path.canonicalize().is_ok_and(|path| path == read);
        ensure!(
            !is_read(&args.output) && !traced.is_some_and(is_read),
            "the output would overwrite the {what}"
        );
    }
    ensure!(traced != Some(&args.output), "the sound and the trace need a file each");

    let samples = |seconds: f64| (seconds * f64::from(engine.rate)).round() as u64;
    let (catalog, adds) = Catalog::with_voices(engine.instruments.as_deref(), &engine.voice)?;
    let config = Config {
        rate: engine.rate,
        channels: engine.channels,
        threads: engine.threads.unwrap_or_else(cores),
        limiter: !engine.no_limiter,
        prepare_worker: || {},
    };
    let input = args.input.as_deref().map(|path| InputFile::open(path, engine.rate)).transpose()?;
    let mut offline = Offline::with_input(config, engine.reference, &catalog, engine.folders()?, input);
    let (partial_sound, sound) = PartialFile::create(&args.output)?;
    let (partial_trace, trace) = traced.map(PartialFile::create).transpose()?.unzip();
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")?;
    let mut files = OutputFiles {
        sound: WavWriter::new(sound, engine.rate, engine.channels).context(CANNOT_WRITE)?,
        trace: trace.map(|file| Trace::new(file, &args.trace)).transpose()?,
        progress: ProgressBar::new(samples(seconds)).with_style(style),
        taken: TakenChannels::default(),
    };

    for add in adds {
        offline.submit(&Client::source("--voice"), 0, add, &mut files)?;
    }
    let source: Arc<str> = args.score.clone().unwrap_or_default().display().to_string().into();
    let mut is_take = false;
    for line in lines {
        let line = line?;
        let sample = line.sample(engine.rate);
        if sample > samples(seconds) {
            break;
        }
        is_take = line.message.address == "/server/record";
        let client = Client::Line { source: Arc::clone(&source), number: line.number };
        offline.submit(&client, sample, line.message, &mut files)?;
    }
    offline.play_until(samples(seconds), &mut files)?;
    // A take ends where its recording was stopped.
    if args.seconds.is_none() && !is_take {
        let seconds = seconds.max(input::play_to_its_end(&mut offline, &mut files)?);
        let end = |offline: &Offline| samples(seconds + LONGEST_TAIL_SECONDS + offline.mixer.ring_out());
        while offline.mixer.position() < end(&offline)
            && (offline.sequencer.unfinished() > 0 || !offline.mixer.has_died_away())
        {
            offline.play_until(end(&offline).min(offline.mixer.position() + MAX_BLOCK as u64), &mut files)?;
        }
    }
    offline.settle()?;
    offline.input.iter().for_each(|input| files.taken.warn_of_the_others(input));

    files.sound.commit().context(CANNOT_WRITE)?;
    files.trace.take().map(|trace| trace.finish(offline.sequencer.roster())).transpose()?;
    partial_trace.map(PartialFile::keep).transpose()?;
    partial_sound.keep()
}

const CANNOT_WRITE: &str = "cannot write the sound file";

struct OutputFiles {
    sound: WavWriter,
    trace: Option<Trace>,
    /// It shows only on a terminal, and goes when it is dropped.
    progress: ProgressBar,
    taken: TakenChannels,
}

impl Sink for OutputFiles {
    fn block(&self) -> usize {
        if self.trace.is_some() { 1 } else { MAX_BLOCK }
    }

    fn write(&mut self, samples: &[f32], offline: &Offline) -> Result<()> {
        self.sound.write(samples).context(CANNOT_WRITE)?;
        if offline.mixer.position().is_multiple_of(MAX_BLOCK as u64) {
            self.progress.set_position(offline.mixer.position());
        }
        self.taken.note(offline.sequencer.roster());
        self.trace.as_mut().map_or(Ok(()), |trace| trace.write_row(offline))
    }
}
