//! The events that the mixer holds until their sample, by time and then by arrival.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::config::MAX_EVENTS;
use super::event::{Action, Event};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    time: u64,
    arrival: u64,
    place: usize,
}

pub struct Agenda {
    order: BinaryHeap<Reverse<Entry>>,
    events: Vec<Option<Event>>,
    vacant: Vec<usize>,
    arrivals: u64,
}

impl Agenda {
    pub fn new() -> Self {
        Self {
            order: BinaryHeap::with_capacity(MAX_EVENTS),
            events: (0..MAX_EVENTS).map(|_| None).collect(),
            vacant: (0..MAX_EVENTS).rev().collect(),
            arrivals: 0,
        }
    }

    pub fn push(&mut self, event: Event) {
        let place = self.vacant.pop().expect("the link keeps at most MAX_EVENTS in flight");
        self.arrivals += 1;
        self.order.push(Reverse(Entry { time: event.time, arrival: self.arrivals, place }));
        self.events[place] = Some(event);
    }

    pub fn peek(&self) -> Option<&Event> {
        self.events[self.order.peek()?.0.place].as_ref()
    }

    pub fn pop(&mut self) -> Option<Event> {
        let place = self.order.pop()?.0.place;
        self.vacant.push(place);
        self.events[place].take()
    }

    pub fn cancel_gestures_after(&mut self, time: u64, mut cancelled: impl FnMut(Event)) {
        self.order.retain(|Reverse(entry)| {
            let is_cancelled =
                |event: &mut Event| event.time > time && matches!(event.action, Action::Play { .. });
            let Some(event) = self.events[entry.place].take_if(is_cancelled) else { return true };
            self.vacant.push(entry.place);
            cancelled(event);
            false
        });
    }
}
