//! Many voices or copies together, rendered without a clock.

use std::sync::Arc;

use anyhow::Result;
use stickslip_protocol::Message;
use stickslip_protocol::score::Line;

use super::figure::{RUNS, figure, least, quantile};
use super::offline::Rig;
use super::performance::{ENSEMBLE_INSTRUMENT, SECONDS, Scoring, Tune, exercise};
use super::usage;
use crate::storage::catalog::Catalog;

/// It reads the process's peak, so it must come first, and free nothing until it is done.
pub fn memory(rate: u32) -> Result<()> {
    let catalog = Arc::new(Catalog::new(None)?);
    let performance = exercise(ENSEMBLE_INSTRUMENT)?;
    let mut trombas = Rig::new(&catalog, rate, 1, false);
    let mut peak_with = |more| -> Result<f64> {
        trombas.add(ENSEMBLE_INSTRUMENT, more)?;
        trombas.play(&performance)?;
        Ok(usage::peak_bytes())
    };
    let before = peak_with(10)?;
    figure("memory-per-voice", (peak_with(90)? - before) / 90e6, "MB, from 10 trombas to 100")?;

    let performance = Tune::of(&catalog, "violin", rate)?.lines("v", Scoring::Section(64))?;
    let mut violins = Rig::new(&catalog, rate, 1, false);
    let mut peak_with_a_section = || -> Result<f64> {
        violins.add_copies("violin", 64)?;
        violins.play(&performance)?;
        Ok(usage::peak_bytes())
    };
    let before = peak_with_a_section()?;
    figure("memory-per-violin", (peak_with_a_section()? - before) / 64e6, "MB for a copy, from 64 to 128")
}

pub fn scaling(rate: u32) -> Result<()> {
    let catalog = Arc::new(Catalog::new(None)?);
    let performance = exercise(ENSEMBLE_INSTRUMENT)?;
    let cost = |voices| {
        least(3, || {
            let mut rig = Rig::new(&catalog, rate, 1, false);
            rig.add(ENSEMBLE_INSTRUMENT, voices)?;
            Ok(rig.play(&performance)?.processor / SECONDS / voices as f64)
        })
    };
    let few = cost(10)?;
    let many = cost(100)?;
    figure("cost-among-10", 1e3 * few, "ms of CPU for a second of one voice")?;
    figure("cost-among-100", 1e3 * many, "ms of CPU for a second of one voice")?;
    figure("cost-growth", 100.0 * (many / few - 1.0), "% more for each voice among 100 than among 10")
}

pub fn voices_on_threads(rate: u32) -> Result<()> {
    let catalog = Arc::new(Catalog::new(None)?);
    let fill = |rig: &mut Rig| rig.add(ENSEMBLE_INSTRUMENT, 64).map(drop);
    let (speedup, differing) = on_two_threads(&catalog, rate, fill, &exercise(ENSEMBLE_INSTRUMENT)?)?;
    figure("thread-speedup", speedup, "times as fast on two threads, with 64 voices")?;
    figure("renders-that-differ", differing as f64, "of 10, on one thread and on two")
}

pub fn copies_on_threads(rate: u32) -> Result<()> {
    let catalog = Arc::new(Catalog::new(None)?);
    let performance = Tune::of(&catalog, "violin", rate)?.lines("v", Scoring::Section(64))?;
    let (speedup, differing) =
        on_two_threads(&catalog, rate, |rig| rig.add_copies("violin", 64), &performance)?;
    figure("section-speedup", speedup, "times as fast on two threads, with one violin:64")?;
    figure("sections-that-differ", differing as f64, "of 10, on one thread and on two")
}

/// The median gain over one thread, and how many renders have other bytes than the first.
fn on_two_threads(
    catalog: &Arc<Catalog>,
    rate: u32,
    fill: impl Fn(&mut Rig) -> Result<()>,
    performance: &[Line],
) -> Result<(f64, usize)> {
    let play = |threads| {
        let mut rig = Rig::new(catalog, rate, threads, false).hashing();
        fill(&mut rig)?;
        rig.play(performance)
    };
    let mut speedups = Vec::new();
    let mut digests = Vec::new();
    // A core's speed drifts from second to second, so only runs next to each other are compared.
    for _ in 0..RUNS {
        let one = play(1)?;
        let two = play(2)?;
        speedups.push(one.wall / two.wall);
        digests.extend([one.digest, two.digest]);
    }
    Ok((quantile(&speedups, 0.5), digests.iter().filter(|&&digest| digest != digests[0]).count()))
}

/// What it adds to the cheapest instrument.
pub fn room(rate: u32) -> Result<()> {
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
