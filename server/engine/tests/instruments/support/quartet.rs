//! The violin family, and ways to watch its player.

use super::{Rig, Signal, decibels, hertz};

pub struct Member {
    pub name: &'static str,
    /// MIDI pitches: of the open strings from the first to the fourth, and the top of the range.
    pub strings: [f64; 4],
    pub highest: f64,
    /// Notes a second in its quickest runs.
    pub pace: f64,
}

pub const QUARTET: [Member; 4] = [
    Member { name: "violin", strings: [76.0, 69.0, 62.0, 55.0], highest: 100.0, pace: 12.0 },
    Member { name: "viola", strings: [69.0, 62.0, 55.0, 48.0], highest: 88.0, pace: 12.0 },
    Member { name: "cello", strings: [57.0, 50.0, 43.0, 36.0], highest: 84.0, pace: 12.0 },
    Member { name: "double-bass", strings: [43.0, 38.0, 33.0, 28.0], highest: 67.0, pace: 6.0 },
];

impl Member {
    pub fn lowest(&self) -> f64 {
        self.strings[3]
    }
}

impl Rig {
    /// Without vibrato or wandering.
    pub fn steady(name: &str) -> Self {
        Self::edited(name, "notes.vibrato-depth = 0\nnotes.human = 0", super::TUNED)
    }

    /// The numbers of the strings that have a bow on them, on the copy that is shown.
    pub fn bowed_strings(&self) -> Vec<usize> {
        (1..=4).filter(|string| self.get(&format!("bow{string}/force")) > 0.0).collect()
    }

    /// 1 for a down-bow, and -1 for an up-bow.
    #[track_caller]
    pub fn bow_direction(&self) -> f64 {
        let speed = |string: &usize| self.get(&format!("bow{string}/velocity")).signum();
        let directions: Vec<f64> = self.bowed_strings().iter().map(speed).collect();
        assert!(
            !directions.is_empty() && directions.iter().all(|&other| other == directions[0]),
            "{directions:?}"
        );
        directions[0]
    }
}

/// Those of the pitches that a steady violin is playing: their fundamentals are within 12 dB of a lone note's.
pub fn heard_on_violin(sound: &Signal, pitches: &[f64]) -> Vec<f64> {
    let is_heard = |&pitch: &f64| {
        let alone = Rig::steady("violin").on(pitch).wait(0.3).play(0.1);
        decibels(sound.amplitude(hertz(pitch)) / alone.amplitude(hertz(pitch))) > -12.0
    };
    pitches.iter().copied().filter(is_heard).collect()
}
