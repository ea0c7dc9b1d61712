//! Fingers on a pad. Each takes the first free role of the zone where it lands, and keeps it until it lifts.
//! In a zone with only one role, a finger that found it taken inherits it.

use super::copies::Copies;
use super::notes::{self, Dealer};
use crate::design::Design;
use crate::interface::Role;
use crate::notes::Note;
use crate::notes::pad_notes::{self, Finger};
use crate::parameters::{ParameterId, PartId};
use crate::parts::pad::{FingerRole, Input, Pad};

/// Over all of a voice's pads. Further fingers are ignored until one lifts.
const MOST_TOUCHES: usize = 40;
/// Seconds. Without speeds from the sender, they are taken over at least this long.
const SPEED_SPAN: f64 = 0.004;

#[derive(Clone, Copy, PartialEq)]
struct Job {
    zone: usize,
    /// Among that zone's.
    role: usize,
}

#[derive(Clone, Copy)]
struct Touch {
    pad: PartId,
    id: f64,
    /// Nothing if no role was free.
    job: Option<Job>,
    /// The copy that it plays, wherever notes go meanwhile.
    copy: usize,
    place: [f64; 2],
    /// The x at which it came down.
    landed: f64,
    pressure: f64,
    speed: [f64; 2],
    /// Where, and on which sample, its speed was last taken.
    timed_place: [f64; 2],
    timed_at: u64,
    /// The sample of its last message.
    heard_at: u64,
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
    fn free_job(&self, pad: PartId, layout: &Pad, place: [f64; 2]) -> Option<Job> {
        let zone = zone_at(layout, place)?;
        let roles = &layout.zones[zone].roles;
        let is_free = |&role: &usize| self.on(pad).all(|touch| touch.job != Some(Job { zone, role }));
        let role = (0..roles.len()).find(is_free).or(roles.iter().rposition(FingerRole::takes_any_number))?;
        Some(Job { zone, role })
    }

    /// Takes the arguments of `touch`, on the sample `now`.
    pub fn touch(
        &mut self,
        design: &Design,
        copies: &mut Copies,
        dealer: &mut Dealer,
        pad: PartId,
        values: &[f64],
        now: u64,
    ) {
        let (Some(layout), &[id, x, y, pressure, ref given_speed @ ..]) = (design.parts[pad].as_a(), values)
        else {
            return;
        };
        let place = [x, y];
        let known =
            self.list.iter().position(|touch| touch.is_some_and(|touch| (touch.pad, touch.id) == (pad, id)));
        if pressure == 0.0 {
            return known.map_or((), |index| self.lift(design, copies, dealer, index));
        }
        let Some(index) = known.or(self.list.iter().position(Option::is_none)) else { return };
        let mut touch = self.list[index].unwrap_or_else(|| Touch {
            pad,
            id,
            job: self.free_job(pad, layout, place),
            copy: self.list.iter().flatten().next().map_or(copies.hand(), |other| other.copy),
            place,
            landed: x,
            pressure,
            speed: [0.0; 2],
            timed_place: place,
            timed_at: now,
            heard_at: now,
        });
        let seconds = (now - touch.timed_at) as f64 / design.rate;
        if seconds >= SPEED_SPAN {
            let speed = [0, 1].map(|axis| (place[axis] - touch.timed_place[axis]) / seconds);
            touch = Touch { speed, timed_place: place, timed_at: now, ..touch };
        }
        touch.speed.iter_mut().zip(given_speed).for_each(|(own, &given)| *own = given);
        touch = Touch { place, pressure, heard_at: now, ..touch };
        self.put(index, Some(touch));
        self.play(design, copies, &touch, known.is_none());
        match note_of(design, copies, &touch, index) {
            Some(note) if known.is_none() => dealer.start(design, copies, note, now),
            Some(note) => notes::follow(copies, &note),
            None => {}
        }
    }

    fn lift(&mut self, design: &Design, copies: &mut Copies, dealer: &mut Dealer, index: usize) {
        let Some(touch) = self.list[index] else { return };
        self.put(index, None);
        dealer.release(design, copies, pad_notes::id(index));
        if let Some(heir) = self.heir_of(design, &touch) {
            heir.job = touch.job;
            let heir = *heir;
            return self.play(design, copies, &heir, false);
        }
        let wheel = design.notes.as_ref().and_then(|recipe| recipe.wheel);
        let turns = |copies: &Copies| {
            wheel.is_some_and(|wheel| copies.all[touch.copy].controls.parameters.target(wheel) > 0.0)
        };
        let has_turned = turns(copies);
        self.play(design, copies, &Touch { pressure: 0.0, speed: [0.0; 2], ..touch }, false);
        if has_turned && !turns(copies) {
            copies.all.iter_mut().for_each(|copy| copy.controls.player.let_go_of_wheel());
        }
    }

    /// A finger that waits for the only role of the zone that `lifted` has left.
    fn heir_of(&mut self, design: &Design, lifted: &Touch) -> Option<&mut Touch> {
        let layout = design.parts[lifted.pad].as_a::<Pad>()?;
        let zone = lifted.job?.zone;
        let is_waiting = |other: &&mut Touch| {
            other.pad == lifted.pad && other.job.is_none() && zone_at(layout, other.place) == Some(zone)
        };
        let is_shared = matches!(&layout.zones[zone].roles[..], [role] if !role.takes_any_number());
        self.list.iter_mut().flatten().find(is_waiting).filter(|_| is_shared)
    }

    fn play(&self, design: &Design, copies: &mut Copies, touch: &Touch, lands: bool) {
        let Some(layout) = design.parts[touch.pad].as_a::<Pad>() else { return };
        // Whatever its curve says, a lifted finger lets go.
        let mut set = |id: ParameterId, value: f64, is_lifted: bool| {
            let lets_go = is_lifted && design.parameters[id].role == Role::Grip;
            copies.set(design, touch.copy, id, if lets_go { 0.0 } else { value });
        };
        let fingers = self.on(touch.pad).count();
        let total = self.on(touch.pad).fold(0.0, |total, touch| total + touch.pressure);
        for drive in &layout.drives {
            drive.to.iter().for_each(|&id| set(id, drive.at(total / fingers.max(1) as f64), fingers == 0));
        }

        let Some(job) = touch.job else { return };
        let zone = &layout.zones[job.zone];
        let role = &zone.roles[job.role];
        if !lands && !role.strikes.is_empty() {
            return;
        }

        let [x, y] = zone
            .within_reach([across(touch.place[0], zone.outline.x), across(touch.place[1], zone.outline.y)]);
        let read = |input: &Input| match input {
            Input::X => x,
            Input::Y => y,
            Input::Pressure => touch.pressure,
            Input::SpeedX => touch.speed[0],
            Input::SpeedY => touch.speed[1],
            Input::Touch => f64::from(touch.pressure > 0.0),
        };
        for (input, drive) in &role.drives {
            for &id in &drive.to {
                let scales = role.scales.iter().filter(|(_, scale)| scale.to.contains(&id));
                let factor: f64 = scales.map(|(input, scale)| scale.at(read(input).abs())).product();
                set(id, factor * drive.at(read(input)), touch.pressure == 0.0);
            }
        }
        role.strikes.iter().for_each(|&part| copies.all[touch.copy].strike(design, part));
    }

    /// Lifts the touches that have timed out by the sample `now`. Returns the sample at which the next one would.
    pub fn lift_silent(
        &mut self,
        design: &Design,
        copies: &mut Copies,
        dealer: &mut Dealer,
        now: u64,
    ) -> u64 {
        let mut next = u64::MAX;
        if self.is_empty() {
            return next;
        }
        for index in 0..MOST_TOUCHES {
            let Some(touch) = self.list[index] else { continue };
            let Some(layout) = design.parts[touch.pad].as_a::<Pad>() else { continue };
            let timeout = copies.under_the_hand().controls.parameters.target(layout.timeout);
            let deadline = if timeout == 0.0 {
                u64::MAX
            } else {
                touch.heard_at + (timeout * design.rate).ceil() as u64
            };
            if deadline <= now {
                self.lift(design, copies, dealer, index);
            } else {
                next = next.min(deadline);
            }
        }
        next
    }

    /// Takes over the touches of a voice that is reloaded. One whose role the new layout lacks stays down
    /// without one.
    pub fn inherit(&mut self, design: &Design, old_design: &Design, old: &Touches, now: u64) {
        for (index, touch) in old.list.iter().enumerate() {
            let Some(touch) = *touch else { continue };
            let name = &old_design.parts[touch.pad].name;
            let Some(pad) = design.parts.iter().position(|part| part.name == *name) else { continue };
            let Some(layout) = design.parts[pad].as_a::<Pad>() else { continue };
            let job = touch
                .job
                .filter(|job| layout.zones.get(job.zone).is_some_and(|zone| job.role < zone.roles.len()));
            self.put(
                index,
                Some(Touch {
                    pad,
                    job,
                    copy: 0,
                    timed_place: touch.place,
                    timed_at: now,
                    heard_at: now,
                    ..touch
                }),
            );
        }
    }
}

fn zone_at(layout: &Pad, [x, y]: [f64; 2]) -> Option<usize> {
    let within = |at: f64, [from, to]: [f64; 2]| at >= from && (at < to || to >= 1.0);
    layout.zones.iter().position(|zone| within(x, zone.outline.x) && within(y, zone.outline.y))
}

/// A place on a pad, as a share of a zone's side.
fn across(at: f64, [from, to]: [f64; 2]) -> f64 {
    ((at - from) / (to - from).max(1e-9)).clamp(0.0, 1.0)
}

/// What the touch in a slot plays, if its role is to play notes.
fn note_of(design: &Design, copies: &Copies, touch: &Touch, slot: usize) -> Option<Note> {
    let job = touch.job?;
    let zone = &design.parts[touch.pad].as_a::<Pad>()?.zones[job.zone];
    let keyboard = zone.roles[job.role].plays.as_ref()?;
    let finger = Finger {
        x: across(touch.place[0], zone.outline.x),
        y: across(touch.place[1], zone.outline.y),
        pressure: touch.pressure,
        landed: across(touch.landed, zone.outline.x),
    };
    let parameters = &copies.under_the_hand().controls.parameters;
    Some(pad_notes::note(design.notes.as_ref()?, parameters, keyboard, slot, finger))
}
