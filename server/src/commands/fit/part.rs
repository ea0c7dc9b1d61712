//! Writes fitted modes as the `[body]` of an instrument file.

use stickslip_fit::{Body, Mode};

const NUMBERS_IN_A_LINE: usize = 8;
/// Metres a second for a newton: the built-in violin's body, by the measure of [`Body::loudness`].
const VIOLIN_LOUDNESS: f64 = 0.005;

pub fn toml(body: &Body) -> String {
    let largest = body.modes.iter().map(|mode| mode.weights[0].abs()).fold(0.0, f64::max);
    // The shapes reach 1, and the masses set the loudness.
    let mass = body.loudness() / (VIOLIN_LOUDNESS * largest);
    let column = |digits: usize, value: &dyn Fn(&Mode) -> f64| list(body.modes.iter().map(value), digits);
    format!(
        "\
# {count} modes of a tapped object, from `stickslip fit`.
[body]
type = \"modes\"
# Hertz.
frequencies = {frequencies}
# Seconds to fall by 60 dB.
decays = {decays}
# A microphone cannot tell masses. This one only makes it about as loud as the violin's body, and so no mode
# may act back on what is joined to it.
masses = {mass}
coupled = 0
points.bridge = 1
points.left = {left}
points.right = {right}",
        count = body.modes.len(),
        frequencies = column(7, &Mode::undamped_hertz),
        decays = column(4, &|mode| mode.decay_seconds),
        mass = number(mass, 4),
        left = column(4, &|mode| mode.weights[0] / largest),
        right = column(4, &|mode| mode.weights[mode.weights.len() - 1] / largest),
    )
}

/// With so many significant digits, as a TOML float.
fn number(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    format!("{rounded:?}")
}

fn list(values: impl Iterator<Item = f64>, digits: usize) -> String {
    let numbers: Vec<String> = values.map(|value| number(value, digits)).collect();
    if numbers.len() <= NUMBERS_IN_A_LINE {
        return format!("[{}]", numbers.join(", "));
    }
    let lines: String =
        numbers.chunks(NUMBERS_IN_A_LINE).map(|line| format!("    {},\n", line.join(", "))).collect();
    format!("[\n{lines}]")
}
