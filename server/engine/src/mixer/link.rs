//! The two rings between the mixer and its sender: events go in, and reports come back.

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::config::{MAX_EVENTS, MAX_STRIPS};
use super::event::{Action, Event, Report};
use super::master::Master;

/// The sender's end. It counts what is under way, so that neither ring can overflow.
pub struct Link {
    events: HeapProd<Event>,
    reports: HeapCons<Report>,
    in_flight: usize,
    master: Master,
    inputs: usize,
}

impl Link {
    pub(super) fn new(master: Master, inputs: usize) -> (Self, MixerEnd) {
        let (event_sender, event_receiver) = HeapRb::new(MAX_EVENTS).split();
        let (mut report_sender, mut report_receiver) = HeapRb::new(MAX_EVENTS + MAX_STRIPS).split();
        // Writing every page here spares the audio thread their first faults.
        report_sender
            .push_iter(std::iter::repeat_with(|| Report::Done(Event { time: 0, action: Action::Mark(0) })));
        report_receiver.clear();
        let link = Self { events: event_sender, reports: report_receiver, in_flight: 0, master, inputs };
        (link, MixerEnd { events: event_receiver, reports: report_sender })
    }

    /// The settings of the mix as a whole.
    pub fn master(&self) -> &Master {
        &self.master
    }

    /// The mixer's input channels.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The events that were sent and have not come back.
    pub fn in_flight(&self) -> usize {
        self.in_flight
    }

    /// How many more events may be sent.
    pub fn room(&self) -> usize {
        MAX_EVENTS - self.in_flight
    }

    /// Takes as many events as there is room for. The mixer sees them all at once.
    pub fn send(&mut self, events: impl Iterator<Item = Event>) {
        self.in_flight += self.events.push_iter(events.take(self.room()));
    }

    /// The next report, if one is waiting.
    pub fn receive(&mut self) -> Option<Report> {
        let report = self.reports.try_pop()?;
        if !matches!(report, Report::Retired(_)) {
            self.in_flight -= 1;
        }
        Some(report)
    }
}

/// The audio thread's end.
pub struct MixerEnd {
    events: HeapCons<Event>,
    reports: HeapProd<Report>,
}

impl MixerEnd {
    pub fn waiting(&self) -> usize {
        self.events.occupied_len()
    }

    pub fn receive(&mut self) -> Option<Event> {
        self.events.try_pop()
    }

    pub fn report(&mut self, report: Report) {
        let sent = self.reports.try_push(report).is_ok();
        debug_assert!(sent, "the link sends no more than the ring can bring back");
    }
}
