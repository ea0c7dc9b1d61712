//! One copy's parameters: their targets, their way there, and what notes and LFOs lay over them.

mod definition;
mod marks;
mod mirror;

use std::sync::Arc;

use stickslip_physics::TICK;

pub use definition::{Arrival, Drive, Parameter, ParameterId, PartId};
pub use mirror::{Mirror, Mishap};

use crate::interface::Role;
use crate::temperament::Temperament;
use marks::Marks;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Curve {
    Linear,
    Exponential,
}

/// Seconds. It spans the 6.7 ms between a Morph's frames, and with a tick it stays within 10 ms.
pub const SMOOTHING: f64 = 0.009;
/// An exponential ramp to or from 0 covers this ratio.
const DEEPEST_RAMP: f64 = 1e-4;

/// The value is `factor` times the parameter's own, plus `offset`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Overlay {
    pub factor: f64,
    pub offset: f64,
}

impl Overlay {
    pub const NONE: Self = Self::times(1.0);

    pub const fn times(factor: f64) -> Self {
        Self { factor, offset: 0.0 }
    }

    pub const fn plus(offset: f64) -> Self {
        Self { factor: 1.0, offset }
    }

    pub const fn instead(value: f64) -> Self {
        Self { factor: 0.0, offset: value }
    }
}

#[derive(Clone, Copy)]
struct Slot {
    /// Where it is going. It is there from the sample `arrival` on.
    to: f64,
    from: f64,
    departure: u64,
    arrival: u64,
    /// Nothing for plain smoothing.
    ramp: Option<Curve>,
    overlay: Overlay,
    /// The factor that LFOs have on it.
    modulation: f64,
    /// That of the scale and of A4 together.
    retuning: f64,
    /// A morph has taken it away from the ramp of the control that drives it.
    is_detached: bool,
}

impl Slot {
    #[inline]
    fn at(&self, time: u64) -> f64 {
        if time >= self.arrival { self.to } else { self.on_its_way(time) }
    }

    #[inline(never)]
    fn on_its_way(&self, time: u64) -> f64 {
        let share = (time - self.departure) as f64 / (self.arrival - self.departure) as f64;
        if self.ramp != Some(Curve::Exponential) || self.from * self.to < 0.0 || self.from == self.to {
            return self.from + share * (self.to - self.from);
        }
        let floor = DEEPEST_RAMP * (self.from + self.to);
        let [from, to] = [self.from, self.to].map(|end| if end == 0.0 { floor } else { end });
        from * (to / from).powf(share)
    }
}

pub struct Parameters {
    /// Samples since the copy woke. At 0 nothing has sounded yet, so nothing needs smoothing.
    pub clock: u64,
    /// The samples until the next tick, as the last one planned.
    pub span: usize,
    pub temperament: Temperament,
    /// The A4 that the copy has come to, over 440 Hz.
    pub a4: f64,
    definitions: Arc<[Parameter]>,
    rate: f64,
    slots: Vec<Slot>,
    moving: Marks,
    changed_parts: Marks,
    /// Parts whose unhurried settings have moved. One has its turn in each tick, so that a preset which changes
    /// them all costs little more than a vibrato does.
    waiting_parts: Marks,
    next_turn: PartId,
    smoothing: u64,
    mirror: Option<Arc<Mirror>>,
    shown: bool,
}

impl Parameters {
    pub fn new(definitions: &Arc<[Parameter]>, rate: f64, mirror: Option<Arc<Mirror>>) -> Self {
        let at_rest = |to| Slot {
            to,
            from: to,
            departure: 0,
            arrival: 0,
            ramp: None,
            overlay: Overlay::NONE,
            modulation: 1.0,
            retuning: 1.0,
            is_detached: false,
        };
        let parts = definitions.iter().map(|parameter| parameter.part + 1).max().unwrap_or(0);
        Self {
            clock: 0,
            span: TICK,
            temperament: Temperament::default(),
            a4: 1.0,
            definitions: definitions.clone(),
            rate,
            slots: definitions.iter().map(|parameter| at_rest(parameter.default)).collect(),
            moving: Marks::new(definitions.len()),
            changed_parts: Marks::new(parts),
            waiting_parts: Marks::new(parts),
            next_turn: 0,
            smoothing: (SMOOTHING * rate) as u64,
            mirror,
            shown: false,
        }
    }

    /// About what [`Self::new`] allocates for these definitions.
    pub fn bytes(definitions: &[Parameter]) -> usize {
        let parts = definitions.last().map_or(0, |parameter| parameter.part + 1);
        definitions.len() * size_of::<Slot>() + Marks::bytes(definitions.len()) + 2 * Marks::bytes(parts)
    }

    pub fn definition(&self, id: ParameterId) -> &Parameter {
        &self.definitions[id]
    }

    /// What was written last, or how far a ramp has come.
    pub fn target(&self, id: ParameterId) -> f64 {
        let slot = &self.slots[id];
        if slot.ramp.is_some() { slot.at(self.clock) } else { slot.to }
    }

    /// Where a ramp is taking it, in how many more seconds, and along which curve.
    pub fn ramp_under_way(&self, id: ParameterId) -> Option<(f64, f64, Curve)> {
        let slot = &self.slots[id];
        Some((slot.to, slot.arrival.saturating_sub(self.clock) as f64 / self.rate, slot.ramp?))
    }

    /// Smoothed, and without overlays.
    pub fn own(&self, id: ParameterId) -> f64 {
        self.slots[id].at(self.clock)
    }

    /// Smoothed, and with its overlays.
    pub fn sounding(&self, id: ParameterId) -> f64 {
        self.sounding_at(id, self.clock)
    }

    /// What the simulation should reach by the end of a tick that starts now.
    pub fn ahead(&self, id: ParameterId) -> f64 {
        self.sounding_at(id, self.clock + self.span as u64)
    }

    #[inline]
    fn sounding_at(&self, id: ParameterId, time: u64) -> f64 {
        let slot = &self.slots[id];
        self.definitions[id].range.clamp(
            (slot.at(time) * slot.overlay.factor + slot.overlay.offset) * slot.modulation * slot.retuning,
        )
    }

    pub fn jump(&mut self, id: ParameterId, to: f64) {
        self.travel(id, to, to, 0, None);
    }

    pub fn glide(&mut self, id: ParameterId, to: f64) {
        if self.clock == 0 {
            self.jump(id, to);
        } else if self.slots[id].to != to || self.slots[id].ramp.is_some() {
            self.travel(id, self.own(id), to, self.smoothing, None);
        }
    }

    /// Rises afresh from 0, unless a ramp has it in hand.
    pub fn rise(&mut self, id: ParameterId) {
        if self.slots[id].ramp.is_none() {
            self.travel(id, 0.0, self.slots[id].to, self.smoothing, None);
        }
    }

    /// A ramp is never quicker than smoothing.
    pub fn ramp(&mut self, id: ParameterId, to: f64, seconds: f64, curve: Curve) {
        self.travel(id, self.own(id), to, ((seconds * self.rate) as u64).max(self.smoothing), Some(curve));
    }

    fn travel(&mut self, id: ParameterId, from: f64, to: f64, samples: u64, ramp: Option<Curve>) {
        let arrival = if samples == 0 { 0 } else { self.clock.saturating_add(samples) };
        self.slots[id] = Slot { to, from, departure: self.clock, arrival, ramp, ..self.slots[id] };
        if samples > 0 {
            self.moving.mark(id);
            self.mark_moved(id);
        } else {
            self.mark_changed(id);
        }
    }

    /// Takes its overlay off without a step: it sets out for its own value from where the overlay had it.
    pub fn glide_off_overlay(&mut self, id: ParameterId) {
        if self.slots[id].ramp.is_none() {
            self.travel(id, self.sounding(id), self.slots[id].to, self.smoothing, None);
        }
        self.lay_over(id, Overlay::NONE);
    }

    pub fn overlay(&self, id: ParameterId) -> Overlay {
        self.slots[id].overlay
    }

    pub fn lay_over(&mut self, id: ParameterId, overlay: Overlay) {
        if std::mem::replace(&mut self.slots[id].overlay, overlay) != overlay {
            self.mark_changed(id);
        }
    }

    /// The factor that LFOs have on it now.
    pub fn modulation(&self, id: ParameterId) -> f64 {
        self.slots[id].modulation
    }

    pub fn modulate(&mut self, id: ParameterId, change: impl Fn(f64) -> f64) {
        let before = self.slots[id].modulation;
        self.slots[id].modulation = change(before);
        if self.slots[id].modulation != before {
            self.mark_changed(id);
        }
    }

    /// The factor that the scale has on it now.
    pub fn tempering(&self, id: ParameterId) -> f64 {
        self.slots[id].retuning / self.a4
    }

    pub fn retune(&mut self, id: ParameterId, factor: f64) {
        if std::mem::replace(&mut self.slots[id].retuning, factor) != factor {
            self.mark_changed(id);
        }
    }

    fn mark_changed(&mut self, id: ParameterId) {
        let parameter = &self.definitions[id];
        self.changed_parts.mark(parameter.part);
        parameter.followers.iter().for_each(|&follower| self.changed_parts.mark(follower));
        self.publish(id);
    }

    fn mark_moved(&mut self, id: ParameterId) {
        let parameter = &self.definitions[id];
        if !parameter.key.is_unhurried {
            return self.mark_changed(id);
        }
        self.waiting_parts.mark(parameter.part);
        parameter.followers.iter().for_each(|&follower| self.waiting_parts.mark(follower));
        self.publish(id);
    }

    /// The waiting parts go round in their order.
    fn give_a_turn(&mut self) {
        let waiting = self.waiting_parts.list().iter().enumerate();
        if let Some((place, &part)) = waiting.min_by_key(|&(_, part)| part.wrapping_sub(self.next_turn)) {
            self.changed_parts.mark(self.waiting_parts.take(place));
            self.next_turn = part + 1;
        }
    }

    fn publish(&self, id: ParameterId) {
        if let Some(mirror) = self.mirror.as_ref().filter(|_| self.shown) {
            let parameter = &self.definitions[id];
            let Overlay { factor, offset } =
                if parameter.role == Role::Setting { Overlay::NONE } else { self.slots[id].overlay };
            mirror.set(id, parameter.range.clamp(self.target(id) * factor + offset));
        }
    }

    /// Whether the mirror follows this copy.
    pub fn show(&mut self, shown: bool) {
        self.shown = shown;
        (0..if shown { self.slots.len() } else { 0 }).for_each(|id| self.publish(id));
    }

    /// Marks what moves in the coming tick. `ramping` hears of each parameter that a ramp has in hand.
    pub fn advance(&mut self, mut ramping: impl FnMut(&mut Self, ParameterId)) {
        let mut place = 0;
        while let Some(&id) = self.moving.list().get(place) {
            self.mark_moved(id);
            if self.slots[id].ramp.is_some() {
                ramping(self, id);
            }
            if self.clock >= self.slots[id].arrival {
                self.moving.take(place);
                (self.slots[id].arrival, self.slots[id].ramp) = (0, None);
            } else {
                place += 1;
            }
        }
        self.give_a_turn();
    }

    /// Those that are being smoothed or ramped.
    pub fn moving(&self) -> &[ParameterId] {
        self.moving.list()
    }

    /// Whether the ramp of a control that drives it passes it over.
    pub fn is_detached(&self, id: ParameterId) -> bool {
        self.slots[id].is_detached
    }

    pub fn set_detached(&mut self, id: ParameterId, is_detached: bool) {
        self.slots[id].is_detached = is_detached;
    }

    pub fn is_moving(&self) -> bool {
        !self.moving.list().is_empty()
    }

    /// Whether anything moves that would be heard to step.
    pub fn is_hurried(&self) -> bool {
        self.moving.list().iter().any(|&id| !self.definitions[id].key.is_unhurried)
    }

    pub fn next_changed_part(&mut self) -> Option<PartId> {
        self.changed_parts.list().len().checked_sub(1).map(|last| self.changed_parts.take(last))
    }

    /// Has every part take its values again.
    pub fn mark_all_changed(&mut self) {
        (0..self.slots.len()).for_each(|id| self.mark_changed(id));
    }

    /// Stops everything where it is, takes the overlays off, and sets the clock back.
    pub fn settle(&mut self) {
        while !self.moving.list().is_empty() {
            let id = self.moving.take(0);
            self.jump(id, self.target(id));
        }
        for id in 0..self.slots.len() {
            self.lay_over(id, Overlay::NONE);
            self.modulate(id, |_| 1.0);
        }
        while !self.waiting_parts.list().is_empty() {
            self.give_a_turn();
        }
        self.next_turn = 0;
        self.clock = 0;
    }

    pub fn copy_targets(&mut self, other: &Self) {
        for id in 0..self.slots.len() {
            if self.slots[id].to != other.slots[id].to {
                self.jump(id, other.slots[id].to);
            }
        }
    }
}
