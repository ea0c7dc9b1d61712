//! No live value makes a scheme unstable, and silence leaves nothing behind.

use stickslip_engine::interface::{Kind, NodeId, Range, Role};

use crate::support::{Rig, built_ins};

/// Of a row, the write to the whole row stands for its members.
fn parameters(rig: &Rig) -> Vec<(NodeId, Range, f64)> {
    let interface = rig.blueprint.interface();
    let in_row = |path: &str| {
        interface.parts.iter().any(|part| part.row.is_some() && path.split('/').next() == Some(&part.name))
    };
    let parameter = |(id, node): (NodeId, &stickslip_engine::interface::Node)| match node.kind {
        Kind::Parameter(parameter) if parameter.role == Role::Row || !in_row(&node.path) => {
            Some((id, parameter.range, parameter.default))
        }
        _ => None,
    };
    interface.nodes().iter().enumerate().filter_map(parameter).collect()
}

fn assert_silent_after_panic(rig: &mut Rig) {
    rig.voice.silence();
    assert!(rig.play(0.01).peak() == 0.0 && rig.voice.is_asleep());
}

#[test]
fn every_parameter_can_sit_at_both_ends_and_jump_between_them() {
    for name in built_ins() {
        for (node, range, _) in parameters(&Rig::new(&name)) {
            let mut rig = Rig::new(&name);
            rig.send("note", &[57.0, 1.0]).wait(0.03);
            let steps = [0.05, 0.05].into_iter().chain([0.004; 6]).chain([0.011; 4]);
            for (seconds, value) in steps.zip([range.min, range.max].into_iter().cycle()) {
                rig.voice.write(node, &[value]);
                rig.play(seconds);
            }
            let energy = rig.get("energy");
            assert!(energy < 1e3, "{name} {}: {energy} J", rig.blueprint.interface().nodes()[node].path);
            assert_silent_after_panic(&mut rig);
        }
    }
}

#[test]
fn all_parameters_can_jump_between_their_ends_together() {
    for name in built_ins() {
        let (mut rig, mut dice) = (Rig::new(&name), 1_u64);
        for _ in 0..60 {
            for (node, range, default) in parameters(&rig) {
                dice = dice.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                rig.voice.write(node, &[[range.min, range.max, default][(dice >> 33) as usize % 3]]);
            }
            rig.send("note", &[57.0, 1.0]).play(0.03);
        }
        assert_silent_after_panic(&mut rig);
    }
}

/// A recording that starts on a sleeping voice is replayed on a new one.
#[test]
fn a_voice_that_has_slept_sounds_exactly_like_a_new_one() {
    for name in built_ins() {
        let (mut used, mut new) = (Rig::new(&name), Rig::new(&name));
        let nodes = new.blueprint.interface().clone();
        let gestures = nodes.nodes().iter().filter_map(|node| match &node.kind {
            Kind::Command(command) if command.id.is_none() && node.path != "harmonic" => {
                Some((&node.path, command))
            }
            _ => None,
        });
        let gestures: Vec<_> = gestures
            .map(|(path, command)| {
                (
                    path,
                    command
                        .arguments
                        .iter()
                        .map(|argument| argument.range.value_at(0.57))
                        .collect::<Vec<_>>(),
                )
            })
            .collect();
        used.send("note", &[70.0, 1.0]).wait(0.1);
        gestures.iter().rev().for_each(|(path, values)| _ = used.send(path, values).wait(0.005));
        used.voice.silence();
        let mirror = used.voice.mirror();
        for (node, declared) in nodes.nodes().iter().enumerate() {
            if matches!(declared.kind, Kind::Parameter(parameter) if parameter.role != Role::Row) {
                new.voice.write(node, &[mirror.get(node)]);
            }
        }
        let [used, new] = [used, new].map(|mut rig| {
            gestures.iter().for_each(|(path, values)| _ = rig.send(path, values));
            (rig.play(0.05), rig.send("note", &[60.0, 0.8]).play(0.2))
        });
        assert!(used == new && new.1.peak() > 0.0, "{name}");
    }
}
