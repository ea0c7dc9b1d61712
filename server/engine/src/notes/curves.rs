//! The shapes of a hand's movements. Each runs from 0 to 1 as its argument does, and stays put outside that.

/// Starts and stops gently.
pub fn smooth(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// Starts at once, and arrives gently.
pub fn eager(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    0.5 * x * (3.0 - x * x)
}

/// Rises to 1 midway, and is back at 0 at the end.
pub fn hump(x: f64) -> f64 {
    smooth(1.0 - (2.0 * x - 1.0).abs())
}
