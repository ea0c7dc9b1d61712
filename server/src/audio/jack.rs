//! JACK, which PipeWire speaks too. Its library is loaded at run time, and may be missing.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use jack::{
    AudioOut, Client, ClientOptions, ClientStatus, Control, Frames, Port, PortFlags, PortSpec, ProcessScope,
};

use super::{Options, PlaybackSlot, Stream};

fn connect(name: &str) -> Result<Client> {
    jack::jack_sys::library().map_err(|_| anyhow!("JACK's library is not installed"))?;
    jack::set_logger(jack::LoggerType::None);
    match Client::new(name, ClientOptions::NO_START_SERVER) {
        Ok((client, _)) => Ok(client),
        Err(jack::Error::ClientError(status)) if status.contains(ClientStatus::SERVER_FAILED) => {
            Err(anyhow!("no JACK server is running"))
        }
        Err(error) => Err(anyhow!("JACK refuses a client called `{name}`: {error}")),
    }
}

fn speakers(client: &Client) -> Vec<String> {
    client.ports(
        None,
        Some(AudioOut::default().jack_port_type()),
        PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL,
    )
}

pub fn describe() -> Option<String> {
    let client = connect("stickslip-devices").ok()?;
    let (outputs, rate, block) = (speakers(&client).len(), client.sample_rate(), client.buffer_size());
    Some(format!("--audio jack  ({outputs} outputs, {rate} Hz, blocks of {block})"))
}

pub fn open(options: &Options, slot: PlaybackSlot, lost: Arc<AtomicBool>) -> Result<Stream> {
    let client = connect(&options.jack_name)?;
    let rate = client.sample_rate();
    let register = |number| client.register_port(&format!("out_{number}"), AudioOut::default());
    let ports: Vec<_> =
        (1..=options.channels).map(register).collect::<Result<_, _>>().context("JACK refuses a port")?;
    let names: Vec<String> = ports.iter().map(Port::name).collect::<Result<_, _>>()?;
    let description = format!("JACK, as `{}`", client.name());
    let interleaved = vec![0.0; client.buffer_size() as usize * ports.len()];
    let active = client.activate_async(Notifications { rate, lost }, Process { slot, ports, interleaved })?;
    if options.connect {
        for (port, speaker) in names.iter().zip(speakers(active.as_client())) {
            if let Err(error) = active.as_client().connect_ports_by_name(port, &speaker) {
                tracing::warn!("cannot connect {port} to {speaker}: {error}");
            }
        }
    }
    Ok(Stream { description, rate, _running: Box::new(active) })
}

struct Process {
    slot: PlaybackSlot,
    ports: Vec<Port<AudioOut>>,
    interleaved: Vec<f32>,
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let channels = self.ports.len();
        let length = self.interleaved.len().min(scope.n_frames() as usize * channels);
        self.slot.fill(&mut self.interleaved[..length], Instant::now());
        for (channel, port) in self.ports.iter_mut().enumerate() {
            let frames = self.interleaved.chunks_exact(channels);
            port.as_mut_slice(scope).iter_mut().zip(frames).for_each(|(out, frame)| *out = frame[channel]);
        }
        Control::Continue
    }

    /// JACK suspends the sound around this call, and allows it to allocate.
    fn buffer_size(&mut self, _: &Client, frames: Frames) -> Control {
        self.interleaved.resize(frames as usize * self.ports.len(), 0.0);
        Control::Continue
    }
}

struct Notifications {
    rate: u32,
    lost: Arc<AtomicBool>,
}

impl jack::NotificationHandler for Notifications {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.lost.store(true, Relaxed);
    }

    fn sample_rate(&mut self, _: &Client, rate: Frames) -> Control {
        self.lost.fetch_or(rate != self.rate, Relaxed);
        Control::Continue
    }
}
