//! The commands that answer with names: those of scenes, presets, scales and keyboard maps.

use std::collections::HashSet;

use stickslip_protocol::Message;

use super::argument::Button;
use super::command::ServerCommand;
use super::voice_command::{VoiceCommand, VoiceRequest};
use crate::claims::Claims;
use crate::client::Client;
use crate::driver::Driver;
use crate::outbox::Events;
use crate::output::Output;
use crate::presets;
use crate::promise::{Promise, Reply};
use crate::refusal::Refusal;
use crate::request::{Ignored, Preparation, Request};
use crate::rig::Rig;
use crate::roster::Member;
use crate::tuning::ScalaKind;

/// With the address, an answer with this many bytes of names stays under 1,400 bytes.
const BYTES_PER_ANSWER: usize = 1_200;
/// The most that a name takes beyond its letters: its type tag and its padding.
const BYTES_AROUND_A_NAME: usize = 5;
/// In memory, with that of its instrument.
const BYTES_OF_A_NAME: usize = 256;

pub fn scenes() -> ServerCommand {
    ServerCommand::new("scenes", "Answers with the names of the saved scenes", Button, |is_pressed| {
        files(is_pressed, "/server/scenes", |driver, reply| driver.list_scenes(reply))
    })
}

pub fn tunings() -> ServerCommand {
    ServerCommand::new(
        "tunings",
        "Answers with the names of the scales in `--tunings`",
        Button,
        |is_pressed| {
            files(is_pressed, "/server/tunings", |driver, reply| driver.list_tunings(ScalaKind::Scale, reply))
        },
    )
}

pub fn keymaps() -> ServerCommand {
    ServerCommand::new("keymaps", "Answers with the names of the keyboard maps there", Button, |is_pressed| {
        files(is_pressed, "/server/keymaps", |driver, reply| driver.list_tunings(ScalaKind::Keymap, reply))
    })
}

pub fn presets() -> ServerCommand {
    ServerCommand::new(
        "presets",
        "Answers with the names of the stored presets, and of those in the voices' files",
        Button,
        |is_pressed| if is_pressed { Box::new(Presets::new()) } else { Box::new(Ignored) },
    )
}

pub fn presets_of_voice() -> VoiceCommand {
    VoiceCommand::declare(
        "presets",
        "Answers with the names of the presets that this voice can take",
        Button,
        |is_pressed| Box::new(is_pressed.then(Presets::new)),
    )
}

type Ask<T> = fn(&mut dyn Driver, Reply<Vec<T>>);

/// What the driver has, once all that was to be saved before has gone to it.
struct Listing<T> {
    ask: Ask<T>,
    answer: Option<Promise<Vec<T>>>,
}

impl<T> Listing<T> {
    fn prepare(&mut self, Preparation { rig, claims, .. }: Preparation) -> bool {
        if self.answer.is_none() && rig.awaited.saves() == 0 && !claims.has_files() && !claims.has_presets() {
            self.answer = Some(rig.jobs.ask_for_much(
                "listing the files",
                |names| names.len() * BYTES_OF_A_NAME,
                self.ask,
            ));
        }
        self.answer.as_ref().is_some_and(Promise::is_kept)
    }

    fn take(&self) -> Result<Vec<T>, String> {
        self.answer.as_ref().ok_or("the files were not listed")?.take()
    }
}

/// Sends each name once, in as many messages as that takes. Without any, the one message is empty.
fn answer<'a>(
    address: &str,
    names: impl Iterator<Item = &'a str>,
    client: &Client,
    rig: &mut Rig,
) -> Result<(), Refusal> {
    let mut seen = HashSet::new();
    let names: Vec<&str> = names.filter(|name| seen.insert(*name)).collect();
    if !rig.replies.may_send_names(names.len(), rig.time.now) {
        return Err("too many names have been asked for within a second".into());
    }
    let to = rig.reply_address(client);
    let mut send =
        |args| rig.replies.push(Output::Reply { to: to.clone(), message: Message::new(address, args) });
    let mut args = Vec::new();
    let mut bytes = 0;
    for name in names {
        if bytes + name.len() > BYTES_PER_ANSWER {
            send(std::mem::take(&mut args));
            bytes = 0;
        }
        args.push(name.into());
        bytes += name.len() + BYTES_AROUND_A_NAME;
    }
    send(args);
    Ok(())
}

fn files(is_pressed: bool, address: &'static str, ask: Ask<String>) -> Box<dyn Request> {
    if is_pressed {
        Box::new(Files { address, listing: Listing { ask, answer: None } })
    } else {
        Box::new(Ignored)
    }
}

struct Files {
    address: &'static str,
    listing: Listing<String>,
}

impl Request for Files {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, _: &mut Events) -> Result<(), Refusal> {
        answer(self.address, self.listing.take()?.iter().map(String::as_str), client, rig)
    }

    fn prepare(&mut self, preparation: Preparation) -> bool {
        self.listing.prepare(preparation)
    }
}

struct Presets(Listing<(String, String)>);

impl Presets {
    fn new() -> Self {
        Self(Listing { ask: |driver, reply| driver.list_presets(reply), answer: None })
    }

    /// The instrument and the name of each that a client or a score has stored.
    fn stored(&self, rig: &Rig) -> Result<Vec<(String, String)>, String> {
        let mut stored = self.0.take()?;
        stored.extend(rig.score_presets.names().cloned());
        stored.sort_by(|(_, a), (_, b)| a.cmp(b));
        Ok(stored)
    }
}

impl Request for Presets {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, _: &mut Events) -> Result<(), Refusal> {
        let stored = self.stored(rig)?;
        let voices: Vec<Member> = rig.roster.members().cloned().collect();
        let own = voices.iter().flat_map(|member| presets::own_names(&member.handle));
        answer("/server/presets", own.chain(stored.iter().map(|(_, name)| name.as_str())), client, rig)
    }

    /// The voices that are being built bring presets too.
    fn must_wait(&self, _: &Claims) -> bool {
        true
    }

    fn prepare(&mut self, preparation: Preparation) -> bool {
        self.0.prepare(preparation)
    }
}

/// Nothing for a button that is let go.
impl VoiceRequest for Option<Presets> {
    fn perform(
        self: Box<Self>,
        voices: &[Member],
        client: &Client,
        rig: &mut Rig,
        _: &mut Events,
    ) -> Result<(), Refusal> {
        let Some(presets) = *self else { return Ok(()) };
        let stored = presets.stored(rig)?;
        for member in voices {
            let stored = stored.iter().filter(|(instrument, _)| *instrument == *member.instrument);
            let names = presets::own_names(&member.handle).chain(stored.map(|(_, name)| name.as_str()));
            answer(&format!("/voice/{}/presets", member.name()), names, client, rig)?;
        }
        Ok(())
    }

    fn prepare(&mut self, preparation: Preparation) -> bool {
        self.as_mut().is_none_or(|presets| presets.0.prepare(preparation))
    }

    /// The voice's notes need not wait for a list.
    fn holds_its_voices(&self) -> bool {
        false
    }
}
