//! `/server/unsubscribe`.

use stickslip_protocol::Pattern;

use super::argument;
use super::command::ServerCommand;
use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::Request;
use crate::rig::Rig;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "unsubscribe",
        "Ends one subscription, or all of the sender's",
        argument::pattern("pattern").optional(),
        |pattern| Box::new(Unsubscribe(pattern)),
    )
}

struct Unsubscribe(Option<Pattern>);

impl Request for Unsubscribe {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, _: &mut Events) -> Result<(), Refusal> {
        let to = rig.reply_address(client);
        rig.subscriptions.remove(client, &to, self.0.as_ref());
        Ok(())
    }
}
