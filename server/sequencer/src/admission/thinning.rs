//! Thins a flood of patterns before they are expanded, which is what takes the time.
//!
//! Patterns have an allowance of work. Beyond it, messages of which only the last matters are held for a moment, and a
//! newer one replaces the older. Any other message sends those ahead of it, so nothing changes its order.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use stickslip_protocol::Arg;

use super::breadth::Breadths;
use crate::budget::Allowance;
use crate::request::{Batch, Item, Repeat};
use crate::rig::Rig;
use crate::status::Figure;

/// In addresses reached. It is a few percent of a core, and less than the audio thread takes.
const WORK_PER_SECOND: f64 = 200_000.0;
const WORK_AT_ONCE: f64 = 16_384.0;
const HOLD_SECONDS: f64 = 0.005;
const MOST_HELD: usize = 1_024;

pub struct Thinning {
    allowance: Allowance,
    breadths: Breadths,
    /// By serial number.
    held: BTreeMap<u64, Item>,
    /// The serial number of the message that a newer one of this key would replace.
    latest: HashMap<String, u64>,
    serial: u64,
    /// When the first was held.
    since: f64,
}

impl Default for Thinning {
    fn default() -> Self {
        Self {
            allowance: Allowance::new(WORK_PER_SECOND, WORK_AT_ONCE),
            breadths: Breadths::default(),
            held: BTreeMap::new(),
            latest: HashMap::new(),
            serial: 0,
            since: 0.0,
        }
    }
}

impl Thinning {
    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    pub fn is_due(&self, now: f64) -> bool {
        !self.is_empty() && (now >= self.since + HOLD_SECONDS || self.held.len() >= MOST_HELD)
    }

    /// Holds the whole of a batch that is due, or gives it back. `may_voices_come` if any request waits.
    pub fn hold(&mut self, batch: Batch, may_voices_come: bool, rig: &Rig) -> Result<(), Batch> {
        if self.is_empty() {
            let work = batch.items.iter().map(|item| self.work_of(item, rig)).sum::<usize>();
            if work == 0 || self.allowance.spend(rig.time.now, work as f64) {
                return Err(batch);
            }
            self.since = rig.time.now;
        }
        let keys = batch.items.iter().map(|item| self.key_of(item, may_voices_come, rig));
        let Some(keys) = keys.collect::<Option<Vec<_>>>() else { return Err(batch) };
        for (item, (key, matches)) in batch.items.into_iter().zip(keys) {
            self.serial += 1;
            if let Some(older) = self.latest.insert(key, self.serial) {
                self.held.remove(&older);
                rig.status.add(Figure::Overflow, matches.max(1) as u64);
            }
            self.held.insert(self.serial, item);
        }
        if batch.time.is_some() {
            rig.status.bump(Figure::Late);
        }
        Ok(())
    }

    /// All that is held, in order.
    pub fn take(&mut self) -> Option<Batch> {
        if self.is_empty() {
            return None;
        }
        self.latest.clear();
        Some(Batch { time: None, items: std::mem::take(&mut self.held).into_values().collect() })
    }

    pub fn cancel_gestures(&mut self) {
        self.held.values_mut().for_each(|item| item.request.cancel_gestures());
        // A write that is left of a setting only must not stand for a whole one.
        self.latest.clear();
    }

    fn work_of(&mut self, item: &Item, rig: &Rig) -> usize {
        let wide =
            item.request.repeat().filter(|(address, _)| !item.client.is_score() && !address.is_literal());
        wide.map_or(0, |(address, _)| self.breadths.of(address, &rig.roster).work)
    }

    /// What it has in common with any message that may replace it, and how many addresses it matches.
    fn key_of(&mut self, item: &Item, may_voices_come: bool, rig: &Rig) -> Option<(String, usize)> {
        let (address, repeat) = item.request.repeat().filter(|_| !item.client.is_score())?;
        let breadth = self.breadths.of(address, &rig.roster);
        // It may be a note for a voice that is being built.
        if breadth.matches == 0 && may_voices_come {
            return None;
        }
        let mut key = address.as_str().to_owned();
        match repeat {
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
            Repeat::Get => write!(key, " get {}", item.client).ok()?,
            Repeat::Subscribe { port } => write!(key, " subscribe {} {port:?}", item.client).ok()?,
        }
        Some((key, breadth.matches))
    }
}
