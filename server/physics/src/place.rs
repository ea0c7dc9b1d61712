//! Where on a resonator something acts or listens.

#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub resonator: usize,
    pub spot: Spot,
    /// A movable point on a grid is interpolated. A fixed one takes the nearest cell.
    pub movable: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Spot {
    /// Fractions of the resonator's sides. On a table of modes with points, the first is the number of a point.
    pub at: [f64; 2],
    /// The whole width of a raised-cosine window around it, as a fraction too. 0 is a point.
    pub width: f64,
}
