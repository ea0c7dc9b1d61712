//! Takes sound from one of the system's devices.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, FromSample, I24, SampleFormat, SizedSample, StreamConfig};

use super::callbacks::{on_error, priority_raiser};
use super::devices::{choose, find_input, id, presence};
use crate::audio::crossing::{self, Receiver, Sender};
use crate::audio::options::Options;
use crate::limits;

/// An open input device, which stops when this is dropped.
pub struct InputStream {
    pub description: String,
    pub rate: u32,
    /// Each callback sets it.
    pub has_delivered: Arc<AtomicBool>,
    lost: Arc<AtomicBool>,
    is_present: Box<dyn Fn() -> bool>,
    _running: cpal::Stream,
}

impl InputStream {
    pub fn is_lost(&self) -> bool {
        self.lost.load(Relaxed) || !(self.is_present)()
    }
}

/// The receiver gives the device's first `options.inputs` channels, at `options.rate`.
pub fn open_input(options: &Options) -> Result<(InputStream, Receiver)> {
    let device = find_input(options)?;
    let description = format!("the input device `{}`", id(&device));
    start(&device, description.clone(), options).with_context(|| format!("cannot open {description}"))
}

fn start(device: &Device, description: String, options: &Options) -> Result<(InputStream, Receiver)> {
    let (config, format) = choose(device.supported_input_configs()?, options.inputs, options)
        .with_context(|| format!("it has no {} input channels", options.inputs))?;
    let rate = config.sample_rate;
    ensure!(limits::INPUT_RATES.contains(&rate), "it runs at {rate} Hz");
    let (sender, receiver) = crossing::new(rate, options.rate, options.inputs)?;
    let build = match format {
        SampleFormat::I32 => build::<i32>,
        SampleFormat::I24 => build::<I24>,
        SampleFormat::I16 => build::<i16>,
        _ => build::<f32>,
    };
    let lost = Arc::default();
    let has_delivered = Arc::default();
    let running =
        build(device, config, options.inputs, sender, Arc::clone(&has_delivered), Arc::clone(&lost))?;
    running.play()?;
    let is_present = Box::new(presence(device));
    Ok((InputStream { description, rate, has_delivered, lost, is_present, _running: running }, receiver))
}

fn build<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    channels: usize,
    mut sender: Sender,
    has_delivered: Arc<AtomicBool>,
    lost: Arc<AtomicBool>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let width = usize::from(config.channels);
    let mut raise_priority = priority_raiser();
    let take = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        raise_priority();
        let frames = samples.chunks_exact(width);
        let count = frames.len();
        let wanted = frames.flat_map(|frame| &frame[..channels]).map(|sample| sample.to_sample());
        sender.send(count, wanted, Instant::now());
        has_delivered.store(true, Relaxed);
    };
    device.build_input_stream(config, take, on_error(lost), None)
}
