//! The voices by name, and the addresses that a pattern matches among them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use stickslip_engine::interface::NodeId;
use stickslip_engine::mixer::{Master, VoiceHandle, VoiceId};
use stickslip_protocol::pattern::Segment;
use stickslip_protocol::{Pattern, name};

use crate::limits;
use crate::master::{self, MasterPattern, path_matches};
use crate::reach::Reach;
use crate::status::Figure;
use crate::tuning::{Tuning, VoiceTuning};

/// A voice, with what `/server/add` said of it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Member {
    pub handle: VoiceHandle,
    pub instrument: Arc<str>,
    /// The number of its copies.
    pub count: usize,
    /// It came by `reload keep`, which a take has to say.
    pub(crate) has_kept_settings: bool,
    pub(crate) tuning: VoiceTuning,
}

impl Member {
    pub fn name(&self) -> &str {
        &self.handle.name
    }

    /// The one that it plays in just now.
    pub fn tuning(&self) -> Arc<Tuning> {
        self.tuning.get()
    }
}

pub fn address(voice: &VoiceHandle, node: NodeId) -> String {
    format!("/voice/{}/{}", voice.name, voice.node(node).path)
}

/// A pattern below `/voice` or `/norm/voice`.
#[derive(Clone, Copy)]
pub struct VoicePattern<'a> {
    pub normalised: bool,
    pub voices: &'a Segment,
    pub path: &'a [Segment],
}

impl<'a> VoicePattern<'a> {
    /// Only the word itself reaches `/norm`, or a wildcard would write each parameter twice.
    pub fn of(pattern: &'a Pattern) -> Option<Self> {
        let normalised = pattern.segments().first()?.literal() == Some("norm");
        match &pattern.segments()[usize::from(normalised)..] {
            [root, voices, path @ ..] if root.matches("voice") => Some(Self { normalised, voices, path }),
            _ => None,
        }
    }

    fn path_text(&self) -> String {
        self.path.iter().map(Segment::as_str).collect::<Vec<_>>().join("/")
    }

    fn select<'m>(
        &self,
        members: impl IntoIterator<Item = &'m Member>,
    ) -> Result<Vec<(&'m VoiceHandle, NodeId)>, String> {
        let mut by_instrument = BTreeMap::new();
        let mut selected = Vec::new();
        for Member { handle, .. } in members {
            let nodes =
                by_instrument.entry(Arc::as_ptr(&handle.blueprint)).or_insert_with(|| self.nodes_of(handle));
            selected.extend(nodes.iter().map(|&node| (handle, node)));
            if selected.len() > limits::MATCHES {
                return Err(format!("the pattern matches more than {} addresses", limits::MATCHES));
            }
        }
        Ok(selected)
    }

    fn nodes_of(&self, voice: &VoiceHandle) -> Vec<NodeId> {
        if self.path.iter().all(|segment| segment.literal().is_some()) {
            return Vec::from_iter(voice.find(&self.path_text()));
        }
        voice.nodes().filter(|(_, node)| path_matches(self.path, &node.path)).map(|(id, _)| id).collect()
    }
}

/// The voices as of the last message that was performed.
#[derive(Default)]
pub struct Roster {
    named: BTreeMap<Arc<str>, Member>,
    /// Every voice that the mixer holds or is about to, those that are fading out included.
    in_mixer: HashMap<VoiceId, Member>,
    /// Those of them that have been removed or replaced.
    leaving: BTreeSet<VoiceId>,
    version: u64,
    /// While a portion of a message is dealt with, patterns match only these.
    reach: Option<Reach>,
}

impl Roster {
    /// Changes whenever a voice comes or goes.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// In name order.
    pub fn members(&self) -> impl ExactSizeIterator<Item = &Member> {
        self.named.values()
    }

    pub fn get(&self, name: &str) -> Option<&Member> {
        self.named.get(name)
    }

    pub(crate) fn in_mixer(&self, voice: VoiceId) -> Option<&Member> {
        self.in_mixer.get(&voice)
    }

    /// A name comes twice if an older voice of that name is fading out.
    pub(crate) fn names_in_mixer(&self) -> impl Iterator<Item = &Arc<str>> {
        self.in_mixer.values().map(|member| &member.handle.name)
    }

    /// Holds until [`Self::widen`].
    pub(crate) fn narrow(&mut self, reach: Option<&Reach>) {
        self.reach = reach.cloned();
    }

    pub(crate) fn widen(&mut self) {
        self.reach = None;
    }

    /// Whether a pattern may match it just now.
    pub(crate) fn reaches(&self, member: &Member) -> bool {
        self.reach.as_ref().is_none_or(|reach| reach.has_voice(member.name(), member.handle.id))
    }

    pub(crate) fn matching(&self, voices: &Segment) -> Vec<&Member> {
        let mut members = match voices.literal() {
            Some(name) => Vec::from_iter(self.get(name)),
            None => self.members().filter(|member| voices.matches(member.name())).collect(),
        };
        members.retain(|member| self.reaches(member));
        members
    }

    /// Returns the voice that had the name.
    pub(crate) fn insert(&mut self, member: Member) -> Result<Option<VoiceId>, String> {
        let others = || self.members().filter(|other| other.name() != member.name());
        if others().count() >= limits::VOICES {
            return Err(format!("there are already {} voices, which is the limit", limits::VOICES));
        }
        if others().map(|other| other.count).sum::<usize>() + member.count > limits::COPIES {
            return Err(format!("the counts of all voices may add up to {} at most", limits::COPIES));
        }
        if self.in_mixer.values().map(|other| other.count).sum::<usize>() + member.count > 2 * limits::COPIES
        {
            return Err("too many voices are still fading out".into());
        }
        self.version += 1;
        self.in_mixer.insert(member.handle.id, member.clone());
        let replaced = self.named.insert(Arc::clone(&member.handle.name), member).map(|old| old.handle.id);
        self.leaving.extend(replaced);
        Ok(replaced)
    }

    pub(crate) fn remove_if(&mut self, goes: impl Fn(&str) -> bool) -> Vec<VoiceId> {
        let gone: Vec<_> =
            self.members().filter(|member| goes(member.name())).map(|member| member.handle.id).collect();
        self.named.retain(|name, _| !goes(name));
        self.leaving.extend(&gone);
        self.version += gone.len() as u64;
        gone
    }

    /// The mixer has let go of the voice.
    pub(crate) fn retire(&mut self, voice: VoiceId) {
        self.in_mixer.remove(&voice);
        self.leaving.remove(&voice);
    }

    pub(crate) fn clear(&mut self) {
        *self = Self { version: self.version + 1, ..Self::default() };
    }

    pub(crate) fn is_mixer_empty(&self) -> bool {
        self.in_mixer.is_empty()
    }

    /// In name order, and then in the order of declaration.
    pub(crate) fn select(&self, pattern: VoicePattern) -> Result<Vec<(&VoiceHandle, NodeId)>, String> {
        pattern.select(self.matching(pattern.voices))
    }

    /// The voices that are fading out.
    pub(crate) fn leaving(&self) -> &BTreeSet<VoiceId> {
        &self.leaving
    }

    /// The same among the voices that are fading out, by the names that they had.
    pub(crate) fn select_leaving(
        &self,
        pattern: VoicePattern,
    ) -> Result<Vec<(&VoiceHandle, NodeId)>, String> {
        let leaving = self.leaving.iter().filter_map(|voice| self.in_mixer.get(voice));
        pattern.select(leaving.filter(|member| pattern.voices.matches(member.name()) && self.reaches(member)))
    }

    pub(crate) fn explain_no_voice(&self, voices: &Segment) -> String {
        match voices.literal() {
            Some(name) => format!("no voice is called `{name}`{}", name::suggestion(name, self.named.keys())),
            None => format!("no voice matches `{}`", voices.as_str()),
        }
    }

    /// Why a pattern reached nothing. The search for a near name is too slow to run for a whole flood.
    pub fn explain_miss(&self, pattern: &Pattern) -> String {
        let Some(below) = VoicePattern::of(pattern) else {
            let figures = Figure::ALL.iter().map(|figure| figure.address());
            return if figures.clone().any(|figure| pattern.matches(figure)) {
                "this address is read only: ask for it with /server/get".into()
            } else if MasterPattern::of(pattern).is_some() {
                let addresses = (0..Master::nodes().len()).map(master::address);
                format!("no such setting{}", name::suggestion(pattern.as_str(), addresses))
            } else if pattern.as_str().starts_with("/status/") {
                format!("no such address{}", name::suggestion(pattern.as_str(), figures))
            } else {
                "no such address: those of a voice look like /voice/NAME/bow/force".into()
            };
        };
        let Some(member) = self.matching(below.voices).first().copied() else {
            return self.explain_no_voice(below.voices);
        };
        let path = below.path_text();
        if !below.nodes_of(&member.handle).is_empty() {
            return format!("`{path}` holds no value that can be read in this way");
        }
        let paths = member.handle.nodes().map(|(_, node)| &node.path);
        format!("{} has no `{path}`{}", member.instrument, name::suggestion(&path, paths))
    }
}
