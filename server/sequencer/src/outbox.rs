//! Events on their way into the mixer's ring. The audio thread is given only so many for each block, so
//! under a flood they wait here, where a newer value of a control replaces the older one.

use std::collections::{BTreeMap, HashMap};

use stickslip_engine::interface::{Kind, NodeId, Role};
use stickslip_engine::mixer::{Action, Event, Link, MAX_EVENTS, Master, OUTPUT, Report, VoiceId};

use crate::limits;
use crate::releases::lets_go;

/// Untimed events that the audio thread takes for each frame, and at most at once.
const EVENTS_PER_FRAME: i64 = 4;
const BURST: i64 = 2_048;
/// Kept free in the ring for a panic, for snapshots and for releases that overtake.
const RESERVE: usize = 256;
/// Of those releases, at most so many go at once, and one more with each frame.
const OVERTAKING: usize = RESERVE / 2;

/// What one fader or finger moves: a voice's node, how many values it writes, and the bits of a note's or touch's
/// id. A message with fewer values leaves the others as they were, so it cannot replace one that has them.
type Control = (VoiceId, NodeId, usize, Option<u64>);

/// What may be done to an event when there are too many.
#[derive(Clone, Copy, Default)]
pub struct Handling {
    /// A later event for the same control replaces it.
    control: Option<Control>,
    /// It is dropped if the backlog is full.
    droppable: bool,
    /// A panic cancels it.
    sounds: bool,
    /// No value that was sent before it may move behind it.
    fence: bool,
    /// It may overtake a long backlog that has no gesture for its voice.
    lets_go: bool,
    /// It moves a setting, though a panic cancels it.
    ramps_setting: bool,
}

impl Handling {
    const FENCE: Self = Self {
        control: None,
        droppable: false,
        sounds: false,
        fence: true,
        lets_go: false,
        ramps_setting: false,
    };

    pub fn of_write(voice: VoiceId, node: NodeId, kind: &Kind, values: &[f64]) -> Self {
        let sounds = !is_setting(voice, node, kind);
        let lets_go = lets_go(kind, values);
        let (control, droppable) = match kind {
            _ if lets_go => (None, false),
            Kind::Command(command) if sounds => {
                let id = command.id.and_then(|index| values.get(index)).map(|id| id.to_bits());
                let control = (voice, node, values.len(), id);
                (command.continuous.then_some(control), !command.continuous || id.is_some())
            }
            _ => (Some((voice, node, values.len(), None)), false),
        };
        Self { control, droppable, sounds, lets_go, ..Self::default() }
    }

    pub fn of_ramp(kind: &Kind, target: f64) -> Self {
        let lets_go = lets_go(kind, &[target]);
        let ramps_setting = matches!(kind, Kind::Parameter(parameter) if parameter.role == Role::Setting);
        Self { droppable: !lets_go, sounds: true, lets_go, ramps_setting, ..Self::default() }
    }
}

/// Whether a node is part of a scene, and not a gesture. It takes the kind as played.
pub fn is_setting(voice: VoiceId, node: NodeId, kind: &Kind) -> bool {
    voice == Master::ID
        || node == OUTPUT
        || matches!(kind, Kind::Parameter(parameter) if parameter.role == Role::Setting)
}

/// The events of one batch, which take effect on one sample.
#[derive(Default)]
pub struct Events {
    sample: u64,
    actions: Vec<(Action, Handling)>,
}

impl Events {
    pub fn sample(&self) -> u64 {
        self.sample
    }

    pub fn actions(&self) -> impl ExactSizeIterator<Item = &Action> {
        self.actions.iter().map(|(action, _)| action)
    }

    pub fn actions_after(&self, earlier: usize) -> impl Iterator<Item = &Action> {
        self.actions[earlier..].iter().map(|(action, _)| action)
    }

    /// Those that write or ramp what a scene holds.
    pub fn settings(&self) -> impl Iterator<Item = &Action> {
        let settings = self.actions.iter().filter(|(_, handling)| !handling.sounds || handling.ramps_setting);
        settings.map(|(action, _)| action)
    }

    /// Takes out the actions after the first `kept`.
    pub fn split_off(&mut self, kept: usize) -> Vec<(Action, Handling)> {
        self.actions.split_off(kept)
    }

    /// Delays them all, if need be, to keep them in order with events that were sent before.
    pub fn not_before(&mut self, sample: u64) {
        self.sample = self.sample.max(sample);
    }

    pub fn push(&mut self, action: Action, handling: Handling) {
        self.actions.push((action, handling));
    }

    /// Adds an event that is never dropped, and that sees every value which was written before it.
    pub fn push_fence(&mut self, not_before: u64, action: Action) {
        self.not_before(not_before);
        self.push(action, Handling::FENCE);
    }
}

struct QueuedEvent {
    batch: u64,
    timed: bool,
    handling: Handling,
    event: Event,
}

pub struct Outbox {
    link: Link,
    /// By serial number.
    queue: BTreeMap<u64, QueuedEvent>,
    /// The serial number of the event that a newer one would replace.
    latest: HashMap<Control, u64>,
    /// The serial number of each voice's start or last gesture, since the queue was last empty.
    last_gesture: HashMap<VoiceId, u64>,
    serial: u64,
    /// The untimed events that the audio thread may still be given.
    allowance: i64,
    /// The releases that may still overtake.
    overtaking: usize,
    /// The mixer's position when the allowance was last topped up.
    position: u64,
}

impl Outbox {
    pub fn new(link: Link) -> Self {
        Self {
            link,
            queue: BTreeMap::new(),
            latest: HashMap::new(),
            last_gesture: HashMap::new(),
            serial: 0,
            allowance: BURST,
            overtaking: OVERTAKING,
            position: 0,
        }
    }

    pub fn master(&self) -> &Master {
        self.link.master()
    }

    pub fn backlog(&self) -> usize {
        self.queue.len()
    }

    pub fn in_flight(&self) -> usize {
        self.link.in_flight()
    }

    pub fn receive(&mut self) -> Option<Report> {
        self.link.receive()
    }

    /// Queues one batch, and returns how many events were replaced or dropped. Timed ones are never replaced.
    pub fn push(&mut self, events: Events, timed: bool) -> usize {
        let Events { sample: time, actions } = events;
        if self.may_overtake(&actions) {
            self.overtaking -= actions.len();
            self.link.send(actions.into_iter().map(|(action, _)| Event { time, action }));
            return 0;
        }
        let batch = self.serial;
        let is_behind = !self.queue.is_empty();
        let is_full = self.queue.len() >= limits::BACKLOG;
        let mut lost = 0;
        for (action, handling) in actions {
            let control = handling.control.filter(|_| is_behind && !timed);
            let older = control.and_then(|control| self.latest.remove(&control));
            if older.and_then(|older| self.queue.remove(&older)).is_some() {
                lost += 1;
            } else if is_full && handling.droppable {
                lost += 1;
                continue;
            }
            if handling.fence {
                self.latest.clear();
            }
            match action {
                Action::Play { .. } if !handling.sounds => {}
                Action::Play { voice, .. } | Action::Start { voice, .. } => {
                    self.last_gesture.insert(voice, self.serial);
                }
                _ => {}
            }
            self.latest.extend(control.map(|control| (control, self.serial)));
            self.queue
                .insert(self.serial, QueuedEvent { batch, timed, handling, event: Event { time, action } });
            self.serial += 1;
        }
        self.flush(self.position);
        lost
    }

    /// Whether these are all releases that a long backlog would hold up, and whose notes are not in it.
    fn may_overtake(&self, actions: &[(Action, Handling)]) -> bool {
        let Some(oldest) = self.queue.keys().next() else { return false };
        let is_free_release = |(action, handling): &(Action, Handling)| match action {
            Action::Play { voice, .. } => {
                handling.lets_go && self.last_gesture.get(voice).is_none_or(|last| last < oldest)
            }
            _ => false,
        };
        // One place is left for a panic.
        let fits = actions.len() <= self.overtaking && actions.len() < self.link.room();
        self.queue.len() > BURST as usize && fits && actions.iter().all(is_free_release)
    }

    /// Sends whole batches, as far as the mixer's progress allows.
    pub fn flush(&mut self, position: u64) {
        let frames = position.saturating_sub(self.position).min(BURST as u64) as i64;
        self.allowance = BURST.min(self.allowance + frames * EVENTS_PER_FRAME);
        self.overtaking = OVERTAKING.min(self.overtaking + frames as usize);
        self.position = position;
        while let Some(&QueuedEvent { batch, timed, .. }) = self.queue.values().next() {
            let room = self.link.room().saturating_sub(RESERVE);
            let size =
                self.queue.values().take_while(|queued| queued.batch == batch).take(MAX_EVENTS / 2).count();
            if size > room || !timed && self.allowance <= 0 {
                return;
            }
            if !timed {
                self.allowance = (self.allowance - size as i64).max(-BURST);
            }
            let (queue, latest) = (&mut self.queue, &mut self.latest);
            self.link.send((0..size).map_while(|_| queue.pop_first()).map(|(serial, queued)| {
                if let Some(control) =
                    queued.handling.control.filter(|control| latest.get(control) == Some(&serial))
                {
                    latest.remove(&control);
                }
                queued.event
            }));
        }
        self.last_gesture.clear();
    }

    /// Overtakes the backlog. Returns whether there was room.
    pub fn send_ahead(&mut self, action: Action) -> bool {
        let has_room = self.link.room() > 0;
        self.link.send([Event { time: 0, action }].into_iter());
        has_room
    }

    pub fn cancel_gestures(&mut self) {
        self.queue.retain(|_, queued| !queued.handling.sounds);
        self.latest.retain(|_, serial| self.queue.contains_key(serial));
    }
}
