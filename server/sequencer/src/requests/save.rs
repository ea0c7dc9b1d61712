//! `/server/save`.

use std::sync::LazyLock;

use stickslip_engine::mixer::Action;
use stickslip_protocol::pattern::Segment;

use super::argument::{self, BUTTON_NAME, NameOrButton};
use super::command::{InScores, ServerCommand};
use crate::awaited::FollowUp;
use crate::claims::Claims;
use crate::client::Client;
use crate::driver::FileName;
use crate::limits;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::{Effect, Ignored, Request};
use crate::rig::Rig;
use crate::roster::Roster;
use crate::scene::{self, Hands};
use crate::scene_draft::SceneDraft;

static EVERY_VOICE: LazyLock<Segment> = LazyLock::new(|| Segment::parse("*").expect("it is a pattern"));

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "save",
        "Writes the voices and their values, bows lifted, as a score in the record directory. `replace` keeps the former one as a backup",
        (argument::file_name_or_button(), argument::replace()),
        |(name, replace)| {
            let name = match name {
                NameOrButton::Name(name) => FileName::Given(name),
                // No button sends a second argument.
                NameOrButton::Pressed if replace => FileName::Given(BUTTON_NAME.into()),
                NameOrButton::LetGo if replace => FileName::Given("0".into()),
                NameOrButton::Pressed => FileName::Fresh(BUTTON_NAME),
                NameOrButton::LetGo => return Box::new(Ignored),
            };
            Box::new(Save { name, replace, draft: SceneDraft::default() })
        },
    )
    .in_scores(InScores::Refused)
}

struct Save {
    name: FileName,
    replace: bool,
    draft: SceneDraft,
}

impl Request for Save {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let Self { name, replace, draft } = *self;
        if !draft.has_room(&rig.saves) {
            return Err("too many scenes are being saved".into());
        }
        check_room_to_write(1, rig)?;
        let client = client.clone();
        read_voices(draft, |draft| FollowUp::SaveScene { draft, name, replace, client }, rig, events);
        Ok(())
    }

    fn must_wait(&self, _: &Claims) -> bool {
        true
    }

    fn claim(&mut self, claims: &mut Claims, _: &Roster) {
        claims.claim_files();
        if self.draft.reads_the_mix_last(claims.has_master() && !claims.has_roster()) {
            claims.claim_master();
        }
    }

    fn voices(&self) -> Option<&Segment> {
        Some(&EVERY_VOICE)
    }

    fn copy(&self) -> Option<Box<dyn Request>> {
        Some(Box::new(ReadAhead(self.draft.clone())))
    }

    fn effect(&self) -> Effect {
        Effect::Reads
    }
}

/// Reads the voices that a save need not wait for, so that no later write to them gets into it.
struct ReadAhead(SceneDraft);

impl Request for ReadAhead {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        // Otherwise the save is refused in its turn.
        if self.0.has_room(&rig.saves) {
            read_voices(self.0, FollowUp::AddToScene, rig, events);
        }
        Ok(())
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        claims.has_roster()
    }
}

fn read_voices(
    draft: SceneDraft,
    follow_up: impl FnOnce(SceneDraft) -> FollowUp,
    rig: &mut Rig,
    events: &mut Events,
) {
    let mut snapshot = scene::snapshot(rig.roster.matching(&EVERY_VOICE), Hands::Lifted);
    draft.hold(rig.saves.count(&snapshot));
    snapshot.tag = rig.awaited.insert(follow_up(draft));
    let not_before = rig.order.last_roster_change().max(rig.order.last_untimed());
    events.push_fence(not_before, Action::Snapshot(snapshot));
}

/// Refuses so many more files if the disk is far behind.
pub fn check_room_to_write(files: usize, rig: &Rig) -> Result<(), String> {
    if rig.awaited.saves() + rig.saves.unwritten() + files > limits::UNWRITTEN_FILES {
        return Err(format!("at most {} scenes and presets can wait for the disk", limits::UNWRITTEN_FILES));
    }
    Ok(())
}
