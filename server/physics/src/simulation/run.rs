//! The sample loop.

use std::f32::consts::FRAC_1_SQRT_2;

use super::Simulation;
use crate::TICK;
use crate::layout::Probe;
use crate::network::LoneSpring;
use crate::vector::{Simd, vectorised};

impl Simulation {
    /// Fills `out` with the mix of the pickups: (left + right)/√2, if the layout is stereo. Since the last
    /// tick there may be [`TICK`] samples at most.
    pub fn run(&mut self, out: &mut [f32]) {
        if !self.is_stereo() {
            return self.fill([out, &mut []]);
        }
        let right = &mut [0.0; TICK][..out.len()];
        self.fill([out, right]);
        out.iter_mut().zip(right).for_each(|(left, right)| *left = (*left + *right) * FRAC_1_SQRT_2);
    }

    /// The same in two channels of one length. The mix of a layout that is not stereo is in the middle.
    pub fn run_stereo(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.fill([left, right]);
        if !self.is_stereo() {
            left.iter_mut().for_each(|sample| *sample *= FRAC_1_SQRT_2);
            right.copy_from_slice(left);
        }
    }

    fn fill(&mut self, outputs: [&mut [f32]; 2]) {
        // A light instrument spends a twentieth of its time on what it does not have, unless its loop leaves that out.
        if self.tables == 0 && self.pickups.are_plain() {
            vectorised!(simd => self.run_with::<_, true>(simd, outputs));
        } else {
            vectorised!(simd => self.run_with::<_, false>(simd, outputs));
        }
        self.lone[..self.lone_count]
            .iter()
            .for_each(|spring| self.clusters[spring.cluster].take_back(spring));
    }

    /// A `PLAIN` layout has no tables of modes, and only plain pickups.
    #[inline(always)]
    fn run_with<S: Simd, const PLAIN: bool>(&mut self, simd: S, mut outputs: [&mut [f32]; 2]) {
        let samples = outputs[0].len();
        for sample in 0..samples {
            if !PLAIN {
                for table in &self.kernels[..self.tables] {
                    table.foresee(simd, &mut self.bus);
                }
            }
            for &cluster in &self.busy[..self.busy_count] {
                self.clusters[cluster].solve(&mut self.bus, &mut self.ledger);
            }
            LoneSpring::solve_all(&mut self.lone[..self.lone_count], &mut self.bus);
            // Pickups are written one by one. Reading them as a vector any sooner would stall.
            if sample > 0 {
                self.pickups.mix::<_, PLAIN>(simd, &self.bus, &mut outputs, sample - 1);
            }
            for kernel in &mut self.kernels {
                let lost = kernel.advance(simd, &mut self.bus);
                if let Some(ledger) = &mut self.ledger {
                    ledger.loss += lost;
                }
            }
            if !PLAIN {
                self.pickups.derive(&mut self.bus);
            }
            for &probe in &self.recorded[..self.recording] {
                let (source, samples) = &mut self.probes[probe];
                samples[self.since_tick] = match *source {
                    Probe::Link(link) => {
                        self.clusters[self.cluster_of[link]].link(link).motion.displacement as f32
                    }
                    Probe::Pickup(pickup) => self.pickups.reading(pickup, &self.bus),
                };
            }
            self.since_tick += 1;
        }
        if samples > 0 {
            self.pickups.mix::<_, PLAIN>(simd, &self.bus, &mut outputs, samples - 1);
        }
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use std::sync::Arc;

    use crate::*;

    /// A struck string on a sheet with a tube, which between them use every kernel.
    fn struck(reducible: bool) -> Simulation {
        let string =
            StringValues { length: 1.0, frequency: 110.0, youngs_modulus: 2e11, loss: 1.0, high_loss: 0.01 };
        let plate = SheetValues { speed: 0.0, bending: 0.2, loss: 2.0, high_loss: 0.05 };
        let wire = StringBuild {
            nominal: string,
            slackest: string,
            radius: 5e-4,
            density: 7850.0,
            clamped: false,
            most_modes: 64,
            tuned_with: None,
        };
        let body = SheetBuild {
            size: [0.6, 0.2],
            spacing: 0.01,
            density: 0.5,
            outline: Outline::Ellipse,
            clamped: true,
            reducible,
            nominal: plate,
            least: plate,
            most: plate,
        };
        let tube = TubeBuild { length: 0.4, spacing: 0.01, density: 0.1, highest_speed: 100.0 };
        let place =
            |resonator, x| Place { resonator, spot: Spot { at: [x, 0.5], width: 0.0 }, movable: false };
        let link = |kind, ends| Link { kind, ends };
        let plan = Plan {
            rate: 48_000.0,
            resonators: vec![
                Resonator::String(wire),
                Resonator::Sheet(Arc::new(Sheet::new(body, 48_000.0))),
                Resonator::Tube(Tube::new(tube, 48_000.0)),
            ],
            links: vec![
                link(LinkKind::Strike(StrikeShape::Hammer), vec![(place(0, 0.2), 1.0)]),
                link(LinkKind::Rigid, vec![(place(0, 0.9), 1.0), (place(1, 0.4), -1.0)]),
                link(LinkKind::Rigid, vec![(place(1, 0.4), 1.0), (place(2, 0.0), -1.0)]),
            ],
            pickups: vec![place(2, 1.0)],
            probes: Vec::new(),
        };
        let mut simulation = Simulation::new(&plan, Path::Tuned);
        assert_eq!(simulation.reduction(1).is_some(), reducible);
        simulation.set_resonator(0, ResonatorValues::String(string));
        simulation.set_resonator(1, ResonatorValues::Sheet(plate));
        simulation.set_resonator(
            2,
            ResonatorValues::Tube(TubeValues {
                speed: 100.0,
                loss: 1.0,
                radiation: 0.001,
                end_stiffness: 4.0,
            }),
        );
        simulation.set_gain(0, 1e4);
        simulation.strike(0, 1.0, 0.001);
        simulation
    }

    #[test]
    fn the_kernels_for_older_processors_give_the_same_sound() {
        let portable = fearless_simd::Level::new().as_sse2().unwrap();
        for reducible in [false, true] {
            let (mut best, mut plain) = (struck(reducible), struck(reducible));
            let (mut peak, mut error) = (0.0_f32, 0.0_f32);
            for _ in 0..300 {
                let [mut expected, mut found] = [[0.0; TICK]; 2];
                best.tick();
                best.run(&mut expected);
                plain.tick();
                plain.run_with::<_, false>(portable, [&mut found, &mut []]);
                for (expected, found) in expected.into_iter().zip(found) {
                    (peak, error) = (peak.max(expected.abs()), error.max((expected - found).abs()));
                }
            }
            assert!(peak > 0.01 && error < 1e-3 * peak, "{error} of {peak}");
        }
    }
}
