//! The mixer's two promises: it never allocates, and only the events decide its sound.

use stickslip_engine::instrument::{Library, Setup};
use stickslip_engine::interface::{Kind, Node};
use stickslip_engine::mixer::{
    self, Action, Config, Event, GAIN, Gesture, Master, OUTPUT, PAN, Retuning, Snapshot, Strip, Tap, TapSlot,
};
use stickslip_engine::temperament::Temperament;
use stickslip_engine::voice::Curve;

use crate::allocator;

const RATE: u32 = 48_000;
const FRAMES: usize = 24_000;

/// Gestures that reach every one of these nodes, at a fader's position.
fn gestures<'a>(nodes: impl Iterator<Item = (usize, &'a Node)>, fader: f64) -> Vec<Gesture> {
    let gesture = |(node, declared): (usize, &Node)| match &declared.kind {
        Kind::Parameter(parameter) if !parameter.choices.is_empty() => {
            Some(Gesture::write(node, &[parameter.range.value_at(fader).round()]))
        }
        Kind::Parameter(parameter) => {
            let target =
                parameter.range.value_at(0.9 * parameter.range.fader_of(parameter.default) + 0.1 * fader);
            let ramp = Gesture::Ramp { node, target, seconds: 0.02, curve: Curve::Exponential };
            Some(if node % 2 == 0 { Gesture::write(node, &[target]) } else { ramp })
        }
        Kind::Command(command) if declared.path != "reload" => {
            let values: Vec<_> =
                command.arguments.iter().map(|argument| argument.range.value_at(fader)).collect();
            Some(Gesture::write(node, &values))
        }
        _ => None,
    };
    nodes.filter_map(gesture).collect()
}

/// Every kind of event, on every built-in instrument.
fn performance(library: &Library, config: &Config, reference: bool) -> Vec<Event> {
    let mut events = Vec::new();
    let mut at = |time, action| events.push(Event { time, action });
    at(0, Action::Tap { slot: TapSlot::Listener, tap: Some(Tap::new(1_000).0) });
    for name in library.names() {
        let blueprint = library.load(&name, Setup { rate: RATE, reference }).unwrap();
        let mut replaces = None;
        for (start, fader, inherit) in [(3, 0.4, false), (7_001, 0.9, true), (15_500, 0.6, false)] {
            let (strip, handle) = Strip::new(blueprint.clone(), &name, 2, config);
            let voice = handle.id;
            at(
                start,
                Action::Start {
                    voice,
                    strip: Some(strip),
                    replaces: replaces.replace(voice),
                    inherit,
                    fade: 0.01,
                },
            );
            let note = Gesture::write(handle.find("note").unwrap(), &[57.0, 0.8]);
            at(start, Action::Play { voice, gesture: note });
            for (index, gesture) in (0..).zip(gestures(handle.nodes(), fader)) {
                at(start + 1_000 + index * 7 % 3_000, Action::Play { voice, gesture });
            }
            let stretched = Temperament::new(|key| (key % 7 > 0).then_some(key as f64 * 1.01 - fader));
            for gesture in Retuning::gestures(&stretched, 0) {
                at(start + 2_222, Action::Play { voice, gesture });
            }
            let again = [
                note,
                Gesture::write(OUTPUT, &[1.0]),
                Gesture::write(GAIN, &[0.5]),
                Gesture::write(PAN, &[0.5]),
            ];
            again.into_iter().for_each(|gesture| at(start + 4_100, Action::Play { voice, gesture }));
            let mut snapshot = Box::new(Snapshot::new(0));
            handle.nodes().for_each(|(node, _)| _ = snapshot.watch(&handle, node));
            at(start + 5_000, Action::Snapshot(snapshot));
        }
        at(22_000, Action::Stop { voice: replaces.unwrap(), fade: 0.0 });
    }
    for (time, fader) in [(2_000, 0.6), (9_003, 0.3), (13_500, 0.7), (17_001, 0.5)] {
        let gestures = gestures(Master::nodes().iter().enumerate(), fader);
        gestures.into_iter().for_each(|gesture| at(time, Action::Play { voice: Master::ID, gesture }));
    }
    at(14_001, Action::Panic { cancel: false });
    at(14_001, Action::Tap { slot: TapSlot::Recorder, tap: Some(Tap::new(1_000).0) });
    at(14_001, Action::Mark(1));
    events
}

/// Large voices, whose copies come and go at random, in lanes and on several threads.
fn orchestra(library: &Library, config: &Config, reference: bool) -> Vec<Event> {
    let mut events = Vec::new();
    let mut state = 1_u64;
    let mut random = |below: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % below
    };
    for (name, count, players) in [("bowed-string", 19, 1.0), ("tromba-marina", 6, 1.0), ("violin", 13, 5.0)]
    {
        let blueprint = library.load(name, Setup { rate: RATE, reference }).unwrap();
        let (strip, handle) = Strip::new(blueprint, name, count, config);
        let voice = handle.id;
        let start = Action::Start { voice, strip: Some(strip), replaces: None, inherit: false, fade: 0.0 };
        events.push(Event { time: 0, action: start });
        let mut write = |time, path, values: &[f64]| {
            let gesture = Gesture::write(handle.find(path).unwrap(), values);
            events.push(Event { time, action: Action::Play { voice, gesture } });
        };
        write(0, "notes/players", &[players]);
        write(0, "notes/vibrato-depth", &[20.0]);
        for id in 0..40 {
            let (time, pitch) = (random(16_000), 55.0 + random(12) as f64);
            write(time, "note", &[pitch, 0.7, id.into()]);
            write(time + 1 + random(5_000), "note", &[pitch, 0.0, id.into()]);
        }
        write(9_000, "damp", &[]);
        events.push(Event { time: 22_000, action: Action::Stop { voice, fade: 0.0 } });
    }
    events.push(Event { time: 22_001, action: Action::Panic { cancel: false } });
    events
}

type Performance = fn(&Library, &Config, bool) -> Vec<Event>;

fn play(
    library: &Library,
    performance: Performance,
    threads: usize,
    blocks: &[usize],
    reference: bool,
) -> Vec<f32> {
    let config = Config {
        rate: RATE,
        channels: 2,
        threads,
        limiter: true,
        prepare_worker: allocator::watch_this_thread,
    };
    let (mut mixer, mut link) = mixer::new(config);
    let events = performance(library, &config, reference);
    assert!(events.len() <= link.room());
    link.send(events.into_iter());

    let mut sound = vec![0.0; 2 * FRAMES];
    let (mut blocks, mut rest) = (blocks.iter().cycle(), &mut sound[..]);
    let calls = allocator::calls_during(|| {
        while let Some(block) = rest
            .split_off_mut(..rest.len().min(2 * blocks.next().unwrap()))
            .filter(|_| mixer.position() < FRAMES as u64)
        {
            mixer.process(block);
        }
    });
    assert_eq!(calls, 0, "the audio thread or a worker allocated or freed");
    while link.receive().is_some() {}
    assert!(link.in_flight() == 0 && mixer.is_silent());
    assert!(sound.iter().any(|sample| sample.abs() > 0.01));
    sound
}

#[test]
fn it_never_allocates_and_neither_blocks_nor_threads_change_a_sample() {
    assert_eq!(
        allocator::calls_during(|| drop(std::hint::black_box(Box::new(1)))),
        2,
        "the check itself works"
    );
    let library = Library::new(None);
    assert_only_the_events_count(&library, performance);
    assert_only_the_events_count(&library, orchestra);
    play(&library, performance, 2, &[256], true);
}

fn assert_only_the_events_count(library: &Library, performance: Performance) {
    let expected = play(library, performance, 1, &[4_096], false);
    for (threads, blocks) in [(1, &[1, 0, 33, 7][..]), (2, &[128]), (4, &[1_000, 61])] {
        let sound = play(library, performance, threads, blocks, false);
        let difference = sound.iter().zip(&expected).position(|(a, b)| a.to_bits() != b.to_bits());
        assert_eq!(difference.map(|at| at / 2), None, "with {threads} threads and blocks of {blocks:?}");
    }
}
