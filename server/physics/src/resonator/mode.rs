//! One mode of a string or a table. It is stepped as
//!
//! ```text
//! step ← step − drag·step − spring·displacement + compliance·force
//! displacement ← displacement + step
//! ```
//!
//! with `spring` and `drag` chosen to put its poles exactly where the equation has them. So it is in tune and
//! stable for any values. It fades out of the ports as it nears half the sample rate.

use std::f64::consts::{PI, TAU};

use crate::real::Real;

/// Higher sample rates add no modes above this many hertz.
const HIGHEST_MODE: f64 = 24_000.0;
/// The top share of the band, over which a mode fades.
pub const FADE: f64 = 0.1;

/// Radians per sample at the top of the band.
pub fn top_angle(period: f64) -> f64 {
    TAU * (HIGHEST_MODE * period).min(0.49)
}

/// From the undamped frequency in radians per sample, and the decay rate per sample.
#[inline(always)]
pub fn spring_and_drag<T: Real>(angle: T, decay: T) -> (T, T) {
    let one = T::one();
    // Damping stops at critical, so that no mode creeps.
    let decay = decay.lesser(angle);
    let half_sine = (((angle - decay) * (angle + decay)).sqrt() * T::of(0.5)).sin_acute();
    // 1 − e^(−decay), in a form that keeps its digits when it is tiny.
    let fall = decay / (one + decay * (T::of(0.5) + decay * T::of(1.0 / 12.0)));
    (fall * fall + T::of(4.0) * (one - fall) * half_sine * half_sine, fall * (T::of(2.0) - fall))
}

/// From 1 in the band to 0 at its `top`.
#[inline(always)]
pub fn fade<T: Real>(angle: T, top: f64) -> T {
    ((T::of(top) - angle) * T::of(1.0 / (FADE * top))).lesser(T::one()).max(T::zero())
}

/// The share of a sine that is left under a raised cosine, half of whose width spans these half-waves.
#[inline(always)]
pub fn averaged_over<T: Real>(lobes: T) -> T {
    let one = T::one();
    let window = lobes.sin_pi() / (T::of(PI) * lobes * (one - lobes) * (one + lobes));
    // It is 1/2 where both its parts vanish.
    if (one - lobes).abs() < T::of(1e-4) { T::of(0.5) } else { window }
}

/// A mode's energy times its compliance.
#[inline(always)]
pub fn mode_energy(spring: f64, drag: f64, displacement: f64, step: f64) -> f64 {
    0.5 * ((1.0 - 0.5 * drag) * step * step + spring * displacement * (displacement - step))
}
