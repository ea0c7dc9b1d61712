//! Who watches what, and how often.

use std::collections::HashSet;

use stickslip_engine::mixer::Action;
use stickslip_protocol::Pattern;

use super::answer::{Question, Topic, topics};
use super::reports::Awaited;
use super::{Client, Refusal, Sequencer};
use crate::budget::{Allowance, Tally};
use crate::limits;

const LEASE_SECONDS: f64 = 60.0;
/// When the audio thread or the network falls this far behind, frames are skipped.
const BYTES_UNDER_WAY: usize = 2 << 20;
const SNAPSHOTS_UNDER_WAY: usize = 64;

struct Subscription {
    owner: Client,
    to: Client,
    pattern: Pattern,
    hertz: f64,
    expires: f64,
    due: f64,
    topics: Vec<Topic>,
    bytes: usize,
    /// The version of the roster that the topics are from.
    matched: u64,
}

pub struct Subscriptions {
    list: Vec<Subscription>,
    bandwidth: Allowance,
    bytes: Tally,
    snapshots: Tally,
}

impl Default for Subscriptions {
    fn default() -> Self {
        let bandwidth = Allowance::new(limits::STREAM_BYTES_PER_SECOND, BYTES_UNDER_WAY as f64);
        Self { list: Vec::new(), bandwidth, bytes: Tally::default(), snapshots: Tally::default() }
    }
}

impl Subscriptions {
    pub fn next_due(&self) -> Option<f64> {
        self.list.iter().map(|subscription| subscription.due).min_by(f64::total_cmp)
    }

    pub fn listeners(&self) -> HashSet<&Client> {
        self.list.iter().map(|subscription| &subscription.to).collect()
    }

    pub fn remove(&mut self, owner: &Client, to: &Client, pattern: Option<&Pattern>) {
        self.list.retain(|old| {
            !((old.owner == *owner || old.to == *to) && pattern.is_none_or(|pattern| old.pattern == *pattern))
        });
    }
}

impl Sequencer {
    /// The pattern may match nothing yet: it is tried again whenever a voice comes.
    pub(super) fn subscribe(
        &mut self,
        owner: &Client,
        to: Client,
        pattern: Pattern,
        hertz: f64,
        leased: bool,
    ) -> Result<(), Refusal> {
        let hertz = hertz.clamp(*limits::STREAM_HERTZ.start(), *limits::STREAM_HERTZ.end());
        let topics = topics(&pattern, &self.roster)?;
        if topics.is_empty()
            && !pattern.segments().first().is_some_and(|root| root.matches("voice") || root.matches("norm"))
        {
            return Err(Refusal::Miss(pattern));
        }
        let bytes = topics.iter().map(Topic::bytes).sum();
        let is_renewed = |old: &Subscription| old.to == to && old.pattern == pattern;
        let list = &self.subscriptions.list;
        let others = || list.iter().filter(|old| !is_renewed(old));
        if others().count() >= limits::SUBSCRIPTIONS {
            return Err(format!("there are already {} subscriptions", limits::SUBSCRIPTIONS).into());
        }
        if list.iter().all(|old| old.to != to) && self.subscriptions.listeners().len() >= limits::SUBSCRIBERS
        {
            return Err(format!("there are already {} subscribers", limits::SUBSCRIBERS).into());
        }
        let renewed = list.iter().position(is_renewed);
        let flow = others().map(|old| old.bytes as f64 * old.hertz).sum::<f64>() + bytes as f64 * hertz;
        let old = renewed.map(|place| &list[place]);
        if flow > limits::STREAM_BYTES_PER_SECOND && old.is_none_or(|old| hertz > old.hertz) {
            let limit = limits::STREAM_BYTES_PER_SECOND / 1e6;
            return Err(format!("all streams together would pass {limit} MB a second: ask for less").into());
        }
        let now = self.time.now;
        // A connection says when it ends, so it needs no lease.
        let lease =
            if leased && matches!(owner, Client::Udp(_)) { now + LEASE_SECONDS } else { f64::INFINITY };
        let expires = old.map_or(lease, |old| old.expires.max(lease));
        let due = old.filter(|old| old.hertz == hertz).map_or(now, |old| old.due);
        let matched = self.roster.version();
        let subscription =
            Subscription { owner: owner.clone(), to, pattern, hertz, expires, due, topics, bytes, matched };
        match renewed {
            Some(place) => self.subscriptions.list[place] = subscription,
            None => self.subscriptions.list.push(subscription),
        }
        Ok(())
    }

    /// Asks for one snapshot on behalf of all that are due.
    pub(super) fn stream_due(&mut self) {
        let now = self.time.now;
        let Subscriptions { list, bandwidth, bytes, snapshots } = &mut self.subscriptions;
        list.retain(|subscription| subscription.expires > now);
        let is_behind = bytes.total() > BYTES_UNDER_WAY || snapshots.total() >= SNAPSHOTS_UNDER_WAY;
        let mut asked = Vec::new();
        for subscription in list.iter_mut().filter(|subscription| subscription.due <= now) {
            // On a common grid, subscribers of one rate share their snapshots.
            subscription.due = ((now * subscription.hertz + 1e-6).floor() + 1.0) / subscription.hertz;
            if subscription.matched != self.roster.version() {
                subscription.matched = self.roster.version();
                subscription.topics = topics(&subscription.pattern, &self.roster).unwrap_or_default();
                subscription.bytes = subscription.topics.iter().map(Topic::bytes).sum();
            }
            if !is_behind && subscription.bytes > 0 && bandwidth.spend(now, subscription.bytes as f64) {
                asked.push((&subscription.to, &subscription.topics[..]));
            }
        }
        if asked.is_empty() {
            return;
        }
        let (question, mut snapshot) = Question::new(asked, bytes);
        let awaited = Awaited::Frame { question, _share: snapshots.add(1) };
        let Ok(tag) = self.expect(awaited) else { return };
        snapshot.tag = tag;
        if !self.outbox.send_ahead(Action::Snapshot(snapshot)) {
            self.awaited.remove(&tag);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use stickslip_engine::mixer::Config;
    use stickslip_protocol::Message;

    use crate::sequencer::{Client, Options, Sequencer, Time};
    use crate::storage::catalog::Catalog;

    #[test]
    fn a_lease_runs_out_a_minute_after_its_last_renewal() {
        let mixer = Config { rate: 48_000, channels: 2, threads: 1, limiter: true, prepare_worker: || {} };
        let options = Options { mixer, reference: false, record_directory: Default::default() };
        let (mut sequencer, _mixer) =
            Sequencer::new(options, Arc::new(Catalog::new(None).unwrap()), Arc::default());
        let client = Client::Udp(([127, 0, 0, 1], 9_000).into());
        for (now, listeners, renews) in
            [(0.0, 0, true), (59.0, 1, true), (118.0, 1, false), (120.0, 0, false)]
        {
            sequencer.advance(Time { now, ..Time::default() });
            assert_eq!(sequencer.subscriptions.listeners().len(), listeners, "at {now} s");
            let subscribe = Message::new("/server/subscribe", ["/status/load".into()]);
            sequencer.submit(&client, None, renews.then_some(subscribe));
        }
    }
}
