//! The system's own devices, through cpal: ALSA and PulseAudio on Linux, Core Audio on a Mac.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, ErrorKind, FromSample, Host, I24, SampleFormat, SizedSample, StreamConfig};
use cpal::{SupportedBufferSize, SupportedStreamConfig};

use super::{Backend, Options, PlaybackSlot, Stream, priority};

/// Best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];
/// Longer callbacks are filled in pieces.
const MAX_FRAMES: usize = 8_192;

/// While this lives, ALSA does not print its complaints about devices that this thread tries.
pub fn keep_quiet() -> impl Sized {
    #[cfg(target_os = "linux")]
    alsa::Output::local_error_handler()
}

fn backend_name(host: &Host) -> &'static str {
    match host.id().name() {
        "ALSA" => "alsa",
        "PulseAudio" => "pulse",
        _ => "auto",
    }
}

/// The default one comes first.
fn hosts(backend: Backend) -> Vec<Host> {
    let default = cpal::default_host();
    let others = cpal::available_hosts().into_iter().filter(|id| *id != default.id());
    let mut hosts: Vec<_> = others.filter_map(|id| cpal::host_from_id(id).ok()).collect();
    hosts.insert(0, default);
    hosts.retain(|host| match backend {
        Backend::Alsa => backend_name(host) == "alsa",
        Backend::Pulse => backend_name(host) == "pulse",
        _ => true,
    });
    hosts
}

fn id(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

pub fn describe() -> Vec<String> {
    let _quiet = keep_quiet();
    let mut lines = Vec::new();
    for host in hosts(Backend::Auto) {
        for device in host.output_devices().into_iter().flatten() {
            lines.push(format!("--audio {} --device {}  ({device})", backend_name(&host), id(&device)));
        }
    }
    lines
}

fn find(options: &Options) -> Result<Device> {
    let hosts = hosts(options.backend);
    let host =
        hosts.first().context("that sound system is not running: `stickslip devices` lists what is")?;
    let Some(wanted) = &options.device else {
        return host.default_output_device().context("there is no default sound device");
    };
    let mut devices = hosts.iter().flat_map(|host| host.output_devices().into_iter().flatten());
    devices
        .find(|device| {
            id(device).eq_ignore_ascii_case(wanted) || device.to_string().eq_ignore_ascii_case(wanted)
        })
        .with_context(|| format!("there is no sound device `{wanted}`: `stickslip devices` lists them"))
}

/// The wanted rate or the nearest to it, then the fewest channels that suffice, then the finest format.
fn choose(device: &Device, options: &Options) -> Result<SupportedStreamConfig> {
    let usable = device.supported_output_configs()?.filter_map(|range| {
        let format = FORMATS.iter().position(|format| *format == range.sample_format())?;
        let spare = usize::from(range.channels()).checked_sub(options.channels)?;
        let rate = options.rate.clamp(range.min_sample_rate(), range.max_sample_rate());
        Some(((rate.abs_diff(options.rate), spare, format), range.with_sample_rate(rate)))
    });
    let best = usable.min_by_key(|(rank, _)| *rank).map(|(_, config)| config);
    best.ok_or_else(|| anyhow!("it has no {} output channels", options.channels))
}

pub fn open(options: &Options, slot: PlaybackSlot, lost: Arc<AtomicBool>) -> Result<Stream> {
    let device = find(options)?;
    let description = format!("the device `{}`", id(&device));
    let start = || -> Result<_> {
        let chosen = choose(&device, options)?;
        let block = match *chosen.buffer_size() {
            SupportedBufferSize::Range { min, max } => options.block.min(max).max(min),
            SupportedBufferSize::Unknown => options.block,
        };
        let config = StreamConfig { buffer_size: BufferSize::Fixed(block), ..chosen.config() };
        let build = match chosen.sample_format() {
            SampleFormat::I32 => build::<i32>,
            SampleFormat::I24 => build::<I24>,
            SampleFormat::I16 => build::<i16>,
            _ => build::<f32>,
        };
        let stream = build(&device, config, options.channels, slot, lost)?;
        stream.play()?;
        Ok((stream, chosen.sample_rate()))
    };
    let (stream, rate) = start().with_context(|| format!("cannot open {description}"))?;
    Ok(Stream { description, rate, _running: Box::new(stream) })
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
    let mut is_first = true;
    let fill = move |out: &mut [T], _: &cpal::OutputCallbackInfo| {
        // Core Audio's thread has a better class of priority already.
        if std::mem::take(&mut is_first) && cfg!(target_os = "linux") {
            priority::for_sound();
        }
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
    let on_error = move |error: cpal::Error| {
        let is_passing =
            matches!(error.kind(), ErrorKind::Xrun | ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied);
        lost.fetch_or(!is_passing, Relaxed);
    };
    device.build_output_stream(config, fill, on_error, None)
}
