//! A temperament on its way to a voice. An event holds only a few numbers, so it travels as several, and the last of
//! them puts it into effect.

use super::gesture::Gesture;
use crate::interface::{MAX_ARGUMENTS, NodeId};
use crate::temperament::{KEYS, Temperament};

/// These stand in a gesture for no node of the voice.
const PIECE: NodeId = NodeId::MAX - 1;
const LAST: NodeId = NodeId::MAX;
/// A piece begins with the number of its first key.
const KEYS_IN_A_PIECE: usize = MAX_ARGUMENTS - 1;
const SILENT: f64 = f64::MIN;

/// Gathers the pieces.
pub struct Retuning {
    pitches: [Option<f64>; KEYS],
}

impl Retuning {
    /// The gestures that give a voice this temperament, when they come in this order. `tag` is the sender's own mark.
    pub fn gestures(temperament: &Temperament, tag: u32) -> Vec<Gesture> {
        let piece = |(index, pitches): (usize, &[Option<f64>])| {
            let first = (index * KEYS_IN_A_PIECE) as f64;
            let pitches = pitches.iter().map(|pitch| pitch.unwrap_or(SILENT));
            Gesture::Write { node: PIECE, values: [first].into_iter().chain(pitches).collect() }
        };
        let pitches = if temperament.is_equal() { &[] } else { &temperament.pitches()[..] };
        let last = Gesture::write(LAST, &[tag.into()]);
        pitches.chunks(KEYS_IN_A_PIECE).enumerate().map(piece).chain([last]).collect()
    }

    /// Whether it is one of those gestures, whose nodes the voice does not have.
    pub fn has(gesture: &Gesture) -> bool {
        gesture.node() >= PIECE
    }

    /// The tag, if it is the last of them.
    pub fn tag_of(gesture: &Gesture) -> Option<u32> {
        if let Gesture::Write { node: LAST, values } = gesture { Some(values[0] as u32) } else { None }
    }

    /// Keys that no piece names are in equal temperament.
    pub(super) fn new() -> Self {
        Self { pitches: *Temperament::default().pitches() }
    }

    /// Returns the temperament once it is whole.
    pub(super) fn gather(&mut self, gesture: Gesture) -> Option<Temperament> {
        let Gesture::Write { node: PIECE, values } = gesture else {
            let pitches = std::mem::replace(self, Self::new()).pitches;
            return Some(Temperament::new(|key| pitches[key]));
        };
        for (place, &pitch) in self.pitches.iter_mut().skip(values[0] as usize).zip(&values[1..]) {
            *place = (pitch != SILENT).then_some(pitch);
        }
        None
    }
}
