//! What clusters must have in common to be solved side by side.

use super::link::RunningLink;
use crate::interaction::{Class, Law, Manner};

/// In a cluster that runs in a lane.
pub const MOST_LINKS: usize = 4;

/// The laws that run in lanes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum LaneLaw {
    #[default]
    Linear,
    Bow(Manner),
    Spring,
    Contact,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Shape {
    count: u8,
    laws: [LaneLaw; MOST_LINKS],
}

impl Shape {
    /// Of a cluster's acting links, if they can all run in lanes, and are more than a lone spring.
    pub fn of(links: &[RunningLink]) -> Option<Self> {
        if !(1..=MOST_LINKS).contains(&links.len()) {
            return None;
        }
        let mut shape = Self { count: links.len() as u8, ..Self::default() };
        for (law, link) in shape.laws.iter_mut().zip(links) {
            *law = match &link.law {
                _ if link.class == Some(Class::Linear) => LaneLaw::Linear,
                Law::Bow(bow) => LaneLaw::Bow(bow.hair.manner),
                Law::Spring(spring) => spring.polynomial().map(|_| LaneLaw::Spring)?,
                Law::Collision(collision) => collision.linear_contact().map(|_| LaneLaw::Contact)?,
                Law::Rigid | Law::Strike(_) | Law::Input(_) | Law::Hammer(_) => return None,
            };
        }
        (shape.laws() != [LaneLaw::Spring]).then_some(shape)
    }

    #[inline(always)]
    pub fn laws(&self) -> &[LaneLaw] {
        &self.laws[..usize::from(self.count)]
    }
}
