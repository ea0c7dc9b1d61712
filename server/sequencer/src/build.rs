//! Making a voice. It can take seconds, so the driver does it while the other voices play on.

use std::sync::Arc;

use stickslip_engine::instrument::Blueprint;
use stickslip_engine::mixer::{Config, Strip};

use crate::promise::Reply;
use crate::roster::Member;
use crate::tuning::VoiceTuning;

/// A voice that is ready for the mixer and the roster.
pub struct BuiltVoice {
    pub strip: Box<Strip>,
    pub member: Member,
}

/// The job of making one voice.
pub struct Build {
    pub(crate) name: String,
    pub(crate) instrument: String,
    pub(crate) count: usize,
    pub(crate) config: Config,
    pub(crate) reply: Reply<BuiltVoice>,
}

impl Build {
    /// Makes the voice, unless it is no longer wanted. `load` compiles an instrument, by its name, for a rate.
    pub fn run(self, load: impl FnOnce(&str, u32) -> Result<Arc<Blueprint>, String>) {
        if !self.reply.is_wanted() {
            return;
        }
        let built = load(&self.instrument, self.config.rate).map(|blueprint| {
            let (strip, handle) = Strip::new(blueprint, &self.name, self.count, &self.config);
            let instrument = self.instrument.into();
            let member = Member {
                handle,
                instrument,
                count: self.count,
                has_kept_settings: false,
                tuning: VoiceTuning::default(),
            };
            BuiltVoice { strip, member }
        });
        self.reply.send(built);
    }
}
