//! The events of all tracks, in time order and in seconds.

use super::file::{File, Timing};

/// A file's tempo until it sets one: 120 beats a minute.
const USUAL_SECONDS_PER_BEAT: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Event {
    pub seconds: f64,
    /// From 0.
    pub track: usize,
    /// As a port would deliver them.
    pub bytes: [u8; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    NoteOn {
        key: u8,
    },
    NoteOff {
        key: u8,
    },
    KeyPressure,
    Controller {
        number: u8,
        value: u8,
    },
    Program(u8),
    /// The wheel, or the channel's pressure.
    Other,
}

impl Event {
    /// From 0.
    pub fn channel(&self) -> usize {
        usize::from(self.bytes[0] & 0x0f)
    }

    pub fn kind(&self) -> Kind {
        match self.bytes {
            [0x90..0xa0, key, 1..=0xff] => Kind::NoteOn { key },
            [0x80..0xa0, key, _] => Kind::NoteOff { key },
            [0xa0..0xb0, ..] => Kind::KeyPressure,
            [0xb0..0xc0, number, value] => Kind::Controller { number, value },
            [0xc0..0xd0, program, _] => Kind::Program(program),
            _ => Kind::Other,
        }
    }
}

/// A stretch at one tempo. Times count from its start, so that rounding does not add up.
#[derive(Clone, Copy)]
struct Stretch {
    tick: u64,
    seconds: f64,
    seconds_per_tick: f64,
}

impl Stretch {
    fn seconds_at(self, tick: u64) -> f64 {
        self.seconds + (tick - self.tick) as f64 * self.seconds_per_tick
    }
}

/// The events, and the time at which the longest track ends.
pub fn of(file: &File) -> (Vec<Event>, f64) {
    let stretches = stretches(file);
    let seconds_at =
        |tick| stretches[stretches.partition_point(|stretch| stretch.tick <= tick) - 1].seconds_at(tick);
    let mut events = Vec::new();
    for (index, track) in file.tracks.iter().enumerate() {
        events.extend(track.events.iter().map(|&(tick, bytes)| Event {
            seconds: seconds_at(tick),
            track: index,
            bytes,
        }));
    }
    events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let last_tick = file.tracks.iter().map(|track| track.last_tick).max();
    (events, seconds_at(last_tick.unwrap_or(0)))
}

fn stretches(file: &File) -> Vec<Stretch> {
    let from_the_start = |seconds_per_tick| vec![Stretch { tick: 0, seconds: 0.0, seconds_per_tick }];
    let ticks_per_beat = match file.timing {
        Timing::TicksPerSecond(ticks) => return from_the_start(1.0 / ticks),
        Timing::TicksPerBeat(ticks) => ticks,
    };
    let mut tempos: Vec<_> = file.tracks.iter().flat_map(|track| &track.tempos).collect();
    tempos.sort_by_key(|(tick, _)| tick);
    let mut stretches = from_the_start(USUAL_SECONDS_PER_BEAT / ticks_per_beat);
    for &(tick, microseconds) in tempos {
        let seconds = stretches[stretches.len() - 1].seconds_at(tick);
        stretches.push(Stretch {
            tick,
            seconds,
            seconds_per_tick: f64::from(microseconds) * 1e-6 / ticks_per_beat,
        });
    }
    stretches
}
