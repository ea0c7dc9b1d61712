//! A voice's way into the room: its send, and the feed in which all sends add up.

use std::ops::Range;

use super::config::{Buffer, MAX_BLOCK};
use super::fader::Fader;
use super::routing::Channels;
use super::sound::Sound;

/// One block of the room's input.
pub struct Feed {
    sides: [Buffer; 2],
    /// For each frame, the output channels of the voices that sound in it.
    channels: [Channels; MAX_BLOCK],
    /// The frames beyond this are silent, so an unused feed costs nothing.
    used: usize,
}

impl Feed {
    pub const SILENT: Self =
        Self { sides: [[0.0; MAX_BLOCK]; 2], channels: [Channels::NONE; MAX_BLOCK], used: 0 };

    pub fn clear(&mut self) {
        self.sides.iter_mut().for_each(|side| side[..self.used].fill(0.0));
        self.channels[..self.used].fill(Channels::NONE);
        self.used = 0;
    }

    /// Adds as many frames as there are `gains`, from a voice that plays on `channels`.
    pub fn add(&mut self, [left, right]: [&[f32]; 2], gains: &[f32], channels: Channels) {
        let frames = gains.len();
        self.used = self.used.max(frames);
        let (left, right) = (&left[..frames], &right[..frames]);
        for (frame, gain) in gains.iter().enumerate().take(MAX_BLOCK) {
            let sent = [gain * left[frame], gain * right[frame]];
            self.sides[0][frame] += sent[0];
            self.sides[1][frame] += sent[1];
            self.channels[frame] |= if sent == [0.0; 2] { Channels::NONE } else { channels };
        }
    }

    pub fn sides(&self) -> &[Buffer; 2] {
        &self.sides
    }

    pub fn channels(&self, span: Range<usize>) -> Channels {
        let mut all = Channels::NONE;
        self.channels[span].iter().for_each(|&channels| all |= channels);
        all
    }

    pub fn first_sound(&self, span: Range<usize>) -> Option<usize> {
        (span.start..span.end.min(self.used)).find(|&frame| self.channels[frame] != Channels::NONE)
    }
}

/// It comes after the voice's gain and pan, so they leave the balance with the room alone.
pub struct RoomSend {
    pub fader: Fader,
    /// Frames for which it is still shut.
    shut: usize,
    /// For each frame of the block, if it is open in any.
    gains: Buffer,
    is_open: bool,
}

impl RoomSend {
    pub fn new(value: f64, rate: f64) -> Self {
        Self { fader: Fader::new(value, rate), shut: 0, gains: [0.0; MAX_BLOCK], is_open: false }
    }

    /// Sends nothing for this long.
    pub fn shut_for(&mut self, frames: usize) {
        self.shut = frames;
    }

    pub fn begin_block(&mut self) {
        self.is_open = false;
    }

    /// The spans of a block come in order, with no gaps.
    pub fn advance(&mut self, span: Range<usize>) {
        let shut = self.shut.min(span.len());
        self.shut -= shut;
        let glide = &mut self.fader.glide;
        if !self.is_open {
            if glide.target() == 0.0 && glide.remaining() == 0 {
                return;
            }
            self.is_open = true;
            self.gains[..span.start].fill(0.0);
        }
        let gains = &mut self.gains[span];
        gains.fill(1.0);
        glide.scale(gains);
        gains[..shut].fill(0.0);
    }

    pub fn add_to(&self, feed: &mut Feed, sound: &Sound, channels: Channels, frames: usize) {
        if self.is_open {
            feed.add([&sound.left, &sound.right], &self.gains[..frames], channels);
        }
    }
}
