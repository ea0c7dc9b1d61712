//! The friction laws. Each finds the slip v and the friction f(v) with v = free − mobility·f.

mod elasto_plastic;
mod rosin;
mod soft;
mod sticking;
mod thermal;
mod values;

pub use rosin::{Contact, Rosin, Rub};
pub use values::{BowValues, FrictionLaw};

#[inline(always)]
pub fn solve(law: FrictionLaw, rosin: &Rosin, last: &Contact, rub: Rub) -> Contact {
    match law {
        FrictionLaw::Soft => soft::solve(rosin, last, rub),
        FrictionLaw::ElastoPlastic => elasto_plastic::solve(rosin, last, rub),
        FrictionLaw::Stribeck => sticking::stribeck(rosin, last, rub),
        FrictionLaw::Hysteretic => sticking::hysteretic(rosin, last, rub),
        FrictionLaw::Thermal => thermal::solve(rosin, last, rub),
    }
}
