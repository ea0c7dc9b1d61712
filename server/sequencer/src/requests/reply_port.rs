//! `/server/reply-port`.

use super::argument;
use super::command::ServerCommand;
use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::Request;
use crate::rig::Rig;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "reply-port",
        "Sends this socket's answers to another port of its host",
        argument::port(),
        |port| Box::new(SetReplyPort(port)),
    )
}

struct SetReplyPort(u16);

impl Request for SetReplyPort {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, _: &mut Events) -> Result<(), Refusal> {
        rig.replies.set_reply_port(client, self.0, rig.time.now);
        Ok(())
    }
}
