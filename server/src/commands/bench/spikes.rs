//! What each kind of message adds to a block's time, at half load in blocks of 64.
//!
//! The messages come one after another, into the same performance. That is played several times, and each block's
//! least time counts, so that no interruption passes for a spike.

use std::sync::Arc;

use anyhow::Result;

use super::figure::{RUNS, figure, least_of_each, quantile};
use super::stepper::Stepper;
use crate::storage::catalog::Catalog;

const RATE: u32 = 48_000;
const BLOCK: usize = 64;
const BLOCK_SECONDS: f64 = BLOCK as f64 / RATE as f64;
const LOAD: f64 = 0.5;
/// The blocks from one message to the next, and how many of the last count as settled.
const SPAN: usize = 200;
const SETTLED: usize = 50;
/// The server has room for this many voices of 32 copies, while it replaces them all.
const MOST_COPIES: usize = 512;

/// Large and cheap copies in lanes, and voices of one copy. Each has as many voices as make half the load.
const ENSEMBLES: [(&str, usize); 3] = [("violin", 16), ("bowed-string", 32), ("violin", 1)];

/// Saves the scene `plain` and the preset `dull`, and begins a note.
const PREPARATION: [&str; 6] = [
    "/voice/*/room 0.4\n/voice/*/vibrato 20",
    "/server/save plain",
    "/voice/*/string/loss 8\n/voice/*/string/high-loss 0.004\n/voice/*/bow/noise 0.1\n\
     /voice/*/bow/static-friction 0.7\n/voice/*/release 0.3",
    "/voice/v0/store dull",
    "/server/load plain",
    "/voice/*/note 62 0.7 1",
];

/// The lines of each are one bundle.
const MESSAGES: [(&str, &str); 19] = [
    ("nothing", ""),
    ("reset", "/voice/*/reset"),
    ("notes", "/voice/*/note 62 0 1\n/voice/*/note 66 0.7 1"),
    ("expression", "/voice/*/bend 0.5\n/voice/*/timbre 0.7\n/voice/*/dynamics 0.8"),
    ("faders", "/voice/*/gain 0.7\n/voice/*/pan 0.4\n/voice/*/output 1\n/server/gain 0.8"),
    ("room", "/server/room/size 40\n/server/room/decay 3\n/server/room/damping 0.2"),
    ("setting", "/voice/*/string/loss 5"),
    ("preset", "/voice/*/preset dull"),
    ("scene", "/server/load plain"),
    ("snapshot", "/server/get /voice/*/*/shape\n/server/get /voice/*/energy\n/server/save now replace"),
    ("record", "/server/record first"),
    ("reload", "/voice/*/reload keep"),
    ("add", "/server/add late cello 64"),
    ("panic", "/server/panic"),
    ("chord", "/voice/v*/note 55 0.7\n/voice/v*/note 62 0.7\n/voice/v*/note 71 0.7\n/voice/v*/note 79 0.7"),
    ("damp", "/voice/*/note 55 0\n/voice/*/note 62 0\n/voice/*/note 71 0\n/voice/*/damp"),
    ("take", "/server/record\n/server/panic\n/server/record second"),
    ("entry", "/voice/v*/note 62 0.7"),
    ("remove", "/server/remove *\n/server/record"),
];

pub fn run() -> Result<()> {
    let catalog = Arc::new(Catalog::new(None)?);
    // The log would tell of every take.
    let _quiet = tracing::subscriber::set_default(tracing::subscriber::NoSubscriber::new());
    let measure = |&(instrument, count)| Ensemble { catalog: &catalog, instrument, count }.spikes();
    let spikes = ENSEMBLES.iter().map(measure).collect::<Result<Vec<_>>>()?;
    for (index, (name, _)) in MESSAGES.iter().enumerate() {
        let shares = spikes.iter().map(|shares| shares[index]);
        let each = ENSEMBLES.iter().zip(shares.clone());
        let each: Vec<_> = each.map(|((name, count), share)| format!("{name}:{count} {share:.0}")).collect();
        let meaning = format!("% of a block added at half load: {}", each.join(", "));
        figure(&format!("spike-{name}"), shares.fold(0.0, f64::max), &meaning)?;
    }
    Ok(())
}

struct Ensemble<'a> {
    catalog: &'a Arc<Catalog>,
    instrument: &'a str,
    count: usize,
}

impl Ensemble<'_> {
    /// So many voices, each holding a note with all its copies.
    fn start(&self, voices: usize) -> Result<Stepper> {
        let Self { instrument, count, .. } = self;
        let mut stepper = Stepper::new(self.catalog, RATE, BLOCK)?;
        for number in 0..voices {
            stepper.send(&format!("/server/add v{number} {instrument} {count}"))?;
        }
        stepper.send(&format!("/voice/*/notes/players {count}"))?;
        for bundle in PREPARATION {
            stepper.send(bundle)?;
            stepper.play(1)?;
        }
        stepper.play(SPAN - SETTLED)?;
        Ok(stepper)
    }

    fn voices_for_half_load(&self) -> Result<usize> {
        let mut voices = 1;
        for _ in 0..2 {
            let load = quantile(&self.start(voices)?.play(SETTLED)?, 0.25) / BLOCK_SECONDS;
            voices = ((voices as f64 * LOAD / load).round() as usize).clamp(1, MOST_COPIES / self.count);
        }
        Ok(voices)
    }

    /// In percent, for each of the messages.
    fn spikes(&self) -> Result<Vec<f64>> {
        let voices = self.voices_for_half_load()?;
        let times = least_of_each(RUNS, || {
            let mut stepper = self.start(voices)?;
            let mut times = stepper.play(SETTLED)?;
            for (_, bundle) in MESSAGES {
                stepper.send(bundle)?;
                times.extend(stepper.play(SPAN)?);
            }
            Ok(times)
        })?;
        Ok(times.windows(SETTLED + SPAN).step_by(SPAN).map(spike).collect())
    }
}

/// By how much the worst block after a message passes the settled blocks on either side. What goes on sounding is
/// load, and no spike. A whole number of voices seldom makes just half the load, so the result is scaled to that.
fn spike(times: &[f64]) -> f64 {
    let (before, rest) = times.split_at(SETTLED);
    let (during, after) = rest.split_at(SPAN - SETTLED);
    let settled = |share| quantile(before, share).max(quantile(after, share));
    100.0 * LOAD * (quantile(during, 1.0) - settled(1.0)).max(0.0) / settled(0.5)
}

#[cfg(test)]
mod tests {
    use super::{SETTLED, SPAN, spike};

    #[test]
    fn a_passing_rise_is_a_spike_and_a_lasting_one_is_not() {
        let mut times = [1.0; SETTLED + SPAN];
        times[SETTLED] = 3.0;
        assert_eq!(spike(&times), 100.0);
        times[SETTLED..].fill(3.0);
        assert_eq!(spike(&times), 0.0);
    }
}
