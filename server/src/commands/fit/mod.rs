//! `stickslip fit`.

mod part;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::RangedU64ValueParser;
use stickslip_fit::Body;
use tracing::{info, warn};

use crate::limits;
use crate::process::print_line;
use crate::storage::sound::SoundReader;

/// A channel with less than this share of the other's energy had no microphone.
const UNPLUGGED: f64 = 1e-4;
const WELL_EXPLAINED: f64 = 0.9;

#[derive(clap::Args)]
pub struct FitArgs {
    /// A WAV or FLAC file in which an object is tapped, and rings
    #[arg(value_name = "TAP.wav")]
    tap: PathBuf,
    /// Print at most this many modes, the strongest
    #[arg(long, value_name = "N", default_value_t = 96)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=limits::FITTED_MODES as u64))]
    modes: usize,
}

pub fn run(args: &FitArgs) -> Result<()> {
    let fit = || -> Result<Body> {
        let (channels, rate) = read(&args.tap)?;
        Ok(stickslip_fit::fit(&plugged_in(channels), rate, args.modes)?)
    };
    let body = fit().with_context(|| args.tap.display().to_string())?;
    report(&body);
    print_line(part::toml(&body))
}

/// The first two channels, and the rate.
fn read(path: &Path) -> Result<(Vec<Vec<f32>>, u32)> {
    let mut reader = SoundReader::open(path)?;
    let rate = reader.rate;
    let (lowest, highest) = limits::TAP_RATES.into_inner();
    ensure!(
        limits::TAP_RATES.contains(&rate),
        "its rate is {rate} Hz, but must be from {lowest} to {highest}"
    );
    let count = reader.channels;
    if count > 2 {
        warn!("only the first two of its {count} channels are used");
    }
    let mut channels = vec![Vec::new(); count.min(2)];
    while let Some(block) = reader.next_block()? {
        for (index, channel) in channels.iter_mut().enumerate() {
            channel.extend(block.iter().skip(index).step_by(count));
        }
        let longest = limits::TAP_SECONDS;
        ensure!(
            channels[0].len() <= longest * rate as usize,
            "it is longer than {longest} s: cut it down to one tap"
        );
    }
    ensure!(!channels[0].is_empty(), "it holds no sound");
    Ok((channels, rate))
}

/// One microphone on a stereo recorder would otherwise give a body that is silent on one side.
fn plugged_in(mut channels: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
    let energy = |samples: &Vec<f32>| samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
    let energies: Vec<f64> = channels.iter().map(energy).collect();
    let whole: f64 = energies.iter().sum();
    if let Some(silent) = energies.iter().position(|&energy| energy < UNPLUGGED * whole) {
        warn!("channel {} is all but silent, so the other serves for both sides", silent + 1);
        channels.remove(silent);
    }
    channels
}

fn report(body: &Body) {
    info!(
        "found {} modes after the tap at {:.3} s, and kept {}",
        body.found,
        body.tap_seconds,
        body.modes.len()
    );
    if body.taps > 1 {
        warn!(
            "there are {} taps or bounces, and one is used; if an earlier one still rang, the modes' levels are off",
            body.taps
        );
    }
    if let Some(seconds) = body.clipped_seconds {
        warn!(
            "the first {:.1} ms are clipped and were passed over, so short modes may be missing",
            1e3 * seconds
        );
    }
    if !body.steady_hertz.is_empty() {
        let tones: Vec<String> = body.steady_hertz.iter().map(|hertz| format!("{hertz:.1}")).collect();
        warn!("left out as hum, since they do not die away in this recording: {} Hz", tones.join(", "));
    }
    let doubtful = body.modes.iter().filter(|mode| mode.is_doubtful).count();
    if doubtful > 0 {
        warn!(
            "noise or a neighbour hides {doubtful} of the modes: each may be over 0.2% off in frequency, or 15% in decay"
        );
    }
    if body.explained < WELL_EXPLAINED {
        warn!(
            "the modes account for only {:.0}% of the sound: tap once, close by, in a dry room",
            100.0 * body.explained
        );
    }
}
