//! Moves a setting for a preset or a scene. Those name many settings that are where they should be already, and a
//! write to such a one would cost time on every tick, and end a note that rings on its string.

use super::copies::Copies;
use crate::design::Design;
use crate::interface::Taper;
use crate::parameters::{Curve, ParameterId, Parameters};

/// Whether the setting is at `target` and stays there, or a control is taking it there along its curve.
pub fn is_needless(design: &Design, parameters: &Parameters, id: ParameterId, target: f64) -> bool {
    let setting = &design.parameters[id];
    if parameters.ramp_under_way(id).is_some() {
        return false;
    }
    for &control in parameters.moving() {
        let drive = design.parameters[control].drives.iter().rfind(|drive| drive.to.contains(&id));
        if let (Some(drive), Some((end, ..))) = (drive, parameters.ramp_under_way(control)) {
            let given = |position| setting.nearest(drive.at(position));
            return given(parameters.target(control)) == parameters.target(id) && given(end) == target;
        }
    }
    parameters.target(id) == target
}

pub fn start(design: &Design, copies: &mut Copies, id: ParameterId, target: f64, seconds: f64) {
    if seconds == 0.0 {
        copies.set(design, copies.hand(), id, target);
    } else {
        let is_by_ratios = design.parameters[id].range.taper == Taper::Logarithmic;
        copies.ramp(
            design,
            id,
            target,
            seconds,
            if is_by_ratios { Curve::Exponential } else { Curve::Linear },
        );
    }
    copies.all.iter_mut().for_each(|copy| copy.controls.parameters.set_detached(id, true));
}
