//! `/server/save`.

use stickslip_engine::mixer::Action;

use super::argument::{self, BUTTON_NAME, NameOrButton};
use super::command::{InScores, ServerCommand};
use crate::awaited::FollowUp;
use crate::claims::Claims;
use crate::client::Client;
use crate::limits;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::{Ignored, Request};
use crate::rig::Rig;
use crate::roster::Roster;
use crate::scene::{self, Hands};

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "save",
        "Writes the voices and their values, bows lifted, as a score in the record directory. `replace` keeps the former one as a backup",
        (argument::file_name_or_button(), argument::replace()),
        |(name, replace)| match name {
            NameOrButton::Name(name) => Box::new(Save { name: Some(name), replace }),
            // No button sends a second argument.
            NameOrButton::Pressed => Box::new(Save { name: replace.then(|| BUTTON_NAME.into()), replace }),
            NameOrButton::LetGo if replace => Box::new(Save { name: Some("0".into()), replace }),
            NameOrButton::LetGo => Box::new(Ignored),
        },
    )
    .in_scores(InScores::Refused)
}

struct Save {
    /// Without one it takes a fresh name.
    name: Option<String>,
    replace: bool,
}

impl Request for Save {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        if rig.awaited.saves() >= limits::SAVES_UNDER_WAY {
            return Err("too many scenes are being saved".into());
        }
        check_room_to_write(1, rig)?;
        let mut snapshot = scene::snapshot(&rig.roster, Hands::Lifted);
        snapshot.tag = rig.awaited.insert(FollowUp::SaveScene {
            name: self.name.unwrap_or_else(|| rig.jobs.fresh_name(BUTTON_NAME)),
            replace: self.replace,
            client: client.clone(),
        });
        let not_before = rig.order.last_roster_change().max(rig.order.last_untimed());
        events.push_fence(not_before, Action::Snapshot(snapshot));
        Ok(())
    }

    fn must_wait(&self, _: &Claims) -> bool {
        true
    }

    fn claim(&mut self, claims: &mut Claims, _: &Roster) {
        claims.claim_files();
    }
}

/// Refuses so many more files if the disk is far behind.
pub fn check_room_to_write(files: usize, rig: &Rig) -> Result<(), String> {
    if rig.awaited.saves() + rig.saves.unwritten() + files > limits::UNWRITTEN_FILES {
        return Err(format!("at most {} scenes and presets can wait for the disk", limits::UNWRITTEN_FILES));
    }
    Ok(())
}
