//! `/server/get`.

use stickslip_engine::mixer::Action;
use stickslip_protocol::Pattern;
use stickslip_protocol::pattern::Segment;

use super::argument;
use super::command::ServerCommand;
use crate::answer::{Question, topics};
use crate::awaited::FollowUp;
use crate::claims::Claims;
use crate::client::Client;
use crate::limits;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::{Effect, Repeat, Request};
use crate::rig::Rig;
use crate::roster::VoicePattern;
use crate::status::Figure;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "get",
        "Each match answers on its own address",
        argument::pattern("pattern"),
        |pattern| Box::new(Get(pattern)),
    )
}

#[derive(Clone)]
struct Get(Pattern);

impl Request for Get {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        if rig.awaited.answer_bytes().total() > limits::ANSWER_BYTES {
            return Err("too many answers are under way".into());
        }
        let topics = topics(&self.0, &rig.roster)?;
        if topics.is_empty() {
            return Err(Refusal::NoMatch(self.0));
        }
        let voices = topics.iter().filter_map(|topic| topic.voice());
        let last_start = voices.map(|voice| rig.order.start_of(voice)).max();
        let to = rig.reply_address(client);
        let (question, mut snapshot) = Question::new([(&to, &topics[..])], rig.awaited.answer_bytes());
        snapshot.tag = rig.awaited.try_insert(FollowUp::Answer(question))?;
        events.push_fence(last_start.unwrap_or(0), Action::Snapshot(snapshot));
        Ok(())
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        claims.has_address(&self.0) || self.0.as_str() == Figure::Voices.address()
    }

    fn voices(&self) -> Option<&Segment> {
        Some(VoicePattern::of(&self.0)?.voices)
    }

    fn copy(&self) -> Option<Box<dyn Request>> {
        Some(Box::new(self.clone()))
    }

    fn effect(&self) -> Effect {
        Effect::Reads
    }

    fn repeat(&self) -> Option<(&Pattern, Repeat<'_>)> {
        Some((&self.0, Repeat::Get))
    }
}
