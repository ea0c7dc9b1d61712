//! The system's own devices: PulseAudio's and ALSA's on Linux, Core Audio's on a Mac.

mod cards;
mod frames;
mod host;
#[cfg(target_os = "linux")]
mod pulse;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, ensure};

pub use cards::keep_quiet;

use super::crossing::Receiver;
use super::options::{Backend, Options};
use super::playback::PlaybackSlot;
use super::stream::Stream;
use host::{Direction, Host};

/// PulseAudio comes first where it runs, since it then holds the sound cards.
const HOSTS: &[&dyn Host] = &[
    #[cfg(target_os = "linux")]
    &pulse::Pulse,
    &cards::Cards,
];

/// An open input device, which stops when this is dropped.
pub struct InputStream {
    pub stream: Stream,
    /// Each callback sets it.
    pub has_delivered: Arc<AtomicBool>,
}

pub fn describe() -> Vec<String> {
    list(Direction::Output, "--device")
}

pub fn describe_inputs() -> Vec<String> {
    list(Direction::Input, "--inputs 1 --input-device")
}

fn list(direction: Direction, flags: &str) -> Vec<String> {
    let _quiet = keep_quiet();
    let mut lines = Vec::new();
    for host in HOSTS {
        let backend = format!("{:?}", host.backend()).to_lowercase();
        for device in host.list(direction) {
            lines.push(format!("--audio {backend} {flags} {}  ({})", device.id, device.label));
        }
    }
    lines
}

pub fn open(options: &Options, slot: PlaybackSlot) -> Result<Stream> {
    let hosts = running_hosts(options.backend)?;
    let Some(wanted) = &options.device else { return hosts[0].open(None, options, slot) };
    let (host, id) = named(&hosts, Direction::Output, wanted)
        .with_context(|| format!("there is no sound device `{wanted}`: `stickslip devices` lists them"))?;
    host.open(Some(&id), options, slot)
}

/// The receiver gives the device's first `options.inputs` channels, at `options.rate`.
pub fn open_input(options: &Options) -> Result<(InputStream, Receiver)> {
    let hosts = running_hosts(options.backend)?;
    let found = match &options.input_device {
        Some(wanted) => Some(named(&hosts, Direction::Input, wanted).with_context(|| {
            format!("there is no input device `{wanted}`: `stickslip devices` lists them")
        })?),
        None => options.device.as_ref().and_then(|output| named(&hosts, Direction::Input, output)),
    };
    let (host, id) = found.map_or((hosts[0], None), |(host, id)| (host, Some(id)));
    let has_delivered = Arc::default();
    let (stream, receiver) = host.open_input(id.as_deref(), options, Arc::clone(&has_delivered))?;
    Ok((InputStream { stream, has_delivered }, receiver))
}

fn running_hosts(backend: Backend) -> Result<Vec<&'static dyn Host>> {
    let is_meant = |host: &&dyn Host| backend == Backend::Auto || backend == host.backend();
    let hosts: Vec<_> = HOSTS.iter().copied().filter(is_meant).filter(|host| host.is_running()).collect();
    let name = format!("{backend:?}").to_lowercase();
    ensure!(!hosts.is_empty(), "the sound system `{name}` is not running: `stickslip devices` lists what is");
    Ok(hosts)
}

/// The host and the id of the device that has this id or label.
fn named<'a>(hosts: &[&'a dyn Host], direction: Direction, wanted: &str) -> Option<(&'a dyn Host, String)> {
    hosts.iter().find_map(|&host| {
        let mut devices = host.list(direction).into_iter();
        let found = devices
            .find(|device| [&device.id, &device.label].iter().any(|name| name.eq_ignore_ascii_case(wanted)));
        Some((host, found?.id))
    })
}
