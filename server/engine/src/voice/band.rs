//! Plays a voice's copies together: in lanes, and on as many threads as are free.
//!
//! Each copy's sound goes to a buffer of its own, and is the same however they are grouped. So the bytes do not depend
//! on the threads.

use stickslip_physics::{Ensemble, Member, Simulation};

use super::instance::Instance;
use crate::design::Design;
use crate::threads;

/// The most frames that are played at once.
pub const FRAMES: usize = 256;
/// The most groups that the copies are played in, and so the most threads for one voice.
const MOST_GROUPS: usize = 16;
/// A group that has fewer samples than this, over all its copies, is not worth handing to another thread.
const SAMPLES_PER_THREAD: usize = 128;

/// A copy's latest frames.
#[derive(Clone)]
struct CopyOutput {
    sides: [[f32; FRAMES]; 2],
    /// How many it has. A copy that sleeps gives no more.
    frames: usize,
}

pub struct Band {
    ensembles: Vec<Ensemble>,
    /// For each copy.
    sounds: Vec<CopyOutput>,
}

/// Neighbouring copies, which one thread plays.
struct Group<'a> {
    ensemble: &'a mut Ensemble,
    copies: &'a mut [Instance],
    sounds: &'a mut [CopyOutput],
}

struct BandMember<'a> {
    design: &'a Design,
    copy: &'a mut Instance,
    sound: &'a mut CopyOutput,
    is_stereo: bool,
}

impl Band {
    pub fn new(simulation: &Simulation, copies: usize) -> Self {
        Self {
            ensembles: (0..copies.min(MOST_GROUPS)).map(|_| Ensemble::new(simulation)).collect(),
            sounds: vec![CopyOutput { sides: [[0.0; FRAMES]; 2], frames: 0 }; copies],
        }
    }

    /// What [`Self::new`] allocates, if one ensemble takes `ensemble_bytes`.
    pub fn bytes(ensemble_bytes: usize, copies: usize) -> usize {
        copies.min(MOST_GROUPS) * ensemble_bytes + copies * size_of::<CopyOutput>()
    }

    /// Plays up to [`FRAMES`]. Unless it `is_stereo`, the left side takes the mono sound.
    pub fn play(&mut self, design: &Design, mut copies: &mut [Instance], frames: usize, is_stereo: bool) {
        self.sounds.iter_mut().for_each(|sound| sound.frames = 0);
        let mut awake = copies.iter().filter(|copy| !copy.is_asleep()).count();
        if awake == 0 {
            return;
        }
        let threads = (awake * frames / SAMPLES_PER_THREAD).max(1);
        let hands = threads::hands().min(threads);
        let wanted = awake.div_ceil(self.ensembles[0].size()).next_multiple_of(hands);
        let count = wanted.min(awake).min(self.ensembles.len());

        let mut groups = [const { None }; MOST_GROUPS];
        let mut sounds = &mut self.sounds[..];
        for (index, (group, ensemble)) in groups[..count].iter_mut().zip(&mut self.ensembles).enumerate() {
            let share = awake.div_ceil(count - index);
            awake -= share;
            let mut places = copies.iter().enumerate().filter(|(_, copy)| !copy.is_asleep());
            let length = places.nth(share - 1).map_or(copies.len(), |(last, _)| last + 1);
            *group = Some(Group {
                ensemble,
                copies: copies.split_off_mut(..length).unwrap_or_default(),
                sounds: sounds.split_off_mut(..length).unwrap_or_default(),
            });
        }
        let play = |group: &mut Option<Group>| {
            let Some(Group { ensemble, copies, sounds }) = group else { return };
            let awake = copies.iter_mut().zip(sounds.iter_mut()).filter(|(copy, _)| !copy.is_asleep());
            ensemble.play(awake.map(|(copy, sound)| BandMember { design, copy, sound, is_stereo }), frames);
        };
        match threads {
            1 => groups[..count].iter_mut().for_each(play),
            _ => threads::share(&mut groups[..count], play),
        }
    }

    /// What the copies have just played, in their order: left and right.
    pub fn sounds(&self) -> impl Iterator<Item = [&[f32]; 2]> {
        let sounding = self.sounds.iter().filter(|sound| sound.frames > 0);
        sounding.map(|sound| sound.sides.each_ref().map(|side| &side[..sound.frames]))
    }
}

impl Member for BandMember<'_> {
    fn simulation(&mut self) -> &mut Simulation {
        &mut self.copy.simulation
    }

    fn prepare(&mut self) -> usize {
        self.copy.tick_if_due(self.design);
        self.copy.samples_to_tick()
    }

    fn collect(&mut self, samples: usize) {
        let span = self.sound.frames..self.sound.frames + samples;
        let [left, right] = &mut self.sound.sides;
        self.copy.collect(&mut left[span.clone()], self.is_stereo.then(|| &mut right[span.clone()]));
        self.sound.frames = span.end;
    }
}
