//! `/server/record`.

use stickslip_engine::mixer::{Action, TapSlot};

use super::argument::{self, BUTTON_NAME, NameOrButton};
use super::command::{InScores, ServerCommand};
use crate::awaited::FollowUp;
use crate::claims::Claims;
use crate::client::Client;
use crate::driver::{FileName, TakeFiles};
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::Request;
use crate::rig::Rig;
use crate::roster::Roster;
use crate::saves::Step;
use crate::scene::{self, Hands};

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "record",
        "Records sound and messages into the record directory. Without a name it stops. A button's 1 takes a fresh name, and its 0 stops",
        argument::file_name_or_button().optional(),
        |name| {
            Box::new(match name {
                Some(NameOrButton::Name(name)) => Record::New(FileName::Given(name)),
                Some(NameOrButton::Pressed) => Record::New(FileName::Fresh(BUTTON_NAME)),
                Some(NameOrButton::LetGo) | None => Record::Stop,
            })
        },
    )
    // A bare one is the last line of every take.
    .in_scores(InScores::IgnoredIfBare)
}

pub enum Record {
    New(FileName),
    Into(Box<dyn TakeFiles>),
    Stop,
}

impl Request for Record {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        match *self {
            Self::New(name) => start_recording(create_take(name, client, rig)?, client, rig, events),
            Self::Into(files) => start_recording(files, client, rig, events),
            Self::Stop => stop_recording(rig, events),
        }
        Ok(())
    }

    /// A take may start while voices are added, though not behind a load or a save. It ends after all that came before.
    fn must_wait(&self, claims: &Claims) -> bool {
        matches!(self, Self::Stop) || claims.has_files()
    }

    fn claim(&mut self, claims: &mut Claims, _: &Roster) {
        claims.claim_files();
    }
}

/// A later `/server/sync` waits until the files are there.
fn create_take(name: FileName, client: &Client, rig: &mut Rig) -> Result<Box<dyn TakeFiles>, String> {
    rig.recorder.check_room()?;
    rig.saves.check_room_to_read()?;
    let mut files = None;
    let written =
        rig.jobs.ask("creating the take", |driver, reply| files = Some(driver.create_take(name, reply)));
    let files = files.ok_or_else(|| written.take().err().unwrap_or_default())??;
    rig.saves.push(Step::Write { written, client: client.clone(), address: "/server/record".into() });
    Ok(files)
}

/// One take follows another without a gap.
fn start_recording(files: Box<dyn TakeFiles>, client: &Client, rig: &mut Rig, events: &mut Events) {
    stop_recording(rig, events);
    let (take, tap) = rig.recorder.prepare(files, client.clone(), &rig.config, rig.inputs, &rig.roster);
    let mut snapshot = scene::snapshot(rig.roster.members(), Hands::AsTheyAre);
    snapshot.tag = rig.awaited.insert(FollowUp::StartTake { take, _bytes: rig.saves.count(&snapshot) });
    events.push_fence(rig.order.last_roster_change(), Action::Snapshot(snapshot));
    events.push_fence(0, Action::Tap { slot: TapSlot::Recorder, tap: Some(tap) });
}

pub fn stop_recording(rig: &Rig, events: &mut Events) {
    events.push_fence(rig.order.last_untimed(), Action::Tap { slot: TapSlot::Recorder, tap: None });
}
