//! What every kernel offers between samples, on either path.

use crate::place::Spot;
use crate::port::{Bus, Motion};
use crate::real::Real;
use crate::resonator::Values;

/// The calls of a tick. Ports are numbered as they were given to the constructor.
pub trait Control {
    fn retune(&mut self, member: usize, values: &Values);
    fn place(&mut self, _port: usize, _spot: Spot) {}
    /// A kernel may skip the ports that are not engaged.
    fn engage(&mut self, _port: usize, _engaged: bool) {}
    /// Brings weights and the bus up to date after the calls above.
    fn refresh(&mut self, bus: &mut Bus);
    /// The step at one port that a newton at the other causes within a sample, in m/N.
    fn compliance(&self, a: usize, b: usize) -> f64;
    /// On the tuned path the step is the coming free one, which is near enough to start a link from.
    fn motion(&self, port: usize) -> Motion;
    /// The step that led here, which the tuned path may have to work back to.
    fn last_step(&self, port: usize) -> f64 {
        self.motion(port).step
    }
    /// Joules.
    fn energy(&self) -> f64;
    /// The root of the summed squares of the state, as metres of displacement. NaN if any of it is.
    fn reach(&self) -> f64;
    /// A factor of 0 clears even a state that is not finite.
    fn scale(&mut self, factor: f64);
    /// Copies out the state that `draw` needs, and returns its length.
    fn capture(&self, member: usize, out: &mut [f32]) -> usize;
    fn capture_size(&self, member: usize) -> usize;
    /// Displacements: a sheet's whole grid, a table's modes, or `points` even steps along a string, bar or tube.
    fn draw(&self, member: usize, captured: &[f32], points: usize) -> Vec<f32>;
}

/// In working back to the last step, a state that keeps less of it than this share is taken to keep this
/// much. Dividing by less would magnify rounding, in motion that dies within a sample anyway.
pub const LEAST_KEPT: f64 = 0.1;

pub fn scale_all<T: Real>(state: &mut [T], factor: f64) {
    if factor == 0.0 {
        state.fill(T::zero());
    } else {
        state.iter_mut().for_each(|value| *value = *value * T::of(factor));
    }
}

/// Fills `out` from `values`, and returns how many fitted.
pub fn copy_out(values: impl Iterator<Item = f32>, out: &mut [f32]) -> usize {
    out.iter_mut().zip(values).map(|(slot, value)| *slot = value).count()
}
