//! JACK, which PipeWire speaks too. Its library is loaded at run time, and may be missing.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use jack::{
    AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, Frames, Port, PortFlags, PortSpec,
    ProcessScope,
};

use super::{InputSource, Options, PlaybackSlot, Stream};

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

fn physical_ports(client: &Client, direction: PortFlags) -> Vec<String> {
    client.ports(None, Some(AudioOut::default().jack_port_type()), direction | PortFlags::IS_PHYSICAL)
}

fn speakers(client: &Client) -> Vec<String> {
    physical_ports(client, PortFlags::IS_INPUT)
}

fn microphones(client: &Client) -> Vec<String> {
    physical_ports(client, PortFlags::IS_OUTPUT)
}

/// `PREFIX_1` and so on, and their full names.
fn register<S: PortSpec + Default>(
    client: &Client,
    prefix: &str,
    count: usize,
) -> Result<(Vec<Port<S>>, Vec<String>)> {
    let register = |number| client.register_port(&format!("{prefix}_{number}"), S::default());
    let ports: Vec<_> = (1..=count).map(register).collect::<Result<_, _>>().context("JACK refuses a port")?;
    let names = ports.iter().map(Port::name).collect::<Result<_, _>>()?;
    Ok((ports, names))
}

pub fn describe() -> Option<String> {
    let client = connect("stickslip-devices").ok()?;
    let (outputs, rate, block) = (speakers(&client).len(), client.sample_rate(), client.buffer_size());
    Some(format!("--audio jack  ({outputs} outputs, {rate} Hz, blocks of {block})"))
}

pub fn open(options: &Options, slot: PlaybackSlot, lost: Arc<AtomicBool>) -> Result<Stream> {
    let client = connect(&options.jack_name)?;
    let rate = client.sample_rate();
    let (outputs, output_names) = register(&client, "out", options.channels)?;
    let (inputs, input_names) = register(&client, "in", options.inputs)?;
    let description = format!("JACK, as `{}`", client.name());
    let mut process = Process { slot, inputs, outputs, incoming: Vec::new(), outgoing: Vec::new() };
    process.make_room(client.buffer_size());
    let active = client.activate_async(Notifications { rate, lost }, process)?;
    if options.connect {
        let client = active.as_client();
        let to_speakers = output_names.into_iter().zip(speakers(client));
        for (from, to) in to_speakers.chain(microphones(client).into_iter().zip(input_names)) {
            if let Err(error) = client.connect_ports_by_name(&from, &to) {
                tracing::warn!("cannot connect {from} to {to}: {error}");
            }
        }
    }
    Ok(Stream { description, rate, input: InputSource::Ports, _running: Box::new(active) })
}

struct Process {
    slot: PlaybackSlot,
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    /// A block of each, interleaved.
    incoming: Vec<f32>,
    outgoing: Vec<f32>,
}

impl Process {
    fn make_room(&mut self, frames: Frames) {
        self.incoming.resize(frames as usize * self.inputs.len(), 0.0);
        self.outgoing.resize(frames as usize * self.outputs.len(), 0.0);
    }
}

impl jack::ProcessHandler for Process {
    /// The input acts on the output of the same cycle, so no delay is added.
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        for (channel, port) in self.inputs.iter().enumerate() {
            let frames = self.incoming.chunks_exact_mut(self.inputs.len());
            frames.zip(port.as_slice(scope)).for_each(|(frame, &sample)| frame[channel] = sample);
        }
        let channels = self.outputs.len();
        let length = self.outgoing.len().min(scope.n_frames() as usize * channels);
        self.slot.fill_with_input(Some(&self.incoming), &mut self.outgoing[..length], Instant::now());
        for (channel, port) in self.outputs.iter_mut().enumerate() {
            let frames = self.outgoing.chunks_exact(channels);
            port.as_mut_slice(scope).iter_mut().zip(frames).for_each(|(out, frame)| *out = frame[channel]);
        }
        Control::Continue
    }

    /// JACK suspends the sound around this call, and allows it to allocate.
    fn buffer_size(&mut self, _: &Client, frames: Frames) -> Control {
        self.make_room(frames);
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
