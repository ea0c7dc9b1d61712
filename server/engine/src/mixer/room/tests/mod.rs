//! The room alone, fed with clicks and tones.

mod acoustics;
mod changes;
mod measure;

use super::Room;
use crate::mixer::config::MAX_BLOCK;
use crate::mixer::gesture::Gesture;
use crate::mixer::master::{ROOM_DAMPING, ROOM_DECAY, ROOM_SIZE};
use crate::mixer::routing::Channels;
use crate::mixer::send::Feed;
use crate::threads::FlushDenormals;

/// The gains of a voice in the middle.
const MIDDLE: [f32; 2] = [std::f32::consts::FRAC_1_SQRT_2; 2];

struct Hall {
    room: Room,
    rate: f64,
    /// Of the one voice that feeds it.
    pan: [f32; 2],
    route: Channels,
    /// All that it has played, by channel.
    heard: Vec<Vec<f64>>,
}

impl Hall {
    fn new(rate: u32, channels: usize) -> Self {
        let route = Channels::span(0, channels.min(2));
        let heard = vec![Vec::new(); channels];
        Self { room: Room::new(rate, channels), rate: rate.into(), pan: MIDDLE, route, heard }
    }

    fn with(rate: u32, decay: f64, size: f64, damping: f64) -> Self {
        let mut hall = Self::new(rate, 2);
        for (node, value) in [(ROOM_DECAY, decay), (ROOM_SIZE, size), (ROOM_DAMPING, damping)] {
            hall.room.apply(Gesture::write(node, &[value]));
        }
        hall
    }

    /// `input` gets the seconds since the hall was made.
    fn play(&mut self, seconds: f64, input: impl Fn(f64) -> f64) {
        let _flush = FlushDenormals::new();
        let start = self.heard[0].len();
        let samples: Vec<f32> = (start..start + self.frames(seconds))
            .map(|frame| input(frame as f64 / self.rate) as f32)
            .collect();
        for block in samples.chunks(MAX_BLOCK) {
            let mut feed = Feed::SILENT;
            let [left, right] = self.pan.map(|gain| vec![gain; block.len()]);
            feed.add([&left, &right], block, self.route);
            let mut buses = vec![[0.0; MAX_BLOCK]; self.heard.len()];
            self.room.add_to(&feed, &mut buses, block.len());
            for (heard, bus) in self.heard.iter_mut().zip(&buses) {
                heard.extend(bus[..block.len()].iter().map(|&sample| f64::from(sample)));
            }
        }
    }

    fn clap(mut self, seconds: f64) -> Self {
        self.play(seconds, |time| f64::from(time == 0.0));
        self
    }

    fn frames(&self, seconds: f64) -> usize {
        (seconds * self.rate) as usize
    }

    fn between(&self, channel: usize, from: f64, to: f64) -> &[f64] {
        &self.heard[channel][self.frames(from)..self.frames(to).min(self.heard[channel].len())]
    }
}
