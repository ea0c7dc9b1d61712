//! `stickslip bench`. Each figure is one line, `name value  # what it is`, for people and for `scripts/bench`.

mod figure;
mod live;
mod offline;
mod performance;
mod usage;

use std::sync::Arc;

use anyhow::Result;
use stickslip_engine::instrument::Library;
use stickslip_protocol::Message;
use stickslip_protocol::score::Line;

use crate::process::print_line;
use crate::storage::catalog::{Catalog, VoiceOption};
use figure::figure;
use offline::Rig;
use performance::{ENSEMBLE_INSTRUMENT, SECONDS, exercise, melody};

/// Other work on the machine only ever adds time, so the least of several runs is the truest.
const RUNS: usize = 5;

#[derive(clap::Args)]
pub struct BenchArgs {
    /// Built-in instruments, or paths of instrument files [default: all the built-ins]
    #[arg(value_name = "INSTRUMENT", conflicts_with = "ensemble")]
    instruments: Vec<String>,
    /// Measure many trombas instead: threads, scaling, the room, live blocks, latency and streams
    #[arg(long)]
    ensemble: bool,
    /// Samples a second, for all but the live measurements
    #[arg(long, value_name = "HZ", default_value_t = 44_100, value_parser = super::flags::rate_parser())]
    rate: u32,
    /// Measure the plain double-precision path
    #[arg(long, conflicts_with = "ensemble")]
    reference: bool,
}

pub fn run(args: &BenchArgs) -> Result<()> {
    if args.ensemble {
        ensemble(args.rate)?;
        room(args.rate)?;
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
    let add = catalog.add_message(&VoiceOption::single("v", name));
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

/// What it adds to the cheapest instrument.
fn room(rate: u32) -> Result<()> {
    let catalog = Arc::new(Catalog::new(None)?);
    let performance = exercise("metal-string")?;
    let mut costs = [f64::MAX; 2];
    for _ in 0..4 * RUNS {
        for (cost, send) in costs.iter_mut().zip([0.0, 0.5]) {
            let mut rig = Rig::new(&catalog, rate, 1, false);
            rig.add("metal-string", 1)?;
            rig.send(Message::new("/voice/*/room", [send.into()]))?;
            *cost = cost.min(rig.play(&performance)?.processor / SECONDS);
        }
    }
    figure("room-cost", 1e3 * (costs[1] - costs[0]), "ms of CPU for a second of the room, with one send")
}

fn least(runs: usize, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..runs).try_fold(f64::MAX, |least, _| Ok(least.min(measure()?)))
}
