//! The course of a bow stroke in time: how it lands, gathers speed, turns and lifts.

use std::f64::consts::PI;

use crate::notes::articulation::Articulation;
use crate::notes::context::Context;
use crate::notes::curves::{eager, hump, smooth};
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
/// The share of its force that a tremolo keeps as it turns.
const TREMOLO_BITE: f64 = 0.3;
/// The hair bites before the bow is up to speed: with this share of a forte's force, within these seconds.
const BITE: f64 = 0.7;
const BITING: f64 = 0.01;
/// A new bow scratches for this share of its attack, and these seconds more.
const SCRATCH_SHARE: f64 = 0.45;
const SCRATCH_TIME: f64 = 0.015;
/// A concert note has spoken after this share of its attack, or these periods. The guide lets go from then on,
/// since its sharp corner would make a soft attack brighter than the note.
const SPEAKING_SHARE: f64 = 0.35;
const SPEAKING_PERIODS: f64 = 6.0;
/// A change of finger lasts these seconds, or these periods. It takes this share off the stroke, and has this
/// share of a new bow's scratch.
const FINGER_CHANGE: f64 = 0.035;
const FINGER_CHANGE_PERIODS: f64 = 3.0;
const FINGER_DIP: f64 = 0.3;
const FINGER_SCRATCH: f64 = 0.3;
/// A concert player eases off a note in this share of its length, but at most in this share of `release`, and
/// slows the bow by this share meanwhile. A bow that only lifted would cut the treble off like a switch.
const TAPER_SHARE: f64 = 0.15;
const LONGEST_TAPER: f64 = 0.3;
const TAPER_SLOWING: f64 = 0.7;

/// The stroke as it will be at the end of the coming tick.
#[derive(Debug, Clone, Copy)]
pub struct Stroke {
    /// As shares of the note's full force and speed. The speed has a sign.
    pub force: f64,
    pub speed: f64,
    /// From 0 to 1: how far the bow has left the string.
    pub lifted: f64,
    /// Seconds since it began to speak. Until then it is negative, and the string needs leading.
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
    /// From 0 to 1: how far a concert player has eased the bow off the string.
    eased_off: f64,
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
        let ahead = context.parameters.span as f64 / recipe.rate;
        let age = progress.age + ahead;
        let attack = *self.attack.get_or_insert_with(|| attack(context, progress, stop));
        let lifting = (LIFT_SHARE * context.own(recipe.voice.release)).min(SLOWEST_LIFT);
        let is_released = progress.stage == Stage::Released;
        let lifted = if is_released { ((progress.since_release + ahead) / lifting).min(1.0) } else { 0.0 };
        let risen = if is_on_wheel { 1.0 } else { (age / attack).min(1.0) };
        let mut stroke =
            Stroke { force: risen, speed: risen, lifted, settled: progress.age - attack, scratch: 0.0 };

        if recipe.is_concert {
            stroke = concert_attack(stroke, progress, stop, age, attack);
            stroke.lifted = self.ease_off(context, progress, lifting, ahead);
            stroke.speed *= 1.0 - TAPER_SLOWING * stroke.lifted;
        }
        let rasp = if progress.onset.is_slurred { FINGER_SCRATCH } else { 1.0 };
        stroke.scratch += rasp * (1.0 - smooth(age / (SCRATCH_SHARE * attack + SCRATCH_TIME)));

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
                stroke.force *= speed.abs() + TREMOLO_BITE * (1.0 - speed.abs());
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

    /// Returns how far the bow has left the string. One that is wanted again comes back as on a crossing.
    fn ease_off(&mut self, context: &Context, progress: &Progress, quickest: f64, seconds: f64) -> f64 {
        let length = if progress.note.is_followed { 0.0 } else { progress.age - progress.since_release };
        let longest = LONGEST_TAPER * context.own(context.recipe.voice.release);
        let taper = (TAPER_SHARE * length).min(longest).max(quickest);
        let step = if progress.stage == Stage::Released { seconds / taper } else { -seconds / CROSSING };
        self.eased_off = (self.eased_off + step).clamp(0.0, 1.0);
        self.eased_off
    }
}

/// What a concert player makes of a `plain` stroke's even rise, and of each change of finger within it.
fn concert_attack(plain: Stroke, progress: &Progress, stop: Stop, age: f64, attack: f64) -> Stroke {
    let speed = eager(plain.speed);
    // A bow that comes from another string is moving already.
    let bite = if progress.onset.is_slurred { 0.0 } else { BITE * progress.loudness() };
    let force = speed + bite * (1.0 - speed) * (age / BITING).min(1.0);
    let speaking = (SPEAKING_SHARE * attack).max(SPEAKING_PERIODS / stop.frequency).min(attack);
    let since_change = stop.since_slur.filter(|since| since - stop.since_arrival < SLIDING);
    let changing = FINGER_CHANGE.max(FINGER_CHANGE_PERIODS / stop.frequency);
    let change = since_change.map_or(0.0, |since| hump(since / changing));
    let dip = 1.0 - FINGER_DIP * change;
    Stroke {
        force: force * dip,
        speed: speed * dip,
        settled: progress.age - speaking,
        scratch: FINGER_SCRATCH * change,
        ..plain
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
