//! Finds the modes of an object in the sound of a tap. This crate knows nothing of files or instruments.
//!
//! Once the blow is over, the sound is a sum of decaying sinusoids and noise. `onsets` and `tap` find that
//! stretch. `search` adds the sinusoids that stand out of the `noise`, and `ringing` moves them all at once to where
//! they leave the least. `tones` tells the modes from hum, and `weights` gives each the signed weight that a table
//! of modes can hold.

mod body;
mod loudness;
mod noise;
mod onsets;
mod pole;
mod ringing;
mod search;
mod spectrum;
mod tap;
mod tones;
mod weights;

pub use body::{Body, Mode, fit};

/// Why a recording gives no modes.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    #[error("the recording is silent")]
    Silent,
    #[error("a sample is not a finite number")]
    NotFinite,
    #[error("there is no tap in the recording: no tone starts suddenly and dies away")]
    NoTap,
    #[error("only {0:.0} ms follow the tap: let the object ring before the next tap, or the end")]
    TooShort(f64),
    #[error("the tap is clipped until little of it is left: record it again at a lower level")]
    Clipped,
    #[error(
        "no tone rings and dies away after the tap at {0:.3} s: tap harder, record longer, or lessen the noise"
    )]
    NoModes(f64),
}
