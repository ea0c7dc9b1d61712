//! A bowed note: its stroke and its tone become the bow's force and speed, and the guide keeps it speaking.
//!
//! A string's swing is its bow's speed over its position, and Schelleng's most force goes with the same
//! ratio. So the speed follows the position, and neither the level nor the margin changes with the timbre.
//! Loudness scales the force, the speed and the friction curve's own speed alike, which keeps the regime.

use std::f64::consts::PI;

use stickslip_physics::GuideValues;

use super::manner;
use super::stroke::{Arm, Stroke};
use super::tone::Tone;
use crate::notes::context::Context;
use crate::notes::ear::Ear;
use crate::notes::expression::Expression;
use crate::notes::left_hand::Stop;
use crate::notes::note::{Progress, Stage, Step};
use crate::parameters::Overlay;
use crate::parts::bow::Bow;

/// ln 1000: the decay that is 60 dB.
const SIXTY_DECIBELS: f64 = 6.908;
/// Full `pressure` makes the whole motion this much larger, which is 4 dB.
const PRESSURE_SWELL: f64 = 0.6;
/// The share of its force that a plain bow gives up while the guide holds a broken tone.
const YIELDING: f64 = 0.95;
/// Seconds in which a bow that changes direction comes to a stop.
const TURNING: f64 = 0.012;
/// Seconds: the time constant with which a string is brought to new dynamics.
const FOLLOWING: f64 = 0.04;
/// An open string has no finger to lift, so it rings this many times as long as `release`.
const OPEN_RING: f64 = 3.0;
/// The friction curve's own speed follows a concert stroke's down to this share. Below it the hair would only stick.
const SLOWEST_GRIP: f64 = 0.3;
/// The guide holds fully once the dynamics are half as far from the string's as they can be.
const LAG_HOLD: f64 = 2.0;
/// The share of its hold that the guide gives up during a scratch, which it would otherwise smooth away.
const SCRATCH_LOOSENING: f64 = 0.7;
/// In impedances: the guide's hold on a string. Twice its impedance absorbs a stray wave best.
const ABSORBING: f64 = 2.0;
/// In impedances: the guide's hold on one mode. It only makes sure that this mode is the one that friction feeds.
const NUDGING: f64 = 0.1;
/// A string takes these periods to settle after an upset.
const SETTLING_PERIODS: f64 = 8.0;

/// What becomes of the note after this tick.
pub enum Next {
    GoesOn,
    Rings,
    /// It has ended on a wheel that turns on, so the string goes back to its open pitch.
    GivesWay,
}

/// Newtons and m/s.
#[derive(Debug, Clone, Copy, Default)]
struct Draw {
    force: f64,
    speed: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Wheel {
    #[default]
    Unturned,
    /// It has turned under the note, which therefore stops when it does.
    Turned,
    /// The fingers that turned it have left their pad. Until it is turned again, the note has a speed of its own.
    LetGo,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Bowing {
    arm: Arm,
    wheel: Wheel,
    /// What the bow does now, and what it did as this stroke began.
    now: Draw,
    last_stroke: Draw,
    /// The dynamics that the string has caught up with.
    followed: Option<f64>,
    /// The note's age when its tone last broke.
    broke_at: Option<f64>,
    /// 1/s, added to the string's loss.
    pub loss: f64,
}

impl Bowing {
    /// For a new stroke on the same string. With `turns`, the last one comes to a stop under it.
    pub fn anew(&self, turns: bool) -> Self {
        Self { last_stroke: if turns { self.now } else { Draw::default() }, ..Self::default() }
    }

    pub fn let_go_of_wheel(&mut self) {
        self.wheel = Wheel::LetGo;
    }

    /// Seconds in which the string falls by 60 dB once the bow has left it.
    pub fn ring_time(context: &Context, stop: Stop) -> f64 {
        context.own(context.recipe.voice.release) * if stop.is_open { OPEN_RING } else { 1.0 }
    }

    pub fn draw(
        &mut self,
        context: &mut Context,
        bow: Bow,
        progress: &Progress,
        stop: Stop,
        ear: &mut Ear,
        step: Step,
    ) -> Next {
        let recipe = context.recipe;
        let is_on_wheel = recipe.wheel.is_some() && context.parameters.target(bow.ids.force) > 0.0;
        if progress.stage == Stage::Released && is_on_wheel {
            return Next::GivesWay;
        }
        let is_turned = recipe.wheel.is_some_and(|wheel| match self.wheel {
            Wheel::LetGo => context.parameters.target(wheel) > 0.0,
            Wheel::Unturned | Wheel::Turned => is_on_wheel || context.own(wheel) > 0.0,
        });
        if is_turned {
            self.wheel = Wheel::Turned;
        }

        let stroke = self.arm.advance(context, progress, stop, is_on_wheel, step.seconds);
        let tone = Tone::of(context, bow, progress, stop);
        let distance = manner::place(context, stop.span, tone.distance);
        let has_one_mode = context.course.has_one_mode();
        let remoteness = if has_one_mode { 1.0 } else { context.technique.position / recipe.keys.position };
        let full_speed = recipe.keys.velocity * distance * remoteness;
        let full_force = manner::force(context, stop.frequency);
        let level = self.level(context, bow, progress, stop, full_speed) * tone.swell;
        let rescue = self.rescue(context, progress, ear);
        let force = full_force * level.abs() * tone.weight * (1.0 - YIELDING * rescue);
        let speed = full_speed * level;

        let turning = (1.0 - progress.age / TURNING).max(0.0);
        self.now = Draw {
            force: force * stroke.force * (1.0 - stroke.lifted) + turning * self.last_stroke.force,
            speed: speed * stroke.speed + turning * self.last_stroke.speed,
        };
        context.lay(bow.ids.force, Overlay::instead(self.now.force));
        context.lay(bow.ids.velocity, Overlay::instead(self.now.speed));
        let slowed = if recipe.is_concert { stroke.speed.abs().max(SLOWEST_GRIP) } else { 1.0 };
        context.lay(bow.ids.stribeck_velocity, Overlay::times(level.abs() * slowed));
        context.lay(
            bow.ids.noise,
            Overlay { factor: tone.roughness, offset: recipe.keys.scratch * stroke.scratch },
        );
        tone.colour(context, bow, full_force, full_speed / stop.frequency);

        let lag = self.lag(context, progress, step);
        let ringing = stroke.lifted * SIXTY_DECIBELS / Self::ring_time(context, stop);
        self.loss = ringing + tone.loss * stop.frequency + (-lag).max(0.0) / FOLLOWING;

        let since_upset = self.since_upset(context, progress, stop, stroke);
        let hold = (1.0 - since_upset / recipe.keys.guide)
            .max(0.0)
            .max(rescue)
            .max(tone.hold)
            .max(LAG_HOLD * lag.abs())
            .min(1.0)
            * (1.0 - stroke.lifted);
        let grip = hold * (1.0 - SCRATCH_LOOSENING * stroke.scratch.min(1.0) * f64::from(recipe.is_concert));
        guide(context, bow, stop, grip, context.technique.position * distance, stroke.lifted < 1.0);
        // The player's own finger on the string may break the tone on purpose.
        let is_judged = recipe.keys.guide > 0.0 && hold == 0.0 && !ear.is_overruled && !has_one_mode;
        ear.is_unsettled = recipe.is_concert && since_upset * stop.frequency < SETTLING_PERIODS;
        ear.expected = if is_judged { speed.abs() / (PI * stop.frequency) } else { 0.0 };
        if stroke.lifted == 1.0 { Next::Rings } else { Next::GoesOn }
    }

    /// What the whole motion is scaled by. It is negative on a wheel that turns backwards.
    fn level(&self, context: &Context, bow: Bow, progress: &Progress, stop: Stop, full_speed: f64) -> f64 {
        let level = if self.wheel == Wheel::Turned {
            // The wheel stands in for the velocity. Dynamics still follow the curve of `manner::level`.
            let dynamics = progress.loudness() / progress.velocity;
            context.own(bow.ids.velocity) / full_speed * dynamics * dynamics.sqrt()
        } else {
            let swell = 1.0 + PRESSURE_SWELL * progress.expression[Expression::Pressure];
            manner::level(context, progress.loudness(), stop.frequency) * swell
        };
        level * (1.0 + progress.whims.level)
    }

    /// From -1 to 1: how far the dynamics are above what the string has caught up with. A light bow cannot
    /// brake a string that swings widely, so the lag is made up for with loss, and with the guide.
    fn lag(&mut self, context: &Context, progress: &Progress, step: Step) -> f64 {
        let wanted = progress.loudness() / if context.recipe.is_concert { 1.0 } else { progress.velocity };
        let followed = self.followed.get_or_insert(wanted);
        step.ease(followed, wanted, FOLLOWING);
        if wanted == 0.0 { -1.0 } else { (wanted - *followed) / wanted.max(*followed) }
    }

    /// From 0 to 1: how far a plain note has been given over to the guide, for good, since its tone broke. A
    /// concert player mends the tone with the guide's usual hold, and goes on.
    fn rescue(&mut self, context: &Context, progress: &Progress, ear: &mut Ear) -> f64 {
        let Some(seconds) = ear.broken else { return 0.0 };
        if !context.recipe.is_concert {
            return (seconds / context.recipe.keys.attack).min(1.0);
        }
        self.broke_at = Some(progress.age);
        ear.begin_again();
        0.0
    }

    /// Seconds since whatever upset the motion last. The guide lets go in the first of them.
    fn since_upset(&self, context: &Context, progress: &Progress, stop: Stop, stroke: Stroke) -> f64 {
        let guide_time = context.recipe.keys.guide;
        // Retuning keeps the motion that there is, but a finger that moves upsets it.
        let is_upset = stop.is_fingered || context.recipe.is_concert;
        let since_finger = if is_upset { stop.since_arrival } else { f64::MAX };
        let since_break = self.broke_at.map_or(f64::MAX, |age| progress.age - age - guide_time);
        stroke.settled.min(since_finger).min(since_break)
    }
}

/// `slipping` is the bow's share of the sounding length. While the bow `is_down`, a guide that has let go keeps
/// in step with the string, if it may be needed again.
fn guide(context: &mut Context, bow: Bow, stop: Stop, hold: f64, slipping: f64, is_down: bool) {
    if context.recipe.keys.guide == 0.0 {
        return;
    }
    // One mode moves with the bow for half a period, and against it for the other.
    let (firmness, slipping) =
        if context.course.has_one_mode() { (NUDGING, 0.5) } else { (ABSORBING, slipping) };
    let damping = firmness * context.impedance() * hold * hold;
    let values = GuideValues { damping, frequency: stop.frequency, slipping };
    let is_wanted = hold > 0.0 || (is_down && context.recipe.is_concert);
    context.simulation.guide(bow.link, is_wanted.then_some(values));
}
