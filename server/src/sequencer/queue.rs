//! Messages that cannot take effect yet: future bundles, and those that wait for a voice to be built.

use std::collections::{BTreeMap, HashSet};

use stickslip_protocol::Pattern;
use stickslip_protocol::pattern::Segment;

use super::request::{Item, Request};
use super::roster::{Roster, VoicePattern};
use crate::limits;
use crate::status::Figure;

/// Messages that take effect on one sample.
pub struct Batch {
    /// Seconds on the driver's clock, or nothing for "at once".
    pub time: Option<f64>,
    pub items: Vec<Item>,
}

#[derive(Default)]
pub struct Schedule {
    /// By the bits of the time, which is positive, and then by arrival.
    batches: BTreeMap<(u64, u64), Batch>,
    arrivals: u64,
    messages: usize,
}

impl Schedule {
    pub fn messages(&self) -> usize {
        self.messages
    }

    pub fn push(&mut self, time: f64, items: Vec<Item>) {
        self.arrivals += 1;
        self.messages += items.len();
        self.batches.insert((time.to_bits(), self.arrivals), Batch { time: Some(time), items });
    }

    /// Leaves only what clients have sent.
    pub fn remove_scores(&mut self) {
        self.batches.retain(|_, batch| !batch.items.iter().any(|item| item.client.is_score()));
        self.messages = self.batches.values().map(|batch| batch.items.len()).sum();
    }

    pub fn pop_until(&mut self, horizon: f64) -> Option<Batch> {
        let batch = self.batches.first_entry().filter(|first| first.get().time <= Some(horizon))?.remove();
        self.messages -= batch.items.len();
        Some(batch)
    }
}

/// Batches in their order of arrival, and what they keep later ones from overtaking.
#[derive(Default)]
pub struct WaitingRoom {
    batches: Vec<Batch>,
    messages: usize,
    disarmed: usize,
    queued_builds: usize,
    voices: HashSet<String>,
    /// A scene is being built, which will remove the voices that it does not name.
    loading: bool,
    /// That scene has not been read yet, so it may name any voice.
    unread: bool,
    /// A `record`, `save` or `load` is waiting.
    files: bool,
}

impl WaitingRoom {
    pub fn messages(&self) -> usize {
        self.messages
    }

    pub fn is_empty(&self) -> bool {
        self.batches.is_empty()
    }

    pub fn holds_files(&self) -> bool {
        self.files
    }

    /// Counts a build that has to wait for another. Returns whether there is room for it.
    pub fn queue_build(&mut self) -> bool {
        self.queued_builds += 1;
        self.queued_builds <= limits::QUEUED_BUILDS
    }

    /// Takes out all that would start a sound.
    pub fn disarm(&mut self) {
        let armed = self.batches[self.disarmed..].iter_mut().flat_map(|batch| &mut batch.items);
        armed.for_each(|item| item.request.disarm());
        self.disarmed = self.batches.len();
    }

    pub fn take(&mut self) -> Vec<Batch> {
        std::mem::take(self).batches
    }

    /// Whether `request` has to stay behind something in here.
    pub fn blocks(&self, request: &Request) -> bool {
        let holds = |voices: &Segment| match voices.literal() {
            Some(name) => self.unread || self.voices.contains(name),
            None => self.unread || self.voices.iter().any(|name| voices.matches(name)),
        };
        let holds_target =
            |target: &Pattern| VoicePattern::of(target).is_some_and(|below| holds(below.voices));
        match request {
            _ if self.is_empty() => false,
            Request::Write { target, .. } | Request::Ramp { target, .. } => holds_target(target),
            Request::Get(target) => holds_target(target) || target.as_str() == Figure::Voices.address(),
            Request::Add(add) => self.loading || self.voices.contains(&add.name),
            Request::Reload { voices, .. } | Request::Remove { voices, .. } => self.loading || holds(voices),
            Request::Sync(_) | Request::Save(_) | Request::Load { .. } | Request::StopRecording => true,
            Request::Record(_) | Request::RecordInto(_) => self.files,
            _ => false,
        }
    }

    pub fn push(&mut self, mut batch: Batch, roster: &Roster) {
        for item in &mut batch.items {
            self.hold(&mut item.request, roster);
        }
        self.messages += batch.items.len();
        self.batches.push(batch);
    }

    fn hold(&mut self, request: &mut Request, roster: &Roster) {
        let mut hold_voices = |voices: &Segment| match voices.literal() {
            Some(name) => self.voices.extend([name.to_owned()]),
            None => self.voices.extend(roster.matching(voices).iter().map(|member| member.name().to_owned())),
        };
        match request {
            Request::Write { target, .. } | Request::Ramp { target, .. } => {
                VoicePattern::of(target).into_iter().for_each(|below| hold_voices(below.voices));
            }
            Request::Reload { voices, .. } | Request::Remove { voices, .. } => hold_voices(voices),
            Request::Add(add) => self.voices.extend([add.name.clone()]),
            Request::Load { scene, .. } => {
                (self.loading, self.files) = (true, true);
                self.unread |= scene.is_none();
                // The voices that the scene keeps can be played all through the build.
                let changed = request.adds().into_iter().filter(|add| {
                    roster
                        .get(&add.name)
                        .is_none_or(|old| *old.instrument != add.instrument || old.count != add.count)
                });
                self.voices.extend(changed.map(|add| add.name.clone()));
            }
            Request::Record(_) | Request::RecordInto(_) | Request::StopRecording | Request::Save(_) => {
                self.files = true;
            }
            _ => {}
        }
    }
}
