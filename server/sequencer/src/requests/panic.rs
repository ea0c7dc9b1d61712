//! `/server/panic`.

use stickslip_engine::mixer::Action;

use super::argument::Button;
use super::command::ServerCommand;
use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::{Ignored, Request};
use crate::rig::Rig;
use crate::status::Figure;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "panic",
        "Lifts every bow, silences every voice, and cancels what is scheduled",
        Button,
        |is_pressed| if is_pressed { Box::new(Panic { cancel: false }) } else { Box::new(Ignored) },
    )
}

struct Panic {
    /// A panic in a score or a future bundle is part of a piece, and must not cancel the rest of it.
    cancel: bool,
}

impl Request for Panic {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        rig.status.bump(Figure::Panics);
        events.push_fence(0, Action::Panic { cancel: self.cancel });
        Ok(())
    }

    fn is_panic(&self) -> bool {
        true
    }

    fn arrive_due(&mut self) {
        self.cancel = true;
    }
}
