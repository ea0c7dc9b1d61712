//! Who watches what, and how often.

use std::collections::HashSet;

use stickslip_engine::mixer::Snapshot;
use stickslip_protocol::Pattern;

use crate::answer::{Question, Topic, topics};
use crate::awaited::FollowUp;
use crate::budget::{Allowance, Tally};
use crate::client::Client;
use crate::limits;
use crate::refusal::Refusal;
use crate::roster::Roster;

const LEASE_SECONDS: f64 = 60.0;
/// When the audio thread or the network falls this far behind, frames are skipped.
const BYTES_UNDER_WAY: usize = 2 << 20;
const SNAPSHOTS_UNDER_WAY: usize = 64;
/// When the voices change, so many subscriptions are matched again at a time. The others stay due.
const MATCHED_PER_TURN: usize = 16;

/// What a subscriber asks for.
pub struct Terms {
    pub pattern: Pattern,
    pub hertz: f64,
    /// Whether it ends unless it is renewed.
    pub is_leased: bool,
}

struct Subscription {
    /// Who asked for it.
    owner: Client,
    to: Client,
    pattern: Pattern,
    hertz: f64,
    expires: f64,
    due: f64,
    topics: Vec<Topic>,
    /// Of one frame.
    bytes: usize,
    /// The version of the roster that the topics are from.
    matched: u64,
}

pub struct Subscriptions {
    list: Vec<Subscription>,
    bandwidth: Allowance,
    bytes: Tally,
    snapshots: Tally,
    /// The version of the roster under which a subscription last found no room, and whether that is news.
    crowded: Option<(u64, bool)>,
}

impl Default for Subscriptions {
    fn default() -> Self {
        let bandwidth = Allowance::new(limits::STREAM_BYTES_PER_SECOND, BYTES_UNDER_WAY as f64);
        Self {
            list: Vec::new(),
            bandwidth,
            bytes: Tally::default(),
            snapshots: Tally::default(),
            crowded: None,
        }
    }
}

impl Subscriptions {
    pub fn next_due(&self) -> Option<f64> {
        self.list.iter().map(|subscription| subscription.due).min_by(f64::total_cmp)
    }

    pub fn listeners(&self) -> HashSet<&Client> {
        self.list.iter().map(|subscription| &subscription.to).collect()
    }

    /// Ends those that `owner` asked for or that go to `to`: the one with this pattern, or all.
    pub fn remove(&mut self, owner: &Client, to: &Client, pattern: Option<&Pattern>) {
        self.list.retain(|old| {
            !((old.owner == *owner || old.to == *to) && pattern.is_none_or(|pattern| old.pattern == *pattern))
        });
    }

    /// The pattern may match nothing yet: it is tried again whenever a voice comes.
    pub fn subscribe(
        &mut self,
        owner: &Client,
        to: Client,
        terms: Terms,
        roster: &Roster,
        now: f64,
    ) -> Result<(), Refusal> {
        let Terms { pattern, hertz, is_leased } = terms;
        let hertz = hertz.clamp(*limits::STREAM_HERTZ.start(), *limits::STREAM_HERTZ.end());
        let topics = topics(&pattern, roster)?;
        if topics.is_empty()
            && !pattern.segments().first().is_some_and(|root| root.matches("voice") || root.matches("norm"))
        {
            return Err(Refusal::NoMatch(pattern));
        }
        let bytes = topics.iter().map(Topic::bytes).sum();
        let is_renewed = |old: &Subscription| old.to == to && old.pattern == pattern;
        let list = &self.list;
        let others = || list.iter().filter(|old| !is_renewed(old));
        if others().count() >= limits::SUBSCRIPTIONS {
            return Err(format!("there are already {} subscriptions", limits::SUBSCRIPTIONS).into());
        }
        if list.iter().all(|old| old.to != to) && self.listeners().len() >= limits::SUBSCRIBERS {
            return Err(format!("there are already {} subscribers", limits::SUBSCRIBERS).into());
        }
        if others().map(|old| old.topics.len()).sum::<usize>() + topics.len() > limits::SUBSCRIBED_ADDRESSES {
            return Err(too_many_addresses().into());
        }
        let renewed = list.iter().position(is_renewed);
        let flow = others().map(|old| old.bytes as f64 * old.hertz).sum::<f64>() + bytes as f64 * hertz;
        let old = renewed.map(|place| &list[place]);
        if flow > limits::STREAM_BYTES_PER_SECOND && old.is_none_or(|old| hertz > old.hertz) {
            let limit = limits::STREAM_BYTES_PER_SECOND / 1e6;
            return Err(format!("all streams together would pass {limit} MB a second: ask for less").into());
        }
        // A connection says when it ends, so it needs no lease.
        let lease =
            if is_leased && matches!(owner, Client::Udp(_)) { now + LEASE_SECONDS } else { f64::INFINITY };
        let expires = old.map_or(lease, |old| old.expires.max(lease));
        let due = old.filter(|old| old.hertz == hertz).map_or(now, |old| old.due);
        let matched = roster.version();
        let subscription =
            Subscription { owner: owner.clone(), to, pattern, hertz, expires, due, topics, bytes, matched };
        match renewed {
            Some(place) => self.list[place] = subscription,
            None => self.list.push(subscription),
        }
        Ok(())
    }

    /// For the log, once, if new voices have made the subscriptions match too much.
    pub fn take_warning(&mut self) -> Option<String> {
        let (_, is_news) = self.crowded.as_mut()?;
        std::mem::take(is_news)
            .then(|| format!("{}: some pause until the voices change", too_many_addresses()))
    }

    /// One snapshot on behalf of all that are due, and what to do with it.
    pub fn next_frame(&mut self, roster: &Roster, now: f64) -> Option<(FollowUp, Box<Snapshot>)> {
        let Subscriptions { list, bandwidth, bytes, snapshots, crowded } = self;
        list.retain(|subscription| subscription.expires > now);
        let is_behind = bytes.total() > BYTES_UNDER_WAY || snapshots.total() >= SNAPSHOTS_UNDER_WAY;
        let mut asked = Vec::new();
        let mut addresses: usize = list.iter().map(|subscription| subscription.topics.len()).sum();
        let mut matched = 0;
        for subscription in list.iter_mut().filter(|subscription| subscription.due <= now) {
            if subscription.matched != roster.version() {
                if matched == MATCHED_PER_TURN {
                    continue;
                }
                matched += 1;
                subscription.matched = roster.version();
                addresses -= subscription.topics.len();
                subscription.topics = topics(&subscription.pattern, roster).unwrap_or_default();
                if addresses + subscription.topics.len() > limits::SUBSCRIBED_ADDRESSES {
                    subscription.topics = Vec::new();
                    *crowded = crowded
                        .filter(|(version, _)| *version == roster.version())
                        .or(Some((roster.version(), true)));
                }
                addresses += subscription.topics.len();
                subscription.bytes = subscription.topics.iter().map(Topic::bytes).sum();
            }
            // On a common grid, subscribers of one rate share their snapshots.
            subscription.due = ((now * subscription.hertz + 1e-6).floor() + 1.0) / subscription.hertz;
            if !is_behind && subscription.bytes > 0 && bandwidth.spend(now, subscription.bytes as f64) {
                asked.push((&subscription.to, &subscription.topics[..]));
            }
        }
        if asked.is_empty() {
            return None;
        }
        let (question, snapshot) = Question::new(asked, bytes);
        Some((FollowUp::Frame { question, _share: snapshots.add(1) }, snapshot))
    }
}

fn too_many_addresses() -> String {
    format!("all subscriptions together may match at most {} addresses", limits::SUBSCRIBED_ADDRESSES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lease_runs_out_a_minute_after_its_last_renewal() {
        let mut subscriptions = Subscriptions::default();
        let roster = Roster::default();
        let client = Client::Udp(([127, 0, 0, 1], 9_000).into());
        for (now, is_served, renews) in
            [(0.0, false, true), (59.0, true, true), (118.0, true, false), (120.0, false, false)]
        {
            assert_eq!(subscriptions.next_frame(&roster, now).is_some(), is_served, "at {now} s");
            if renews {
                let terms =
                    Terms { pattern: Pattern::parse("/status/load").unwrap(), hertz: 30.0, is_leased: true };
                assert!(subscriptions.subscribe(&client, client.clone(), terms, &roster, now).is_ok());
            }
        }
    }
}
