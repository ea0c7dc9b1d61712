//! `/voice/NAME/play`.

use super::argument::{self, WithPairs};
use super::voice_command::{VoiceCommand, VoiceRequest};
use crate::client::Client;
use crate::limits;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::Effect;
use crate::rig::Rig;
use crate::roster::Member;
use crate::whole_note::WholeNote;

pub fn command() -> VoiceCommand {
    let note = (
        argument::number("pitch").unit("MIDI"),
        argument::number("velocity"),
        argument::seconds("seconds", limits::NOTE_SECONDS),
    );
    VoiceCommand::declare(
        "play",
        "Plays a whole note. The keys are the values that a note can have for itself, such as `articulation`",
        WithPairs(note, limits::NOTE_KEYS),
        |((pitch, velocity, seconds), own)| Box::new(Play(Some(WholeNote { pitch, velocity, seconds, own }))),
    )
}

/// Empty once a panic has overtaken it.
struct Play(Option<WholeNote>);

impl VoiceRequest for Play {
    /// Of several voices, those that cannot play the note are passed over.
    fn perform(
        self: Box<Self>,
        voices: &[Member],
        _: &Client,
        rig: &mut Rig,
        events: &mut Events,
    ) -> Result<(), Refusal> {
        let Some(note) = self.0 else { return Ok(()) };
        let outcomes = voices.iter().map(|member| note.play(member, rig, events));
        outcomes.reduce(|first, next| next.or(first)).unwrap_or(Ok(())).map_err(Refusal::Unsuited)
    }

    fn cancel_gestures(&mut self) {
        self.0 = None;
    }

    fn copy(&self) -> Option<Box<dyn VoiceRequest>> {
        Some(Box::new(Self(self.0.clone())))
    }

    fn effect(&self) -> Effect {
        Effect::PlaysNotes
    }
}
