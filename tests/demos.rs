//! The pieces that come with the instruments.

use stickslip_engine::instrument::Library;

use crate::support::{peak, render, stickslip, succeeds};

#[test]
fn every_demo_has_a_healthy_level_without_the_limiter_and_comes_to_an_end() {
    for name in Library::new(None).names() {
        let sound = render(Library::demo(&name).unwrap(), "--no-limiter");
        let loudest = 20.0 * sound.channels.iter().map(|channel| peak(channel)).fold(0.0, f32::max).log10();
        println!("{name}: {loudest:.1} dBFS, {:.1} s", sound.seconds());
        assert!((-18.0..-3.0).contains(&loudest), "{name} peaks at {loudest} dBFS");
        assert!(peak(sound.last(0.1)) < 0.005, "{name} is still sounding");
    }
}

#[test]
fn each_example_of_a_technique_sounds_on_the_violin() {
    let page = include_str!("../docs/techniques.md");
    let examples: Vec<_> =
        page.split("```score").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(!examples.is_empty());
    for score in examples {
        let sound = render(score, "--voice v=violin");
        assert!(peak(&sound.channels[0]) > 0.02 && peak(sound.last(0.1)) < 0.005, "{score}");
    }
}

#[test]
fn the_benchmark_measures_a_built_in_and_a_users_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    std::fs::write(&path, "extends = 'metal-string'").unwrap();
    let table = succeeds(stickslip().args(["bench", "metal-string", "metal-string:2"]).arg(path));
    let row = |name| {
        table.lines().find(|line| line.starts_with(name)).unwrap().split_whitespace().collect::<Vec<_>>()
    };
    let is_cost = |cell: &str| cell.parse::<f64>().unwrap() > 0.0;
    assert!(is_cost(row("metal-string")[1]) && row("mine")[1] == "-" && is_cost(row("mine")[2]), "{table}");
    assert!(row("metal-string:2")[1..].iter().all(|cell| is_cost(cell)), "{table}");
}
