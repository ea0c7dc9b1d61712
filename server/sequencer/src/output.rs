//! What the sequencer has for its driver to send or to log.

use std::sync::Arc;

use stickslip_protocol::Message;

use crate::answer::Answer;
use crate::client::Client;

/// The reason to give for an [`Output::Fault`].
pub const FAULT: &str = "the simulation failed, and the voice was reset";

/// These must be dealt with in order, since `/server/synced` vouches for all that came before it.
#[non_exhaustive]
pub enum Output {
    /// A message for a client.
    Reply { to: Client, message: Message },
    /// A message to `address` was not carried out.
    Refusal { to: Client, address: String, reason: String },
    /// The values that `/server/get` or subscriptions asked for.
    Answer(Answer),
    /// A voice turned non-finite, or its code panicked, and it was reset.
    Fault { voice: Arc<str>, listeners: Vec<Client> },
    /// A line for the log.
    Warning(String),
    /// Returns once some of the driver's own work is done, such as closing a take. Call it before going on.
    Wait(Box<dyn FnOnce() + Send>),
}
