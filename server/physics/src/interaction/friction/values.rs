//! What can change while a bow sounds.

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct BowValues {
    /// Newtons, pressing down.
    pub force: f64,
    /// m/s.
    pub velocity: f64,
    pub law: FrictionLaw,
    /// μS and μC.
    pub static_friction: f64,
    pub sliding_friction: f64,
    /// The slip, in m/s, over which friction falls.
    pub stribeck_velocity: f64,
    /// kg/s.
    pub viscosity: f64,
    /// N/m and kg/s.
    pub bristle_stiffness: f64,
    pub bristle_damping: f64,
    /// The rosin's time constant, in seconds.
    pub cooling: f64,
    /// As a share of the force.
    pub noise: f64,
    /// The size of the hair's roughness, in metres. 0 makes white noise.
    pub grain: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum FrictionLaw {
    #[default]
    Soft,
    ElastoPlastic,
    Stribeck,
    Hysteretic,
    Thermal,
}

impl FrictionLaw {
    /// How far the coefficient falls from sticking to fast sliding.
    pub fn fall(self, sticking: f64, sliding: f64) -> f64 {
        match self {
            FrictionLaw::Soft => 1.0,
            FrictionLaw::Hysteretic => sticking - 0.5 * sliding,
            FrictionLaw::ElastoPlastic | FrictionLaw::Stribeck | FrictionLaw::Thermal => sticking - sliding,
        }
    }

    /// The next step's share in the velocity that the law sees; the rest is the last step's. Holding a
    /// centred velocity exactly would let the two alternate for ever, so laws that truly stick lean forward.
    #[inline(always)]
    pub(crate) fn lead(self) -> f64 {
        match self {
            FrictionLaw::Soft | FrictionLaw::ElastoPlastic => 0.5,
            FrictionLaw::Stribeck | FrictionLaw::Hysteretic | FrictionLaw::Thermal => 0.55,
        }
    }
}
