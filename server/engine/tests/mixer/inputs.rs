//! Sound that goes into the mixer.

use stickslip_engine::instrument::{Library, Setup};
use stickslip_engine::mixer::{self, Action, Config, Event, Gesture, RESET, Strip, Tap, TapSlot};

use crate::allocator;
use crate::desk::{RATE, peak};

/// It falls asleep within a tenth of a second.
const DAMPED: &str = "wire = { type = 'string', frequency = 300, length = 0.5, loss = 200 }
    push = { type = 'input', on = 'wire', at = 0.2, channel = 2 }
    ear = { type = 'pickup', on = 'wire', at = 0.7, gain = 300 }
    dry = { type = 'pickup', on = 'push', gain = 0.1 }";
const FRAMES: usize = 40_000;
const BURSTS: [usize; 4] = [1_001, 9_777, 10_300, 25_013];

struct Played {
    sound: Vec<f32>,
    recorded_input: Vec<f32>,
    mended: u64,
    is_silent: bool,
}

/// Noise in the first channel, which nothing takes, and bursts in the second.
fn bursts() -> Vec<f32> {
    let noise = |frame: usize| (frame * frame % 97) as f32 / 97.0 - 0.4;
    let is_on = |frame| BURSTS.iter().any(|&start| (start..start + 300).contains(&frame));
    (0..FRAMES).flat_map(|frame| [noise(frame), if is_on(frame) { noise(frame) } else { 0.0 }]).collect()
}

fn play(input: &[f32], threads: usize, blocks: &[usize]) -> Played {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("own.toml"), DAMPED).unwrap();
    let library = Library::new(Some(folder.path().to_owned()));
    let blueprint = library.load("own", Setup { rate: RATE, reference: false }).unwrap();
    let config = Config { rate: RATE, channels: 1, threads, limiter: true, prepare_worker: || {} };
    let (mut mixer, mut link) = mixer::with_inputs(config, 2);
    let (tap, mut reader) = Tap::with_input(FRAMES, 2 * FRAMES);
    let mut events = vec![Event { time: 0, action: Action::Tap { slot: TapSlot::Recorder, tap: Some(tap) } }];
    for name in ["a", "b"] {
        let (strip, handle) = Strip::new(blueprint.clone(), name, 2, &config);
        let voice = handle.id;
        let write = |node, values: &[f64]| Action::Play { voice, gesture: Gesture::write(node, values) };
        let actions = [
            (0, Action::Start { voice, strip: Some(strip), replaces: None, inherit: false, fade: 0.0 }),
            (1_100, write(handle.find("push/gain").unwrap(), &[2.0])),
            (9_900, write(RESET, &[])),
            (10_401, Action::Panic { cancel: false }),
        ];
        events.extend(actions.map(|(time, action)| Event { time, action }));
    }
    link.send(events.into_iter());

    let mut sound = vec![0.0; FRAMES];
    let calls = allocator::calls_during(|| {
        let mut blocks = blocks.iter().cycle();
        while mixer.position() < FRAMES as u64 {
            let start = mixer.position() as usize;
            let end = FRAMES.min(start + blocks.next().unwrap());
            mixer.process_with_input(&input[2 * start..2 * end], &mut sound[start..end]);
        }
    });
    assert_eq!(calls, 0, "the audio thread allocated or freed");
    let mut recorded_input = Vec::new();
    reader.take_input().unwrap().read(&mut recorded_input);
    Played { sound, recorded_input, mended: mixer.mended_input(), is_silent: mixer.is_silent() }
}

#[test]
fn input_wakes_a_voice_on_its_very_sample_whatever_the_blocks() {
    let expected = play(&bursts(), 1, &[4_096]);
    assert_eq!(expected.sound.iter().position(|&sample| sample != 0.0), Some(BURSTS[0]));
    assert!(peak(&expected.sound[BURSTS[3]..]) > 0.05 && expected.is_silent);
    assert!(expected.recorded_input == bursts() && expected.mended == 0);
    for (threads, blocks) in [(1, &[1, 0, 33, 7][..]), (2, &[128]), (2, &[1_000, 61])] {
        assert!(play(&bursts(), threads, blocks).sound == expected.sound, "blocks of {blocks:?}");
    }
}

#[test]
fn nan_and_overloads_leave_no_trace_and_the_take_has_what_was_played() {
    let mut input = bursts();
    let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1e9];
    input[2 * 1_100..2 * 1_200]
        .iter_mut()
        .zip(wild.iter().cycle())
        .for_each(|(sample, wild)| *sample = *wild);
    let (hurt, clean) = (play(&input, 1, &[256]), play(&bursts(), 1, &[256]));
    assert!(hurt.mended == 200 && hurt.sound.iter().all(|sample| sample.abs() < 1.0));
    let later = |played: &Played| played.sound[BURSTS[3]..].to_vec();
    assert!(peak(&crate::desk::difference(&later(&hurt), &later(&clean))) < 0.002 * peak(&later(&clean)));
    assert!(play(&hurt.recorded_input, 1, &[100]).sound == hurt.sound);
}
