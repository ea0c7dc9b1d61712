//! The table of fingers that are down. Whatever frames are lost, each touch that starts here also ends.

use std::collections::BTreeMap;

use stickslip_protocol::{Arg, Message};

use crate::morph::{Contact, Frame, Scale, State};

/// Half of the contacts in recordings of real fingers peak below this force, and 95% below the next.
pub const MEDIAN_PEAK_GRAMS: f64 = 34.0;
const HIGH_PEAK_GRAMS: f64 = 1159.0;
/// A pressure of 0 would lift the finger.
const LIGHTEST_PRESSURE: f64 = 0.001;
/// Smooths speeds, because jitter in the position would be heard as a scratching bow.
const SPEED_SMOOTHING_SECONDS: f64 = 0.008;

/// A logistic curve in the logarithm of the force, through 0.5 at the median and 0.95 at the 95th
/// percentile, so that real touches spread evenly over the range.
fn pressure(grams: f64, half_force: f64) -> f64 {
    let steepness = (0.95f64 / 0.05).ln() / (HIGH_PEAK_GRAMS / MEDIAN_PEAK_GRAMS).ln();
    (1.0 / (1.0 + (half_force / grams).powf(steepness))).max(LIGHTEST_PRESSURE)
}

#[derive(Clone, Copy)]
struct Touch {
    position: [f64; 2],
    pressure: f64,
    speed: [f64; 2],
}

pub struct Touches<'a> {
    address: &'a str,
    scale: Scale,
    half_force: f64,
    down: BTreeMap<u8, Touch>,
    last_timestamp: Option<u32>,
}

impl<'a> Touches<'a> {
    pub fn new(address: &'a str, scale: Scale, half_force: f64) -> Self {
        Self { address, scale, half_force, down: BTreeMap::new(), last_timestamp: None }
    }

    /// Lifts come first, so that their roles are free for the fingers that land in the same frame.
    pub fn follow(&mut self, frame: &Frame) -> Vec<Message> {
        let last = self.last_timestamp.replace(frame.microseconds);
        let seconds = last.map_or(0.0, |last| f64::from(frame.microseconds.wrapping_sub(last)) * 1e-6);
        let repeated = last == Some(frame.microseconds);
        let goes_on =
            |contact: &Contact| contact.state == State::Move || (repeated && contact.state == State::Start);
        let mut messages =
            self.lift(|id| !frame.contacts.iter().any(|contact| contact.id == id && goes_on(contact)));
        for contact in frame.contacts.iter().filter(|contact| contact.state != State::End) {
            let touch = self.moved(contact, seconds);
            self.down.insert(contact.id, touch);
            messages.push(message(self.address, contact.id, touch));
        }
        messages
    }

    pub fn lift_all(&mut self) -> Vec<Message> {
        self.lift(|_| true)
    }

    /// Each finger's place from left to right, and its pressure.
    pub fn positions_and_pressures(&self) -> impl Iterator<Item = (f64, f64)> {
        self.down.values().map(|touch| (touch.position[0], touch.pressure))
    }

    fn lift(&mut self, is_gone: impl Fn(u8) -> bool) -> Vec<Message> {
        let mut messages = Vec::new();
        self.down.retain(|&id, touch| {
            if is_gone(id) {
                messages.push(message(self.address, id, Touch { pressure: 0.0, speed: [0.0; 2], ..*touch }));
            }
            !is_gone(id)
        });
        messages
    }

    fn moved(&self, contact: &Contact, seconds: f64) -> Touch {
        let position =
            [0, 1].map(|axis| (f64::from(contact.position[axis]) / self.scale.extent[axis]).min(1.0));
        let speed = match self.down.get(&contact.id) {
            None => [0.0; 2],
            Some(before) if seconds == 0.0 => before.speed,
            Some(before) => [0, 1].map(|axis| {
                let measured = (position[axis] - before.position[axis]) / seconds;
                measured + (before.speed[axis] - measured) * (-seconds / SPEED_SMOOTHING_SECONDS).exp()
            }),
        };
        let grams = f64::from(contact.force) / self.scale.per_gram;
        Touch { position, pressure: pressure(grams, self.half_force), speed }
    }
}

fn message(address: &str, id: u8, Touch { position: [x, y], pressure, speed: [vx, vy] }: Touch) -> Message {
    Message::new(address, [Arg::Int(id.into())].into_iter().chain([x, y, pressure, vx, vy].map(Arg::Float)))
}
