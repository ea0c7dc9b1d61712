//! The room's settings, as the audio thread holds them.

use super::acoustics::Acoustics;
use crate::interface::NodeId;
use crate::mixer::fader::Fader;
use crate::mixer::gesture::{Gesture, Values};
use crate::mixer::master::{Master, ROOM_DAMPING, ROOM_DECAY, ROOM_GAIN, ROOM_OUTPUT, ROOM_SIZE};
use crate::mixer::routing::Channels;

#[derive(Clone, Copy)]
pub struct Settings {
    /// By node.
    faders: [Fader; ROOM_OUTPUT],
    /// The first channel from 1, or 0 to follow the voices; and how many.
    output: [usize; 2],
    channels: usize,
}

impl Settings {
    pub fn new(rate: f64, channels: usize) -> Self {
        let faders = std::array::from_fn(|node| Fader::new(Master::default(node)[0], rate));
        let mut settings = Self { faders, output: [0; 2], channels };
        settings.route(&Master::default(ROOM_OUTPUT));
        settings
    }

    pub fn apply(&mut self, gesture: Gesture, in_silence: bool) {
        match gesture {
            Gesture::Write { node: ROOM_OUTPUT, values } => self.route(&values),
            _ => self.faders.get_mut(gesture.node()).map_or((), |fader| fader.apply(gesture, in_silence)),
        }
    }

    /// Takes the nearest channels that there are.
    fn route(&mut self, values: &[f64]) {
        let first = (values[0].round() as usize).min(self.channels);
        let count = values.get(1).map_or(2, |count| count.round() as usize);
        self.output = [first, count.clamp(1, self.channels + 1 - first)];
    }

    /// Nothing while the room follows the voices.
    pub fn output(&self) -> Option<Channels> {
        let [first, count] = self.output;
        Some(Channels::span(first.checked_sub(1)?, count))
    }

    pub fn acoustics(&self) -> Acoustics {
        // The network smooths each change itself.
        let value = |node: NodeId| Master::range(node).clamp(self.faders[node].shown());
        Acoustics { decay: value(ROOM_DECAY), size: value(ROOM_SIZE), damping: value(ROOM_DAMPING) }
    }

    pub fn gain(&mut self) -> &mut Fader {
        &mut self.faders[ROOM_GAIN]
    }

    pub fn shown(&self, node: NodeId) -> Values {
        match self.faders.get(node) {
            Some(fader) => Values::from_iter([fader.shown()]),
            None => self.output.iter().map(|&number| number as f64).collect(),
        }
    }

    pub fn faders(&mut self) -> impl Iterator<Item = &mut Fader> {
        self.faders.iter_mut()
    }
}
