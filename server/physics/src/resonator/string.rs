//! A stiff string, ü = c²u″ − κ²u⁗ − 2σ₀u̇ + 2σ₁u̇″ + f/ρA, as a sum of modes.
//!
//! A mode of wavenumber β has ω² = c²β² + κ²β⁴ and decays at σ₀ + σ₁β².
//! Modes fade out as they near half the sample rate, and come back as the string is tuned down.
//!
//! The end at 0 may rest on a bridge that has moved by y. That tilts the string's line of rest, of which
//! mode n has the share cₙ = 2/nπ. So the mode's spring is stretched by its displacement less cₙ·y, and the
//! bridge takes cₙ times the spring's force. Summed over the modes, that is the tension times the slope.

use std::f64::consts::PI;
use std::sync::Arc;

use super::mode::{FADE, fade, spring_and_drag, top_angle};
use super::string_shapes::Shapes;
use crate::place::Spot;
use crate::port::{Port, Quantity};
use crate::real::Real;
use crate::vector::{LANES, vectorised};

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
        ((self.wavenumber(values, omega) * values.length / PI) as usize).clamp(1, self.most_modes)
    }

    /// In 1/m, of a wave of `omega` radians a second.
    fn wavenumber(&self, values: &StringValues, omega: f64) -> f64 {
        let tension = self.wave_speed(values).powi(2);
        let root = (tension * tension + (2.0 * self.bending(values) * omega).powi(2)).sqrt();
        omega * (2.0 / (tension + root)).sqrt()
    }

    /// Kilograms: a bound on the mass that the explicit coupling takes away from a bridge, at any length.
    ///
    /// A mode of mass m and θ radians a sample takes at most m·c²·tan²(θ/2). That is largest for a mode
    /// where the fade begins, and the bound counts every mode in the band as such a one. Clamps raise c² by up to a factor of 2.
    pub(crate) fn end_load(&self, values: &StringValues, rate: f64) -> f64 {
        let top = top_angle(1.0 / rate);
        let steepest = ((0.5 * (1.0 - FADE) * top).tan() / (1.0 - FADE)).powi(2);
        let clamps = if self.clamped { 2.0 } else { 1.0 };
        clamps * steepest * 2.0 * self.mass_per_metre() / (PI * self.wavenumber(values, top * rate))
    }
}

/// The coefficients of a string's modes at its present values.
#[derive(Debug, Clone)]
pub struct Modes<T: Real> {
    build: StringBuild,
    shapes: Arc<Shapes<T>>,
    period: f64,
    /// How many are in the band.
    pub count: usize,
    pub spring: T::Aligned,
    pub drag: T::Aligned,
    /// From 1 in the band to 0 at its top.
    pub fade: T::Aligned,
    /// c, times the fade.
    pub coupling: T::Aligned,
    /// m/N, the same for every mode.
    pub compliance: f64,
}

impl<T: Real> Modes<T> {
    pub fn new(build: StringBuild, rate: f64) -> Self {
        let period = 1.0 / rate;
        let nominal = &build.nominal;
        let slackness = (build.wave_speed(nominal) * nominal.length / build.bending(nominal)).min(1e6);
        let shapes = Shapes::<T>::new(build.clamped, slackness, build.room(rate));
        let zeros = T::zeros(shapes.order.len());
        let mut modes = Self {
            build,
            shapes: Arc::new(shapes),
            period,
            count: 0,
            spring: zeros.clone(),
            drag: zeros.clone(),
            fade: zeros.clone(),
            coupling: zeros,
            compliance: 0.0,
        };
        modes.retune(&build.nominal);
        modes
    }

    /// A whole number of vectors.
    pub fn capacity(&self) -> usize {
        self.spring.len()
    }

    /// Leaves the coefficients valid up to the end of the vector that holds the last mode.
    #[inline(always)]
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
        place_poles(self, &terms);
    }

    /// The part of a port's weights that only its place decides, for as many modes as `out` holds.
    #[inline(always)]
    pub fn shape(&self, port: &Port, out: &mut [T]) {
        match port.reads == Quantity::Force {
            true => self.shapes.shear_at(port.place.spot, out),
            false => self.shapes.displacement_at(port.place.spot, out),
        }
    }

    /// Turns that shape into each mode's weight in the port. For a force it weighs the stretch of the
    /// mode's spring, so this returns what must be taken off for a metre of the bridge's displacement.
    #[inline(always)]
    pub fn weigh(&self, port: &Port, shape: &[T], weights: &mut [T]) -> T {
        for ((weight, &shape), &fade) in weights.iter_mut().zip(shape).zip(&*self.fade) {
            *weight = shape * fade;
        }
        if port.reads != Quantity::Force {
            return T::zero();
        }
        let inertia = T::of(1.0 / self.compliance);
        weights
            .iter_mut()
            .zip(&*self.spring)
            .for_each(|(weight, &spring)| *weight = *weight * spring * inertia);
        weights
            .iter()
            .zip(&*self.coupling)
            .fold(T::zero(), |sum, (&weight, &coupling)| sum + weight * coupling)
    }

    pub fn draw(&self, displacements: &[f32], points: usize) -> Vec<f32> {
        let mut shape = vec![T::zero(); displacements.len().min(self.capacity())];
        let displacement_at = |point| {
            let spot = Spot { at: [point as f64 / (points - 1) as f64, 0.0], width: 0.0 };
            vectorised!(=> self.shapes.displacement_at(spot, &mut shape));
            shape.iter().zip(displacements).map(|(weight, mode)| weight.wide() as f32 * mode).sum()
        };
        (0..points).map(displacement_at).collect()
    }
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
    let (spring, drag, fades) =
        (&mut modes.spring[..count], &mut modes.drag[..count], &mut modes.fade[..count]);
    let [tension, bending, loss, high_loss, top] =
        [terms.tension, terms.bending, terms.loss, terms.high_loss, terms.top].map(T::of);
    let (one, two) = (T::one(), T::of(2.0));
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
        spring[mode] = (square * (tension + bending * square)).sqrt().lesser(top);
        drag[mode] = loss + high_loss * square;
    }
    // Those are still the angles and the decays. Two short loops overlap their roots better than one long one.
    for mode in 0..count {
        fades[mode] = fade(spring[mode], terms.top);
        (spring[mode], drag[mode]) = spring_and_drag(spring[mode], drag[mode]);
    }
    let shares = modes.shapes.end_share.iter().zip(&*fades);
    modes.coupling.iter_mut().zip(shares).for_each(|(coupling, (&share, &fade))| *coupling = share * fade);
}
