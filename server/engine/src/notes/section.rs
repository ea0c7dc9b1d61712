//! The players of a section, and what sets each apart from the others.
//!
//! Every habit is spread evenly over the players and then shuffled. So a section of any size is in tune, and is
//! centred between the speakers, which a few independent throws of the dice would not be.

use super::wander::{Dice, Whims};

/// How far the players' habits reach each way. The pitch is in semitones, and the rest are shares.
const HABITS: Whims =
    Whims { pitch: 0.11, level: 0.12, weight: 0.15, position: 0.14, vibrato_depth: 0.3, vibrato_rate: 0.13 };
/// Seconds that the last player can be behind the leader, who is on time.
const LATEST: f64 = 0.045;
/// The share of a player's lateness that changes from note to note.
const UNSTEADINESS: f64 = 0.6;
/// In quick notes the section closes up, to within this share of the time from one to the next.
const CLOSING_UP: f64 = 0.25;
/// Players never wander less than with `notes/human` at this. Fixed tunings would beat like a machine.
pub const LEAST_HUMAN: f64 = 0.3;

/// One player of a section.
#[derive(Debug, Clone, Copy, Default)]
pub struct Seat {
    /// From 0, which is the leader.
    pub player: usize,
    /// At least 2.
    pub players: usize,
    pub habits: Whims,
    /// In turns.
    pub vibrato_phase: f64,
    /// From -1 at the left to 1 at the right.
    pub place: f64,
}

impl Seat {
    /// Every other player is on the inside of a desk, and takes the lower notes when the section divides.
    pub fn is_inside(&self) -> bool {
        self.player % 2 == 1
    }

    /// Seconds behind the leader. `roll` is from -1 to 1, and `pace` is the seconds since the last note.
    pub fn lateness(&self, roll: f64, pace: Option<f64>) -> f64 {
        let latest = pace.map_or(LATEST, |pace| LATEST.min(CLOSING_UP * pace));
        latest * self.player as f64 / self.players as f64 * (1.0 - UNSTEADINESS * roll.abs())
    }
}

/// The seats of a voice's section, for the size that it had last.
pub struct Section {
    seed: u64,
    seats: Vec<Seat>,
}

impl Section {
    pub fn new(seed: u64, most_players: usize) -> Self {
        Self { seed, seats: Vec::with_capacity(most_players) }
    }

    /// A soloist has none.
    pub fn seat(&mut self, player: usize, players: usize) -> Option<Seat> {
        if players > 1 && self.seats.len() != players {
            self.arrange(players);
        }
        (players > 1).then(|| self.seats[player])
    }

    fn arrange(&mut self, players: usize) {
        self.seats.clear();
        self.seats.extend((0..players).map(|player| Seat { player, players, ..Seat::default() }));
        let mut dice = Dice(!self.seed);
        let mut spread = |reach, habit| spread(&mut self.seats, &mut dice, reach, habit);
        spread(HABITS.pitch, |seat| &mut seat.habits.pitch);
        spread(HABITS.level, |seat| &mut seat.habits.level);
        spread(HABITS.weight, |seat| &mut seat.habits.weight);
        spread(HABITS.position, |seat| &mut seat.habits.position);
        spread(HABITS.vibrato_depth, |seat| &mut seat.habits.vibrato_depth);
        spread(HABITS.vibrato_rate, |seat| &mut seat.habits.vibrato_rate);
        spread(0.5, |seat| &mut seat.vibrato_phase);
        spread(1.0, |seat| &mut seat.place);
    }
}

/// Gives the seats evenly spaced values within `reach` of 0, in a random order.
fn spread(seats: &mut [Seat], dice: &mut Dice, reach: f64, habit: fn(&mut Seat) -> &mut f64) {
    for index in 0..seats.len() {
        let other = (dice.bits() % (index as u64 + 1)) as usize;
        let value = reach * ((2 * index + 1) as f64 / seats.len() as f64 - 1.0);
        *habit(&mut seats[index]) = *habit(&mut seats[other]);
        *habit(&mut seats[other]) = value;
    }
}
