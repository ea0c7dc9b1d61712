//! A voice's way to the buses: panned over a pair of channels, or whole on one.

use super::glide::Glide;
use super::{Buffer, MAX_BLOCK};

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
        Self { first, count: (count.round() as usize).clamp(1, 2).min(channels - first) }
    }
}

/// One block of a voice, after its gain.
pub struct Sound {
    pub whole: Buffer,
    left: Buffer,
    right: Buffer,
}

impl Sound {
    pub fn new() -> Self {
        Self { whole: [0.0; MAX_BLOCK], left: [0.0; MAX_BLOCK], right: [0.0; MAX_BLOCK] }
    }

    pub fn pan(&mut self, span: std::ops::Range<usize>, pan: &mut Glide) {
        let gains = |pan: f32| ((0.5 - 0.5 * pan).sqrt(), (0.5 + 0.5 * pan).sqrt());
        let sides = self.left[span.clone()].iter_mut().zip(&mut self.right[span.clone()]);
        let samples = sides.zip(&self.whole[span]);
        let spread = |((left, right), whole): ((&mut f32, &mut f32), &f32), gains: (f32, f32)| {
            (*left, *right) = (whole * gains.0, whole * gains.1);
        };
        if pan.remaining() == 0 {
            let steady = gains(pan.value() as f32);
            samples.for_each(|sample| spread(sample, steady));
        } else {
            samples.for_each(|sample| spread(sample, gains(pan.next())));
        }
    }

    fn feeds(&self, route: Route) -> impl Iterator<Item = (usize, &Buffer)> {
        let sides = if route.count == 1 { [&self.whole; 2] } else { [&self.left, &self.right] };
        (route.first..route.first + route.count).zip(sides)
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

    pub fn add(&mut self, sound: &Sound, buses: &mut [Buffer], frames: usize) {
        let mut frame = 0;
        while frame < frames && !self.is_steady() {
            if self.remaining == 0 {
                (self.from, self.to, self.remaining) = (self.to, self.wanted, self.length);
            }
            self.remaining -= 1;
            let old = self.remaining as f32 / self.length as f32;
            for (route, share) in [(self.from, old), (self.to, 1.0 - old)] {
                sound.feeds(route).for_each(|(bus, feed)| buses[bus][frame] += share * feed[frame]);
            }
            frame += 1;
        }
        for (bus, feed) in sound.feeds(self.to) {
            buses[bus][frame..frames].iter_mut().zip(&feed[frame..frames]).for_each(|(sum, add)| *sum += add);
        }
    }
}
