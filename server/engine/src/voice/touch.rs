//! Fingers on a pad. Each takes the first free role of the zone where it lands, and keeps it until it lifts.

use super::Voice;
use crate::instrument::design::{Design, Drive, Pad, PartId, Source, Wiring};
use crate::instrument::keys::PadKeys;
use crate::interface::Role;

/// Over all of a voice's pads. Further fingers are ignored until one lifts.
const MOST_TOUCHES: usize = 40;
/// Seconds. Without speeds from the sender, they are taken over at least this long.
const SPEED_SPAN: f64 = 0.004;

#[derive(Clone, Copy)]
struct Touch {
    pad: PartId,
    id: f64,
    /// Its zone and its role there, if one was free.
    role: Option<(usize, usize)>,
    /// The copy that it plays, wherever notes go meanwhile.
    copy: usize,
    place: [f64; 2],
    pressure: f64,
    speed: [f64; 2],
    /// Where and when its speed was last taken.
    mark: ([f64; 2], u64),
    heard: u64,
}

pub struct Touches {
    list: [Option<Touch>; MOST_TOUCHES],
    count: usize,
}

impl Default for Touches {
    fn default() -> Self {
        Self { list: [None; MOST_TOUCHES], count: 0 }
    }
}

impl Touches {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    fn on(&self, pad: PartId) -> impl Iterator<Item = &Touch> {
        self.list.iter().flatten().filter(move |touch| touch.pad == pad)
    }

    fn put(&mut self, index: usize, touch: Option<Touch>) {
        self.list[index] = touch;
        self.count = self.list.iter().flatten().count();
    }

    /// A striking role takes any number of fingers.
    fn free_role(&self, pad: PartId, layout: &Pad, [x, y]: [f64; 2]) -> Option<(usize, usize)> {
        let within = |at: f64, [from, to]: [f64; 2]| at >= from && (at < to || to >= 1.0);
        let zone =
            layout.zones.iter().position(|zone| within(x, zone.outline.x) && within(y, zone.outline.y))?;
        let roles = &layout.zones[zone].roles;
        let is_free = |&role: &usize| self.on(pad).all(|touch| touch.role != Some((zone, role)));
        let role =
            (0..roles.len()).find(is_free).or(roles.iter().rposition(|role| !role.strikes.is_empty()))?;
        Some((zone, role))
    }
}

impl Voice {
    pub(super) fn touch(&mut self, design: &Design, pad: PartId, values: &[f64]) {
        let (Wiring::Pad(layout), &[id, x, y, pressure, ref speed @ ..]) =
            (&design.parts[pad].wiring, values)
        else {
            return;
        };
        let (place, now) = ([x, y], self.now);
        let known = self
            .touches
            .list
            .iter()
            .position(|touch| touch.is_some_and(|touch| (touch.pad, touch.id) == (pad, id)));
        if pressure == 0.0 {
            return known.map_or((), |index| self.lift(design, index));
        }
        let Some(index) = known.or(self.touches.list.iter().position(Option::is_none)) else { return };
        let mut touch = self.touches.list[index].unwrap_or_else(|| {
            let role = self.touches.free_role(pad, layout, place);
            let copy = self.touches.list.iter().flatten().next().map_or(self.last, |other| other.copy);
            Touch { pad, id, role, copy, place, pressure, speed: [0.0; 2], mark: (place, now), heard: now }
        });
        let seconds = (now - touch.mark.1) as f64 / design.rate;
        if seconds >= SPEED_SPAN {
            touch.speed = [0, 1].map(|axis| (place[axis] - touch.mark.0[axis]) / seconds);
            touch.mark = (place, now);
        }
        touch.speed.iter_mut().zip(speed).for_each(|(own, &given)| *own = given);
        touch = Touch { place, pressure, heard: now, ..touch };
        self.touches.put(index, Some(touch));
        self.play(design, layout, &touch, known.is_none());
    }

    fn lift(&mut self, design: &Design, index: usize) {
        let Some(touch) = self.touches.list[index] else { return };
        self.touches.put(index, None);
        if let Wiring::Pad(layout) = &design.parts[touch.pad].wiring {
            self.play(design, layout, &Touch { pressure: 0.0, speed: [0.0; 2], ..touch }, false);
        }
    }

    fn play(&mut self, design: &Design, layout: &Pad, touch: &Touch, lands: bool) {
        let last = std::mem::replace(&mut self.last, touch.copy);
        self.drive(design, layout, touch, lands);
        self.last = last;
    }

    fn drive(&mut self, design: &Design, layout: &Pad, touch: &Touch, lands: bool) {
        let (count, total) =
            self.touches.on(touch.pad).fold((0.0, 0.0), |(n, sum), touch| (n + 1.0, sum + touch.pressure));
        for drive in &layout.drives {
            self.follow(design, drive, total / f64::max(count, 1.0), count == 0.0);
        }
        let Some((zone, role)) = touch.role else { return };
        let (outline, role) = (&layout.zones[zone].outline, &layout.zones[zone].roles[role]);
        if !(lands || role.strikes.is_empty()) {
            return;
        }
        let across = |at: f64, [from, to]: [f64; 2]| ((at - from) / (to - from).max(1e-9)).clamp(0.0, 1.0);
        for drive in &role.drives {
            let input = match drive.from {
                Source::X => across(touch.place[0], outline.x),
                Source::Y => across(touch.place[1], outline.y),
                Source::SpeedX => touch.speed[0],
                Source::SpeedY => touch.speed[1],
                Source::Touch => f64::from(touch.pressure > 0.0),
                _ => touch.pressure,
            };
            self.follow(design, drive, input, touch.pressure == 0.0);
        }
        role.strikes.iter().for_each(|&part| self.instances[self.last].strike(design, part));
    }

    /// Whatever its curve says, a lifted finger lets go.
    fn follow(&mut self, design: &Design, drive: &Drive, input: f64, lifted: bool) {
        for &id in &drive.to {
            self.set(
                id,
                if lifted && design.parameters[id].role == Role::Grip { 0.0 } else { drive.at(input) },
            );
        }
    }

    /// Returns the sample at which the next one would time out.
    pub(super) fn lift_silent_touches(&mut self) -> u64 {
        let mut next = u64::MAX;
        for index in 0..if self.touches.is_empty() { 0 } else { MOST_TOUCHES } {
            let Some(touch) = self.touches.list[index] else { continue };
            let timeout = self.instances[self.last]
                .parameters
                .target(PadKeys::ids(&self.design.parts[touch.pad]).timeout);
            let deadline = if timeout == 0.0 {
                u64::MAX
            } else {
                touch.heard + (timeout * self.design.rate).ceil() as u64
            };
            if deadline <= self.now {
                self.lift(&self.design.clone(), index);
            } else {
                next = next.min(deadline);
            }
        }
        next
    }

    /// A touch whose role the new layout lacks stays down without one.
    pub(super) fn inherit_touches(&mut self, old: &Voice) {
        for (index, touch) in
            old.touches.list.iter().enumerate().filter_map(|(index, touch)| Some((index, (*touch)?)))
        {
            let pad = self.design.parts.iter().position(|part| part.name == old.design.parts[touch.pad].name);
            let Some((pad, Wiring::Pad(layout))) = pad.map(|pad| (pad, &self.design.parts[pad].wiring))
            else {
                continue;
            };
            let role = touch
                .role
                .filter(|&(zone, role)| layout.zones.get(zone).is_some_and(|zone| role < zone.roles.len()));
            self.touches.put(
                index,
                Some(Touch { pad, role, copy: 0, mark: (touch.place, self.now), heard: self.now, ..touch }),
            );
        }
    }
}
