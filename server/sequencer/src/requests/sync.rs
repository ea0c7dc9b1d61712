//! `/server/sync`.

use stickslip_engine::mixer::Action;
use stickslip_protocol::name::MAX_ADDRESS_LENGTH;
use stickslip_protocol::{Arg, Message};

use super::argument::Argument;
use super::command::ServerCommand;
use crate::awaited::FollowUp;
use crate::claims::Claims;
use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::Request;
use crate::rig::Rig;
use crate::values::finite;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "sync",
        "Answers `/server/synced id` once all that was sent before has taken effect, future bundles aside",
        Argument::new("id", 'i', read_id).optional(),
        |id| Box::new(Synchronise { id }),
    )
}

/// Anything that a reply can carry back.
fn read_id(arg: &Arg) -> Result<Arg, String> {
    match arg {
        Arg::Text(text) if text.len() > MAX_ADDRESS_LENGTH => Err("the id is too long".into()),
        Arg::Text(_) => Ok(arg.clone()),
        _ => finite(arg, "id").map(|_| arg.clone()),
    }
}

struct Synchronise {
    id: Option<Arg>,
}

impl Request for Synchronise {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let to = rig.reply_address(client);
        let message = Message::new("/server/synced", self.id);
        let tag = rig.awaited.try_insert(FollowUp::Reply { to, message })?;
        events.push_fence(rig.order.last_untimed(), Action::Mark(tag));
        Ok(())
    }

    fn must_wait(&self, _: &Claims) -> bool {
        true
    }
}
