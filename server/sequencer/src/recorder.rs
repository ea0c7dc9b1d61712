//! The take under way. Its score is the events as they come back from the mixer, so it holds exactly what
//! was played.

use std::collections::BTreeSet;

use stickslip_engine::mixer::{Action, Config, Tap, TapReader, VoiceId};
use stickslip_protocol::Message;

use crate::budget::{Share, Tally};
use crate::client::Client;
use crate::driver::{TakeFiles, TakeWriter};
use crate::limits;
use crate::output::Output;
use crate::roster::Roster;
use crate::scene;

/// How long the disk may stall, unless so many channels would take more than `MAX_TAP_SAMPLES`.
const TAP_SECONDS: usize = 10;
const MAX_TAP_SAMPLES: usize = 16 << 20;
/// What a take needs beside its tap, such as the stacks of the threads that write and close it.
const WRITING_BYTES: usize = 5 << 20;

/// A take whose first sample the mixer has not reached.
pub struct PendingTake {
    files: Box<dyn TakeFiles>,
    sound: TapReader,
    client: Client,
    absent: BTreeSet<VoiceId>,
    bytes: Share,
}

struct Take {
    writer: Box<dyn TakeWriter>,
    first_sample: u64,
    /// Who asked for it, and is told if it fails.
    client: Client,
    /// Voices that were fading out as it began. Its score lacks them, so it must not release their notes.
    absent: BTreeSet<VoiceId>,
    bytes: Share,
}

impl Take {
    fn write(&mut self, sample: u64, message: Message) {
        self.writer.write(sample.saturating_sub(self.first_sample), message);
    }
}

#[derive(Default)]
pub struct Recorder {
    take: Option<Take>,
    /// Of each take, from when it is asked for until its files are closed.
    bytes: Tally,
}

impl Recorder {
    pub fn check_room(&self) -> Result<(), String> {
        if self.bytes.total() >= limits::TAKES_BYTES {
            return Err("too many takes are still being started or closed".into());
        }
        Ok(())
    }

    /// Returns the tap for the mixer too.
    pub fn prepare(
        &self,
        files: Box<dyn TakeFiles>,
        client: Client,
        config: &Config,
        inputs: usize,
        roster: &Roster,
    ) -> (PendingTake, Box<Tap>) {
        let samples = |channels| MAX_TAP_SAMPLES.min(TAP_SECONDS * config.rate as usize * channels);
        let bytes =
            self.bytes.add(WRITING_BYTES + (samples(config.channels) + samples(inputs)) * size_of::<f32>());
        let (tap, sound) = Tap::with_input(samples(config.channels), samples(inputs));
        (PendingTake { files, sound, client, absent: roster.leaving().clone(), bytes }, tap)
    }

    pub fn is_recording(&self) -> bool {
        self.take.is_some()
    }

    /// The take's name, and how many samples it has at this position of the mixer.
    pub fn progress(&self, position: u64) -> Option<(&str, u64)> {
        self.take.as_ref().map(|take| (take.writer.name(), position.saturating_sub(take.first_sample)))
    }

    /// `opening` sets the voices up as they are on the take's first sample.
    pub fn start(&mut self, pending: PendingTake, first_sample: u64, opening: Vec<Message>, config: &Config) {
        let mut writer = pending.files.start(pending.sound, config);
        for message in opening {
            writer.write(0, message);
        }
        self.take = Some(Take {
            writer,
            first_sample,
            client: pending.client,
            absent: pending.absent,
            bytes: pending.bytes,
        });
    }

    /// Writes down an action that has taken effect, if it shapes the sound.
    pub fn note(&mut self, sample: u64, action: &Action, roster: &Roster) {
        if let Some(take) = &mut self.take
            && !matches!(action, Action::Play { voice, .. } if take.absent.contains(voice))
        {
            scene::messages_for(action, roster).into_iter().for_each(|message| take.write(sample, message));
        }
    }

    pub fn finish(&mut self, end: u64) -> Option<Output> {
        let mut take = self.take.take()?;
        // The last line tells `render` how long the take was.
        take.write(end, Message::new("/server/record", []));
        let wait = take.writer.finish();
        Some(Output::Wait(Box::new(move || {
            wait();
            drop(take.bytes);
        })))
    }

    /// Whom to tell of what has gone wrong with the take. One that has failed is ended, and the sound goes on.
    pub fn take_trouble(&mut self) -> Option<(Client, String)> {
        self.take.take_if(|take| take.writer.was_refused());
        let take = self.take.as_mut()?;
        if let Some(mishap) = take.writer.take_mishap() {
            return Some((take.client.clone(), mishap));
        }
        let reason = take.writer.failure()?;
        Some((self.take.take()?.client, reason))
    }

    pub fn create_sequel(&self) -> Option<Result<Box<dyn TakeFiles>, String>> {
        Some(self.take.as_ref()?.writer.create_sequel())
    }
}
