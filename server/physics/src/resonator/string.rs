//! A stiff string, ü = c²u″ − κ²u⁗ − 2σ₀u̇ + 2σ₁u̇″ + f/ρA, as a sum of modes.
//!
//! A mode of wavenumber β has ω² = c²β² + κ²β⁴ and decays at σ₀ + σ₁β². It is stepped as
//!
//! ```text
//! step ← step − drag·step − spring·displacement + compliance·force
//! displacement ← displacement + step
//! ```
//!
//! with `spring` and `drag` chosen to put its poles exactly there. So the scheme is in tune and stable for
//! any values. Modes fade out of the ports as they near half the sample rate, and come back as the string
//! is tuned down.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use crate::place::Spot;
use crate::real::Real;
use crate::vector::{LANES, vectorised};

/// Higher sample rates add no modes above this many hertz.
const HIGHEST_MODE: f64 = 24_000.0;
/// The top share of the band, over which a mode fades.
const FADE: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub struct StringBuild {
    /// The values at which `frequency` is the pitch, and a clamped string's shapes are worked out.
    pub nominal: StringValues,
    /// The values within reach that have the most modes in the band.
    pub slackest: StringValues,
    /// Metres.
    pub radius: f64,
    /// kg/m³.
    pub density: f64,
    /// Clamped ends, or else simply supported ones.
    pub clamped: bool,
    pub most_modes: usize,
    /// A spring whose pull the tension allows for: its place as a share of the length, and its N/m.
    pub tuned_with: Option<(f64, f64)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StringValues {
    /// Metres.
    pub length: f64,
    /// Hertz at the nominal length. It sets the tension.
    pub frequency: f64,
    /// Pascals.
    pub youngs_modulus: f64,
    /// σ₀, in 1/s.
    pub loss: f64,
    /// σ₁, in m²/s.
    pub high_loss: f64,
}

impl StringBuild {
    /// ρA, in kg/m.
    pub fn mass_per_metre(&self) -> f64 {
        self.density * PI * self.radius * self.radius
    }

    /// κ, in m²/s.
    fn bending(&self, values: &StringValues) -> f64 {
        0.5 * self.radius * (values.youngs_modulus / self.density).sqrt()
    }

    /// c, in m/s. Each clamp takes κ/c off the sounding length, and the tension allows for that.
    pub fn wave_speed(&self, values: &StringValues) -> f64 {
        let half = values.frequency * self.nominal.length / (1.0 + self.sharpening(values));
        let clamps = if self.clamped { 4.0 * values.frequency * self.bending(values) } else { 0.0 };
        half + (half * half - clamps).max(0.0).sqrt()
    }

    /// The share by which the spring raises the pitch, if its other end stands still. The string yields to
    /// it, which puts its own stiffness there in series.
    fn sharpening(&self, values: &StringValues) -> f64 {
        let Some((at, stiffness)) = self.tuned_with else { return 0.0 };
        let length = self.nominal.length;
        let speed = 2.0 * values.frequency * length;
        let layer = self.bending(values) / (speed * length);
        let at = (at.min(1.0 - at) - if self.clamped { layer } else { 0.0 }).max(0.0);
        let ratio = stiffness * length / (self.mass_per_metre() * speed * speed);
        let give = (at * (1.0 - at) - 0.5 * layer).max(0.0);
        ((PI * at).sin() / PI).powi(2) * ratio / (1.0 + ratio * give)
    }

    /// The most modes that it can have in the band.
    pub fn room(&self, rate: f64) -> usize {
        self.modes_in_band(&self.slackest, rate)
    }

    pub(crate) fn modes_in_band(&self, values: &StringValues, rate: f64) -> usize {
        self.modes_below(values, top_angle(1.0 / rate) * rate)
    }

    fn modes_below(&self, values: &StringValues, omega: f64) -> usize {
        let tension = self.wave_speed(values).powi(2);
        let bending = self.bending(values);
        let root = (tension * tension + (2.0 * bending * omega).powi(2)).sqrt();
        let wavenumber = omega * (2.0 / (tension + root)).sqrt();
        ((wavenumber * values.length / PI) as usize).clamp(1, self.most_modes)
    }
}

/// Along x from 0 to 1, a mode is sin π(`number`·x − `phase`), plus a layer at each clamp that dies away.
#[derive(Debug, Default)]
struct Shapes<T> {
    /// 1, 2, 3…, and infinity for the padding that fills the last vector.
    order: Vec<T>,
    number: Vec<T>,
    phase: Vec<T>,
    layer_decay: Vec<T>,
    layer_near: Vec<T>,
    layer_far: Vec<T>,
    norm: Vec<T>,
}

impl<T: Real> Shapes<T> {
    fn new(build: &StringBuild, count: usize) -> Self {
        let nominal = &build.nominal;
        let slackness = (build.wave_speed(nominal) * nominal.length / build.bending(nominal)).min(1e6);
        let mut shapes = Self::default();
        for order in 1..=count.next_multiple_of(LANES) {
            let mut phase = 0.0;
            let mut wavenumber = order as f64 * PI;
            let mut layer = slackness;
            for _ in 0..if build.clamped { 12 } else { 0 } {
                layer = wavenumber.hypot(slackness);
                phase = (wavenumber / layer).atan();
                wavenumber = order as f64 * PI + 2.0 * phase;
            }
            let (sin, cos) = phase.sin_cos();
            let mean_square = 0.5 - sin * cos / wavenumber + sin * sin / layer;
            shapes.order.push(T::of(if order <= count { order as f64 } else { 1e6 }));
            shapes.number.push(T::of(wavenumber / PI));
            shapes.phase.push(T::of(phase / PI));
            shapes.layer_decay.push(T::of(layer));
            shapes.layer_near.push(T::of(sin));
            shapes.layer_far.push(T::of(if order % 2 == 1 { sin } else { -sin }));
            shapes.norm.push(T::of((0.5 / mean_square).sqrt()));
        }
        shapes
    }
}

/// The coefficients of a string's modes at its present values.
#[derive(Debug, Clone)]
pub struct Modes<T> {
    build: StringBuild,
    shapes: Arc<Shapes<T>>,
    period: f64,
    /// How many are in the band.
    pub count: usize,
    pub spring: Vec<T>,
    pub drag: Vec<T>,
    /// From 1 in the band to 0 at its top.
    pub fade: Vec<T>,
    /// m/N, the same for every mode.
    pub compliance: f64,
}

impl<T: Real> Modes<T> {
    pub fn new(build: StringBuild, rate: f64) -> Self {
        let period = 1.0 / rate;
        let shapes = Shapes::new(&build, build.room(rate));
        let zeros = vec![T::zero(); shapes.order.len()];
        let (spring, drag, fade) = (zeros.clone(), zeros.clone(), zeros);
        let mut modes =
            Self { build, shapes: Arc::new(shapes), period, count: 0, spring, drag, fade, compliance: 0.0 };
        modes.retune(&build.nominal);
        modes
    }

    /// A whole number of vectors.
    pub fn capacity(&self) -> usize {
        self.spring.len()
    }

    /// Leaves the coefficients valid up to the end of the vector that holds the last mode.
    pub fn retune(&mut self, values: &StringValues) {
        let top = top_angle(self.period);
        self.count = self.build.modes_below(values, top / self.period).min(self.capacity());
        self.compliance = self.period.powi(2) / (0.5 * self.build.mass_per_metre() * values.length);
        let unit = PI / values.length;
        let terms = Terms {
            tension: (self.build.wave_speed(values) * unit * self.period).powi(2),
            bending: (self.build.bending(values) * unit * unit * self.period).powi(2),
            loss: values.loss * self.period,
            high_loss: values.high_loss * unit * unit * self.period,
            top,
        };
        vectorised!(_simd => place_poles(self, &terms));
    }

    /// Each mode's displacement at a spot, before its fade, for as many modes as `out` holds.
    pub fn shape(&self, spot: Spot, out: &mut [T]) {
        vectorised!(_simd => shape_at(&self.shapes, self.build.clamped, spot, out));
    }

    pub fn draw(&self, displacements: &[f32], points: usize) -> Vec<f32> {
        let mut shape = vec![T::zero(); displacements.len().min(self.capacity())];
        let displacement_at = |point| {
            self.shape(Spot { at: [point as f64 / (points - 1) as f64, 0.0], width: 0.0 }, &mut shape);
            shape.iter().zip(displacements).map(|(weight, mode)| weight.wide() as f32 * mode).sum()
        };
        (0..points).map(displacement_at).collect()
    }
}

/// Radians per sample at the top of the band.
fn top_angle(period: f64) -> f64 {
    TAU * (HIGHEST_MODE * period).min(0.49)
}

/// A mode's energy times its compliance.
#[inline(always)]
pub fn mode_energy(spring: f64, drag: f64, displacement: f64, step: f64) -> f64 {
    0.5 * ((1.0 - 0.5 * drag) * step * step + spring * displacement * (displacement - step))
}

/// The equation's terms for the first mode, with time in samples.
struct Terms {
    tension: f64,
    bending: f64,
    loss: f64,
    high_loss: f64,
    top: f64,
}

#[inline(always)]
fn place_poles<T: Real>(modes: &mut Modes<T>, terms: &Terms) {
    let count = modes.count.next_multiple_of(LANES);
    let (order, nominal_number) = (&modes.shapes.order[..count], &modes.shapes.number[..count]);
    let (spring, drag, fade) =
        (&mut modes.spring[..count], &mut modes.drag[..count], &mut modes.fade[..count]);
    let [tension, bending, loss, high_loss, top] =
        [terms.tension, terms.bending, terms.loss, terms.high_loss, terms.top].map(T::of);
    let (zero, one, two) = (T::zero(), T::one(), T::of(2.0));
    let lesser = |a: T, b: T| if a < b { a } else { b };
    let clamped = modes.build.clamped;
    for mode in 0..count {
        let mut number = order[mode];
        if clamped {
            let stiff = bending * nominal_number[mode] * nominal_number[mode];
            let square = stiff / (two * stiff + tension);
            let arcsine = T::of(3.0 / 40.0) + square * (T::of(15.0 / 336.0) + square * T::of(35.0 / 1152.0));
            number +=
                T::of(2.0 / PI) * square.sqrt() * (one + square * (T::of(1.0 / 6.0) + square * arcsine));
        }
        let square = number * number;
        let angle = lesser((square * (tension + bending * square)).sqrt(), top);
        // Damping stops at critical, so that no mode creeps.
        let decay = lesser(loss + high_loss * square, angle);
        let half_sine = (((angle - decay) * (angle + decay)).sqrt() * T::of(0.5 / PI)).sin_pi();
        // 1 − e^(−decay), in a form that keeps its digits when it is tiny.
        let fall = decay / (one + decay * (T::of(0.5) + decay * T::of(1.0 / 12.0)));
        spring[mode] = fall * fall + T::of(4.0) * (one - fall) * half_sine * half_sine;
        drag[mode] = fall * (two - fall);
        fade[mode] = lesser((top - angle) * T::of(1.0 / (FADE * terms.top)), one).max(zero);
    }
}

#[inline(always)]
fn shape_at<T: Real>(shapes: &Shapes<T>, clamped: bool, spot: Spot, out: &mut [T]) {
    let count = out.len();
    let (number, phase, norm) = (&shapes.number[..count], &shapes.phase[..count], &shapes.norm[..count]);
    let x = T::of(spot.at[0]);
    let one = T::one();
    for mode in 0..count {
        out[mode] = (number[mode] * x - phase[mode]).sin_pi();
    }
    if clamped {
        let (near, far) = (&shapes.layer_near[..count], &shapes.layer_far[..count]);
        let decay = &shapes.layer_decay[..count];
        for mode in 0..count {
            let layers =
                near[mode] * (decay[mode] * x).decay() + far[mode] * (decay[mode] * (one - x)).decay();
            out[mode] = (out[mode] + layers) * norm[mode];
        }
    }
    if spot.width > 1e-6 {
        for mode in 0..count {
            // The spectrum of the raised cosine, which is 1/2 where both its parts vanish.
            let lobes = number[mode] * T::of(0.5 * spot.width);
            let window = lobes.sin_pi() / (T::of(PI) * lobes * (one - lobes) * (one + lobes));
            out[mode] = out[mode] * if (one - lobes).abs() < T::of(1e-4) { T::of(0.5) } else { window };
        }
    }
}
