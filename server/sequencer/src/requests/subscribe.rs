//! `/server/subscribe`.

use stickslip_protocol::Pattern;

use super::argument;
use super::command::{InScores, ServerCommand};
use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::{Repeat, Request};
use crate::rig::Rig;
use crate::subscriptions::Terms;

/// The frames a second of a subscription that names no rate.
pub const DEFAULT_HERTZ: f64 = 30.0;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "subscribe",
        "Streams the matches, at 30 Hz by default, for 60 s. Sending it again renews it",
        (
            argument::pattern("pattern"),
            argument::number("hz").unit("Hz").or(DEFAULT_HERTZ),
            argument::port().optional(),
        ),
        |(pattern, hertz, port)| {
            Box::new(Subscribe { terms: Terms { pattern, hertz, is_leased: true }, port })
        },
    )
    .in_scores(InScores::Refused)
}

pub struct Subscribe {
    terms: Terms,
    port: Option<u16>,
}

impl Subscribe {
    pub fn without_lease(pattern: Pattern, hertz: f64) -> Self {
        Self { terms: Terms { pattern, hertz, is_leased: false }, port: None }
    }
}

impl Request for Subscribe {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, _: &mut Events) -> Result<(), Refusal> {
        let to = rig.replies.destination(client, self.port, rig.time.now);
        rig.subscriptions.subscribe(client, to, self.terms, &rig.roster, rig.time.now)
    }

    fn repeat(&self) -> Option<(&Pattern, Repeat<'_>)> {
        Some((&self.terms.pattern, Repeat::Subscribe { port: self.port }))
    }
}
