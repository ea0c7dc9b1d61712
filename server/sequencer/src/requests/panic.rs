//! `/server/panic`.

use stickslip_engine::mixer::Action;

use super::argument::Button;
use super::command::ServerCommand;
use crate::claims::Claims;
use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::{Ignored, Request};
use crate::rig::Rig;
use crate::roster::Roster;
use crate::status::Figure;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "panic",
        "Lifts every bow, silences every voice, and cancels what is scheduled",
        Button,
        |is_pressed| if is_pressed { Box::new(Panic::default()) } else { Box::new(Ignored) },
    )
}

#[derive(Default)]
struct Panic {
    /// A panic in a score or a future bundle is part of a piece, and must not cancel the rest of it.
    cancel: bool,
    /// It took effect as it arrived, and its bundle has waited since. A second one would silence later notes.
    is_spent: bool,
}

impl Request for Panic {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        if !self.cancel {
            rig.status.bump(Figure::Panics);
        }
        if !self.is_spent {
            events.push_fence(0, Action::Panic { cancel: self.cancel });
        }
        Ok(())
    }

    fn claim(&mut self, _: &mut Claims, _: &Roster) {
        self.is_spent = self.cancel;
    }

    fn is_panic(&self) -> bool {
        true
    }

    fn arrive_due(&mut self, rig: &Rig) {
        rig.status.bump(Figure::Panics);
        self.cancel = true;
    }
}
