//! A copy's parameters and notes together: how a write reaches the one, and makes the other give way.

use std::sync::Arc;

use crate::design::Design;
use crate::notes::Player;
use crate::parameters::{Arrival, Curve, Mirror, ParameterId, Parameters};

pub struct Controls {
    pub parameters: Parameters,
    pub player: Player,
}

impl Controls {
    pub fn new(design: &Design, mirror: &Arc<Mirror>, seed: u64) -> Self {
        Self {
            parameters: Parameters::new(&design.parameters, design.rate, Some(mirror.clone())),
            player: Player::new(design.notes.as_ref(), seed),
        }
    }

    pub fn write(&mut self, design: &Design, id: ParameterId, value: f64) {
        write(design, &mut self.parameters, &mut self.player, id, value);
    }

    pub fn ramp(&mut self, design: &Design, id: ParameterId, target: f64, seconds: f64, curve: Curve) {
        give_way(design, &mut self.parameters, &mut self.player, id, target);
        land(&mut self.parameters, id);
        attach_driven(design, &mut self.parameters, id);
        self.parameters.ramp(id, design.parameters[id].range.clamp(target), seconds, curve);
    }

    /// Moves on by a tick. A control that is being ramped passes its value on.
    pub fn advance(&mut self, design: &Design) {
        let player = &mut self.player;
        self.parameters.advance(|parameters, id| drive(design, parameters, player, id, parameters.ahead(id)));
    }
}

fn write(design: &Design, parameters: &mut Parameters, player: &mut Player, id: ParameterId, value: f64) {
    let parameter = &design.parameters[id];
    let value = parameter.nearest(value);
    let leaps = match parameter.arrival {
        Arrival::AtOnce => true,
        Arrival::SlidesUnder(grip) => parameters.sounding(grip) == 0.0,
        Arrival::Smoothed | Arrival::Lands(_) => false,
    };
    give_way(design, parameters, player, id, value);
    if leaps || parameters.clock == 0 {
        parameters.jump(id, value);
    } else {
        if value > 0.0 {
            land(parameters, id);
        }
        parameters.glide(id, value);
    }
    attach_driven(design, parameters, id);
    drive(design, parameters, player, id, value);
}

fn give_way(design: &Design, parameters: &mut Parameters, player: &mut Player, id: ParameterId, value: f64) {
    if let Some(recipe) = &design.notes {
        player.give_way(recipe, parameters, id, value);
    }
}

fn land(parameters: &mut Parameters, id: ParameterId) {
    if let Arrival::Lands(speed) = parameters.definition(id).arrival
        && parameters.sounding(id) == 0.0
    {
        parameters.rise(speed);
    }
}

/// Passes a control's value on.
fn drive(design: &Design, parameters: &mut Parameters, player: &mut Player, id: ParameterId, value: f64) {
    for drive in &design.parameters[id].drives {
        for &to in &drive.to {
            if !parameters.is_detached(to) {
                write(design, parameters, player, to, drive.at(value));
            }
        }
    }
}

/// A control that is written or ramped takes hold of all that it drives again.
fn attach_driven(design: &Design, parameters: &mut Parameters, id: ParameterId) {
    let driven = design.parameters[id].drives.iter().flat_map(|drive| &drive.to);
    driven.for_each(|&to| parameters.set_detached(to, false));
}
