//! Runs a card on cpal's thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, ErrorKind, FromSample, I24, SampleFormat, SizedSample, StreamConfig};
use stickslip_priority as priority;

use crate::audio::stream::{Running, State};
use crate::audio::system::frames::{Reader, Writer};

struct Callbacks {
    is_lost: Arc<AtomicBool>,
    _stream: cpal::Stream,
}

impl Running for Callbacks {
    fn check(&mut self) -> State {
        if self.is_lost.load(Relaxed) { State::Lost } else { State::Working }
    }
}

pub fn play(
    device: &Device,
    config: StreamConfig,
    format: SampleFormat,
    writer: Writer,
) -> Result<Box<dyn Running>> {
    let build = match format {
        SampleFormat::I32 => build_output::<i32>,
        SampleFormat::I24 => build_output::<I24>,
        SampleFormat::I16 => build_output::<i16>,
        _ => build_output::<f32>,
    };
    start(|is_lost| build(device, config, writer, is_lost))
}

pub fn record(
    device: &Device,
    config: StreamConfig,
    format: SampleFormat,
    reader: Reader,
) -> Result<Box<dyn Running>> {
    let build = match format {
        SampleFormat::I32 => build_input::<i32>,
        SampleFormat::I24 => build_input::<I24>,
        SampleFormat::I16 => build_input::<i16>,
        _ => build_input::<f32>,
    };
    start(|is_lost| build(device, config, reader, is_lost))
}

fn start(
    build: impl FnOnce(Arc<AtomicBool>) -> Result<cpal::Stream, cpal::Error>,
) -> Result<Box<dyn Running>> {
    let is_lost = Arc::default();
    let stream = build(Arc::clone(&is_lost))?;
    stream.play()?;
    Ok(Box::new(Callbacks { is_lost, _stream: stream }))
}

fn build_output<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut writer: Writer,
    is_lost: Arc<AtomicBool>,
) -> Result<cpal::Stream, cpal::Error> {
    let mut raise_priority = on_first_call(priority::for_sound);
    let fill = move |out: &mut [T], _: &cpal::OutputCallbackInfo| {
        raise_priority();
        writer.fill(out, T::from_sample);
    };
    device.build_output_stream(config, fill, on_error(is_lost), None)
}

fn build_input<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut reader: Reader,
    is_lost: Arc<AtomicBool>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let mut raise_priority = on_first_call(priority::for_capture);
    let take = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        raise_priority();
        reader.take(samples, T::to_sample);
    };
    device.build_input_stream(config, take, on_error(is_lost), None)
}

fn on_first_call(raise_priority: fn()) -> impl FnMut() {
    // Core Audio's thread has a better class of priority already.
    let mut is_due = cfg!(target_os = "linux");
    move || {
        if std::mem::take(&mut is_due) {
            raise_priority();
        }
    }
}

/// Sets `is_lost` on an error that does not pass.
fn on_error(is_lost: Arc<AtomicBool>) -> impl FnMut(cpal::Error) {
    move |error| {
        let is_passing =
            matches!(error.kind(), ErrorKind::Xrun | ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied);
        is_lost.fetch_or(!is_passing, Relaxed);
    }
}
