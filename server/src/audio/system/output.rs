//! Plays through one of the system's devices.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, FromSample, I24, SampleFormat, SizedSample, StreamConfig};

use super::callbacks::{on_error, priority_raiser};
use super::devices::{choose, find_output, id};
use crate::audio::options::Options;
use crate::audio::playback::{MAX_FRAMES, PlaybackSlot};
use crate::audio::stream::{InputSource, Stream};

pub fn open(options: &Options, slot: PlaybackSlot, lost: Arc<AtomicBool>) -> Result<Stream> {
    let device = find_output(options)?;
    let description = format!("the device `{}`", id(&device));
    let start = || -> Result<_> {
        let (config, format) = choose(device.supported_output_configs()?, options.channels, options)
            .with_context(|| format!("it has no {} output channels", options.channels))?;
        let build = match format {
            SampleFormat::I32 => build::<i32>,
            SampleFormat::I24 => build::<I24>,
            SampleFormat::I16 => build::<i16>,
            _ => build::<f32>,
        };
        let stream = build(&device, config, options.channels, slot, lost)?;
        stream.play()?;
        Ok((stream, config.sample_rate))
    };
    let (stream, rate) = start().with_context(|| format!("cannot open {description}"))?;
    Ok(Stream { description, rate, input: InputSource::Device, _running: Box::new(stream) })
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    channels: usize,
    slot: PlaybackSlot,
    lost: Arc<AtomicBool>,
) -> Result<cpal::Stream, cpal::Error> {
    let width = usize::from(config.channels);
    let mut mixed = vec![0.0; MAX_FRAMES * channels];
    let mut raise_priority = priority_raiser();
    let fill = move |out: &mut [T], _: &cpal::OutputCallbackInfo| {
        raise_priority();
        for piece in out.chunks_mut(MAX_FRAMES * width) {
            let mixed = &mut mixed[..piece.len() / width * channels];
            slot.fill(mixed, Instant::now());
            for (frame, mixed) in piece.chunks_exact_mut(width).zip(mixed.chunks_exact(channels)) {
                frame.fill(T::EQUILIBRIUM);
                // Without the limiter a sample can pass full scale, where a whole number would wrap.
                frame
                    .iter_mut()
                    .zip(mixed)
                    .for_each(|(out, sample)| *out = T::from_sample(sample.clamp(-1.0, 0.999_999)));
            }
        }
    };
    device.build_output_stream(config, fill, on_error(lost), None)
}
