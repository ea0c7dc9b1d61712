//! Chooses the rate, the channels, the format and the block of a card.

use anyhow::{Context, Result, bail};
use cpal::traits::DeviceTrait;
use cpal::{BufferSize, Device, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfigRange};

use crate::audio::options::Options;
use crate::audio::system::host::Direction;
use crate::limits;

/// Best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

/// The channels that are needed, if a card with at most `most` has them.
pub fn needed_channels(direction: Direction, options: &Options, most: usize) -> Result<usize> {
    let (needed, kind, flag) = match direction {
        Direction::Output => (options.channels, "output", "--channels"),
        Direction::Input => (options.inputs, "input", "--inputs"),
    };
    if needed > most {
        bail!("it has no {needed} {kind} channels, but {most}: see {flag}");
    }
    Ok(needed)
}

/// The wanted rate or the nearest to it, then the fewest channels that suffice, then the finest format.
pub fn choose(
    device: &Device,
    direction: Direction,
    options: &Options,
) -> Result<(StreamConfig, SampleFormat)> {
    let offered: Vec<SupportedStreamConfigRange> = match direction {
        Direction::Output => device.supported_output_configs()?.collect(),
        Direction::Input => device.supported_input_configs()?.collect(),
    };
    let most = offered.iter().map(|range| range.channels()).max().unwrap_or(0);
    let channels = needed_channels(direction, options, most.into())?;
    // Core Audio has one rate for all programs, and cpal would switch it.
    let keeps_its_rate = cfg!(target_os = "macos") && !options.is_rate_given;
    let wanted = keeps_its_rate.then(|| own_rate(device, direction)).flatten().unwrap_or(options.rate);
    let usable = offered.into_iter().filter_map(|range| {
        let format = FORMATS.iter().position(|format| *format == range.sample_format())?;
        let spare = usize::from(range.channels()).checked_sub(channels)?;
        let rate = wanted.clamp(range.min_sample_rate(), range.max_sample_rate());
        Some(((rate.abs_diff(wanted), spare, format), range.with_sample_rate(rate)))
    });
    let (_, chosen) = usable.min_by_key(|(rank, _)| *rank).context("it has no known format of samples")?;
    let block = match *chosen.buffer_size() {
        SupportedBufferSize::Range { min, max } => options.block.min(max).max(min),
        SupportedBufferSize::Unknown => options.block,
    };
    Ok((StreamConfig { buffer_size: BufferSize::Fixed(block), ..chosen.config() }, chosen.sample_format()))
}

/// The rate that the device runs at now, if that is of use.
fn own_rate(device: &Device, direction: Direction) -> Option<u32> {
    let (config, usable) = match direction {
        Direction::Output => (device.default_output_config(), limits::RATES),
        Direction::Input => (device.default_input_config(), limits::INPUT_RATES),
    };
    Some(config.ok()?.sample_rate()).filter(|rate| usable.contains(rate))
}
