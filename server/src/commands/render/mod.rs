//! `stickslip render`: timed messages become a sound file, as fast as the machine allows.

mod ending;
mod input;
mod output;
mod output_args;
mod song;
mod stems;
mod summary;
mod trace;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use stickslip_engine::instrument::Library;
use stickslip_engine::mixer::Config;
use stickslip_protocol::score::Line;
use stickslip_sequencer::Client;
use stickslip_sequencer::song::Cast;

use super::flags::EngineArgs;
use crate::limits;
use crate::offline::Offline;
use crate::process::{StandardOutput, cores};
use crate::storage::catalog::{Catalog, VoiceOption};
use crate::storage::input_file::InputFile;
use crate::storage::read_score;
use output::{Job, OutputFiles};
use output_args::OutputArgs;
use song::{SongArgs, is_song};
use summary::SongSummary;

#[derive(clap::Args)]
pub struct RenderArgs {
    /// A text file with one message a line: seconds, address, arguments. Or a MIDI file
    #[arg(value_name = "SCORE|SONG.mid", required_unless_present = "input")]
    score: Option<PathBuf>,
    /// A WAV or FLAC file, for instruments that have an `input` part. With --voice, it needs no score
    #[arg(long, value_name = "IN.wav")]
    input: Option<PathBuf>,
    #[command(flatten)]
    files: OutputArgs,
    /// The exact length [default: until the sound has died away]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    seconds: Option<f64>,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    song: SongArgs,
}

pub fn run(args: &RenderArgs) -> Result<()> {
    args.engine.vectors.choose();
    stickslip_engine::mixer::defer_panic_reports();
    let pipe = args.files.is_piped().then(StandardOutput::take).transpose()?;
    if let Some(path) = args.score.as_ref().filter(|path| is_song(path)) {
        let (cast, song) = song::prepare(path, &args.song, &args.engine)?;
        let summary = SongSummary::of(&song);
        let last = song.seconds();
        return render(args, pipe, &cast, Some(&summary), song.lines().map(Ok), last);
    }
    ensure!(
        args.song.mapping() == Default::default(),
        "--channel, --track, --mpe, --bend-range, --cc and --key-switches are for a MIDI file, not a score"
    );
    let cast = args.song.cast(&args.engine);
    let Some(path) = &args.score else {
        ensure!(!args.engine.voice.is_empty(), "--input needs a score, or a --voice to play it into");
        return render(args, pipe, &cast, None, std::iter::empty(), 0.0);
    };
    let score = read_score(path)?;
    let is_blank = score.message_count() == 0 && args.engine.voice.is_empty();
    ensure!(!is_blank, "{}: the score has no messages", path.display());
    let last = score.seconds();
    render(args, pipe, &cast, None, score.map(|line| Ok(line?)), last)
}

/// `lines` come in time order, and the last of them at `last` seconds. Only a song's may come later.
fn render(
    args: &RenderArgs,
    pipe: Option<StandardOutput>,
    cast: &Cast,
    song: Option<&SongSummary>,
    lines: impl Iterator<Item = Result<Line>>,
    last: f64,
) -> Result<()> {
    let engine = &args.engine;
    let longest = limits::RENDER_SECONDS;
    let mut seconds = args.seconds.unwrap_or(last);
    ensure!((0.0..=longest).contains(&seconds), "a render lasts from 0 to {longest} seconds, not {seconds}");
    let in_use = args.files.claim([(&args.score, "score"), (&args.input, "input")])?;

    let samples = |seconds: f64| (seconds * f64::from(engine.rate())).round() as u64;
    let voices: Vec<VoiceOption> = cast.voices.iter().map(VoiceOption::from).collect();
    // A refusal would end the piece, and here nobody is waiting to play.
    let limit = |library: Library| library.with_memory(engine.memory_limit(usize::MAX));
    let (catalog, adds) = Catalog::with_voices(engine.instruments.as_deref(), &voices, limit)?;
    let config = Config {
        rate: engine.rate(),
        channels: engine.channels,
        threads: engine.threads.unwrap_or_else(cores),
        limiter: !engine.no_limiter,
        prepare_worker: || {},
    };
    let input = args.input.as_deref().map(|path| InputFile::open(path, engine.rate())).transpose()?;
    let mut offline = Offline::with_input(config, engine.reference, &catalog, engine.folders()?, input);
    let job = Job { in_use, frames: samples(seconds), is_length_given: args.seconds.is_some(), pipe };
    let mut files = OutputFiles::create(&args.files, job, &mut offline)?;

    for add in adds {
        offline.submit(&Client::source("--voice"), 0, add, &mut files)?;
    }
    for setting in &cast.settings {
        offline.submit(&Client::source("--set"), 0, setting.message(), &mut files)?;
    }
    let source: Arc<str> = args.score.clone().unwrap_or_default().display().to_string().into();
    let mut ends_with_record = false;
    let mut ramps_end = 0.0;
    for line in lines {
        let line = line?;
        let sample = line.sample(engine.rate());
        if sample > samples(seconds) {
            if args.seconds.is_some() || !song::rings_until(sample, &mut offline, &mut files)? {
                break;
            }
            seconds = line.seconds;
        }
        ends_with_record = line.message.address == "/server/record";
        ramps_end = ending::end_of_ramp(&line, engine.rate()).max(ramps_end);
        let client = Client::Line { source: Arc::clone(&source), number: line.number };
        offline.submit(&client, sample, line.message, &mut files)?;
    }
    offline.play_until(samples(seconds), &mut files)?;
    // A take ends where its recording was stopped.
    if args.seconds.is_none() && !ends_with_record {
        offline.play_until(offline.sequencer.last_note_end().unwrap_or(0), &mut files)?;
        input::play_to_its_end(&mut offline, &mut files)?;
        files.ring_out(ramps_end, &mut offline)?;
    }
    offline.settle()?;
    files.finish(&offline)?;
    summary::print(song, cast, &offline);
    Ok(())
}
