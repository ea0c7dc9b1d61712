//! `stickslip midi`: from a port to a running server.

mod port;
mod relay;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use tracing::{info, warn};

use super::flags::{MappingArgs, Remote};
use port::{Port, Ports};
use relay::{Relay, Translator};

/// How often to look whether the port has come or gone.
const WATCH_INTERVAL: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub struct MidiArgs {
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

pub fn run(args: &MidiArgs) -> Result<()> {
    let _quiet = crate::audio::keep_quiet();
    let ports = Ports::new()?;
    if args.list {
        return ports.names().into_iter().try_for_each(crate::process::print_line);
    }
    let socket = args.remote.connect()?;
    socket.set_nonblocking(true)?;
    let relay = Arc::new(Relay::new(Translator::new(&args.mapping.mapping()), socket));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(async {
        tokio::select! {
            () = crate::process::stop_signal()? => Ok(()),
            outcome = follow(args, &ports, &relay) => outcome,
        }
    });
    relay.send(Translator::release_all);
    outcome
}

/// Keeps the wanted port open whenever it is there.
async fn follow(args: &MidiArgs, ports: &Ports, relay: &Arc<Relay>) -> Result<()> {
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
