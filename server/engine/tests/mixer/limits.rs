//! The estimates that limits on memory and time rest on.

use std::sync::Arc;

use stickslip_engine::instrument::{Blueprint, Library, LoadError, Setup};
use stickslip_engine::memory::MEGABYTE;
use stickslip_engine::mixer::{self, Action, Config, Event, Gesture, Report, Strip};

use crate::allocator::bytes_during;
use crate::heavy::{self, each, plate, row_with, string_with};

const TUNED: Setup = Setup { rate: 48_000, reference: false };

fn load(library: &Library, text: &str, setup: Setup) -> Result<Arc<Blueprint>, LoadError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), text).unwrap();
    library.load_file(file.path(), setup)
}

fn config(rate: u32, channels: usize) -> Config {
    Config { rate, channels, threads: 1, limiter: false, prepare_worker: || {} }
}

fn built_ins() -> impl Iterator<Item = (String, String)> {
    Library::new(None)
        .names()
        .into_iter()
        .map(|name| (format!("extends = '{name}'"), name))
        .map(|(text, name)| (name, text))
}

#[test]
fn what_is_reserved_covers_what_is_allocated_and_is_not_far_above_it() {
    let heavy = heavy::files().into_iter().map(|(name, text)| (name.to_owned(), text));
    let mut misses = Vec::new();
    for (name, text) in built_ins().chain(heavy) {
        for setup in [Setup { rate: 192_000, ..TUNED }, Setup { rate: 32_000, reference: true }] {
            // Notes on a held string are tuned by simulating it, which takes long and keeps no memory.
            let is_held = text.contains("'spring'");
            let text = if is_held { text.replace("notes.by = 'pl'", "") } else { text.clone() };
            let library = Library::new(None).with_quick_builds();
            let (blueprint, taken) = bytes_during(|| load(&library, &text, setup).unwrap());
            let mut check = |what: &str, reserved: usize, taken: usize, slack: f64| {
                if !(taken..=(slack * taken as f64) as usize).contains(&reserved) {
                    misses.push(format!("{name}, {what}, {setup:?}: {reserved} bytes for {taken}"));
                }
            };
            // A plate counts with its grid and with the most shapes that could stand in for that.
            check("blueprint", library.memory().reserved(), taken, 5.0);
            for (count, channels) in [(1, 64), (17, 2)] {
                let config = config(setup.rate, channels);
                let (_voice, taken) =
                    bytes_during(|| Strip::new(Arc::clone(&blueprint), "v", count, &config));
                check(&format!("{count} copies"), Strip::bytes(&blueprint, count, &config), taken, 2.0);
            }
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn idle_blueprints_make_room_and_played_ones_stay() {
    let library = Library::new(None).with_memory(16 * MEGABYTE);
    let played = library.load("violin", TUNED).unwrap();
    let for_it_alone = library.memory().reserved();
    for strings in 60..70 {
        load(&library, &row_with(strings, ""), TUNED).unwrap();
    }
    let rest = library.reserve(16 * MEGABYTE - for_it_alone).unwrap();
    assert!(library.reserve(1).is_err());
    assert!(library.load("cello", TUNED).is_err_and(|error| error.is_lack_of_memory()));
    assert!(Arc::ptr_eq(&played, &library.load("violin", TUNED).unwrap()));
    drop(rest);
    assert!(library.load("cello", TUNED).is_ok());
}

#[test]
fn an_instrument_that_does_not_fit_is_refused_before_it_is_allocated() {
    let ears = each(900, |n| {
        format!("e{n} = {{ type = 'pickup', gain = 100, on = 'p', at = [0.5, 0.5], width = 1 }}\n")
    });
    let text = string_with(&format!("{}{ears}", plate("p", 250, 50)));
    let library = Library::new(None).with_memory(100 * MEGABYTE);
    let (outcome, peak) = crate::allocator::peak_during(|| load(&library, &text, TUNED));
    assert!(outcome.is_err_and(|error| error.to_string().contains("--memory")));
    assert!(peak < 20 * MEGABYTE, "{peak}");
    assert_eq!(library.memory().reserved(), 0);
}

#[test]
fn plates_that_are_alike_share_one_search_and_many_others_use_up_the_time_for_searches() {
    let library = Library::new(None);
    let is_last_body_reduced = |loss: fn(usize) -> usize| {
        let plates = string_with(&each(12, |n| plate(&format!("p{n}"), 50, loss(n))));
        let text = plates.replace("notes.by = 'pl'", "") + &library.text("tromba-marina").unwrap();
        load(&library, &text, TUNED).unwrap().reductions().iter().any(|(name, ..)| *name == "body")
    };
    assert!(is_last_body_reduced(|_| 50));
    assert!(!is_last_body_reduced(|n| 50 + n));
}

#[test]
fn an_instrument_that_is_too_slow_to_tune_is_refused_for_live_playing() {
    let text = string_with(&plate("p", 250, 50)).replace("frequency = 100", "frequency = 20");
    let quick = Library::new(None).with_quick_builds();
    let refusal = load(&quick, &text, Setup { rate: 192_000, reference: true }).err().unwrap();
    assert!(refusal.to_string().contains("too long to build"), "{refusal}");
}

#[test]
fn a_panic_does_not_wait_for_the_end_of_an_overloaded_block() {
    let config = config(48_000, 1);
    let text = string_with(&plate("p", 250, 50)).replace("notes.by = 'pl'", "");
    let (strip, voice) = Strip::new(load(&Library::new(None), &text, TUNED).unwrap(), "v", 4, &config);
    let (mut mixer, mut link) = mixer::new(Config { threads: 1, ..config });
    let start =
        Action::Start { voice: voice.id, strip: Some(strip), replaces: None, inherit: false, fade: 0.0 };
    let gesture = Gesture::write(voice.find("pl").unwrap(), &[0.3, 1.0]);
    let actions = [start, Action::Play { voice: voice.id, gesture }];
    link.send(actions.into_iter().map(|action| Event { time: 0, action }));

    // The voice would take minutes over this block, and the panic is sent once the block has begun.
    let mut block = vec![0.0; 1 << 22];
    let mut reports = Vec::new();
    std::thread::scope(|scope| {
        scope.spawn(|| mixer.process(&mut block));
        while link.in_flight() > 0 {
            link.receive();
        }
        link.send([Event { time: 0, action: Action::Panic { cancel: true } }].into_iter());
    });
    reports.extend(link.receive());
    assert!(matches!(reports[..], [Report::Done(Event { time: 1.., .. })]));
    assert!(mixer.is_silent());
}
