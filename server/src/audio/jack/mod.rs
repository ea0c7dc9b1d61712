//! JACK, which PipeWire speaks too. Its library is loaded at run time, and may be missing.

mod patch;
mod patchbay;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, Port, PortId, PortSpec,
    ProcessScope,
};

use super::options::{Backend, Options};
use super::playback::{MAX_FRAMES, PlaybackSlot};
use super::stream::{Running, State, Stream};
pub use patchbay::Patches;
use patchbay::{Patchbay, Side};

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

/// `PREFIX_1` and so on.
fn register<S: PortSpec + Default>(client: &Client, prefix: &str, count: usize) -> Result<Vec<Port<S>>> {
    let register = |number| client.register_port(&format!("{prefix}_{number}"), S::default());
    (1..=count).map(register).collect::<Result<_, _>>().context("JACK refuses a port")
}

fn names<S>(ports: &[Port<S>]) -> Result<Vec<String>> {
    Ok(ports.iter().map(Port::name).collect::<Result<_, _>>()?)
}

pub fn describe() -> Option<String> {
    let client = connect("stickslip-devices").ok()?;
    let outputs = Side::Playback.physical_ports(&client).len();
    let (rate, block) = (client.sample_rate(), client.buffer_size());
    Some(format!("--audio jack  ({outputs} outputs, {rate} Hz, blocks of {block})"))
}

pub fn open(options: &Options, slot: PlaybackSlot, patches: &Patches) -> Result<Stream> {
    let client = connect(&options.jack_name)?;
    let outputs = register(&client, "out", options.channels)?;
    let inputs = register(&client, "in", options.inputs)?;
    let own_ports = [names(&outputs)?, names(&inputs)?];
    let description = format!("JACK, as `{}`", client.name());
    let news = Arc::<News>::default();
    // SAFETY: the news are dropped after the client, both here and in the session.
    unsafe {
        jack::jack_sys::jack_on_shutdown(client.raw(), Some(on_shutdown), Arc::as_ptr(&news) as *mut _)
    };
    let incoming = vec![0.0; MAX_FRAMES * inputs.len()];
    let outgoing = vec![0.0; MAX_FRAMES * outputs.len()];
    let process = Process { slot, inputs, outputs, incoming, outgoing };
    let active = client.activate_async(Notifications(Arc::clone(&news)), process)?;
    // Until now, PipeWire has given the rate that was asked for, and not the one that it runs at.
    let rate = active.as_client().sample_rate();
    let patchbay = options.connect.then(|| Patchbay::open(active.as_client(), own_ports, patches));
    let running = Box::new(Session { active, news, rate, patchbay });
    Ok(Stream { description, rate, backend: Backend::Jack, running })
}

/// What JACK has told the client since it was last checked.
#[derive(Default)]
struct News {
    has_shut_down: AtomicBool,
    new_ports: Mutex<BTreeSet<String>>,
}

struct Session {
    /// It is dropped first, since its callbacks use the news.
    active: AsyncClient<Notifications, Process>,
    news: Arc<News>,
    rate: u32,
    patchbay: Option<Patchbay>,
}

impl Running for Session {
    fn check(&mut self) -> State {
        if self.news.has_shut_down.load(Relaxed) {
            return State::Lost;
        }
        let client = self.active.as_client();
        let new_ports =
            std::mem::take(&mut *self.news.new_ports.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(patchbay) = &mut self.patchbay {
            patchbay.check(client, &new_ports);
        }
        // PipeWire does not always announce a new rate.
        let rate = client.sample_rate();
        if rate == std::mem::replace(&mut self.rate, rate) { State::Working } else { State::NewRate(rate) }
    }
}

struct Process {
    slot: PlaybackSlot,
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    /// Room for the longest block of each, interleaved, so that a new block size needs nothing.
    incoming: Vec<f32>,
    outgoing: Vec<f32>,
}

impl jack::ProcessHandler for Process {
    /// The input acts on the output of the same cycle, so no delay is added.
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let (inputs, outputs) = (self.inputs.len(), self.outputs.len());
        let cycle = scope.n_frames() as usize;
        for start in (0..cycle).step_by(MAX_FRAMES) {
            let length = MAX_FRAMES.min(cycle - start);
            let incoming = &mut self.incoming[..length * inputs];
            let outgoing = &mut self.outgoing[..length * outputs];
            for (channel, port) in self.inputs.iter().enumerate() {
                let frames = incoming.chunks_exact_mut(inputs);
                frames
                    .zip(&port.as_slice(scope)[start..])
                    .for_each(|(frame, &sample)| frame[channel] = sample);
            }
            self.slot.fill_with_input(Some(incoming), outgoing, Instant::now());
            for (channel, port) in self.outputs.iter_mut().enumerate() {
                let samples = port.as_mut_slice(scope)[start..].iter_mut();
                samples.zip(outgoing.chunks_exact(outputs)).for_each(|(out, frame)| *out = frame[channel]);
            }
        }
        Control::Continue
    }
}

struct Notifications(Arc<News>);

impl jack::NotificationHandler for Notifications {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.has_shut_down.store(true, Relaxed);
    }

    fn port_registration(&mut self, client: &Client, id: PortId, is_registered: bool) {
        if is_registered && let Some(name) = client.port_by_id(id).and_then(|port| port.name().ok()) {
            self.0.new_ports.lock().unwrap_or_else(PoisonError::into_inner).insert(name);
        }
    }
}

/// PipeWire 0.3.65 tells of its end only through this older callback, which the `jack` crate does not set.
unsafe extern "C" fn on_shutdown(news: *mut std::ffi::c_void) {
    // SAFETY: `open` has passed the news, which outlive the client.
    unsafe { &*news.cast::<News>() }.has_shut_down.store(true, Relaxed);
}
