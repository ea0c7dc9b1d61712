//! `stickslip send`: one message, and what the server says to it.

use std::io::ErrorKind;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use stickslip_protocol::score::parse_arg;
use stickslip_protocol::{Arg, Message, name, osc};

use super::flags::Remote;
use crate::process::print_line;

const RENEWAL: Duration = Duration::from_secs(20);
const SYNC_ID: &str = "stickslip-send";

#[derive(clap::Args)]
pub struct SendArgs {
    #[command(flatten)]
    remote: Remote,
    /// An OSC address, such as /voice/tromba/bow
    address: String,
    /// Numbers and words
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    args: Vec<String>,
}

/// Follows the message with a sync, so it ends once the message has taken effect, and fails if it was
/// refused. A subscription is printed and renewed until the program is interrupted.
pub fn run(args: &SendArgs) -> Result<()> {
    let address = name::fold_address(&args.address).with_context(|| format!("`{}`", args.address))?;
    let message =
        Message::new(address, args.args.iter().map(|word| parse_arg(word)).collect::<Result<Vec<_>, _>>()?);
    let stays = message.address == "/server/subscribe" && message.args.len() < 3;
    let socket = args.remote.connect()?;
    let absent = || anyhow!("no server answers at {}", args.remote.server);
    socket.send(&osc::encode(&message))?;
    if message.address == "/server/reply-port" {
        return Ok(());
    }
    socket.send(&osc::encode(&Message::new("/server/sync", [SYNC_ID.into()]))).map_err(|_| absent())?;

    let (mut sent, mut is_synced) = (Instant::now(), false);
    let mut datagram = [0; 2_048];
    while stays || !is_synced {
        if sent.elapsed() > RENEWAL {
            socket.send(&osc::encode(&message))?;
            sent = Instant::now();
        }
        let length = match socket.recv(&mut datagram) {
            Ok(length) => length,
            Err(error) if is_synced && error.kind() != ErrorKind::ConnectionRefused => continue,
            Err(_) => return Err(absent()),
        };
        for reply in osc::decode(&datagram[..length])?.into_iter().flat_map(|bundle| bundle.messages) {
            match (reply.address.as_str(), &reply.args[..]) {
                ("/server/synced", [Arg::Text(id)]) if id == SYNC_ID => is_synced = true,
                ("/error", [Arg::Text(address), Arg::Text(reason)]) => bail!("{address}: {reason}"),
                _ => print_line(reply)?,
            }
        }
    }
    Ok(())
}
