//! What is to be done when a mark or a snapshot comes back from the mixer. Its tag says which.

use std::collections::HashMap;

use stickslip_protocol::Message;

use crate::answer::Question;
use crate::budget::{Share, Tally};
use crate::client::Client;
use crate::driver::FileName;
use crate::limits;
use crate::recorder::PendingTake;
use crate::refusal::Refusal;
use crate::roster::Member;
use crate::scene_draft::SceneDraft;

pub enum FollowUp {
    Reply {
        to: Client,
        message: Message,
    },
    Answer(Question),
    /// One frame of the subscriptions, which counts among those under way.
    Frame {
        question: Question,
        _share: Share,
    },
    /// Some voices of a scene, read ahead of others that are still being built.
    AddToScene(SceneDraft),
    SaveScene {
        draft: SceneDraft,
        name: FileName,
        replace: bool,
        client: Client,
    },
    StorePreset {
        name: String,
        member: Member,
        client: Client,
        _bytes: Share,
    },
    StartTake {
        take: PendingTake,
        _bytes: Share,
    },
}

impl FollowUp {
    fn is_save(&self) -> bool {
        matches!(self, Self::SaveScene { .. } | Self::StorePreset { .. })
    }
}

#[derive(Default)]
pub struct Awaited {
    by_tag: HashMap<u64, FollowUp>,
    last_tag: u64,
    saves: usize,
    answer_bytes: Tally,
}

impl Awaited {
    pub fn is_empty(&self) -> bool {
        self.by_tag.is_empty()
    }

    /// The scenes and presets that wait for their snapshot.
    pub fn saves(&self) -> usize {
        self.saves
    }

    /// Counts the answers to `/server/get`, until the driver has sent them.
    pub fn answer_bytes(&self) -> &Tally {
        &self.answer_bytes
    }

    /// Returns the tag for the mark or snapshot, unless too many are under way.
    pub fn try_insert(&mut self, follow_up: FollowUp) -> Result<u64, Refusal> {
        if self.by_tag.len() >= limits::BACKLOG {
            return Err("too many answers are under way".into());
        }
        Ok(self.insert(follow_up))
    }

    /// For a scene, a preset or a take, which a flood of questions must not crowd out.
    pub fn insert(&mut self, follow_up: FollowUp) -> u64 {
        self.saves += usize::from(follow_up.is_save());
        self.last_tag += 1;
        self.by_tag.insert(self.last_tag, follow_up);
        self.last_tag
    }

    pub fn remove(&mut self, tag: u64) -> Option<FollowUp> {
        let follow_up = self.by_tag.remove(&tag)?;
        self.saves -= usize::from(follow_up.is_save());
        Some(follow_up)
    }
}
