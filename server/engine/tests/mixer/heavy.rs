//! Instrument files that go to one limit or another.

const PLAYED: &str = "pu = { type = 'pickup', gain = 100, on = 's', at = 0.1 }\npl = { type = 'pluck', on = 's' }\nnotes.by = 'pl'\n";

pub fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn numbers(count: usize, first: usize) -> String {
    format!("[{}]", each(count, |index| format!("{}, ", first + index)))
}

pub fn string_with(rest: &str) -> String {
    format!("s = {{ type = 'string', length = 1, frequency = 100 }}\n{PLAYED}{rest}")
}

pub fn row_with(strings: usize, rest: &str) -> String {
    format!("s = {{ type = 'string', length = 1, frequencies = {} }}\n{PLAYED}{rest}", numbers(strings, 100))
}

/// A plate of `intervals` along each side, which a spring joins to the string.
pub fn plate(name: &str, intervals: usize, loss: usize) -> String {
    let spacing = 1.0 / intervals as f64;
    format!(
        "{name} = {{ type = 'plate', length = 1, width = 1, thickness = 1e-4, density = 1000, stiffness = 1e6, high-loss = 0, \
         spacing = {spacing}, loss = {loss} }}
        {name}-ear = {{ type = 'pickup', gain = 100, on = '{name}', at = [0.3, 0.4] }}
        {name}-tie = {{ type = 'spring', stiffness = 100, between = [{{ part = 's', at = 0.05 }}, {{ part = '{name}', at = [0.4, 0.6] }}] }}\n"
    )
}

/// Each with its name.
pub fn files() -> Vec<(&'static str, String)> {
    let masses = each(1_000, |n| format!("m{n} = {{ type = 'mass', mass = 1, frequency = 100 }}\n"));
    let hands = each(60, |n| format!("h{n} = {{ type = 'hammer', on = 'p' }}\n"));
    let ears = each(40, |n| {
        format!("e{n} = {{ type = 'pickup', gain = 100, on = 'p', at = [0.5, 0.5], width = 0.6 }}\n")
    });
    let barrier = "b = { type = 'barrier', on = 's', position = 0.1, after = 0.1, points = 48 }";
    let points = each(64, |n| format!("p{n} = 1, "));
    let body = |n| {
        format!(
            "b{n} = {{ type = 'modes', frequencies = {}, decays = 1, points = {{ {points}last = 1 }} }}
            h{n} = {{ type = 'hammer', on = 'b{n}.last' }}\ne{n} = {{ type = 'pickup', gain = 100, on = 'b{n}.last' }}\n",
            numbers(256, 100)
        )
        .replace("p0 = 1, ", "")
    };
    let springs = each(62, |n| {
        format!(
            "k{n} = {{ type = 'spring', stiffness = 1e3, exponent = 2, between = [{{ part = 's', at = 0.{} }}] }}\n",
            n + 11
        )
    });
    let drives = each(8, |_| format!("{{ from = 'x', to = 'pl/force', curve = {} }}, ", numbers(20, 0)));
    let fingers =
        each(4, |_| format!("{{ role = 'r', plays = [50, 60], strikes = 'pl', drives = [{drives}] }}, "));
    let pad = format!("pad = {{ type = 'pad', zones = [{{ each = 's', fingers = [{fingers}] }}] }}");
    let presets = each(128, |n| format!("presets.p{n}.s = {{ loss = 1, high-loss = 0.001, length = 1 }}\n"));
    let tube = "t = { type = 'tube', length = 10, area = 1e-3 }\nk = { type = 'hammer', on = 't' }";
    vec![
        ("a long row", row_with(128, "")),
        ("many parts", string_with(&masses)),
        ("a large plate under many hands", string_with(&format!("{}{hands}{ears}", plate("p", 120, 50)))),
        ("reduced plates", string_with(&each(6, |n| plate(&format!("p{n}"), 16, 50 + n)))),
        ("barriers", row_with(10, barrier)),
        ("large bodies", string_with(&each(40, body))),
        ("touching springs", string_with(&springs)),
        ("a pad of many drives", row_with(32, &pad)),
        ("presets", row_with(32, &presets)),
        ("a long tube", string_with(tube)),
    ]
}
