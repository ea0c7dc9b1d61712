//! The ways of playing a note.

use std::sync::LazyLock;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Articulation {
    #[default]
    Arco,
    /// The bow bounces once, and the string rings on.
    Spiccato,
    /// Quick strokes to and fro, or quick blows where there is no bow.
    Tremolo,
    Pizzicato,
    /// A finger touches a node, so that the written pitch sounds as a harmonic.
    Flageolet,
    /// Struck: with the wood of the bow, or with any other hammer.
    ColLegno,
}

impl Articulation {
    pub const ALL: [Self; 6] =
        [Self::Arco, Self::Spiccato, Self::Tremolo, Self::Pizzicato, Self::Flageolet, Self::ColLegno];
    pub const NAMES: [&str; Self::ALL.len()] =
        ["arco", "spiccato", "tremolo", "pizzicato", "flageolet", "col-legno"];

    /// The names of some of them, in the order of `ALL`. A switch's choices must outlive every instrument, so
    /// each set is made once.
    pub fn names_of(some: &[Self]) -> &'static [&'static str] {
        static SETS: LazyLock<Vec<Vec<&str>>> = LazyLock::new(|| {
            let members = |set: usize| (0..Articulation::ALL.len()).filter(move |bit| set >> bit & 1 == 1);
            let sets = 0..1 << Articulation::ALL.len();
            sets.map(|set| members(set).map(|bit| Articulation::NAMES[bit]).collect()).collect()
        });
        &SETS[some.iter().fold(0, |set, &articulation| set | 1 << articulation as usize)]
    }
}
