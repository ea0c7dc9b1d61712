//! The gestures of one block. All voices share one list, so that any of them can take all the events.

use super::config::MAX_EVENTS;
use super::gesture::Gesture;

struct Cue {
    /// Frames into the block.
    offset: usize,
    gesture: Gesture,
    /// The same voice's next cue.
    next: Option<usize>,
}

/// The first and last of one voice's cues.
#[derive(Clone, Copy, Default)]
pub struct Chain(Option<(usize, usize)>);

impl Chain {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }
}

pub struct Cues(Vec<Cue>);

impl Cues {
    pub fn new() -> Self {
        // Writing every page here spares the audio thread their first faults.
        let unused = || Cue { offset: 0, gesture: Gesture::write(0, &[]), next: None };
        let mut cues = std::hint::black_box(Self(std::iter::repeat_with(unused).take(MAX_EVENTS).collect()));
        cues.clear();
        cues
    }

    pub fn append(&mut self, chain: &mut Chain, offset: usize, gesture: Gesture) {
        let this = self.0.len();
        self.0.push(Cue { offset, gesture, next: None });
        match &mut chain.0 {
            Some((_, last)) => self.0[std::mem::replace(last, this)].next = Some(this),
            None => chain.0 = Some((this, this)),
        }
    }

    /// One voice's gestures in order, each with its offset.
    pub fn follow(&self, chain: Chain) -> impl Iterator<Item = (usize, Gesture)> {
        let first = chain.0.map(|(first, _)| &self.0[first]);
        std::iter::successors(first, |cue| cue.next.map(|next| &self.0[next]))
            .map(|cue| (cue.offset, cue.gesture))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
