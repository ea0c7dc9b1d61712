//! The voices that are sounding, and the gestures that wait for them within one block.

use super::config::{Buffer, Config, MAX_STRIPS};
use super::cues::Cues;
use super::gesture::Gesture;
use super::handle::VoiceId;
use super::leftover::Leftover;
use super::nodes::OUTPUT;
use super::send::Feed;
use super::stems::Stems;
use super::strip::Strip;
use crate::threads::{Load, Pool};
use crate::voice::Input;

/// Waking a worker costs about as much as this many samples of one voice.
const SAMPLES_PER_WORKER: usize = 256;
/// A reloaded voice plays its notes twice while it crosses over. Beyond this many such copies, it is cut instead.
const MOST_DOUBLED_COPIES: usize = 2;
/// Of one piece of a block, in the physics' unit: about 60 ms of one core. A panic waits for no more than one piece.
const MOST_EFFORT_AT_ONCE: usize = 200_000_000;

pub struct Rack {
    /// By id. They stay boxed, so that they come and go without an allocation.
    strips: Vec<Box<Strip>>,
    /// Floating-point sums depend on their order, and names are what a replay has in common with its take.
    by_name: Vec<usize>,
    cues: Cues,
    has_cues: bool,
    starts: u64,
    /// The sum of the strips' doubled copies.
    doubled: usize,
    /// The most that one of the next frames can take.
    effort: usize,
    pool: Pool,
}

impl Rack {
    pub fn new(config: &Config) -> Self {
        Self {
            strips: Vec::with_capacity(MAX_STRIPS),
            by_name: Vec::with_capacity(MAX_STRIPS),
            cues: Cues::new(),
            has_cues: false,
            starts: 0,
            doubled: 0,
            effort: 0,
            pool: Pool::new(config.threads.saturating_sub(1), config.prepare_worker),
        }
    }

    fn place(&self, voice: VoiceId) -> Result<usize, usize> {
        self.strips.binary_search_by_key(&voice, |strip| strip.id())
    }

    pub fn get(&self, voice: VoiceId) -> Option<&Strip> {
        Some(&self.strips[self.place(voice).ok()?])
    }

    fn playing(&self, voice: VoiceId) -> Option<usize> {
        self.place(voice).ok().filter(|&place| !self.strips[place].is_leaving())
    }

    pub fn is_silent(&self) -> bool {
        self.strips.iter().all(|strip| strip.is_silent())
    }

    /// Whether nothing sounds but the tails of voices that were silenced.
    pub fn is_at_rest(&self) -> bool {
        self.strips.iter().all(|strip| strip.is_at_rest())
    }

    pub fn is_driven(&self) -> bool {
        self.strips.iter().any(|strip| strip.is_driven())
    }

    /// Whether the last frame was silent, even if a gesture has woken a voice since.
    pub fn has_rested(&self) -> bool {
        self.strips.iter().all(|strip| strip.has_rested())
    }

    /// Makes each voice, which is at rest, the same as a new one with its settings. Its tail goes to `leftover`.
    pub fn settle(&mut self, leftover: &mut Leftover) {
        self.strips.iter_mut().for_each(|strip| strip.settle(leftover));
    }

    /// The most frames to render before looking for new events. Only an overload makes that less than a block.
    pub fn frames_at_once(&self) -> usize {
        (MOST_EFFORT_AT_ONCE / self.effort.max(1)).max(1)
    }

    pub fn has_cues(&self) -> bool {
        self.has_cues
    }

    /// A voice that is fading out takes gestures too, so that its notes can be released.
    pub fn cue(&mut self, voice: VoiceId, offset: usize, gesture: Gesture) -> bool {
        let is_there = |&place: &usize| !self.strips[place].has_left_by(offset);
        let Some(place) = self.place(voice).ok().filter(is_there) else { return false };
        match gesture {
            Gesture::Write { node: OUTPUT, values } => self.strips[place].route(&values),
            _ => {
                let strip = &mut self.strips[place];
                let before = strip.effort();
                strip.cue(&mut self.cues, offset, gesture);
                self.effort += strip.effort() - before;
                self.has_cues = true;
            }
        }
        true
    }

    pub fn start(
        &mut self,
        strip: &mut Option<Box<Strip>>,
        old: Option<VoiceId>,
        inherit: bool,
        fade: f64,
    ) -> bool {
        let Some(mut strip) = strip.take_if(|_| self.strips.len() < MAX_STRIPS) else { return false };
        self.starts += 1;
        strip.enter(self.starts, fade);
        if let Some(old) = old.and_then(|old| self.playing(old)) {
            if inherit {
                strip.inherit(&self.strips[old]);
            }
            self.replace(old, fade, fade == 0.0 && !strip.is_at_rest());
        }
        self.effort += strip.effort();
        let (Ok(place) | Err(place)) = self.place(strip.id());
        self.by_name.iter_mut().filter(|other| **other >= place).for_each(|other| *other += 1);
        self.strips.insert(place, strip);
        let rank = self.strips[place].rank();
        let turn = self.by_name.partition_point(|&other| self.strips[other].rank() < rank);
        self.by_name.insert(turn, place);
        true
    }

    /// `is_doubled` if the new voice has taken over its notes, and no crossfade was asked for.
    fn replace(&mut self, old: usize, fade: f64, is_doubled: bool) {
        let old = &mut self.strips[old];
        let copies = if is_doubled { old.awake_copies() } else { 0 };
        if self.doubled + copies > MOST_DOUBLED_COPIES {
            return old.cut();
        }
        old.leave(fade);
        old.doubled = copies;
        self.doubled += copies;
    }

    pub fn stop(&mut self, voice: VoiceId, fade: f64) -> bool {
        self.playing(voice).map(|place| self.strips[place].leave(fade)).is_some()
    }

    pub fn set_a4(&mut self, hertz: f64) {
        self.strips.iter_mut().for_each(|strip| strip.set_a4(hertz));
    }

    pub fn silence(&mut self) {
        self.strips.iter_mut().for_each(|strip| strip.cue_silence());
        self.has_cues = true;
    }

    /// Each voice fills its own buffer, on any thread.
    pub fn render(&mut self, frames: usize, input: Input) {
        let awake = self.strips.iter().filter(|strip| !strip.is_silent()).count();
        let workers = awake.saturating_sub(1).min(awake * frames / SAMPLES_PER_WORKER);
        let any_may_share = self.strips.iter().any(|strip| strip.may_share());
        let load = Load { workers, sharing: if any_may_share { awake } else { 0 } };
        let cues = &self.cues;
        self.pool.for_each(&mut self.strips, load, |strip| strip.render(frames, cues, input));
        self.cues.clear();
        self.has_cues = false;
        self.effort = self.strips.iter().map(|strip| strip.effort()).sum();
    }

    /// Adds what the voices have rendered to the buses, and to the room's feed.
    pub fn add_to(&mut self, buses: &mut [Buffer], feed: &mut Feed, frames: usize) {
        for &place in &self.by_name {
            self.strips[place].add_to(buses, feed, frames);
        }
    }

    /// Adds to each voice's stem what [`Self::add_to`] is about to add to the buses.
    pub fn copy_to(&self, stems: &mut Stems, frames: usize) {
        for strip in self.by_name.iter().map(|&place| &self.strips[place]) {
            let (name, _) = strip.rank();
            strip.copy_to(stems.buses_of_voice(name), frames);
        }
    }

    pub fn retire(&mut self, mut retired: impl FnMut(Box<Strip>)) {
        let mut end = self.strips.len();
        while let Some(place) = self.strips[..end].iter().rposition(|strip| strip.has_left_by(0)) {
            end = place;
            self.doubled -= self.strips[place].doubled;
            retired(self.strips.remove(place));
            self.by_name.retain(|&other| other != place);
            self.by_name.iter_mut().filter(|other| **other > place).for_each(|other| *other -= 1);
        }
    }
}
