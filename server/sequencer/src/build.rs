//! Making a voice. It can take seconds, so the driver does it while the other voices play on.

use std::sync::Arc;

use stickslip_engine::instrument::Blueprint;
use stickslip_engine::interface::Kind;
use stickslip_engine::memory::Reservation;
use stickslip_engine::mixer::{Config, Strip};

use crate::promise::Reply;
use crate::roster::Member;
use crate::tuning::VoiceTuning;

/// What a parameter takes while a scene or a take is made of its voice.
const BYTES_TO_SAVE_A_PARAMETER: usize = 400;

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
        self.make(load, |_| Ok(None));
    }

    /// The same within a limit on memory: `reserve` is asked for the voice's bytes before they are allocated.
    pub fn run_within(
        self,
        load: impl FnOnce(&str, u32) -> Result<Arc<Blueprint>, String>,
        reserve: impl FnOnce(usize) -> Result<Reservation, String>,
    ) {
        self.make(load, |bytes| reserve(bytes).map(Some));
    }

    fn make(
        self,
        load: impl FnOnce(&str, u32) -> Result<Arc<Blueprint>, String>,
        reserve: impl FnOnce(usize) -> Result<Option<Reservation>, String>,
    ) {
        if !self.reply.is_wanted() {
            return;
        }
        let built = load(&self.instrument, self.config.rate).and_then(|blueprint| {
            let bytes = Strip::bytes(&blueprint, self.count, &self.config) + bytes_to_save(&blueprint);
            let memory =
                reserve(bytes).map_err(|cause| format!("{}:{}: {cause}", self.instrument, self.count))?;
            let (mut strip, handle) = Strip::new(blueprint, &self.name, self.count, &self.config);
            memory.into_iter().for_each(|memory| strip.hold(memory));
            let instrument = self.instrument.into();
            let member = Member {
                handle,
                instrument,
                count: self.count,
                has_kept_settings: false,
                tuning: VoiceTuning::default(),
            };
            Ok(BuiltVoice { strip, member })
        });
        self.reply.send(built);
    }
}

fn bytes_to_save(blueprint: &Blueprint) -> usize {
    let nodes = blueprint.interface().nodes().iter();
    BYTES_TO_SAVE_A_PARAMETER * nodes.filter(|node| matches!(node.kind, Kind::Parameter(_))).count()
}
