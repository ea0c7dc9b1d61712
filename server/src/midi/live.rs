//! `stickslip midi`: from a port to a running server.

use std::net::UdpSocket;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;
use midly::live::{LiveEvent, SystemRealtime};
use stickslip_protocol::{Message, TimeTag, osc};
use tracing::{info, warn};

use super::mapper::Mapper;
use super::options::MappingArgs;
use super::port::{self, Port, Ports};
use crate::remote::Remote;

/// How often to look whether the port has come or gone.
const WATCH_INTERVAL: Duration = Duration::from_millis(500);
/// Keeps a bundle within one packet of a network.
const MESSAGES_PER_BUNDLE: usize = 12;

#[derive(clap::Args)]
pub struct LiveArgs {
    #[command(flatten)]
    remote: Remote,
    /// Listen to the port whose name contains this [default: the first device]
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// Make a port of this name for other programs to play
    #[arg(long = "virtual", value_name = "NAME", conflicts_with = "input")]
    virtual_name: Option<String>,
    /// Print the names of the MIDI ports
    #[arg(long)]
    list: bool,
    #[command(flatten)]
    mapping: MappingArgs,
}

/// Everything between a port's bytes and the socket.
pub struct Translator(Mapper);

impl Translator {
    /// The server's voices are not known here, so without `--channel` every channel plays them all.
    pub fn new(args: &MappingArgs) -> Self {
        Self(Mapper::new(args, std::array::from_fn(|_| Some("*".into()))))
    }

    pub fn datagrams(&mut self, midi: &[u8]) -> Vec<Vec<u8>> {
        match LiveEvent::parse(midi) {
            Ok(LiveEvent::Midi { channel, message }) => {
                bundles(&self.0.map(channel.as_int().into(), message))
            }
            Ok(LiveEvent::Realtime(SystemRealtime::Reset)) => self.release_all(),
            _ => Vec::new(),
        }
    }

    pub fn release_all(&mut self) -> Vec<Vec<u8>> {
        bundles(&self.0.release_all())
    }
}

fn bundles(messages: &[Message]) -> Vec<Vec<u8>> {
    messages
        .chunks(MESSAGES_PER_BUNDLE)
        .map(|chunk| osc::encode_bundle(TimeTag::IMMEDIATELY, chunk))
        .collect()
}

pub fn run(args: &LiveArgs) -> Result<()> {
    let _quiet = crate::audio::keep_quiet();
    let ports = Ports::new()?;
    if args.list {
        return ports.names().into_iter().try_for_each(crate::print_line);
    }
    let socket = args.remote.connect()?;
    socket.set_nonblocking(true)?;
    let relay = Arc::new(Relay { translator: Mutex::new(Translator::new(&args.mapping)), socket });
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(async {
        tokio::select! {
            () = crate::serve::stop_signal()? => Ok(()),
            outcome = follow(args, &ports, &relay) => outcome,
        }
    });
    relay.send(Translator::release_all);
    outcome
}

/// Keeps the wanted port open whenever it is there.
async fn follow(args: &LiveArgs, ports: &Ports, relay: &Arc<Relay>) -> Result<()> {
    let receiver = || {
        let relay = Arc::clone(relay);
        move |midi: &[u8]| relay.send(|translator| translator.datagrams(midi))
    };
    let mut open = args.virtual_name.as_ref().map(|name| Port::create(name, receiver())).transpose()?;
    let (mut last_state, mut last_refusal) = (String::new(), None);
    loop {
        let names = ports.names();
        if open.take_if(|port| args.virtual_name.is_none() && !names.contains(&port.name)).is_some() {
            relay.send(Translator::release_all);
        }
        let mut state = format!("waiting for {}", args.input.as_deref().unwrap_or("a MIDI device"));
        if let (None, Some(name)) = (&open, port::choose(&names, args.input.as_deref())) {
            open = Port::open(name, receiver()).inspect_err(|error| state = error.to_string()).ok();
        }
        let state = open.as_ref().map_or(state, |port| format!("{} plays {}", port.name, args.remote.server));
        if state != last_state {
            info!("{state}");
            last_state = state;
        }
        if let Some(refusal) = relay.refusal().filter(|refusal| Some(refusal) != last_refusal.as_ref()) {
            warn!("the server answers {refusal}");
            last_refusal = Some(refusal);
        }
        tokio::time::sleep(WATCH_INTERVAL).await;
    }
}

/// The port's own thread sends through this, so an event waits for nothing.
struct Relay {
    translator: Mutex<Translator>,
    socket: UdpSocket,
}

impl Relay {
    fn send(&self, translate: impl FnOnce(&mut Translator) -> Vec<Vec<u8>>) {
        let mut translator = self.translator.lock().unwrap_or_else(PoisonError::into_inner);
        for datagram in translate(&mut translator) {
            // After the server was away, one send fails for the sake of the one before it.
            self.socket.send(&datagram).or_else(|_| self.socket.send(&datagram)).ok();
        }
    }

    fn refusal(&self) -> Option<Message> {
        let mut buffer = [0; 1500];
        let replies = std::iter::from_fn(|| {
            let length = self.socket.recv(&mut buffer).ok()?;
            osc::decode(&buffer[..length]).ok()
        });
        let messages = replies.take(256).flatten().flat_map(|bundle| bundle.messages);
        messages.filter(|message| message.address == "/error").last()
    }
}
