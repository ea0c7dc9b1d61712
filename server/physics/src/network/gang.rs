//! Clusters of one shape, solved side by side, one in each lane. They may belong to one simulation, as a
//! hurdy-gurdy's bows do, or to several.
//!
//! A solve is one long chain of dependent steps, so eight take hardly longer than one. A cluster lends its numbers to
//! a lane for a tick, and gets the same bits back that it would have found alone.

use super::joint::{self, Row, Term};
use super::link::{RunningLink, Wire};
use super::shape::{LaneLaw, MOST_LINKS, Shape};
use crate::interaction::{Hair, Law, Linear, LinearContact, Load, Polynomial};
use crate::port::{Bus, Motion};
use crate::vector::{DOUBLES, Doubles, Line, Truth};

/// A cluster's place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Seat {
    gang: usize,
    lane: usize,
}

/// A link's way between its simulation's bus and its lane.
#[derive(Debug, Clone, Copy, Default)]
pub struct Lead {
    pub wire: Wire,
    /// Among all the lanes of all the links.
    lane: u32,
}

/// What `gather` and `scatter` do for a link with one end, but without the bus's slots.
pub struct Lanes<'a> {
    free: &'a mut [f64],
    forces: &'a [f64],
    displacements: &'a [f64],
}

impl Lanes<'_> {
    /// On the link's port.
    #[inline(always)]
    pub fn force(&self, lead: &Lead) -> f64 {
        lead.wire.signs[0] * -self.forces[lead.lane as usize]
    }

    /// Takes the port's next free step, and records the link's displacement.
    #[inline(always)]
    pub fn exchange(&mut self, lead: &Lead, free: f64, bus: &mut Bus) {
        // The zero is that of the spare end, which has a say in the sign of a zero.
        self.free[lead.lane as usize] = lead.wire.signs[0] * free + 0.0;
        lead.wire.record(self.displacements[lead.lane as usize], &mut bus.heard, bus.time);
    }
}

/// The links that have one place in the shape, from all the lanes.
#[derive(Debug, Clone, Copy, Default)]
struct LaneLink<N: Doubles> {
    law: LaneLaw,
    force: N,
    motion: Motion<N>,
    lag: N,
    settling: N,
    // Of these, only what its law needs is ever touched.
    linear: Linear<N>,
    inverse: N,
    spring: Polynomial<N>,
    contact: LinearContact<N>,
    hair: Hair<N>,
}

#[derive(Debug, Clone, Copy)]
struct Gang {
    shape: Shape,
    lanes: usize,
    eliminated: usize,
    /// Of its links, once it has been given any.
    first: Option<usize>,
}

/// Room for several gangs. It holds nothing that its clusters lack, once they have left their seats.
pub struct Gangs<N: Doubles> {
    gangs: Vec<Gang>,
    links: Vec<LaneLink<N>>,
    /// Each gang's begins at [`MOST_LINKS`] times the place of its first link.
    matrices: Vec<N>,
    /// For each link: what it takes from the buses, and what it gives them.
    free: Vec<Line>,
    forces: Vec<Line>,
    displacements: Vec<Line>,
}

impl<N: Doubles> Gangs<N> {
    /// Clusters that find no room are solved alone.
    pub fn new(links: usize) -> Self {
        Self {
            gangs: Vec::with_capacity(2 * links),
            links: vec![LaneLink::default(); links],
            matrices: vec![N::default(); links * MOST_LINKS],
            free: vec![Line::default(); links],
            forces: vec![Line::default(); links],
            displacements: vec![Line::default(); links],
        }
    }

    pub fn bytes(&self) -> usize {
        self.gangs.capacity() * size_of::<Gang>()
            + size_of_val(&self.links[..])
            + size_of_val(&self.matrices[..])
            + 3 * size_of_val(&self.free[..])
    }

    pub fn dissolve(&mut self) {
        self.gangs.clear();
    }

    /// Once every cluster has booked, `form` decides which seats there really are.
    pub fn book(&mut self, shape: Shape) -> Option<Seat> {
        let open = self.gangs.iter().position(|gang| gang.shape == shape && gang.lanes < N::COUNT);
        if open.is_none() {
            if self.gangs.len() == self.gangs.capacity() {
                return None;
            }
            let eliminated = shape.laws().partition_point(|&law| law == LaneLaw::Linear);
            self.gangs.push(Gang { shape, lanes: 0, eliminated, first: None });
        }
        let gang = open.unwrap_or(self.gangs.len() - 1);
        self.gangs[gang].lanes += 1;
        Some(Seat { gang, lane: self.gangs[gang].lanes - 1 })
    }

    pub fn form(&mut self) {
        // Four lanes pay from two clusters on, and eight from three. Fewer are quicker by themselves.
        let fewest = 1 + N::COUNT / 4;
        let mut first = 0;
        for gang in self.gangs.iter_mut().filter(|gang| gang.lanes >= fewest) {
            let laws = gang.shape.laws();
            let Some(links) = self.links.get_mut(first..first + laws.len()) else { continue };
            // NaN takes no branch and ends every search, so empty lanes hold nobody up.
            self.free[first..][..laws.len()].fill(Line([f64::NAN; DOUBLES]));
            for (link, &law) in links.iter_mut().zip(laws) {
                link.lag.lanes().fill(0.0);
                link.law = law;
                if let LaneLaw::Bow(manner) = law {
                    link.hair.manner = manner;
                    link.hair.pair_state(&mut Hair::default(), &|lanes, _| lanes.lanes().fill(0.0));
                }
            }
            gang.first = Some(first);
            first += laws.len();
        }
    }

    pub fn has(&self, seat: Seat) -> bool {
        self.gangs[seat.gang].first.is_some()
    }

    /// Puts a cluster's acting links and their matrix in its seat, and fills in a lead for each.
    pub fn seat(&mut self, seat: Seat, links: &mut [RunningLink], matrix: &[f64], leads: &mut [Lead]) {
        let Some(first) = self.gangs[seat.gang].first else { return };
        let lane = seat.lane % N::COUNT;
        let lend = |lanes: &mut N, own: &mut f64| lanes.lanes()[lane] = *own;
        for (index, (link, lead)) in links.iter_mut().zip(leads).enumerate() {
            let lanes = &mut self.links[first + index];
            lanes.pair_state(link, &lend);
            lanes.pair_values(link, &lend);
            if let Law::Bow(bow) = &mut link.law {
                *lanes.hair.seed(lane) = *bow.hair.seed(0);
            }
            *lead = Lead { wire: link.wire, lane: ((first + index) * DOUBLES + lane) as u32 };
        }
        for (lanes, &entry) in self.matrices[first * MOST_LINKS..].iter_mut().zip(matrix) {
            lanes.lanes()[lane] = entry;
        }
    }

    /// Gives the links their state back.
    pub fn leave(&mut self, seat: Seat, links: &mut [RunningLink]) {
        let Some(first) = self.gangs[seat.gang].first else { return };
        let lane = seat.lane % N::COUNT;
        for (link, lanes) in links.iter_mut().zip(&mut self.links[first..]) {
            lanes.pair_state(link, &|lanes, own| *own = lanes.lanes()[lane]);
            if let Law::Bow(bow) = &mut link.law {
                *bow.hair.seed(0) = *lanes.hair.seed(lane);
            }
        }
    }

    /// Takes one simulation's free steps.
    #[inline(always)]
    pub fn gather(&mut self, leads: &[Lead], bus: &Bus) {
        let (lanes, free) = (Line::flatten(&mut self.free), &bus.free[..]);
        for lead in leads {
            lanes[lead.lane as usize] = lead.wire.free(free);
        }
    }

    /// Gives one simulation its forces, and the displacements of its `traced` links.
    #[inline(always)]
    pub fn scatter(&mut self, leads: &[Lead], traced: &[Lead], bus: &mut Bus) {
        let (lanes, forces) = (Line::flatten(&mut self.forces), &mut bus.force[..]);
        for lead in leads {
            lead.wire.push(lanes[lead.lane as usize], forces);
        }
        let lanes = Line::flatten(&mut self.displacements);
        for lead in traced {
            lead.wire.record(lanes[lead.lane as usize], &mut bus.heard, bus.time);
        }
    }

    #[inline(always)]
    pub fn lanes(&mut self) -> Lanes<'_> {
        Lanes {
            free: Line::flatten(&mut self.free),
            forces: Line::flatten(&mut self.forces),
            displacements: Line::flatten(&mut self.displacements),
        }
    }

    #[inline(always)]
    pub fn solve(&mut self) {
        for gang in &self.gangs {
            let Some(first) = gang.first else { continue };
            let places = first..first + gang.shape.laws().len();
            let (links, free) = (&mut self.links[places.clone()], &self.free[places.clone()]);
            let matrix = &self.matrices[first * MOST_LINKS..];
            let alone = Load { free: N::load(&free[0]), compliance: matrix[0] };
            // The commonest cluster is a bow by itself.
            match links {
                [link @ LaneLink { law: LaneLaw::Bow(_), .. }] => {
                    let force = link.hair.solve(link.motion, alone);
                    link.commit(force, alone.free - alone.compliance * force);
                }
                _ => solve(links, free, matrix, gang.eliminated),
            }
            let lines = self.forces[places.clone()].iter_mut().zip(&mut self.displacements[places]);
            for (link, (force, displacement)) in links.iter_mut().zip(lines) {
                link.force.store(force);
                link.motion.displacement.store(displacement);
            }
        }
    }
}

#[inline(always)]
fn solve<N: Doubles>(links: &mut [LaneLink<N>], free: &[Line], matrix: &[N], eliminated: usize) {
    let count = links.len();
    let mut rows = [Row { free: N::from(0.0), force: N::from(0.0) }; MOST_LINKS];
    let (rows, matrix) = (&mut rows[..count], &matrix[..count * count]);
    for ((row, link), free) in rows.iter_mut().zip(&*links).zip(free) {
        *row = Row { free: N::load(free), force: link.force };
    }
    joint::eliminate(links, matrix, rows, eliminated);
    joint::sweep(links, matrix, rows, eliminated, (1, 0.0));
    for (j, link) in links.iter_mut().enumerate().rev() {
        let step = joint::step_of(link, j, matrix, rows, eliminated);
        link.commit(rows[j].force, step);
    }
}

impl<N: Doubles> LaneLink<N> {
    #[inline(always)]
    fn commit(&mut self, force: N, step: N) {
        if let LaneLaw::Bow(_) = self.law {
            self.hair.commit();
        }
        self.motion = joint::moved_on(self.motion, step);
        self.force = force;
        if self.lag.abs().above(0.0).anywhere() {
            joint::settle(&mut self.motion, &mut self.lag, self.settling);
        }
    }

    /// Visits each number that changes from sample to sample, beside its like in a lone link.
    #[inline(always)]
    fn pair_state(&mut self, lone: &mut RunningLink, visit: &impl Fn(&mut N, &mut f64)) {
        visit(&mut self.force, &mut lone.force);
        visit(&mut self.lag, &mut lone.lag);
        self.motion.pair(&mut lone.motion, visit);
        if let Law::Bow(bow) = &mut lone.law {
            self.hair.pair_state(&mut bow.hair, visit);
        }
    }

    /// The same for the numbers that only a tick changes.
    #[inline(always)]
    fn pair_values(&mut self, lone: &mut RunningLink, visit: &impl Fn(&mut N, &mut f64)) {
        visit(&mut self.settling, &mut lone.settling);
        if self.law == LaneLaw::Linear {
            visit(&mut self.inverse, &mut lone.inverse);
            return self.linear.pair(&mut lone.linear, visit);
        }
        match &mut lone.law {
            Law::Bow(bow) => self.hair.pair_values(&mut bow.hair, visit),
            Law::Spring(spring) => self.spring.pair(&mut spring.polynomial().unwrap_or_default(), visit),
            Law::Collision(collision) => {
                self.contact.pair(&mut collision.linear_contact().unwrap_or_default(), visit);
            }
            Law::Rigid | Law::Strike(_) | Law::Input(_) | Law::Hammer(_) => {}
        }
    }
}

impl<N: Doubles> Term<N> for LaneLink<N> {
    #[inline(always)]
    fn force_alone(&self, free: N) -> N {
        (free + self.linear.history(self.motion)) * self.inverse
    }

    #[inline(always)]
    fn inverse(&self) -> N {
        self.inverse
    }

    #[inline(always)]
    fn answer(&mut self, load: Load<N>) -> N {
        match self.law {
            LaneLaw::Bow(_) => self.hair.solve(self.motion, load),
            LaneLaw::Spring => self.spring.solve(self.motion, load).0,
            LaneLaw::Contact => self.contact.solve(self.motion, load),
            LaneLaw::Linear => self.force,
        }
    }
}
