//! A message as the sequencer holds it: checked as far as that is possible without knowing the voices.

use crate::claims::Claims;
use crate::client::Client;
use crate::jobs::NewVoice;
use crate::limits;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::rig::Rig;
use crate::roster::Roster;
use crate::scores::Player;

/// What one kind of message does. One that concerns no voice and no file needs only `perform`.
pub trait Request: Send {
    /// Carries it out, and adds its events to those of its batch.
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal>;

    /// Whether it has to stay behind the requests that wait. It is asked only if there are any.
    fn must_wait(&self, _claims: &Claims) -> bool {
        false
    }

    /// It has to wait itself: claims what later requests must not touch before it.
    fn claim(&mut self, _claims: &mut Claims, _roster: &Roster) {}

    /// Gets what it needs from the driver, new voices aside. It is called until it returns true.
    fn prepare(&mut self, _preparation: Preparation) -> bool {
        true
    }

    /// Whether it may start voices. Only so many such requests can wait.
    fn may_build(&self) -> bool {
        false
    }

    /// The voices that must be built before it can be performed.
    fn new_voices(&mut self) -> Vec<&mut NewVoice> {
        Vec::new()
    }

    /// It is a client's, and due on arrival. Returns whether it cancels all that is scheduled or waiting.
    fn arrive_due(&mut self) -> bool {
        false
    }

    /// A panic has overtaken it while it waited: it gives up whatever would start a sound.
    fn cancel_gestures(&mut self) {}
}

/// What [`Request::prepare`] works with.
pub struct Preparation<'a> {
    pub rig: &'a mut Rig,
    /// Those of the requests that wait ahead of it.
    pub claims: &'a Claims,
    /// Whether its batch has to stay behind them.
    pub must_wait: bool,
    /// Parses a score's first instant, and adds the request to play the rest.
    pub open_score: fn(Player, &mut Rig) -> Vec<Item>,
}

/// A message that is accepted, and does nothing: a button that is let go, for example.
pub struct Ignored;

impl Request for Ignored {
    fn perform(self: Box<Self>, _: &Client, _: &mut Rig, _: &mut Events) -> Result<(), Refusal> {
        Ok(())
    }
}

/// A request, with what is needed to refuse it.
pub struct Item {
    pub client: Client,
    pub address: String,
    pub request: Box<dyn Request>,
}

impl Item {
    pub fn perform(self, rig: &mut Rig, events: &mut Events) {
        let outcome = if events.actions().len() < limits::BUNDLE_WRITES {
            self.request.perform(&self.client, rig, events)
        } else {
            Err(format!("one bundle may make at most {} writes", limits::BUNDLE_WRITES).into())
        };
        if let Err(refusal) = outcome {
            rig.refuse(&self.client, &self.address, refusal);
        }
    }
}

/// Requests that take effect on one sample.
pub struct Batch {
    /// Seconds on the driver's clock, or nothing for "at once".
    pub time: Option<f64>,
    pub items: Vec<Item>,
}
