//! Thins a flood of patterns before they are expanded, which is what takes the time.
//!
//! Patterns have an allowance of work. Beyond it, messages of which only the last matters are held for a moment, and a
//! newer one replaces the older. Any other message from their sender sends them ahead of it, so its order stays.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use stickslip_protocol::Arg;

use super::breadth::{Breadth, Breadths};
use crate::budget::Allowance;
use crate::client::Client;
use crate::request::{Batch, Item, Repeat};
use crate::rig::Rig;
use crate::status::Figure;

/// In addresses reached. It is a few percent of a core, and less than the audio thread takes.
const WORK_PER_SECOND: f64 = 200_000.0;
const WORK_AT_ONCE: f64 = 16_384.0;
const HOLD_SECONDS: f64 = 0.005;
const MOST_HELD: usize = 1_024;
/// A preset is read from the disk, and sets about so many addresses of each voice.
const WORK_OF_A_PRESET: usize = 100;

pub struct Thinning {
    allowance: Allowance,
    breadths: Breadths,
    by_sender: HashMap<Client, Held>,
    /// Of all senders.
    count: usize,
    serial: u64,
    /// When the first was held.
    since: f64,
}

#[derive(Default)]
struct Held {
    /// By serial number.
    items: BTreeMap<u64, Item>,
    /// The serial number of the message that a newer one of this key would replace.
    latest: HashMap<String, u64>,
    /// Something here may put a bow or a finger down.
    has_grip: bool,
}

impl Default for Thinning {
    fn default() -> Self {
        Self {
            allowance: Allowance::new(WORK_PER_SECOND, WORK_AT_ONCE),
            breadths: Breadths::default(),
            by_sender: HashMap::new(),
            count: 0,
            serial: 0,
            since: 0.0,
        }
    }
}

impl Thinning {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn is_due(&self, now: f64) -> bool {
        !self.is_empty() && (now >= self.since + HOLD_SECONDS || self.count >= MOST_HELD)
    }

    /// Holds the whole of a batch that is due, or gives it back. `may_voices_come` if any request waits.
    pub fn hold(&mut self, batch: Batch, may_voices_come: bool, rig: &Rig) -> Result<(), Batch> {
        let Some(sender) = batch.sender().filter(|sender| !sender.is_score()) else { return Err(batch) };
        if !self.by_sender.contains_key(sender) {
            let work = batch.items.iter().map(|item| self.work_of(item, rig)).sum::<usize>();
            if work == 0 || self.allowance.spend(rig.time.now, work as f64) {
                return Err(batch);
            }
        }
        let keys = batch.items.iter().map(|item| self.key_of(item, may_voices_come, rig));
        let Some(keys) = keys.collect::<Option<Vec<_>>>() else { return Err(batch) };
        if self.is_empty() {
            self.since = rig.time.now;
        }
        let held = self.by_sender.entry(sender.clone()).or_default();
        for (item, (key, breadth)) in batch.items.into_iter().zip(keys) {
            self.serial += 1;
            held.has_grip |= breadth.has_grip();
            held.items.insert(self.serial, item);
            match held.latest.insert(key, self.serial).and_then(|older| held.items.remove(&older)) {
                Some(_) => rig.status.add(Figure::Overflow, breadth.matches.max(1) as u64),
                None => self.count += 1,
            }
        }
        if batch.time.is_some() {
            rig.status.bump(Figure::Late);
        }
        Ok(())
    }

    /// What must go ahead of a sender's batch that is not held: its own, and any grip that it might let go of. Some
    /// programs send each message from a new socket.
    pub fn take_ahead_of(&mut self, sender: &Client) -> Vec<Batch> {
        self.take_of(|other, held| other == sender || held.has_grip)
    }

    pub fn take_all(&mut self) -> Vec<Batch> {
        self.take_of(|_, _| true)
    }

    /// What is held of one sender's, in order.
    fn take(&mut self, sender: &Client) -> Option<Batch> {
        let held = self.by_sender.remove(sender)?;
        self.count -= held.items.len();
        Some(Batch { time: None, items: held.items.into_values().collect() })
    }

    /// A batch for each sender. The one who sent last comes last.
    fn take_of(&mut self, is_wanted: impl Fn(&Client, &Held) -> bool) -> Vec<Batch> {
        let wanted = self.by_sender.iter().filter(|(sender, held)| is_wanted(sender, held));
        let mut senders: Vec<_> = wanted.map(|(sender, _)| sender.clone()).collect();
        senders.sort_by_key(|sender| self.by_sender[sender].items.keys().next_back());
        senders.iter().filter_map(|sender| self.take(sender)).collect()
    }

    pub fn cancel_gestures(&mut self) {
        let items = self.by_sender.values_mut().flat_map(|held| held.items.values_mut());
        items.for_each(|item| item.request.cancel_gestures());
    }

    fn work_of(&mut self, item: &Item, rig: &Rig) -> usize {
        match item.request.repeat().filter(|(address, _)| !address.is_literal()) {
            Some((_, Repeat::Preset(_))) => WORK_OF_A_PRESET * rig.roster.members().len(),
            Some((address, _)) => self.breadths.of(address, &rig.roster).work,
            None => 0,
        }
    }

    /// What it has in common with any message that may replace it, and what it matches.
    fn key_of(&mut self, item: &Item, may_voices_come: bool, rig: &Rig) -> Option<(String, Breadth)> {
        let (address, repeat) = item.request.repeat()?;
        let breadth = self.breadths.of(address, &rig.roster);
        let mut key = address.as_str().to_owned();
        match repeat {
            // It may be a note for a voice that is being built.
            Repeat::Write(_) | Repeat::Ramp { .. } if breadth.matches == 0 && may_voices_come => return None,
            Repeat::Write(args) if breadth.begins_something(args.len()) => return None,
            Repeat::Write(args) => {
                for (place, arg) in args.iter().enumerate() {
                    let number = arg.number().filter(|number| number.is_finite());
                    match (number, arg) {
                        (Some(value), _) if breadth.is_grip(place) && value <= 0.0 => return None,
                        (Some(id), _) if breadth.is_id(place) => write!(key, " {id}").ok()?,
                        (Some(_), _) => key += " _",
                        (None, Arg::Text(choice)) => write!(key, " {choice:?}").ok()?,
                        (None, _) => return None,
                    }
                }
            }
            Repeat::Ramp { target } if breadth.is_grip(0) && target <= 0.0 => return None,
            Repeat::Ramp { .. } => key += " ramp",
            Repeat::Morph(target) => write!(key, " morph {:?}", target.text()).ok()?,
            Repeat::Get if address.is_literal() => return None,
            Repeat::Get => key += " get",
            Repeat::Preset(name) => write!(key, " {name}").ok()?,
            Repeat::Subscribe { port } => write!(key, " subscribe {port:?}").ok()?,
        }
        Some((key, breadth))
    }
}
