//! A message as the sequencer holds it: checked as far as that is possible without knowing the voices.

use std::sync::Arc;

use stickslip_protocol::pattern::Segment;
use stickslip_protocol::{Arg, Pattern};

use crate::claims::Claims;
use crate::client::Client;
use crate::jobs::NewVoice;
use crate::limits;
use crate::outbox::Events;
use crate::reach::{Portion, Reach};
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

    /// It is in a client's bundle with a panic, which is due on arrival.
    fn arrive_due(&mut self, _rig: &Rig) {}

    /// Whether it silences every voice at its time.
    fn is_panic(&self) -> bool {
        false
    }

    /// A panic has overtaken it while it waited: it gives up whatever would start a sound.
    fn cancel_gestures(&mut self) {}

    /// The voices that it names. It must find them with `Roster::matching` or `select`, which know its portion.
    fn voices(&self) -> Option<&Segment> {
        None
    }

    /// The same again, for some of its [`voices`](Self::voices). Without one, they all wait for the slowest.
    fn copy(&self) -> Option<Box<dyn Request>> {
        None
    }

    fn effect(&self) -> Effect {
        Effect::Other
    }

    /// Its address and kind, if under a flood a later message like it may take its place.
    fn repeat(&self) -> Option<(&Pattern, Repeat<'_>)> {
        None
    }
}

/// What a request does to voices, which decides what it may overtake.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    /// It gives them gestures, and leaves no other trace.
    Writes,
    PlaysNotes,
    Reads,
    Other,
}

/// A kind of message of which, as a rule, only the last matters.
pub enum Repeat<'a> {
    Write(&'a [Arg]),
    Ramp { target: f64 },
    Morph(&'a Arg),
    Preset(&'a str),
    Get,
    Subscribe { port: Option<u16> },
}

/// What [`Request::prepare`] works with.
pub struct Preparation<'a> {
    pub rig: &'a mut Rig,
    /// Those of the requests that wait ahead of it.
    pub claims: &'a Claims,
    /// Whether its batch has to stay behind them.
    pub must_wait: bool,
    /// Parses a score's next lines, as long as they have this time, and up to so many.
    pub read_lines: fn(&mut Player, f64, usize, &mut Rig) -> Vec<Item>,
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
    /// Set once its message has been divided among its voices.
    portion: Option<Box<Portion>>,
    /// Any release in it has been played ahead of its turn.
    pub has_let_go: bool,
    /// About what its request takes.
    pub request_bytes: usize,
}

impl Item {
    pub fn new(client: Client, address: String, request: Box<dyn Request>) -> Self {
        Self { client, address, request, portion: None, has_let_go: false, request_bytes: 0 }
    }

    /// Another portion of the same message, which reaches the same voices so far.
    pub fn further_portion(&mut self, request: Box<dyn Request>) -> Self {
        let portion = Some(self.portion.get_or_insert_default().clone());
        Self { client: self.client.clone(), address: self.address.clone(), request, portion, ..*self }
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        self.request_bytes + self.reach().map_or(0, Reach::bytes)
    }

    pub fn reach(&self) -> Option<&Reach> {
        self.portion.as_ref().map(|portion| &portion.reach)
    }

    pub fn reach_mut(&mut self) -> &mut Reach {
        &mut self.portion.get_or_insert_default().reach
    }

    /// The only voices that it reaches, if it has been narrowed to some.
    pub fn names(&self) -> Option<&[Arc<str>]> {
        self.reach()?.names()
    }

    pub fn must_wait(&self, claims: &Claims) -> bool {
        let Some(names) = self.names() else { return self.request.must_wait(claims) };
        names.iter().any(|name| claims.has_name(name)) || self.request.must_wait(&claims.beside_voices())
    }

    pub fn claim(&mut self, claims: &mut Claims, roster: &mut Roster) {
        roster.narrow(self.reach());
        self.request.claim(claims, roster);
        roster.widen();
        if self.request.effect() != Effect::Reads {
            let to_come = self.names().into_iter().flatten().filter(|name| roster.get(name).is_none());
            to_come.for_each(|name| claims.claim_name(name));
        }
    }

    pub fn perform(self, rig: &mut Rig, events: &mut Events) {
        rig.roster.narrow(self.reach());
        let effect = self.request.effect();
        let is_write = self.request.voices().is_some() && effect != Effect::Reads;
        let earlier = events.actions().len();
        let mut outcome = if events.actions().len() >= limits::BUNDLE_WRITES {
            Err(format!("one bundle may make at most {} writes", limits::BUNDLE_WRITES).into())
        } else if is_write && rig.outbox.backlog() > limits::WAITING_WRITES {
            // So long a backlog has brought on a panic already, so no note is left hanging by this.
            Err("too many writes are waiting for the audio thread".into())
        } else {
            self.request.perform(&self.client, rig, events)
        };
        rig.roster.widen();
        if effect == Effect::Writes {
            rig.scores.grips.note(events.actions_after(earlier), &self.client, &rig.roster);
        }
        if let Some(portion) = self.portion {
            outcome = portion.conclude(outcome);
        }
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

impl Batch {
    /// That of its first message.
    pub fn sender(&self) -> Option<&Client> {
        self.items.first().map(|item| &item.client)
    }
}

/// About the memory that they take together.
pub fn bytes_of(items: &[Item]) -> usize {
    items.iter().map(Item::bytes).sum()
}
