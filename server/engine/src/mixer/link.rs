//! The control side of the mixer's two rings.

use ringbuf::traits::{Consumer, Producer};
use ringbuf::{HeapCons, HeapProd};

use super::{Event, MAX_EVENTS, Report};

/// Counts what is under way, so that neither ring can overflow.
pub struct Link {
    events: HeapProd<Event>,
    reports: HeapCons<Report>,
    in_flight: usize,
}

impl Link {
    pub(super) fn new(events: HeapProd<Event>, reports: HeapCons<Report>) -> Self {
        Self { events, reports, in_flight: 0 }
    }

    /// The events that were sent and have not come back.
    pub fn in_flight(&self) -> usize {
        self.in_flight
    }

    pub fn room(&self) -> usize {
        MAX_EVENTS - self.in_flight
    }

    /// Takes as many events as there is room for. The mixer sees them all at once.
    pub fn send(&mut self, events: impl Iterator<Item = Event>) {
        self.in_flight += self.events.push_iter(events.take(self.room()));
    }

    pub fn receive(&mut self) -> Option<Report> {
        let report = self.reports.try_pop()?;
        if !matches!(report, Report::Retired(_)) {
            self.in_flight -= 1;
        }
        Some(report)
    }
}
