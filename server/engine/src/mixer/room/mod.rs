//! The one room that all voices share.
//!
//! Sound goes from the feed through a rumble filter, the diffuser, the network of delay lines and the returns.
//!
//! It wakes on the first sample that it is fed, and counts its steps from there. Its output is one step late,
//! which the gap before the first reflection hides. So blocks have no bearing on its sound.

mod acoustics;
mod delay;
mod diffuser;
mod hadamard;
mod network;
mod returns;
mod settings;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;
use std::ops::Range;

use super::config::{Buffer, MAX_BLOCK};
use super::fader::Fader;
use super::gesture::{Gesture, Values};
use super::leftover::Leftover;
use super::master::{Master, ROOM_SIZE};
use super::routing::Channels;
use super::send::Feed;
use crate::interface::NodeId;
use crate::voice::Curve;
use acoustics::Scale;
use delay::{SILENCE, STEP, Step};
use network::Network;
use returns::Returns;
use settings::Settings;

/// A pickup's offset moves with the bow, and would become a rumble. This takes 0.5 dB from a bass's low E.
const RUMBLE_HERTZ: f64 = 15.0;
/// A wilder input is clipped, 24 dB over full scale, so that one fault does not roar on for several decays.
const LOUDEST_INPUT: f32 = 16.0;
/// The room may sleep below this, 120 dB under full scale.
const INAUDIBLE: f32 = 1e-6;
/// Seconds in which a panic fades it out.
const PANIC_FADE: f64 = 0.01;

pub struct Room {
    rate: f64,
    settings: Settings,
    is_awake: bool,
    /// The step that is being gathered, the frames that it has, and the channels of the voices in it.
    input: [Step; 2],
    gathered: usize,
    feeding: Channels,
    /// Of each side of the input.
    offsets: [f32; 2],
    /// Frames since it was last fed or heard.
    quiet: usize,
    /// Seconds for which a sound can be under way unheard, at any size.
    longest_path: f64,
    network: Box<Network>,
    returns: Returns,
}

impl Room {
    pub fn new(rate: u32, channels: usize) -> Self {
        let rate = f64::from(rate);
        let settings = Settings::new(rate, channels);
        let largest = Scale::largest(Master::range(ROOM_SIZE).max);
        Self {
            rate,
            settings,
            is_awake: false,
            input: [SILENCE; 2],
            gathered: 0,
            feeding: Channels::NONE,
            offsets: [0.0; 2],
            quiet: 0,
            longest_path: largest.longest_path() + diffuser::LONGEST,
            network: Box::new(Network::new(settings.acoustics(), largest, rate)),
            returns: Returns::new(channels, rate),
        }
    }

    pub fn is_asleep(&self) -> bool {
        !self.is_awake
    }

    pub fn apply(&mut self, gesture: Gesture) {
        self.settings.apply(gesture, self.is_asleep());
    }

    /// A setting, as others see it.
    pub fn shown(&self, node: NodeId) -> Values {
        self.settings.shown(node)
    }

    /// Empties it on this very sample, and stops its ramps. What it would have played next fades in `leftover`.
    pub fn silence(&mut self, leftover: &mut Leftover) {
        self.settings.faders().for_each(Fader::stop_ramp);
        if self.is_awake {
            let settings = self.settings;
            let frames = ((PANIC_FADE * self.rate) as usize).min(MAX_BLOCK);
            self.settings.gain().glide.start(0.0, frames as u64, Curve::Linear);
            self.add_to(&Feed::SILENT, leftover.buses(frames), frames);
            self.settings = settings;
        }
        self.sleep();
    }

    /// Takes a block from the feed, and adds the room's sound to the buses.
    pub fn add_to(&mut self, feed: &Feed, buses: &mut [Buffer], frames: usize) {
        let mut frame = 0;
        while frame < frames {
            frame = if self.is_awake {
                self.play(feed, buses, frame..frames)
            } else {
                self.wait(feed, frame..frames)
            };
        }
    }

    /// Sleeps until it is fed. Returns the frame that it has come to.
    fn wait(&mut self, feed: &Feed, span: Range<usize>) -> usize {
        let first_sound = feed.first_sound(span.clone());
        let end = first_sound.unwrap_or(span.end);
        self.settings.faders().for_each(|fader| fader.glide.skip(end - span.start));
        if first_sound.is_some() {
            self.wake();
        }
        end
    }

    /// Plays up to the end of a step. Returns the frame that it has come to.
    fn play(&mut self, feed: &Feed, buses: &mut [Buffer], span: Range<usize>) -> usize {
        let frames = span.len().min(STEP - self.gathered);
        let in_block = span.start..span.start + frames;
        let in_step = self.gathered..self.gathered + frames;
        for (input, side) in self.input.iter_mut().zip(feed.sides()) {
            input[in_step.clone()].copy_from_slice(&side[in_block.clone()]);
        }
        self.feeding |= feed.channels(in_block.clone());

        let mut gain = self.settings.gain().glide;
        let gains = &mut [1.0; STEP][..frames];
        gain.scale(gains);
        self.returns.add_to(buses, in_block.start, in_step, gains);
        self.settings.faders().for_each(|fader| fader.glide.skip(frames));

        self.gathered += frames;
        if self.gathered == STEP {
            self.gathered = 0;
            self.step();
        }
        in_block.end
    }

    fn step(&mut self) {
        let acoustics = self.settings.acoustics();
        let feeding = std::mem::replace(&mut self.feeding, Channels::NONE);
        let followed = self.returns.follow(feeding, (acoustics.decay * self.rate) as usize);
        self.clean_input();
        self.network.follow(acoustics);
        self.network.listen(&self.input);
        self.returns.mix(self.network.echoes(), self.settings.output().unwrap_or(followed));
        let is_heard = || self.network.echoes().iter().flatten().any(|echo| echo.abs() > 0.25 * INAUDIBLE);
        self.quiet = if feeding != Channels::NONE || is_heard() { 0 } else { self.quiet + STEP };
        self.network.feed_back();
        if self.quiet as f64 > self.longest_path * self.rate {
            self.sleep();
        }
    }

    /// Takes out what is not finite, what is too loud, and the offset.
    fn clean_input(&mut self) {
        for sample in self.input.iter_mut().flatten() {
            *sample = if sample.is_finite() { sample.clamp(-LOUDEST_INPUT, LOUDEST_INPUT) } else { 0.0 };
        }
        let share = (TAU * RUMBLE_HERTZ / self.rate) as f32;
        for frame in 0..STEP {
            for (side, offset) in self.input.iter_mut().zip(&mut self.offsets) {
                side[frame] -= *offset;
                *offset += share * side[frame];
            }
        }
    }

    fn wake(&mut self) {
        self.is_awake = true;
        self.gathered = 0;
        self.feeding = Channels::NONE;
        self.offsets = [0.0; 2];
        self.quiet = 0;
        self.network.restart(self.settings.acoustics());
        self.returns.restart();
    }

    /// A sleeping room is nothing but its settings, so a take that starts then replays exactly.
    fn sleep(&mut self) {
        self.is_awake = false;
        self.settings.faders().for_each(Fader::settle);
    }
}
