//! `/voice/NAME/preset`.

use stickslip_engine::instrument::Preset;
use stickslip_protocol::name;

use super::argument;
use super::voice_command::{VoiceCommand, VoiceRequest};
use crate::client::Client;
use crate::driver::StoredPreset;
use crate::morph::Targets;
use crate::outbox::Events;
use crate::promise::Promise;
use crate::refusal::Refusal;
use crate::request::{Preparation, Repeat};
use crate::rig::Rig;
use crate::roster::Member;
use crate::{limits, presets};

pub fn command() -> VoiceCommand {
    VoiceCommand::declare(
        "preset",
        "Moves the voice's settings to a stored preset, or to one of its file's",
        (argument::preset_name(), argument::seconds("seconds", limits::RAMP_SECONDS).or(0.0)),
        |(name, seconds)| Box::new(Recall { name, seconds, files: None }),
    )
}

struct Recall {
    name: String,
    seconds: f64,
    /// Set once the driver has been asked for them.
    files: Option<Promise<Vec<StoredPreset>>>,
}

impl Recall {
    /// The targets, and what is wrong with a stored preset. Nothing if the voice has no preset of the name.
    fn find(&self, member: &Member, files: &[StoredPreset], rig: &Rig) -> Option<(Targets, Option<String>)> {
        let voice = &member.handle;
        let file = files.iter().find(|(instrument, _)| *instrument == *member.instrument);
        match (rig.score_presets.get(&member.instrument, &self.name), file) {
            (Some(preset), _) | (None, Some((_, Ok(preset)))) => Some(presets::stored(voice, preset)),
            (None, Some((_, Err(reason)))) => Some((Targets::new(voice), Some(reason.clone()))),
            (None, None) => Some((presets::own(voice, &self.name)?, None)),
        }
    }

    fn explain_miss(&self, member: &Member, files: &[StoredPreset]) -> String {
        let hint = match (files.first(), name::suggestion(&self.name, presets::own_names(&member.handle))) {
            (Some((other, _)), _) => format!("; that one was stored for {other}"),
            (None, hint) if hint.is_empty() => {
                format!("; /voice/{}/presets lists those that it has", member.name())
            }
            (None, hint) => hint,
        };
        format!("{} has no preset `{}`{hint}", member.instrument, self.name)
    }
}

impl VoiceRequest for Recall {
    /// Of several voices, those that lack the preset are passed over.
    fn perform(
        self: Box<Self>,
        voices: &[Member],
        _: &Client,
        rig: &mut Rig,
        events: &mut Events,
    ) -> Result<(), Refusal> {
        let files = self.files.as_ref().ok_or("the preset was not read")?.take()?;
        let found: Vec<_> = voices.iter().filter_map(|member| self.find(member, &files, rig)).collect();
        if found.is_empty() {
            return Err(Refusal::Unsuited(self.explain_miss(&voices[0], &files)));
        }
        let mut first_fault = None;
        for (mut targets, fault) in found {
            targets.start(self.seconds, events);
            first_fault = first_fault.or(fault);
        }
        first_fault.map_or(Ok(()), |fault| Err(fault.into()))
    }

    fn prepare(&mut self, Preparation { rig, claims, .. }: Preparation) -> bool {
        // An earlier message may be about to store it.
        if self.files.is_none() && rig.awaited.saves() == 0 && !claims.has_presets() {
            let name = &self.name;
            let weigh = |files: &Vec<StoredPreset>| {
                files.iter().map(|(_, preset)| preset.as_ref().map_or_else(String::len, Preset::bytes)).sum()
            };
            self.files =
                Some(rig.jobs.ask_for_much("reading the preset", weigh, |driver, reply| {
                    driver.read_presets(name, reply)
                }));
        }
        self.files.as_ref().is_some_and(Promise::is_kept)
    }

    fn copy(&self) -> Option<Box<dyn VoiceRequest>> {
        Some(Box::new(Self { name: self.name.clone(), seconds: self.seconds, files: None }))
    }

    fn repeat(&self) -> Option<Repeat<'_>> {
        Some(Repeat::Preset(&self.name))
    }
}
