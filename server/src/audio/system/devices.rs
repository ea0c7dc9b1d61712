//! Finds a device, and the way to run it.

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    BufferSize, Device, Host, HostId, SampleFormat, StreamConfig, SupportedBufferSize,
    SupportedStreamConfigRange,
};

use crate::audio::options::{Backend, Options};

const PULSE: &str = "PulseAudio";
/// Best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

/// While this lives, ALSA does not print its complaints about devices that this thread tries.
pub fn keep_quiet() -> impl Sized {
    #[cfg(target_os = "linux")]
    alsa::Output::local_error_handler()
}

fn backend_name(host: &Host) -> &'static str {
    match host.id().name() {
        "ALSA" => "alsa",
        PULSE => "pulse",
        _ => "auto",
    }
}

/// The library may never close a connection to PulseAudio, which allows only 64. So a thread that looks for a lost
/// device again and again keeps the one that it has, for as long as that works.
fn connect(id: HostId) -> Option<Rc<Host>> {
    thread_local!(static KEPT: RefCell<Option<Rc<Host>>> = const { RefCell::new(None) });
    let anew = || cpal::host_from_id(id).ok().map(Rc::new);
    if id.name() != PULSE {
        return anew();
    }
    KEPT.with_borrow_mut(|kept| {
        *kept = kept.take().filter(|host| host.devices().is_ok()).or_else(anew);
        kept.clone()
    })
}

/// PulseAudio comes first where it runs, since it then holds the sound cards.
fn hosts(backend: Backend) -> Vec<Rc<Host>> {
    let mut hosts: Vec<_> = cpal::available_hosts().into_iter().filter_map(connect).collect();
    hosts.sort_by_key(|host| host.id().name() != PULSE);
    hosts.retain(|host| match backend {
        Backend::Alsa => backend_name(host) == "alsa",
        Backend::Pulse => backend_name(host) == "pulse",
        _ => true,
    });
    hosts
}

pub fn id(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

fn outputs(host: &Host) -> Vec<Device> {
    host.output_devices().into_iter().flatten().collect()
}

fn inputs(host: &Host) -> Vec<Device> {
    host.input_devices().into_iter().flatten().collect()
}

pub fn describe() -> Vec<String> {
    list(outputs, "--device")
}

pub fn describe_inputs() -> Vec<String> {
    list(inputs, "--inputs 1 --input-device")
}

fn list(devices_of: fn(&Host) -> Vec<Device>, flags: &str) -> Vec<String> {
    let _quiet = keep_quiet();
    let mut lines = Vec::new();
    for host in hosts(Backend::Auto) {
        for device in devices_of(&host) {
            lines.push(format!("--audio {} {flags} {}  ({device})", backend_name(&host), id(&device)));
        }
    }
    lines
}

fn running_hosts(backend: Backend) -> Result<Vec<Rc<Host>>> {
    Some(hosts(backend))
        .filter(|hosts| !hosts.is_empty())
        .context("that sound system is not running: `stickslip devices` lists what is")
}

fn named(hosts: &[Rc<Host>], devices_of: fn(&Host) -> Vec<Device>, wanted: &str) -> Option<Device> {
    let is_wanted = |device: &Device| {
        id(device).eq_ignore_ascii_case(wanted) || device.to_string().eq_ignore_ascii_case(wanted)
    };
    hosts.iter().flat_map(|host| devices_of(host)).find(is_wanted)
}

pub fn find_output(options: &Options) -> Result<Device> {
    let hosts = running_hosts(options.backend)?;
    let Some(wanted) = &options.device else {
        return hosts[0].default_output_device().context("there is no default sound device");
    };
    named(&hosts, outputs, wanted)
        .with_context(|| format!("there is no sound device `{wanted}`: `stickslip devices` lists them"))
}

pub fn find_input(options: &Options) -> Result<Device> {
    let hosts = running_hosts(options.backend)?;
    let Some(wanted) = &options.input_device else {
        let of_the_output = options.device.as_ref().and_then(|output| named(&hosts, inputs, output));
        let device = of_the_output.or_else(|| hosts[0].default_input_device());
        let device = device.context("there is no default input device")?;
        // PulseAudio's default, where there is no microphone. The server would hear itself, and howl.
        let name = id(&device);
        ensure!(
            !name.ends_with(".monitor"),
            "the default input, `{name}`, only listens to an output: choose one with --input-device"
        );
        return Ok(device);
    };
    named(&hosts, inputs, wanted)
        .with_context(|| format!("there is no input device `{wanted}`: `stickslip devices` lists them"))
}

/// Tells whether an open input is still there. When one is unplugged, PulseAudio reports no error, but moves its
/// stream to another. The other hosts do report it, and ALSA does not list a device that is in use.
pub fn presence(input: &Device) -> impl Fn() -> bool + use<> {
    let pulse = input.id().ok().map(|id| id.host()).filter(|host| host.name() == PULSE).and_then(connect);
    let wanted = id(input);
    move || pulse.as_ref().is_none_or(|host| inputs(host).iter().any(|device| id(device) == wanted))
}

/// The wanted rate or the nearest to it, then the fewest channels that suffice, then the finest format.
pub fn choose(
    offered: impl Iterator<Item = SupportedStreamConfigRange>,
    channels: usize,
    options: &Options,
) -> Option<(StreamConfig, SampleFormat)> {
    let usable = offered.filter_map(|range| {
        let format = FORMATS.iter().position(|format| *format == range.sample_format())?;
        let spare = usize::from(range.channels()).checked_sub(channels)?;
        let rate = options.rate.clamp(range.min_sample_rate(), range.max_sample_rate());
        Some(((rate.abs_diff(options.rate), spare, format), range.with_sample_rate(rate)))
    });
    let (_, chosen) = usable.min_by_key(|(rank, _)| *rank)?;
    let block = match *chosen.buffer_size() {
        SupportedBufferSize::Range { min, max } => options.block.min(max).max(min),
        SupportedBufferSize::Unknown => options.block,
    };
    Some((StreamConfig { buffer_size: BufferSize::Fixed(block), ..chosen.config() }, chosen.sample_format()))
}
