//! A voice's way to the buses: whole on one channel, panned over a pair, or placed on a ring.

use std::ops::{BitOrAssign, Range};

use super::config::Buffer;
use super::ring::{Ring, SMALLEST_RING};
use super::sound::Sound;

/// A set of output channels, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Channels(u64);

impl Channels {
    pub const NONE: Self = Self(0);

    /// `count` is at least 1.
    pub fn span(first: usize, count: usize) -> Self {
        Self(u64::MAX >> (u64::BITS as usize - count) << first)
    }

    pub fn contains(self, channel: usize) -> bool {
        self.0 >> channel & 1 == 1
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }
}

impl BitOrAssign for Channels {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Route {
    /// From 0.
    pub first: usize,
    pub count: usize,
}

impl Route {
    /// The nearest route that `channels` outputs allow, with `first` counted from 1.
    pub fn nearest(first: f64, count: f64, channels: usize) -> Self {
        let first = (first.round() as usize).clamp(1, channels) - 1;
        Self { first, count: (count.round() as usize).clamp(1, channels - first) }
    }

    pub fn channels(self) -> Channels {
        Channels::span(self.first, self.count)
    }

    pub fn is_ring(self) -> bool {
        self.count >= SMALLEST_RING
    }

    /// Adds a `share` of a span of the sound to the buses on the route.
    fn add(self, sound: &Sound, ring: &Ring, buses: &mut [Buffer], span: Range<usize>, share: f32) {
        let buses = &mut buses[self.first..][..self.count];
        if self.is_ring() {
            return ring.add_to(sound, buses, span, share);
        }
        let sides = if self.count == 1 { [&sound.whole; 2] } else { [&sound.left, &sound.right] };
        for (bus, side) in buses.iter_mut().zip(sides) {
            let samples = bus[span.clone()].iter_mut().zip(&side[span.clone()]);
            samples.for_each(|(sum, sample)| *sum += share * sample);
        }
    }
}

/// Crosses from one route to the next. A change during a crossing waits for its end.
#[derive(Debug, Clone, Copy)]
pub struct Routing {
    from: Route,
    to: Route,
    wanted: Route,
    remaining: usize,
    length: usize,
}

impl Routing {
    pub fn new(route: Route, crossing: usize) -> Self {
        Self { from: route, to: route, wanted: route, remaining: 0, length: crossing }
    }

    pub fn wanted(&self) -> Route {
        self.wanted
    }

    pub fn set(&mut self, route: Route, at_once: bool) {
        self.wanted = route;
        if at_once {
            *self = Self::new(route, self.length);
        }
    }

    pub fn is_steady(&self) -> bool {
        self.remaining == 0 && self.to == self.wanted
    }

    pub fn add(&mut self, sound: &Sound, ring: &Ring, buses: &mut [Buffer], frames: usize) {
        let mut frame = 0;
        while frame < frames && !self.is_steady() {
            if self.remaining == 0 {
                self.from = self.to;
                self.to = self.wanted;
                self.remaining = self.length;
            }
            self.remaining -= 1;
            let old = self.remaining as f32 / self.length as f32;
            for (route, share) in [(self.from, old), (self.to, 1.0 - old)] {
                route.add(sound, ring, buses, frame..frame + 1, share);
            }
            frame += 1;
        }
        self.to.add(sound, ring, buses, frame..frames, 1.0);
    }
}
