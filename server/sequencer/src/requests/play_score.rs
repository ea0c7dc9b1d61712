//! The rest of a score after its first instant. No message makes this request.

use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::{Item, Request};
use crate::rig::Rig;
use crate::scores::Player;

/// The score's time starts when this is performed, so that building its voices takes none of it.
pub struct PlayScore {
    /// Nothing once a panic has overtaken it.
    player: Option<Player>,
}

impl PlayScore {
    /// Nothing if the score has no more lines.
    pub fn rest_of(mut player: Player) -> Option<Item> {
        player.next_seconds()?;
        let client = Client::source(&player.source);
        Some(Item::new(client, String::new(), Box::new(Self { player: Some(player) })))
    }
}

impl Request for PlayScore {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        if let Some(mut player) = self.player {
            // Its first instant may have a time tag, or be held back behind events that are with the mixer already.
            let is_ahead = events.sample() > rig.time.position;
            let first_instant = rig.time.origin + events.sample() as f64 / f64::from(rig.config.rate);
            player.start = if is_ahead { first_instant.max(rig.time.now) } else { rig.time.now };
            rig.scores.push(player);
        }
        Ok(())
    }

    fn cancel_gestures(&mut self) {
        self.player = None;
    }
}
