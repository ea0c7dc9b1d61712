//! `stickslip midi`: from a port to a running server.

mod port;
mod relay;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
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
    /// Listen to the port whose name contains this. Each further one has channels of its own [default: the first device]
    #[arg(long, value_name = "NAME")]
    input: Vec<String>,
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
    crate::process::survive_size_limit();
    stickslip_daemon::log::never_wait();
    let socket = args.remote.connect()?;
    socket.set_nonblocking(true)?;
    let port_count = args.input.len().max(1);
    let relay = Arc::new(Relay::new(Translator::new(&args.mapping.mapping(), port_count), socket));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(async {
        tokio::select! {
            () = crate::process::stop_signal()? => Ok(()),
            outcome = follow(args, &ports, &relay) => outcome,
        }
    });
    (0..port_count).for_each(|port| relay.send(|translator| translator.release(port)));
    outcome
}

/// A port that the user has asked for, whether or not it is there.
#[derive(Default)]
struct Input {
    open: Option<Port>,
    /// What the log last said of it.
    state: String,
    /// The first port that it had. Without `--input`, another only stands in for that one.
    first: Option<String>,
}

/// Keeps the wanted ports open whenever they are there.
async fn follow(args: &MidiArgs, ports: &Ports, relay: &Arc<Relay>) -> Result<()> {
    let receiver = |number: usize| {
        let relay = Arc::clone(relay);
        move |midi: &[u8]| relay.send(|translator| translator.datagrams(number, midi))
    };
    let mut inputs: Vec<Input> = (0..args.input.len().max(1)).map(|_| Input::default()).collect();
    inputs[0].open = args.virtual_name.as_ref().map(|name| Port::create(name, receiver(0))).transpose()?;
    let mut last_refusal = None;
    let mut warned = HashSet::new();
    loop {
        let names = ports.names();
        for number in 0..inputs.len() {
            let is_open =
                |name: &String| inputs.iter().flat_map(|input| &input.open).any(|port| port.name == *name);
            let free: Vec<String> = names.iter().filter(|name| !is_open(name)).cloned().collect();
            let Input { open, state: last_state, first } = &mut inputs[number];
            let wanted = args.input.get(number).map(String::as_str);
            let returned =
                first.as_ref().filter(|_| wanted.is_none()).and_then(|first| port::find_again(&names, first));
            // The stand-in stays until the first one has really been opened.
            let has_stand_in =
                |name: &&String| open.as_ref().is_some_and(|port| !port::is_same_device(name, &port.name));
            let back = returned.filter(has_stand_in).and_then(|name| Port::open(name, receiver(number)).ok());
            let is_gone = |port: &Port| args.virtual_name.is_none() && !names.contains(&port.name);
            if open.take_if(|port| back.is_some() || is_gone(port)).is_some() {
                relay.send(|translator| translator.release(number));
                *open = back;
            }
            let mut state = format!("waiting for {}", wanted.unwrap_or("a MIDI device"));
            if let (None, Some(name)) = (&open, returned.or_else(|| port::choose(&free, wanted))) {
                *open =
                    Port::open(name, receiver(number)).inspect_err(|error| state = error.to_string()).ok();
                *first = first.take().or(open.as_ref().map(|port| port.name.clone()));
            }
            let state =
                open.as_ref().map_or(state, |port| format!("{} plays {}", port.name, args.remote.server));
            if state != *last_state {
                info!("{state}");
                *last_state = state;
            }
        }
        if let Some(refusal) = relay.refusal().filter(|refusal| Some(refusal) != last_refusal.as_ref()) {
            warn!("the server answers {refusal}");
            last_refusal = Some(refusal);
        }
        let unheard = relay.has_missed_the_server().then(|| {
            format!("no server listens at {}, so what is played is lost until one does", args.remote.server)
        });
        for warning in
            relay.warnings().into_iter().chain(unheard).filter(|warning| warned.insert(warning.clone()))
        {
            warn!("{warning}");
        }
        tokio::time::sleep(WATCH_INTERVAL).await;
    }
}
