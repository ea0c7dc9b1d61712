//! The course of a bow stroke in time: how it lands, gathers speed, turns and lifts.

use std::f64::consts::PI;

use stickslip_physics::TICK;

use crate::notes::articulation::Articulation;
use crate::notes::context::Context;
use crate::notes::curves::{eager, hump, knob, smooth};
use crate::notes::left_hand::{SLIDING, Stop};
use crate::notes::note::{Progress, Stage};

/// The bow lifts within this share of `release`, and within these seconds, so that it does not prolong the fall.
const LIFT_SHARE: f64 = 0.05;
const SLOWEST_LIFT: f64 = 0.05;
/// A concert player's attack takes at most this share of the time since the last note, and at least these
/// seconds and these periods. The file's `attack` is for a loudness of a half: each further half halves it.
const HURRIED_ATTACK: f64 = 0.25;
const QUICKEST_ATTACK: f64 = 0.015;
const QUICKEST_PERIODS: f64 = 1.5;
/// Seconds in which a moving bow settles on the next string.
const CROSSING: f64 = 0.025;
/// A bouncing bow is down for these seconds, or these periods if that is longer.
const BOUNCE: f64 = 0.06;
const BOUNCE_PERIODS: f64 = 5.0;
/// A tremolo's speed is a sine, this many times too large and cut off.
const TREMOLO_FLATNESS: f64 = 1.5;

/// The stroke as it will be at the end of the coming tick.
#[derive(Debug, Clone, Copy)]
pub struct Stroke {
    /// As shares of the note's full force and speed. The speed has a sign.
    pub force: f64,
    pub speed: f64,
    /// From 0 to 1: how far the bow has left the string.
    pub lifted: f64,
    /// Seconds since it reached its speed. Until then it is negative, and the string needs leading.
    pub settled: f64,
    /// From 0 to 1: how much of the file's `scratch` is heard.
    pub scratch: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Arm {
    /// Seconds that the attack takes, once it has begun.
    attack: Option<f64>,
    /// How many strokes of a tremolo have gone by.
    strokes: f64,
}

impl Arm {
    /// A wheel is turning already, so on one there is no attack.
    pub fn advance(
        &mut self,
        context: &Context,
        progress: &Progress,
        stop: Stop,
        is_on_wheel: bool,
        seconds: f64,
    ) -> Stroke {
        let recipe = context.recipe;
        let ahead = TICK as f64 / recipe.rate;
        let age = progress.age + ahead;
        let attack = *self.attack.get_or_insert_with(|| attack(context, progress, stop));
        let lifting = (LIFT_SHARE * context.own(recipe.voice.release)).min(SLOWEST_LIFT);
        let is_released = progress.stage == Stage::Released;
        let lifted = if is_released { ((progress.since_release + ahead) / lifting).min(1.0) } else { 0.0 };
        let risen = if is_on_wheel { 1.0 } else { (age / attack).min(1.0) };
        let mut stroke =
            Stroke { force: risen, speed: risen, lifted, settled: progress.age - attack, scratch: 0.0 };

        if recipe.is_concert {
            stroke.speed = eager(risen);
            // The hair bites before the bow is up to speed, unless it comes from another string.
            let bite = if progress.onset.is_slurred { 0.0 } else { knob("BITE", 0.7) * progress.loudness() };
            stroke.force = stroke.speed + bite * (1.0 - stroke.speed) * (age / knob("BITET", 0.01)).min(1.0);
            if let Some(since) = stop.since_slur.filter(|since| since - stop.since_arrival < SLIDING) {
                let change = hump(since / knob("SLURT", 0.035).max(3.0 / stop.frequency));
                stroke.speed *= 1.0 - knob("SLURDIP", 0.3) * change;
                stroke.force *= 1.0 - knob("SLURDIP", 0.3) * change;
                stroke.scratch = knob("SLURSCR", 0.3) * change;
            }
        }
        let rasp = if progress.onset.is_slurred { knob("SLURSCR", 0.3) } else { 1.0 };
        stroke.scratch += rasp * (1.0 - smooth(age / (knob("SCRT", 0.45) * attack + knob("SCRT0", 0.015))));

        match progress.articulation {
            Articulation::Spiccato => {
                stroke.lifted = smooth(age / attack - 1.0);
                stroke.settled = -1.0;
            }
            Articulation::Tremolo => {
                self.strokes +=
                    context.own(recipe.ids.tremolo_rate) * (1.0 + progress.whims.vibrato_rate) * seconds;
                let speed = (TREMOLO_FLATNESS * (PI * self.strokes).sin()).clamp(-1.0, 1.0);
                stroke.speed *= speed;
                stroke.force *= speed.abs() + knob("TREMBITE", 0.3) * (1.0 - speed.abs());
                stroke.scratch = stroke.scratch.max(1.0 - speed.abs());
                stroke.settled = -1.0;
            }
            Articulation::Arco
            | Articulation::Flageolet
            | Articulation::Pizzicato
            | Articulation::ColLegno => {}
        }
        if progress.onset.is_up_bow {
            stroke.speed = -stroke.speed;
        }
        stroke
    }
}

/// Seconds to full speed.
fn attack(context: &Context, progress: &Progress, stop: Stop) -> f64 {
    let usual = context.recipe.keys.attack;
    let quickest = QUICKEST_ATTACK.max(QUICKEST_PERIODS / stop.frequency);
    if progress.articulation == Articulation::Spiccato {
        return 0.5 * BOUNCE.max(BOUNCE_PERIODS / stop.frequency);
    }
    if !context.recipe.is_concert {
        return usual;
    }
    if progress.onset.is_slurred || progress.articulation == Articulation::Tremolo {
        return CROSSING.max(quickest);
    }
    let unhurried = usual * (1.0 - 2.0 * progress.loudness()).exp2() * (1.0 + progress.whims.weight);
    progress.onset.pace.map_or(unhurried, |pace| unhurried.min(HURRIED_ATTACK * pace)).max(quickest)
}
