//! A message to several voices need not wait for all of them. It is then performed in portions, each of which
//! reaches some.

use std::sync::{Arc, Mutex, PoisonError};

use stickslip_engine::mixer::VoiceId;

use crate::refusal::Refusal;

/// Which of the voices that a pattern matches are meant. The default is all.
#[derive(Clone, Default)]
pub struct Reach {
    /// In order. Some may not be built yet.
    names: Option<Arc<[Arc<str>]>>,
    /// These have had the message. A voice that takes the place of one has not.
    served: Arc<[VoiceId]>,
}

impl Reach {
    pub fn names(&self) -> Option<&[Arc<str>]> {
        self.names.as_deref()
    }

    pub fn bytes(&self) -> usize {
        self.names().map_or(0, size_of_val) + size_of_val(&*self.served)
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.names().is_none_or(|names| names.binary_search_by(|own| (**own).cmp(name)).is_ok())
    }

    pub fn has_voice(&self, name: &str, voice: VoiceId) -> bool {
        self.has_name(name) && !self.served.contains(&voice)
    }

    /// `names` must be in order.
    pub fn narrow_to(&mut self, names: Vec<Arc<str>>) {
        self.names = Some(names.into());
    }

    pub fn leave_out(&mut self, voices: impl Iterator<Item = VoiceId>) {
        self.served = self.served.iter().copied().chain(voices).collect();
    }
}

/// One of the portions of a message. A clone is a further one.
#[derive(Clone, Default)]
pub struct Portion {
    pub reach: Reach,
    /// Whether any portion has suited a voice so far, or else why the first did not.
    outcome: Arc<Mutex<Option<Result<(), Refusal>>>>,
}

impl Portion {
    /// What the sender is to be told. A message is refused as unsuited only if no portion of it suits any voice.
    pub fn conclude(self, own: Result<(), Refusal>) -> Result<(), Refusal> {
        let mut outcome = self.outcome.lock().unwrap_or_else(PoisonError::into_inner);
        match own {
            Err(unsuited @ (Refusal::NoMatch(_) | Refusal::Unsuited(_))) => {
                outcome.get_or_insert(Err(unsuited));
                let is_last = Arc::strong_count(&self.outcome) == 1;
                outcome.take_if(|_| is_last).unwrap_or(Ok(()))
            }
            Ok(()) | Err(Refusal::Because(_)) => {
                *outcome = Some(Ok(()));
                own
            }
        }
    }
}
