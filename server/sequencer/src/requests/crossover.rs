//! Takes the rig from what it is to a scene whose voices are built.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use stickslip_engine::interface::Kind;
use stickslip_engine::mixer::{Action, Gesture, Master, OUTPUT, Retuning, VoiceHandle, VoiceId};

use super::remove::remove_voices;
use crate::jobs::NewVoice;
use crate::morph::Targets;
use crate::outbox::{Events, Handling};
use crate::request::Item;
use crate::rig::Rig;
use crate::roster::Roster;

pub struct Crossover {
    fade: f64,
    /// Of the mix, and of the voices that ring on.
    staying: Vec<Targets>,
    /// The names of the other voices, once they have started.
    started: Vec<String>,
    /// Voices that were expected to ring on, but whose file has changed.
    outdated: Vec<VoiceHandle>,
}

impl Crossover {
    /// If any of the scene's voices could not be built, the rig stays as it is. It was `asked` for at that time.
    pub fn begin(
        lines: &mut VecDeque<Item>,
        fade: f64,
        asked: f64,
        rig: &mut Rig,
        events: &mut Events,
    ) -> Result<Self, String> {
        let mut names = HashSet::new();
        for line in lines {
            for voice in line.request.new_voices() {
                if let Some(reason) = voice.failure() {
                    return Err(format!("{}: {reason}", line.client));
                }
                names.insert(voice.name.clone());
            }
        }
        for release in rig.scores.stop(asked).into_iter().flat_map(|grips| grips.into_releases(&rig.roster)) {
            events.push_fence(rig.order.last_event(), release);
        }
        remove_voices(|name| !names.contains(name), fade, rig, events);
        restore_master_routing(events);
        Ok(Self { fade, staying: vec![Targets::of_new_mix()], started: Vec::new(), outdated: Vec::new() })
    }

    pub fn started(&self) -> &[String] {
        &self.started
    }

    /// Takes lines from the front, until they or their events are `most`.
    pub fn perform(&mut self, lines: &mut VecDeque<Item>, most: usize, rig: &mut Rig, events: &mut Events) {
        let untouched = events.actions().len();
        for _ in 0..most {
            let has_room = events.actions().len() - untouched < most;
            let Some(line) = has_room.then(|| lines.pop_front()).flatten() else { break };
            self.perform_line(line, rig, events);
        }
        self.gather_settings(untouched, events);
    }

    /// Starts the morphs. A setting that a client has written since it asked for the scene stays as written.
    pub fn finish(mut self, late_settings: Vec<(VoiceId, Gesture)>, roster: &Roster, events: &mut Events) {
        // First, since a write of several values starts the morphs early.
        for &(voice, gesture) in &late_settings {
            if let (Some(targets), Gesture::Ramp { node, target, .. }) = (self.targets_of(voice), gesture) {
                targets.leave(node, target);
            }
        }
        for (voice, gesture) in late_settings {
            let untouched = events.actions().len();
            match (self.targets_of(voice), gesture) {
                (Some(targets), Gesture::Ramp { node, target, .. }) => targets.leave(node, target),
                (Some(_), _) => events.push(Action::Play { voice, gesture }, Handling::default()),
                (None, _) => {
                    let old = self.outdated.iter().find(|old| old.id == voice);
                    if let Some(action) = old.and_then(|old| for_successor(old, gesture, roster)) {
                        events.push(action, Handling::default());
                    }
                }
            }
            self.gather_settings(untouched, events);
        }
        self.staying.iter_mut().for_each(|targets| targets.start(self.fade, events));
    }

    fn targets_of(&mut self, voice: VoiceId) -> Option<&mut Targets> {
        self.staying.iter_mut().find(|targets| targets.voice() == voice)
    }

    fn perform_line(&mut self, mut line: Item, rig: &mut Rig, events: &mut Events) {
        let new_voices = line.request.new_voices();
        if let [new] = &new_voices[..]
            && is_unchanged(new, &rig.roster)
            && let Some(member) = rig.roster.get(&new.name)
        {
            let voice = &member.handle;
            events.not_before(rig.order.last_roster_change());
            restore_routing(voice, events);
            rig.retunings.start(voice.id, &member.tuning, Arc::default(), events);
            return self.staying.push(Targets::of_new_voice(voice));
        }
        let alike = new_voices.iter().filter_map(|new| roster_voice_like(new, &rig.roster));
        self.outdated.extend(alike.cloned());
        self.started.extend(new_voices.iter().map(|voice| voice.name.clone()));
        line.perform(rig, events);
    }

    /// Turns the writes to the settings of what is staying into targets, for one morph of each setting. Those writes
    /// are among the events after the first `untouched`.
    fn gather_settings(&mut self, untouched: usize, events: &mut Events) {
        let fade = self.fade;
        for (action, handling) in events.split_off(untouched) {
            if let Action::Play { voice, gesture } = &action
                && !Retuning::has(gesture)
                && let Some(targets) = self.targets_of(*voice)
            {
                match *gesture {
                    Gesture::Write { node, values } if values.len() == 1 && targets.set(node, values[0]) => {
                        continue;
                    }
                    Gesture::Write { node, .. } if targets.is_apart_from(node) => {}
                    // A note or a ramp comes after the settings on the lines above it.
                    _ => targets.start(fade, events),
                }
            }
            events.push(action, handling);
        }
    }
}

/// Whether the voice of that name was built from the very same file, and so can ring on.
fn is_unchanged(new: &NewVoice, roster: &Roster) -> bool {
    let (Some(old), Some(blueprint)) = (roster_voice_like(new, roster), new.blueprint()) else {
        return false;
    };
    Arc::ptr_eq(&old.blueprint, &blueprint)
}

fn roster_voice_like<'a>(new: &NewVoice, roster: &'a Roster) -> Option<&'a VoiceHandle> {
    roster.get(&new.name).filter(|old| new.is_like(old)).map(|old| &old.handle)
}

/// The same setting, on the voice that has taken the name of `old`. A ramp is there at once.
fn for_successor(old: &VoiceHandle, gesture: Gesture, roster: &Roster) -> Option<Action> {
    let voice = &roster.get(&old.name)?.handle;
    let node = voice.find(&old.node(gesture.node()).path)?;
    let gesture = match gesture {
        Gesture::Write { node: OUTPUT, .. } => gesture,
        Gesture::Write { values, .. } => Gesture::write(node, values.get(..1)?),
        Gesture::Ramp { target, .. } => Gesture::write(node, &[target]),
    };
    Some(Action::Play { voice: voice.id, gesture })
}

/// A scene that says nothing of the room's channels gets those that a new server has.
fn restore_master_routing(events: &mut Events) {
    for (node, _) in
        Master::nodes().iter().enumerate().filter(|(_, node)| !matches!(node.kind, Kind::Parameter(_)))
    {
        let gesture = Gesture::Write { node, values: Master::default(node) };
        events.push(Action::Play { voice: Master::ID, gesture }, Handling::default());
    }
}

/// Gives a voice that rings on the channels that a new one would have.
fn restore_routing(voice: &VoiceHandle, events: &mut Events) {
    events
        .push(Action::Play { voice: voice.id, gesture: Gesture::write(OUTPUT, &[1.0]) }, Handling::default());
}
