//! Runs several simulations in step, so that their links can be solved side by side.
//!
//! Each keeps its own ticks, and its own modes and grids, which already fill the lanes. Its sound has the same bits
//! whoever plays beside it, so callers may group simulations as they like.

use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::Simulation;
use super::run::step;
use crate::interaction::Law;
use crate::network::{Gangs, MOST_LINKS};
use crate::vector::{DOUBLES, Doubles, Isa, vectorised};

/// The bytes that an ensemble's members may go through in each sample, if there are eight of them, and if there are
/// four. More would push each other out of the nearest cache, which costs them more than lanes save.
const SMALL_MEMBER: usize = 2_000;
const LARGEST_MEMBER: usize = 12_000;
/// Room in the lanes: for the links of two clusters of different shapes, or for those of one member's many bows.
const FEWEST_LINKS: usize = 2 * MOST_LINKS;
const MOST_LINKS_IN_LANES: usize = 24;

/// Whoever owns a simulation, and ticks it.
pub trait Member {
    fn simulation(&mut self) -> &mut Simulation;
    /// Ticks it, if that is due. Returns how many samples it may then run, or 0 if it is to be left out from here on.
    fn prepare(&mut self) -> usize;
    /// It has run these samples, which [`Simulation::deliver`] now gives.
    fn collect(&mut self, samples: usize);
}

pub struct Ensemble {
    stage: Box<AnyStage>,
    size: usize,
}

impl Ensemble {
    /// For simulations like this one. It allocates, and `play` does not.
    pub fn new(like: &Simulation) -> Self {
        let bytes: usize = like.kernels.iter().map(|kernel| kernel.bytes_in_a_sample()).sum();
        let links = like.clusters.len().clamp(FEWEST_LINKS, MOST_LINKS_IN_LANES);
        let size = match like.ledger {
            None if bytes <= SMALL_MEMBER => DOUBLES,
            None if bytes <= LARGEST_MEMBER => DOUBLES / 2,
            _ => 1,
        };
        let bows = like
            .clusters
            .iter()
            .flat_map(|cluster| &cluster.links)
            .filter(|link| matches!(link.law, Law::Bow(_)));
        let is_few = if size > 1 { size < DOUBLES } else { bows.count() <= DOUBLES / 2 };
        let stage = vectorised!(I => match is_few {
            true => Box::new(StageFor::<I, <I as Isa>::FewDoubles>(Gangs::new(links), PhantomData)) as Box<AnyStage>,
            false => Box::new(StageFor::<I, <I as Isa>::Doubles>(Gangs::new(links), PhantomData)),
        });
        Self { stage, size }
    }

    /// How many members it plays at once.
    pub fn size(&self) -> usize {
        self.size
    }

    /// About the memory that it has taken.
    pub fn bytes(&self) -> usize {
        self.stage.bytes()
    }

    /// Runs each member for `samples`, or until it drops out.
    pub fn play<M: Member>(&mut self, members: impl IntoIterator<Item = M>, samples: usize) {
        let mut members = members.into_iter().peekable();
        while members.peek().is_some() {
            let mut group: [Option<M>; DOUBLES] =
                std::array::from_fn(|place| if place < self.size { members.next() } else { None });
            let count = group.iter().flatten().count();
            let mut group =
                group.each_mut().map(|member| member.as_mut().map(|member| member as &mut dyn Member));
            self.stage.play(&mut group[..count], samples);
        }
    }
}

/// Hides the instruction set.
trait Stage {
    fn bytes(&self) -> usize;
    fn play(&mut self, members: &mut [Option<&mut dyn Member>], samples: usize);
}

type AnyStage = dyn Stage + Send + Sync + UnwindSafe + RefUnwindSafe;

struct StageFor<I, N: Doubles>(Gangs<N>, PhantomData<fn() -> I>);

impl<I: Isa, N: Doubles> Stage for StageFor<I, N> {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.0.bytes()
    }

    fn play(&mut self, members: &mut [Option<&mut dyn Member>], samples: usize) {
        let gangs = &mut self.0;
        // For each member, the samples on which its present run began and will end.
        let mut runs = [(0, 0); DOUBLES];
        let mut now = 0;
        loop {
            let mut must_regroup = now == 0;
            for (place, (began, ends)) in members.iter_mut().zip(&mut runs).filter(|(_, run)| run.1 == now) {
                let Some(member) = place else { continue };
                if now > 0 {
                    member.simulation().leave_seats(gangs);
                    member.collect(now - *began);
                }
                let length = if now < samples { member.prepare() } else { 0 };
                (*began, *ends) = (now, samples.min(now + length));
                must_regroup |= length == 0 || member.simulation().work.is_reshaped;
                if length == 0 {
                    *place = None;
                } else if !must_regroup {
                    member.simulation().take_seats(gangs);
                }
            }
            let Some(next) = runs.iter().map(|run| run.1).filter(|&ends| ends > now).min() else { return };
            let count = members.len();
            let mut simulations = [const { None }; DOUBLES];
            for (simulation, member) in simulations.iter_mut().zip(members.iter_mut()) {
                *simulation = member.as_mut().map(|member| member.simulation());
            }
            if must_regroup {
                regroup(&mut simulations[..count], gangs);
            }
            step::<I, N>(&mut simulations[..count], gangs, next - now);
            now = next;
        }
    }
}

/// Deals the seats anew.
fn regroup<N: Doubles>(simulations: &mut [Option<&mut Simulation>], gangs: &mut Gangs<N>) {
    simulations.iter_mut().flatten().for_each(|simulation| simulation.leave_seats(gangs));
    gangs.dissolve();
    simulations.iter_mut().flatten().for_each(|simulation| simulation.book_seats(gangs));
    gangs.form();
    simulations.iter_mut().flatten().for_each(|simulation| simulation.take_seats(gangs));
}
