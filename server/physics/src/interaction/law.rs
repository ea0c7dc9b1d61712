//! Every kind of link behind one type, so that the sample loop needs no `dyn` call. A new law is a file of
//! its own, and an arm in each match here.

use super::bow::Bow;
use super::collision::{Collision, CollisionValues};
use super::friction::BowValues;
use super::hammer::Hammer;
use super::input::Input;
use super::load::{Class, Linear, Load};
use super::spring::{Spring, SpringValues};
use super::strike::{Strike, StrikeShape};
use crate::ledger::Ledger;
use crate::port::Motion;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    Bow,
    Spring,
    Rigid,
    Collision,
    Strike(StrikeShape),
}

/// What can change while a link sounds. A link ignores the values of another kind.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LinkValues {
    Bow(BowValues),
    Spring(SpringValues),
    Collision(CollisionValues),
}

#[derive(Debug, Clone)]
#[repr(u8)]
pub enum Law {
    Bow(Box<Bow>),
    Spring(Spring),
    /// Holds its coordinate at 0.
    Rigid,
    Collision(Collision),
    Strike(Strike),
    Input(Box<Input>),
    /// What a strike becomes when its blow is thrown.
    Hammer(Hammer),
}

impl Law {
    /// `tolerance` is the relative size of the last step of a friction solve.
    pub fn new(kind: LinkKind, rate: f64, tolerance: f64) -> Self {
        match kind {
            LinkKind::Bow => Law::Bow(Box::new(Bow::new(rate, tolerance))),
            LinkKind::Spring => Law::Spring(Spring::new(rate)),
            LinkKind::Rigid => Law::Rigid,
            LinkKind::Collision => Law::Collision(Collision::default()),
            LinkKind::Strike(shape) => Law::Strike(Strike::new(shape)),
        }
    }

    pub fn set(&mut self, values: &LinkValues) {
        match (self, values) {
            (Law::Bow(bow), LinkValues::Bow(values)) => bow.set(values),
            (Law::Spring(spring), LinkValues::Spring(values)) => spring.set(values),
            (Law::Collision(collision), LinkValues::Collision(values)) => collision.set(values),
            (Law::Bow(_) | Law::Spring(_) | Law::Collision(_) | Law::Rigid | Law::Strike(_), _) => {}
            (Law::Input(_) | Law::Hammer(_), _) => {}
        }
    }

    /// Nothing while it exerts no force.
    pub fn class(&self) -> Option<Class> {
        match self {
            Law::Bow(bow) => bow.is_down().then_some(Class::Friction),
            Law::Spring(spring) => spring.class(),
            Law::Rigid => Some(Class::Linear),
            Law::Collision(collision) => collision.is_present().then_some(Class::Hard),
            Law::Strike(strike) => strike.is_under_way().then_some(Class::Prescribed),
            Law::Input(_) => Some(Class::Prescribed),
            Law::Hammer(hammer) => hammer.is_under_way().then_some(Class::Hard),
        }
    }

    /// Whether it is putting energy in.
    pub fn is_driving(&self) -> bool {
        match self {
            Law::Bow(bow) => bow.is_moving(),
            Law::Strike(strike) => strike.is_under_way(),
            Law::Hammer(hammer) => hammer.is_under_way(),
            Law::Spring(_) | Law::Rigid | Law::Collision(_) => false,
            // Whoever feeds it knows whether there is sound in it.
            Law::Input(_) => false,
        }
    }

    /// Whether it is a pluck or a hammer.
    pub fn is_a_blow(&self) -> bool {
        matches!(self, Law::Strike(_) | Law::Hammer(_))
    }

    /// Whether its force depends on where its coordinate is, and not only on how that moves.
    pub fn holds_a_place(&self) -> bool {
        match self {
            Law::Spring(spring) => spring.is_elastic(),
            Law::Rigid | Law::Collision(_) => true,
            Law::Bow(_) | Law::Strike(_) | Law::Input(_) | Law::Hammer(_) => false,
        }
    }

    /// For the linear class.
    pub fn linear(&self) -> Linear {
        match self {
            Law::Spring(spring) => spring.linear(),
            Law::Rigid => Linear { give: 0.0, from_displacement: 1.0, from_step: 0.0 },
            Law::Bow(_) | Law::Collision(_) | Law::Strike(_) | Law::Input(_) | Law::Hammer(_) => {
                Linear::default()
            }
        }
    }

    /// From 0 to 1, how much of a disturbance the link would answer within a sample.
    pub fn hardness(&self, motion: Motion, compliance: f64) -> f64 {
        match self {
            // Friction does answer in full, but cannot feed an error back without bound.
            Law::Bow(_) => 1e-3,
            Law::Spring(spring) => spring.hardness(motion, compliance),
            Law::Rigid | Law::Collision(_) | Law::Strike(_) | Law::Input(_) | Law::Hammer(_) => 1.0,
        }
    }

    /// The force, for the prescribed class.
    #[inline(always)]
    pub fn prescribed(&self) -> Option<f64> {
        match self {
            Law::Strike(strike) => Some(strike.force()),
            Law::Input(input) => Some(input.force()),
            Law::Bow(_) | Law::Spring(_) | Law::Rigid | Law::Collision(_) | Law::Hammer(_) => None,
        }
    }

    /// The force, for the other classes. It may be asked several times before `commit`.
    #[inline(always)]
    pub fn solve(&mut self, motion: Motion, load: Load) -> f64 {
        match self {
            Law::Bow(bow) => solve_bow(bow, motion, load),
            Law::Spring(spring) => spring.solve(motion, load),
            Law::Collision(collision) => collision.solve(motion, load),
            Law::Strike(_) | Law::Input(_) | Law::Rigid => 0.0,
            Law::Hammer(hammer) => hammer.solve(motion, load),
        }
    }

    /// Enters the sample in the ledger. It comes before `commit`.
    pub fn account(&self, motion: Motion, step: f64, force: f64, ledger: &mut Ledger) {
        let centred = 0.5 * (motion.step + step);
        match self {
            Law::Bow(bow) => bow.account(centred, force, ledger),
            Law::Spring(spring) => ledger.loss += spring.loss(centred),
            Law::Strike(_) | Law::Input(_) => ledger.work -= force * centred,
            // It does work only in closing a gap that retuning opened.
            Law::Rigid => ledger.work += force * 0.5 * (motion.displacement - motion.step),
            Law::Collision(_) | Law::Hammer(_) => {}
        }
    }

    #[inline(always)]
    pub fn commit(&mut self, motion: Motion, step: f64) {
        match self {
            Law::Bow(bow) => bow.hair.commit(),
            Law::Collision(collision) => collision.commit(motion, step),
            Law::Strike(strike) => strike.commit(),
            Law::Input(input) => input.commit(),
            Law::Hammer(hammer) => hammer.commit(step),
            Law::Spring(_) | Law::Rigid => {}
        }
    }

    /// Joules.
    pub fn energy(&self, motion: Motion) -> f64 {
        match self {
            Law::Bow(bow) => bow.energy(),
            Law::Spring(spring) => spring.energy(motion),
            Law::Collision(collision) => collision.energy(motion),
            Law::Rigid | Law::Strike(_) | Law::Input(_) => 0.0,
            Law::Hammer(hammer) => hammer.energy(motion),
        }
    }

    /// Forgets everything but its values.
    pub fn rest(&mut self) {
        match self {
            Law::Bow(bow) => bow.rest(),
            Law::Collision(collision) => collision.rest(),
            Law::Strike(strike) => strike.begin(0.0, 0),
            Law::Input(input) => input.feed(&[]),
            Law::Hammer(hammer) => hammer.rest(),
            Law::Spring(_) | Law::Rigid => {}
        }
    }
}

/// Five laws are too long to be copied into each version of the joint solve.
#[inline(never)]
fn solve_bow(bow: &mut Bow, motion: Motion, load: Load) -> f64 {
    bow.hair.solve(motion, load)
}
