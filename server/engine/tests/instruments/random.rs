//! Instruments that nobody thought of, under gestures that nobody would make.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use stickslip_engine::instrument::Setup;
use stickslip_engine::interface::Kind;
use stickslip_engine::voice::Input;

use crate::support::{LAWS, Rig, load};

type Dice = [f64; 8];

fn between(low: f64, high: f64, share: f64) -> f64 {
    low * (high / low).powf(share)
}

fn one_of<'a>(choices: &[&'a str], share: f64) -> &'a str {
    choices[(share * choices.len() as f64) as usize]
}

/// Its keys, and how many coordinates a place on it has.
fn resonator([kind, a, b, c, d, e, ..]: Dice) -> (String, usize) {
    let ends = one_of(&["clamped", "simply-supported"], d);
    let outline = one_of(&["'rectangle'", "'ellipse'", "[[0, 0], [1, 0.2], [0.8, 1], [0.1, 0.9]]"], e);
    let sheet = format!(
        "length = 0.5, width = {}, spacing = 0.03, density = 800, outline = {outline}",
        0.3 + 0.3 * c
    );
    match (kind * 8.0) as usize {
        0 => (
            format!(
                "type = 'plate', {sheet}, thickness = {}, stiffness = {}, edges = '{ends}'",
                between(5e-4, 5e-3, a),
                between(1e5, 1e10, b)
            ),
            2,
        ),
        1 => (
            format!(
                "type = 'membrane', {sheet}, thickness = {}, speed = {}",
                between(1e-4, 1e-2, a),
                between(10.0, 200.0, b)
            ),
            2,
        ),
        2 => (
            format!(
                "type = 'tube', length = {}, area = {}, spacing = 0.01",
                between(0.2, 2.0, a),
                between(1e-4, 0.1, b)
            ),
            1,
        ),
        3 if c > 0.5 => {
            (format!("type = 'mass', mass = {}, frequencies = [{}, 0]", between(1e-5, 1.0, a), 3000.0 * b), 0)
        }
        3 => (format!("type = 'mass', mass = {}, frequency = {}", between(1e-5, 1.0, a), 3000.0 * b * b), 0),
        4 => (
            format!(
                "type = 'modes', frequency = {}, ratios = [1, 2.7, 5.4, 40], decays = {}, masses = {}, coupled = {}, points.top = [1, -0.5, 2, 1]",
                between(30.0, 3000.0, a),
                between(1e-3, 100.0, b),
                between(1e-3, 10.0, c),
                (5.0 * d).floor()
            ),
            0,
        ),
        5 => (
            format!(
                "type = 'bar', frequency = {}, thickness = {}, width = {}, ends = '{}', modes = {}",
                between(30.0, 3000.0, a),
                between(3e-4, 0.03, b),
                between(1e-3, 0.1, c),
                one_of(&["free", "clamped", "cantilever"], d),
                between(1.0, 64.0, e).round()
            ),
            1,
        ),
        _ => (
            format!(
                "type = 'string', length = {}, frequency = {}, radius = {}, ends = '{ends}', stretching = {}",
                between(0.1, 3.0, a),
                between(30.0, 3000.0, b),
                between(1e-4, 2e-3, c),
                (40.0 * e - 20.0).max(0.0)
            ),
            1,
        ),
    }
}

fn instrument(resonators: &[Dice], links: &[Dice]) -> String {
    let resonators: Vec<_> = resonators.iter().copied().map(resonator).collect();
    let pick = |share: f64| (share * resonators.len() as f64) as usize;
    let at = |part: usize, share: f64| match resonators[part].1 {
        0 => String::new(),
        1 => format!(", at = {share}"),
        _ => format!(", at = [{}, 0.5]", 0.3 + 0.4 * share),
    };
    let mut text = String::from("bow = { type = 'bow', on = 'r0', force = 1, velocity = 0.1 }\n");
    if !resonators[0].0.starts_with("type = 'plate'") {
        text += "notes.by = 'bow'\n";
    }
    let body = resonators.iter().position(|(keys, _)| keys.starts_with("type = 'modes'"));
    for (index, (keys, _)) in resonators.iter().enumerate() {
        let is_string = keys.starts_with("type = 'string'");
        let bridge =
            body.filter(|_| is_string).map_or(String::new(), |body| format!(", bridge = 'r{body}.top'"));
        let reads = ["", ", reads = 'velocity', pan = 0.5", if is_string { ", reads = 'force'" } else { "" }]
            [index % 3];
        text += &format!(
            "r{index} = {{ {keys}{bridge} }}\np{index} = {{ type = 'pickup', on = 'r{index}', gain = 100{reads}{} }}\n",
            at(index, 0.3)
        );
    }
    for (index, &[_, _, part, place, gain, ..]) in links.iter().enumerate().step_by(3) {
        text += &format!(
            "i{index} = {{ type = 'input', on = 'r{}', gain = {}{} }}\n",
            pick(part),
            between(1e-3, 1e4, gain),
            at(pick(part), place)
        );
    }
    for (index, &[kind, first, second, a, b, c, d, e]) in links.iter().enumerate() {
        let end = |part, share| format!("{{ part = 'r{part}'{} }}", at(part, share));
        let (on, ends) = (
            format!("on = 'r{}'", pick(first)),
            format!("between = [{}, {}]", end(pick(first), a), end(pick(second), b)),
        );
        let contact =
            format!("stiffness = {}, exponent = {}", between(1.0, 1e10, c), (4.0 * d - 1.0).max(1.0));
        let keys = match (kind * 7.0) as usize {
            6 if resonators[pick(first)].0.starts_with("type = 'string'") => format!(
                "type = 'barrier', {on}, {contact}, position = {a}, after = {}, points = {}, curvature = {second}",
                (1.0 - a) * between(1e-3, 1.0, b),
                between(1.0, 12.0, e).floor()
            ),
            0 => format!("type = 'bow', {on}, friction = '{}'", one_of(&LAWS, a)),
            1 => format!("type = 'finger', {on}, model = '{}'", one_of(&["damper", "mass"], a)),
            2 if a >= 0.5 => format!("type = 'hammer', {on}, mass = {}", between(1e-6, 10.0, b)),
            2 => format!("type = '{}', {on}", one_of(&["pluck", "hammer"], 2.0 * a)),
            3 => format!("type = 'rigid', {ends}"),
            4 => format!(
                "type = 'collision', {ends}, {contact}, rule = '{}', preload = {}",
                one_of(&["conserving", "non-iterative"], e),
                (20.0 * a - 10.0).max(0.0)
            ),
            _ => format!("type = 'spring', {ends}, {contact}, cubic = {}", (e - 0.5).max(0.0) * 1e13),
        };
        text += &format!("l{index} = {{ {keys} }}\n");
    }
    text
}

fn dice(count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Dice>> {
    prop::collection::vec(prop::array::uniform8(0.0..1.0), count)
}

proptest! {
    // PROPTEST_CASES asks for more.
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 2_000, ..Config::default() })]

    #[test]
    fn a_random_instrument_under_random_gestures_stays_finite(
        resonators in dice(1..5),
        links in dice(0..8),
        gestures in dice(10..40),
        rate in prop::sample::select(&[22_050, 44_100, 96_000]),
        reference in prop::bool::weighted(0.15),
    ) {
        let mut text = instrument(&resonators, &links);
        let blueprint = load(&text, Setup { rate, reference }).map_err(|error| TestCaseError::reject(error.to_string()))?;
        let mut rig = Rig { voice: blueprint.voice("v", 1), blueprint: blueprint.clone(), rate: rate.into() };
        rig.set("bow/force", 1.0);
if gestures[0][0] < 0.5 && blueprint.interface().find("note").is_some() {
rig.send("note", &[127.0 * gestures[0][1], 1.0]);
}
        let nodes = blueprint.interface().nodes();
        for [node, seconds, faders @ ..] in gestures {
            let node = (node * nodes.len() as f64) as usize;
            // Both ends of a range come up often.
            let faders = faders.map(|fader| 1.4 * fader - 0.2);
            let values: Vec<f64> = match &nodes[node].kind {
                Kind::Parameter(parameter) => vec![parameter.range.value_at(faders[0])],
                Kind::Command(command) => {
                    command.arguments.iter().zip(faders).map(|(argument, fader)| argument.range.value_at(fader)).collect()
                }
                _ => continue,
            };
            rig.voice.write(node, &values);
            let frames = (0.01 * seconds * rig.rate) as usize;
            // Up to the loudest that the mixer lets in, from a steady push to half the rate.
            let tone = |frame| (4.0 * faders[4].clamp(0.0, 1.0) * (3.0 * faders[5] * frame as f64).cos()) as f32;
            let input: Vec<f32> = (0..frames).map(tone).collect();
            rig.voice.render_with_input(Input::new(&input, frames), &mut vec![0.0; frames], None);
            text += &format!("# {} {values:?}, then {:.1e} J\n", nodes[node].path, rig.get("energy"));
            prop_assert!(!rig.voice.take_fault() && rig.get("energy").is_finite(), "{text}");
        }
    }
}
