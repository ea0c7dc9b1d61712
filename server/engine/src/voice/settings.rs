//! The settings that a player has changed, on their way from a voice to the one that reloads it.

use super::copies::Copies;
use crate::design::{Design, Meaning};
use crate::interface::{Kind, Role};
use crate::parameters::{Parameter, ParameterId, Parameters};

/// Gives `copies` each setting that has left its file's value, unless the new file gives it another.
pub fn keep(design: &Design, copies: &mut Copies, old_design: &Design, old_values: &Parameters) {
    // Controls come first among the nodes, so what was set after one of them stays on top.
    for (node, meaning) in old_design.interface.nodes().iter().zip(&old_design.meanings) {
        let (Kind::Parameter(declared), Meaning::Parameters(old_ids)) = (&node.kind, meaning) else {
            continue;
        };
        let old = &old_design.parameters[old_ids[0]];
        let value = old_values.target(old_ids[0]);
        if declared.role != Role::Setting || value == old.default {
            continue;
        }
        let counterpart = design.interface.find(&node.path).map(|node| &design.meanings[node]);
        let Some(Meaning::Parameters(ids)) = counterpart else { continue };
        let new = &design.parameters[ids[0]];
        let is_kept = carried_over(old.default, old, new) == Some(new.default)
            && !is_as_a_control_set_it(old_design, old_values, old_ids[0]);
        if let Some(value) = carried_over(value, old, new).filter(|_| is_kept) {
            copies.set(design, copies.hand(), ids[0], value);
        }
    }
}

/// A switch goes by the name of its choice, since the new file may offer other ones.
fn carried_over(value: f64, old: &Parameter, new: &Parameter) -> Option<f64> {
    match old.choices.get(value as usize) {
        Some(choice) => new.choices.iter().position(|own| own == choice).map(|index| index as f64),
        None => Some(value),
    }
}

/// Such a value follows its control, along the new file's curve.
fn is_as_a_control_set_it(design: &Design, values: &Parameters, id: ParameterId) -> bool {
    design.parameters.iter().enumerate().any(|(control, parameter)| {
        let mut drives = parameter.drives.iter().filter(|drive| drive.to.contains(&id));
        drives
            .any(|drive| design.parameters[id].nearest(drive.at(values.target(control))) == values.target(id))
    })
}
