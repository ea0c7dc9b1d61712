//! A finger on a string: a pad, which is a spring and dashpot, between the string and a fingertip.

use std::f64::consts::TAU;

use super::spring::SpringValues;
use crate::resonator::MassValues;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FingerModel {
    /// A dashpot to a fingertip that stands still.
    Damper,
    /// A fingertip with mass. Pressing stiffens its pad, and pins the tip to the neck.
    Mass,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FingerValues {
    pub model: FingerModel,
    /// 0 to 1.
    pub pressure: f64,
    /// kg/s.
    pub damping: f64,
    /// N/m at full pressure.
    pub stiffness: f64,
    /// Kilograms.
    pub mass: f64,
}

/// How firmly a relaxed hand holds the tip, in N/m.
const HAND: f64 = 500.0;

impl FingerValues {
    /// The mass model has all its damping from this pressure on, where it best brings out a harmonic.
    pub const LIGHT_TOUCH: f64 = 0.2;

    /// Flesh hardens steeply, so a light touch leaves the string's nodes where they were.
    fn grip(&self) -> f64 {
        self.stiffness * self.pressure.powi(6)
    }

    pub fn pad(&self) -> SpringValues {
        let (stiffness, damping) = match self.model {
            FingerModel::Damper => (0.0, self.damping * self.pressure),
            FingerModel::Mass => (self.grip(), self.damping * (self.pressure / Self::LIGHT_TOUCH).min(1.0)),
        };
        SpringValues { stiffness, exponent: 1.0, cubic: 0.0, damping }
    }

    pub fn tip(&self) -> MassValues {
        if self.model == FingerModel::Damper || self.pressure == 0.0 {
            return MassValues { mass: f64::INFINITY, frequency: 0.0, loss: 0.0 };
        }
        // Damped critically, the tip adds no ring of its own.
        let angular = ((HAND + self.grip()) / self.mass).sqrt();
        MassValues { mass: self.mass, frequency: angular / TAU, loss: angular }
    }
}
