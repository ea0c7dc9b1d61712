//! A release that has to wait is also played at once, on the voice as it is now. That ends what sounds already. In
//! its turn it is played again, and ends a note that waited ahead of it.

use stickslip_engine::mixer::Action;

use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::releases::ends_sound;
use crate::request::{Batch, Effect, Item, Request};
use crate::rig::Rig;

/// Each message of the batch is given only once.
pub fn of(batch: &mut Batch, now: f64) -> Option<Batch> {
    let early = |item: &mut Item| {
        if item.request.effect() != Effect::Writes || std::mem::replace(&mut item.has_let_go, true) {
            return None;
        }
        let mut early =
            Item::new(item.client.clone(), String::new(), Box::new(Releases(item.request.copy()?)));
        *early.reach_mut() = item.reach().cloned().unwrap_or_default();
        Some(early)
    };
    let items: Vec<_> = batch.items.iter_mut().filter_map(early).collect();
    (!items.is_empty()).then_some(Batch { time: batch.time.filter(|&time| time > now), items })
}

/// Only what a write does to end a sound.
struct Releases(Box<dyn Request>);

impl Request for Releases {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let mut all = Events::default();
        // A mistake is answered in the message's own turn.
        self.0.perform(client, rig, &mut all).ok();
        for (action, handling) in all.split_off(0) {
            if let Action::Play { voice, gesture } = &action
                && rig.roster.in_mixer(*voice).is_some_and(|member| ends_sound(&member.handle, gesture))
            {
                events.not_before(rig.order.start_of(*voice));
                events.push(action, handling);
            }
        }
        Ok(())
    }
}
