//! The order in which the control thread reads its inbox. Once that is crowded, the senders take turns, so that one
//! program's flood does not hold up another's player. Each sender's own order always stays.

use std::cmp::Reverse;
use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

pub struct Turns<S, T> {
    /// Each with its serial number. No queue is empty.
    by_sender: HashMap<S, VecDeque<(u64, T)>>,
    /// The sender of each in order of arrival, with some that have been taken out of turn.
    arrivals: VecDeque<(u64, S)>,
    /// Those who are still to have a turn in this round.
    round: Vec<S>,
    serial: u64,
}

impl<S, T> Default for Turns<S, T> {
    fn default() -> Self {
        Self { by_sender: HashMap::new(), arrivals: VecDeque::new(), round: Vec::new(), serial: 0 }
    }
}

impl<S: Clone + Eq + Hash, T> Turns<S, T> {
    pub fn is_empty(&self) -> bool {
        self.by_sender.is_empty()
    }

    pub fn push(&mut self, sender: S, input: T) {
        self.serial += 1;
        self.arrivals.push_back((self.serial, sender.clone()));
        self.by_sender.entry(sender).or_default().push_back((self.serial, input));
    }

    pub fn pop_oldest(&mut self) -> Option<T> {
        let (_, sender) = self.arrivals.front()?.clone();
        self.pop_of(&sender)
    }

    pub fn pop_in_turn(&mut self) -> Option<T> {
        while !self.is_empty() {
            if self.round.is_empty() {
                // The oldest goes first, since some programs send each message from a new socket.
                self.round.extend(self.by_sender.keys().cloned());
                self.round.sort_by_cached_key(|sender| Reverse(self.by_sender[sender][0].0));
            }
            let sender = self.round.pop()?;
            if let Some(input) = self.pop_of(&sender) {
                return Some(input);
            }
        }
        None
    }

    fn pop_of(&mut self, sender: &S) -> Option<T> {
        let queue = self.by_sender.get_mut(sender)?;
        let (_, input) = queue.pop_front()?;
        if queue.is_empty() {
            self.by_sender.remove(sender);
        }
        while self.arrivals.front().is_some_and(|(serial, sender)| !self.is_first_of(sender, *serial)) {
            self.arrivals.pop_front();
        }
        Some(input)
    }

    fn is_first_of(&self, sender: &S, serial: u64) -> bool {
        self.by_sender.get(sender).and_then(VecDeque::front).is_some_and(|(first, _)| *first == serial)
    }
}

#[cfg(test)]
mod tests {
    use super::Turns;

    #[test]
    fn senders_of_one_message_each_keep_the_order_of_arrival() {
        let mut turns = Turns::default();
        (0..100).for_each(|number| turns.push(number, number));
        assert!(std::iter::from_fn(|| turns.pop_in_turn()).eq(0..100));
    }

    #[test]
    fn a_player_passes_a_flood_and_each_sender_keeps_its_order() {
        let mut turns = Turns::default();
        (0..1_000).for_each(|number| turns.push("flood", number));
        turns.push("player", -1);
        turns.push("player", -2);
        turns.push("flood", 1_000);
        turns.push("late", 1_001);
        assert_eq!(turns.pop_oldest(), Some(0));

        let mut early: Vec<i32> = (0..5).filter_map(|_| turns.pop_in_turn()).collect();
        assert!(early[..3].contains(&-1) && early[3..].contains(&-2), "{early:?}");
        early.sort();
        assert_eq!(early, [-2, -1, 1, 2, 1_001]);
        assert!(std::iter::from_fn(|| turns.pop_oldest()).eq(3..=1_000));
        assert!(turns.is_empty() && turns.arrivals.is_empty());
    }
}
