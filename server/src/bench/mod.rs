//! `stickslip bench`. Each figure is one line, `name value  # what it is`, for people and for `scripts/bench`.

mod live;
mod offline;
mod usage;

use std::sync::Arc;

use anyhow::{Context, Result};
use stickslip_engine::instrument::Library;
use stickslip_protocol::score::{Line, Score};

use crate::catalog::{Catalog, VoiceOption};
use crate::print_line;
use offline::Rig;

const ENSEMBLE_INSTRUMENT: &str = "tromba-marina";
/// The length of every built-in's exercise.
const SECONDS: f64 = 4.0;
/// Other work on the machine only ever adds time, so the least of several runs is the truest.
const RUNS: usize = 5;

#[derive(clap::Args)]
pub struct BenchArgs {
    /// Built-in instruments, or paths of instrument files [default: all the built-ins]
    #[arg(value_name = "INSTRUMENT", conflicts_with = "ensemble")]
    instruments: Vec<String>,
    /// Measure many trombas instead: threads, scaling, live blocks, latency and streams
    #[arg(long)]
    ensemble: bool,
    /// Samples a second, for all but the live measurements
    #[arg(long, value_name = "HZ", default_value_t = 44_100, value_parser = crate::cli::rate_parser())]
    rate: u32,
    /// Measure the plain double-precision path
    #[arg(long, conflicts_with = "ensemble")]
    reference: bool,
}

pub fn run(args: &BenchArgs) -> Result<()> {
    if args.ensemble {
        ensemble(args.rate)?;
        live::blocks_and_latency()?;
        return live::streams();
    }
    let all = Library::new(None).names();
    print_line(format_args!(
        "CPU seconds for each second of sound at {} Hz, and the time to build a voice\n",
        args.rate
    ))?;
    print_line("instrument           gestures     notes  x real time  first ms  further ms")?;
    for name in if args.instruments.is_empty() { &all } else { &args.instruments } {
        instrument(name, args)?;
    }
    Ok(())
}

fn instrument(name: &str, args: &BenchArgs) -> Result<()> {
    let mut catalog = Catalog::new(None)?;
    let add = catalog.admit(&VoiceOption { name: "v".into(), instrument: name.into(), count: 1 });
    let (name, catalog) = (add.args[1].text().unwrap_or(name), Arc::new(catalog));
    let rig = || Rig::new(&catalog, args.rate, 1, args.reference);
    let mut builds = rig();
    let (first, further) = (builds.add(name, 1)?, builds.add(name, 1)?);
    let cost = |performance: &[Line]| {
        least(RUNS, || {
            let mut rig = rig();
            rig.add(name, 1)?;
            Ok(rig.play(performance)?.processor / SECONDS)
        })
    };
    // A file has no performance of its own, unless it has a built-in's name and so its parts.
    let (notes, gestures) = (cost(&melody()?)?, exercise(name).ok().map(|lines| cost(&lines)).transpose()?);
    let (speed, first, further) = (1.0 / gestures.unwrap_or(notes), 1e3 * first, 1e3 * further);
    let gestures = gestures.map_or("-".into(), |cost| format!("{cost:.5}"));
    print_line(format_args!(
        "{name:20} {gestures:>8}  {notes:8.5}  {speed:11.0}  {first:8.1}  {further:10.2}"
    ))
}

fn ensemble(rate: u32) -> Result<()> {
    let (catalog, performance) = (Arc::new(Catalog::new(None)?), exercise(ENSEMBLE_INSTRUMENT)?);
    let rig = |voices, threads| -> Result<Rig> {
        let mut rig = Rig::new(&catalog, rate, threads, false);
        rig.add(ENSEMBLE_INSTRUMENT, voices)?;
        Ok(rig)
    };

    // This comes first, while the allocator has no freed memory to hand out again.
    let mut growing = rig(10, 1)?;
    growing.play(&performance)?;
    let before = usage::peak_bytes();
    growing.add(ENSEMBLE_INSTRUMENT, 90)?;
    growing.play(&performance)?;
    figure("memory-per-voice", (usage::peak_bytes() - before) / 90e6, "MB, from 10 voices to 100")?;

    let cost =
        |voices| least(3, || Ok(rig(voices, 1)?.play(&performance)?.processor / SECONDS / voices as f64));
    let (few, many) = (cost(10)?, cost(100)?);
    figure("cost-among-10", 1e3 * few, "ms of CPU for a second of one voice")?;
    figure("cost-among-100", 1e3 * many, "ms of CPU for a second of one voice")?;
    figure("cost-growth", 100.0 * (many / few - 1.0), "% more for each voice among 100 than among 10")?;

    // A core's speed drifts from second to second, so only runs next to each other are compared.
    let (mut speedups, mut digests) = (Vec::new(), Vec::new());
    for _ in 0..RUNS {
        let (one, two) =
            (rig(64, 1)?.hashing().play(&performance)?, rig(64, 2)?.hashing().play(&performance)?);
        speedups.push(one.wall / two.wall);
        digests.extend([one.digest, two.digest]);
    }
    speedups.sort_by(f64::total_cmp);
    figure("thread-speedup", speedups[RUNS / 2], "times as fast on two threads, with 64 voices")?;
    figure(
        "renders-that-differ",
        digests.iter().filter(|&&digest| digest != digests[0]).count() as f64,
        "of 10, on one thread and on two",
    )
}

fn figure(name: &str, value: f64, meaning: &str) -> Result<()> {
    print_line(format_args!("{name:20} {value:8.2}  # {meaning}"))
}

fn least(runs: usize, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..runs).try_fold(f64::MAX, |least, _| Ok(least.min(measure()?)))
}

/// For every voice whose name starts with `v`.
fn lines(score: &str) -> Result<Vec<Line>> {
    let score = Score::read(score.replace("/voice/v/", "/voice/v*/").as_bytes())?;
    Ok(score.collect::<Result<_, _>>()?)
}

fn exercise(name: &str) -> Result<Vec<Line>> {
    lines(Library::exercise(name).with_context(|| format!("`{name}` is not a built-in instrument"))?)
}

/// Four notes a second, with vibrato sent 100 times a second.
fn melody() -> Result<Vec<Line>> {
    let mut score = String::new();
    for step in 0..(100.0 * SECONDS) as usize {
        let time = step as f64 / 100.0;
        if step % 25 == 0 {
            let pitch = [50, 57, 62, 53, 60, 55, 64, 52][step / 25 % 8];
            score += &format!("{time} /voice/v/note {pitch} 0.7\n{} /voice/v/note {pitch} 0\n", time + 0.24);
        }
        score += &format!("{time} /voice/v/bend {}\n", 0.2 * (35.0 * time).sin());
    }
    lines(&score)
}
