//! `/voice/NAME/tuning`, and `/voice/NAME/tuning-table`, with which scenes and takes write a tuning out.

use std::sync::Arc;

use stickslip_engine::temperament::KEYS;
use stickslip_protocol::Arg;

use super::argument::{self, Argument, Arguments, ServerArgument};
use super::voice_command::{VoiceCommand, VoiceRequest};
use crate::client::Client;
use crate::limits;
use crate::outbox::Events;
use crate::promise::Promise;
use crate::refusal::Refusal;
use crate::request::Preparation;
use crate::rig::Rig;
use crate::roster::Member;
use crate::tuning::{ScalaFile, ScalaKind, Tuning};
use crate::values::finite;

pub fn command() -> VoiceCommand {
    VoiceCommand::declare(
        "tuning",
        "Tunes the voice's notes and strings to Scala files from `--tunings`. Without any, to equal temperament",
        (tuning_name("scale").optional(), tuning_name("keymap").optional()),
        |(scale, keymap)| {
            let names = [(ScalaKind::Scale, scale), (ScalaKind::Keymap, keymap)];
            let names = names.into_iter().map_while(|(kind, name)| Some((kind, name??))).collect();
            Box::new(FromFiles { names, files: Vec::new() })
        },
    )
}

pub fn table_command() -> VoiceCommand {
    VoiceCommand::declare(
        "tuning-table",
        "The same without files: a name or two, and the MIDI pitch of each key from 0 on. A key at -1 is silent",
        Table,
        |tuning| Box::new(tuning),
    )
}

/// A file's name as people choose it, which may have spaces and dots. Pd sends `31` as a float, and a
/// client with an empty field sends an empty text.
fn tuning_name(what: &'static str) -> Argument<Option<String>> {
    Argument::new(what, 's', move |arg| (arg.text() != Some("")).then(|| read_name(arg, what)).transpose())
}

fn read_name(arg: &Arg, what: &str) -> Result<String, String> {
    let name = arg.text().map(str::to_lowercase).or(arg.number().map(|number| number.to_string()));
    name.filter(|name| limits::is_tuning_name(name)).ok_or_else(|| {
        format!("the {what} is a file's name of up to {} bytes, and never a path", limits::TUNING_NAME_BYTES)
    })
}

fn retune(voices: &[Member], tuning: Tuning, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
    rig.retunings.check_room(voices.len())?;
    let tuning = Arc::new(tuning);
    for member in voices {
        rig.retunings.start(member.handle.id, &member.tuning, Arc::clone(&tuning), events);
    }
    Ok(())
}

struct FromFiles {
    names: Vec<(ScalaKind, String)>,
    /// One for each name, once the driver has been asked.
    files: Vec<Promise<ScalaFile>>,
}

impl VoiceRequest for FromFiles {
    fn perform(
        self: Box<Self>,
        voices: &[Member],
        _: &Client,
        rig: &mut Rig,
        events: &mut Events,
    ) -> Result<(), Refusal> {
        let files = self.files.iter().map(Promise::take).collect::<Result<Vec<_>, _>>()?;
        let tuning = files.first().map(|scale| Tuning::of_scala(scale, files.get(1))).transpose()?;
        retune(voices, tuning.unwrap_or_default(), rig, events)
    }

    fn waits_for_a_scene(&self) -> bool {
        true
    }

    fn prepare(&mut self, Preparation { rig, .. }: Preparation) -> bool {
        for (kind, name) in &self.names[self.files.len()..] {
            let file = rig.jobs.ask_for_much("reading the tuning", ScalaFile::bytes, |driver, reply| {
                driver.read_tuning(*kind, name, reply)
            });
            self.files.push(file);
        }
        self.files.iter().all(Promise::is_kept)
    }

    fn copy(&self) -> Option<Box<dyn VoiceRequest>> {
        Some(Box::new(Self { names: self.names.clone(), files: Vec::new() }))
    }
}

/// The arguments of `tuning-table`. Without any, it too is equal temperament.
struct Table;

impl Arguments for Table {
    type Values = Tuning;

    fn declarations(&self) -> Vec<ServerArgument> {
        (tuning_name("name").optional(), argument::number("pitch…").unit("MIDI").optional()).declarations()
    }

    fn read(&self, args: &[Arg]) -> Result<Tuning, String> {
        let (names, pitches) =
            args.split_at(args.iter().take(2).take_while(|arg| arg.text().is_some()).count());
        if names.is_empty() && !pitches.is_empty() {
            return Err("the name must be text".into());
        }
        if pitches.len() > KEYS {
            return Err(format!("there are {KEYS} keys"));
        }
        let names = names.iter().map(|name| read_name(name, "name")).collect::<Result<_, _>>()?;
        let pitches = pitches.iter().map(|pitch| finite(pitch, "a pitch")).collect::<Result<Vec<_>, _>>()?;
        Ok(Tuning::of_pitches(names, &pitches))
    }
}

impl VoiceRequest for Tuning {
    fn perform(
        self: Box<Self>,
        voices: &[Member],
        _: &Client,
        rig: &mut Rig,
        events: &mut Events,
    ) -> Result<(), Refusal> {
        retune(voices, *self, rig, events)
    }

    fn waits_for_a_scene(&self) -> bool {
        true
    }

    fn copy(&self) -> Option<Box<dyn VoiceRequest>> {
        Some(Box::new(self.clone()))
    }
}
