//! The sample loop, for one simulation or for several in step.

use std::f32::consts::FRAC_1_SQRT_2;

use arrayvec::ArrayVec;

use super::Simulation;
use super::plain::Plain;
use crate::LONGEST_TICK;
use crate::network::{Gangs, LoneSpring};
use crate::vector::{DOUBLES, Doubles, Isa, vectorised};

impl Simulation {
    /// Fills `out` with the mix of the pickups: (left + right)/√2, if the layout is stereo. Since the last
    /// tick there may be [`TICK`](crate::TICK) samples at most, or those that it planned for.
    pub fn run(&mut self, out: &mut [f32]) {
        self.step_alone(out.len());
        self.deliver(out, None);
    }

    /// The same in two channels of one length. The mix of a layout that is not stereo is in the middle.
    pub fn run_stereo(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.step_alone(left.len());
        self.deliver(left, Some(right));
    }

    fn step_alone(&mut self, samples: usize) {
        vectorised!(I => {
            let gangs = &mut Gangs::new(0);
            self.book_seats(gangs);
            self.take_seats(gangs);
            step::<I, <I as Isa>::FewDoubles>(&mut [Some(self)], gangs, samples);
            self.leave_seats(gangs);
        });
    }

    /// Hands out the sound of the samples that an [`Ensemble`](crate::Ensemble) has just stepped, as `run_stereo`
    /// does, or as `run` does without `right`.
    pub fn deliver(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        let samples = self.bus.time - left.len()..self.bus.time;
        vectorised!(I => {
            for &kernel in self.work.radiating.list() {
                self.kernels[kernel].radiate::<<I as Isa>::Pack>(samples.clone(), &mut self.bus);
            }
            self.pickups.derive(samples.clone(), &mut self.bus);
            self.pickups.mix(0, samples.start, &self.bus, left);
            match (right, self.is_stereo()) {
                (None, false) => {}
                (None, true) => {
                    let right = &mut [0.0; LONGEST_TICK][..left.len()];
                    self.pickups.mix(1, samples.start, &self.bus, right);
                    left.iter_mut().zip(right).for_each(|(left, right)| *left = (*left + *right) * FRAC_1_SQRT_2);
                }
                (Some(right), false) => {
                    left.iter_mut().for_each(|mono| *mono *= FRAC_1_SQRT_2);
                    right.copy_from_slice(left);
                }
                (Some(right), true) => self.pickups.mix(1, samples.start, &self.bus, right),
            }
        });
    }
}

/// Each stage is done for every member before the next begins, so that the processor always has independent work.
#[inline(never)]
pub fn step<I: Isa, N: Doubles>(
    members: &mut [Option<&mut Simulation>],
    gangs: &mut Gangs<N>,
    samples: usize,
) {
    I::run(
        #[inline(always)]
        || {
            let mut plain = Plain::<I::Pack>::new();
            if members.len() > 1 {
                for member in members.iter_mut() {
                    plain.take(member, gangs);
                }
            }
            let mut others: ArrayVec<_, DOUBLES> = members.iter_mut().filter_map(Option::take).collect();
            for _ in 0..samples {
                plain.step_bodies();
                for member in &mut others {
                    let Simulation { kernels, clusters, bus, work, ledger, .. } = &mut **member;
                    for &table in work.foreseeing.list() {
                        kernels[table].foresee::<I::Pack>(bus);
                    }
                    for &cluster in work.lone.list() {
                        clusters[cluster].solve(bus, ledger);
                    }
                    LoneSpring::solve_all(work.springs.list_mut(), bus);
                    gangs.gather(work.leads.list(), bus);
                }
                gangs.solve();
                plain.step_strings(gangs);
                for member in &mut others {
                    let Simulation { kernels, bus, work, ledger, pickups, .. } = &mut **member;
                    gangs.scatter(work.leads.list(), work.traced.list(), bus);
                    pickups.hear_forces(bus);
                    for &kernel in work.moving.list() {
                        kernels[kernel].advance::<I>(bus, ledger);
                    }
                    bus.time += 1;
                }
            }
            plain.finish(gangs);
        },
    );
}
