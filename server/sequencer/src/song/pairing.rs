//! Puts the starts and ends of a song's notes in the order that was meant. A live port cannot, since it would have
//! to know what comes next.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::lanes::Routed;
use super::timeline::{Event, Kind};
use crate::midi::channel::cc;
use crate::midi::{CHANNELS, KeySwitches};

/// Seconds that a note of no length is played for, as a grace note.
const GRACE: f64 = 0.06;

/// Seconds. A note that overlaps the next by no more than this is slurred to it, as a concert player would hear it live.
const SLUR_OVERLAP: f64 = 0.1;

/// A start or an end on one key of one lane.
#[derive(Clone, Copy)]
struct Edge {
    index: usize,
    seconds: f64,
    starts: bool,
}

#[derive(Default)]
struct Repairs {
    /// The indices of ends that do not count.
    dropped: BTreeSet<usize>,
    /// The index of each start that needs a new end, and the time of that.
    ends: Vec<(usize, f64)>,
}

/// Gives each note its end, and none the end of another.
pub fn mend(events: &mut Vec<Routed>) {
    let mut histories: BTreeMap<_, Vec<Edge>> = BTreeMap::new();
    for (index, routed) in events.iter().enumerate() {
        let (key, starts) = match routed.event.kind() {
            Kind::NoteOn { key } => (key, true),
            Kind::NoteOff { key } => (key, false),
            _ => continue,
        };
        histories.entry((routed.lane(), key)).or_default().push(Edge {
            index,
            seconds: routed.event.seconds,
            starts,
        });
    }
    let mut repairs = Repairs::default();
    histories.values().for_each(|history| repairs.find(history));

    let end_of = |&(start, seconds): &(usize, f64)| {
        let routed @ Routed { event, .. } = events[start];
        Routed { event: Event { seconds, bytes: [event.bytes[0], event.bytes[1], 0], ..event }, ..routed }
    };
    let ends: Vec<Routed> = repairs.ends.iter().map(end_of).collect();
    let mut indices = 0..;
    events.retain(|_| indices.next().is_some_and(|index| !repairs.dropped.contains(&index)));
    events.extend(ends);
    events.sort_by(|a, b| a.event.seconds.total_cmp(&b.event.seconds));
}

impl Repairs {
    fn find(&mut self, history: &[Edge]) {
        let mut ends_left = history.iter().filter(|edge| !edge.starts).count();
        let mut starts_left = history.len() - ends_left;
        let mut open = 0usize;
        // The latest start that is open, and an end that came with no note to end.
        let mut latest: Option<Edge> = None;
        let mut stray_end: Option<f64> = None;
        for (place, &edge) in history.iter().enumerate() {
            let later = &history[place + 1..];
            if edge.starts {
                // Some programs send an end ahead of every note. Then the true end is still to come.
                let lacks_an_end = ends_left < open + starts_left;
                starts_left -= 1;
                if stray_end.take() == Some(edge.seconds) && lacks_an_end {
                    self.end_soon(edge, later);
                } else {
                    open += 1;
                    latest = Some(edge);
                }
                continue;
            }
            ends_left -= 1;
            if open == 0 {
                stray_end = Some(edge.seconds);
                self.dropped.insert(edge.index);
                continue;
            }
            open -= 1;
            let sudden = latest.filter(|start| start.seconds == edge.seconds);
            // A repeated key is often written as the new note's start and then the old note's end, which would cut
            // the new one short. But a file that lacks an end must not hold its note for ever.
            if open > 0 && ends_left >= open + starts_left {
                self.dropped.insert(edge.index);
            } else if let Some(start) = sudden {
                self.dropped.insert(edge.index);
                self.end_soon(start, later);
                latest = None;
            }
        }
    }

    /// A start of the same key ends a note by itself.
    fn end_soon(&mut self, start: Edge, later: &[Edge]) {
        let end = start.seconds + GRACE;
        if !later.iter().take_while(|edge| edge.seconds <= end).any(|edge| edge.starts) {
            self.ends.push((start.index, end));
        }
    }
}

/// Within an instant, notes start after the controllers, programs and key switches that are meant for them, and after
/// the ends that make room for them. Where `ties(lane)`, an end that follows a start stays there, since that ties
/// the two notes.
pub fn order_instants(events: &mut [Routed], switches: Option<KeySwitches>, ties: impl Fn(usize) -> bool) {
    for instant in events.chunk_by_mut(|a, b| a.event.seconds == b.event.seconds) {
        let mut has_started = false;
        let mut has_late_end = [false; CHANNELS];
        let is_late = |routed: &Routed| match routed.event.kind() {
            Kind::NoteOn { key } if switches.is_some_and(|switches| switches.articulation(key).is_some()) => {
                false
            }
            Kind::NoteOn { .. } => {
                has_started = true;
                true
            }
            Kind::KeyPressure => true,
            Kind::NoteOff { .. } => {
                let is_late = has_started && ties(routed.lane());
                has_late_end[routed.event.channel()] |= is_late;
                is_late
            }
            // Ahead of an end, it would hold that note. The other pedal catches only the keys that are down.
            Kind::Controller { number: cc::SUSTAIN, .. } => has_late_end[routed.event.channel()],
            Kind::Controller { number: cc::SOSTENUTO, .. } => has_started,
            Kind::Controller { .. } | Kind::Program(_) | Kind::Other => false,
        };
        let (late, early): (Vec<Routed>, Vec<Routed>) = instant.iter().copied().partition(is_late);
        instant.copy_from_slice(&[early, late].concat());
    }
}

/// A live player begins every note that overlaps another as a slur, and goes back to that one if it stays. In a song it
/// is known whether it will. `voices` are those of the lanes.
pub fn mark_notes_apart(events: &mut [Routed], voices: &[Option<String>]) {
    let mut held: BTreeMap<&Option<String>, BTreeMap<(usize, u8), f64>> = BTreeMap::new();
    // For each voice, its note-ons that may yet turn out to be slurs.
    let mut recent: BTreeMap<&Option<String>, VecDeque<usize>> = BTreeMap::new();
    for index in 0..events.len() {
        let (lane, seconds) = (events[index].lane(), events[index].event.seconds);
        match events[index].event.kind() {
            Kind::NoteOn { key } => {
                let held = held.entry(&voices[lane]).or_default();
                events[index].is_apart = !held.is_empty();
                held.insert((lane, key), seconds);
                recent.entry(&voices[lane]).or_default().push_back(index);
            }
            Kind::NoteOff { key } => {
                let Some(began) = held.entry(&voices[lane]).or_default().remove(&(lane, key)) else {
                    continue;
                };
                let recent = recent.entry(&voices[lane]).or_default();
                let too_old =
                    recent.partition_point(|&start| events[start].event.seconds < seconds - SLUR_OVERLAP);
                recent.drain(..too_old);
                let slurred = recent.partition_point(|&start| events[start].event.seconds <= began);
                recent.drain(slurred..).for_each(|start| events[start].is_apart = false);
            }
            _ => {}
        }
    }
}
