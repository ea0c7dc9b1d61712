//! The friction laws. Each finds the slip v and the friction f(v) with v = free − mobility·f.

mod elasto_plastic;
mod rosin;
mod soft;
mod sticking;
mod thermal;
mod values;

pub use rosin::{Contact, Rosin, Rub};
pub use values::{BowValues, FrictionLaw};

use crate::vector::Number;

#[inline(always)]
pub fn solve<N: Number>(law: FrictionLaw, rosin: &Rosin<N>, last: &Contact<N>, rub: Rub<N>) -> Contact<N> {
    match law {
        FrictionLaw::Soft => soft::solve(rosin, last, rub),
        FrictionLaw::ElastoPlastic => elasto_plastic::solve(rosin, last, rub),
        FrictionLaw::Stribeck => sticking::stribeck(rosin, last, rub),
        FrictionLaw::Hysteretic => sticking::hysteretic(rosin, last, rub),
        FrictionLaw::Thermal => thermal::solve(rosin, last, rub),
    }
}
