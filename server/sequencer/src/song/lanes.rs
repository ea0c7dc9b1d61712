//! Gives a song's parts channels of the mapper, which are called lanes here.
//!
//! Parts that share a channel of the file but not a voice need one each, so the mapper has as many ports as any
//! channel needs lanes. A track's controllers then stay with its own notes, as in the program that it came from.

use std::collections::BTreeMap;

use super::part::Part;
use super::timeline::Event;
use crate::midi::CHANNELS;

/// The lanes that one channel may have. Parts beyond them are left out.
pub const MOST_LANES: usize = u64::BITS as usize - 1;
/// The port whose channels play nothing.
const SILENT: usize = MOST_LANES;

/// An event, and the mapper's ports that it goes to, as bits.
#[derive(Clone, Copy)]
pub struct Routed {
    pub event: Event,
    pub ports: u64,
    /// For a note-on: no note that is held ends soon after, so it is no slur.
    pub is_apart: bool,
}

impl Routed {
    pub fn ports(self) -> impl Iterator<Item = usize> {
        (0..(u64::BITS - self.ports.leading_zeros()) as usize).filter(move |port| self.ports >> port & 1 == 1)
    }

    /// A note has only one.
    pub fn lane(&self) -> usize {
        self.ports.trailing_zeros() as usize * CHANNELS + self.event.channel()
    }
}

pub struct Lanes {
    /// For each lane, up to the end of the last port.
    pub voices: Vec<Option<String>>,
    /// For each part.
    pub of_parts: Vec<usize>,
    /// The mapper's port for the notes of a track's channel, and its ports for the other events.
    of_tracks: BTreeMap<(usize, usize), (usize, u64)>,
    /// The mapper's ports for each channel of each of the file's ports.
    of_channels: BTreeMap<(usize, usize), u64>,
    /// For each channel, on any port.
    has_parts: [bool; CHANNELS],
}

impl Lanes {
    /// `voices` are those of the `parts`. An MPE zone spans channels and tracks, so with one the file's ports are kept
    /// as they are. A channel without notes plays its `idle_voice`, for the sake of `--cc` and of a zone's master.
    pub fn new(
        parts: &[Part],
        voices: &[Option<String>],
        has_zones: bool,
        idle_voice: impl Fn(usize) -> Option<String>,
    ) -> Self {
        let mut taken: [Vec<(usize, &Option<String>)>; CHANNELS] = Default::default();
        let mut ports = Vec::new();
        for (part, voice) in parts.iter().zip(voices) {
            let taken = &mut taken[part.channel];
            let port = taken.iter().position(|&own| own == (part.port, voice)).unwrap_or(taken.len());
            if port == taken.len() && port < MOST_LANES {
                taken.push((part.port, voice));
            }
            ports.push(if has_zones { part.port.min(SILENT) } else { port });
        }

        let of_parts: Vec<usize> =
            parts.iter().zip(&ports).map(|(part, port)| port * CHANNELS + part.channel).collect();
        let port_count = ports.iter().max().map_or(1, |last| last + 1);
        let is_silent = |lane| lane / CHANNELS == SILENT;
        let mut lane_voices: Vec<_> = (0..port_count * CHANNELS)
            .map(|lane| idle_voice(lane % CHANNELS).filter(|_| !is_silent(lane)))
            .collect();
        for (&lane, voice) in of_parts.iter().zip(voices).rev().filter(|&(&lane, _)| !is_silent(lane)) {
            lane_voices[lane] = voice.clone();
        }

        let mut of_channels = BTreeMap::new();
        // The second staff of a piano leaves the program and the pedal to the first.
        let mut followers = BTreeMap::new();
        for (part, port) in parts.iter().zip(&ports) {
            *of_channels.entry((part.port, part.channel)).or_default() |= 1 << port;
            *followers.entry((part.port, part.channel)).or_default() |=
                u64::from(!part.sets_its_program) << port;
        }
        if has_zones {
            of_channels = (0..port_count * CHANNELS)
                .map(|lane| ((lane / CHANNELS, lane % CHANNELS), 1 << (lane / CHANNELS)))
                .collect();
        }
        let of_track = |(part, &port): (&Part, &usize)| {
            let led: u64 = if part.sets_its_program { followers[&(part.port, part.channel)] } else { 0 };
            ((part.track, part.channel), (port, 1 << port | led))
        };
        let of_tracks = parts.iter().zip(&ports).map(of_track).collect();
        let has_parts = taken.map(|lanes| !lanes.is_empty());
        Self { voices: lane_voices, of_parts, of_tracks, of_channels, has_parts }
    }

    /// `port` is the file's. A track without notes on a channel speaks to all that have some there.
    pub fn route(&self, event: Event, port: usize) -> Routed {
        let is_for_a_key = event.bytes[0] < 0xb0;
        let ports = match (
            self.of_tracks.get(&(event.track, event.channel())),
            self.of_channels.get(&(port, event.channel())),
        ) {
            (Some(&(own, _)), _) if is_for_a_key => 1 << own,
            (Some(&(_, ports)), _) | (None, Some(&ports)) => ports,
            (None, None) => u64::from(!self.has_parts[event.channel()]),
        };
        Routed { event, ports, is_apart: false }
    }
}
