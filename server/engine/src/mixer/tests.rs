//! Voices whose code panics. No instrument file can bring that about, so a part is rigged to do it.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::{Duration, Instant};

use stickslip_physics::Simulation;

use crate::instrument::{Library, Setup};
use crate::mixer::{self, Action, Config, Crash, Event, Gesture, Link, Mixer, Strip, VoiceHandle};
use crate::parameters::Parameters;
use crate::part::Behaviour;

const RATE: u32 = 44_100;
const PATIENCE: Duration = Duration::from_secs(30);

/// Runs whenever a bow takes its values.
type Trap = Box<dyn Fn() + Send + Sync + std::panic::RefUnwindSafe + std::panic::UnwindSafe>;

struct Rigged(Box<dyn Behaviour>, Trap);

impl Behaviour for Rigged {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        self.1();
        self.0.apply(parameters, simulation);
    }
}

struct Idle;

impl Behaviour for Idle {
    fn apply(&self, _: &Parameters, _: &mut Simulation) {}
}

struct Stage {
    mixer: Mixer,
    link: Link,
    voice: VoiceHandle,
}

impl Stage {
    fn new(threads: usize, count: usize, trap: Trap) -> Self {
        let config = Config { rate: RATE, channels: 1, threads, limiter: false, prepare_worker: || {} };
        let blueprint =
            Library::new(None).load("bowed-string", Setup { rate: RATE, reference: false }).unwrap();
        let mut blueprint = Arc::into_inner(blueprint).unwrap();
        let bow = blueprint.design_mut().parts.iter_mut().find(|part| part.kind.name == "bow").unwrap();
        let behaviour = std::mem::replace(&mut bow.built.behaviour, Box::new(Idle));
        bow.built.behaviour = Box::new(Rigged(behaviour, trap));

        let (mixer, link) = mixer::new(config);
        let (strip, voice) = Strip::new(Arc::new(blueprint), "v", count, &config);
        let start =
            Action::Start { voice: voice.id, strip: Some(strip), replaces: None, inherit: false, fade: 0.0 };
        let mut stage = Self { mixer, link, voice };
        stage.send(0, start);
        stage
    }

    fn send(&mut self, offset: u64, action: Action) {
        self.link.send([Event { time: self.mixer.position() + offset, action }].into_iter());
    }

    fn write(&mut self, offset: u64, path: &str, values: &[f64]) {
        let gesture = Gesture::write(self.voice.find(path).unwrap(), values);
        self.send(offset, Action::Play { voice: self.voice.id, gesture });
    }

    fn play_chord(&mut self, notes: usize) {
        (0..notes).for_each(|note| self.write(0, "note", &[57.0 + note as f64, 0.8]));
    }

    fn play(&mut self, seconds: f64) -> Vec<f32> {
        let mut sound = vec![0.0; (seconds * f64::from(RATE)) as usize];
        sound.chunks_mut(256).for_each(|block| self.mixer.process(block));
        while self.link.receive().is_some() {}
        sound
    }

    /// The peak of the last tenth of half a second.
    fn level(&mut self) -> f32 {
        self.play(0.4);
        self.play(0.1).iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
    }
}

/// It panics when the count runs down to 0.
fn fuse() -> (Arc<AtomicUsize>, Trap) {
    let count = Arc::new(AtomicUsize::new(usize::MAX));
    let own = Arc::clone(&count);
    (count, Box::new(move || assert!(own.fetch_sub(1, SeqCst) != 0, "the fuse has blown")))
}

#[test]
fn a_voice_that_panics_is_reset_keeps_its_settings_and_sounds_as_a_new_one_does() {
    mixer::defer_panic_reports();
    let (count, trap) = fuse();
    let mut stage = Stage::new(1, 8, trap);
    let mut fresh = Stage::new(1, 8, Box::new(|| {}));
    stage.play_chord(8);
    assert!(stage.level() > 0.01);

    // By then the other copies have lent their bows to the lanes.
    count.store(11, SeqCst);
    (0..8).for_each(|note| stage.write(0, "pressure", &[0.9, 57.0 + f64::from(note)]));
    stage.write(200, "release", &[0.25]);
    assert!(stage.level() < 1e-4);
    assert_eq!([stage.voice.take_crash(), stage.voice.take_crash()], [Some(Crash::Reset), None]);
    assert_eq!(stage.voice.mirrored(stage.voice.find("release").unwrap())[0], 0.25);
    assert!(mixer::take_panic_report().is_some_and(|report| report.contains("tests.rs")));

    stage.play_chord(8);
    fresh.play_chord(8);
    let [again, anew] = [stage.level(), fresh.level()];
    assert!((again / anew - 1.0).abs() < 0.25, "{again} against {anew}");
    assert_eq!(stage.voice.take_crash(), None);
}

#[test]
fn a_panic_on_a_worker_resets_the_voice_too() {
    let is_armed = Arc::new(AtomicBool::new(false));
    let own = Arc::clone(&is_armed);
    // The mixer's own thread is held up in its copy, so that the worker takes the other.
    let trap = move || {
        if thread::current().name() == Some("voices") && own.swap(false, SeqCst) {
            std::panic::resume_unwind(Box::new(()));
        }
        let started = Instant::now();
        while own.load(SeqCst) {
            assert!(started.elapsed() < PATIENCE || !own.swap(false, SeqCst), "no worker has come");
            thread::yield_now();
        }
    };
    let mut stage = Stage::new(2, 8, Box::new(trap));
    stage.play_chord(8);
    assert!(stage.level() > 0.01);
    let started = Instant::now();
    is_armed.store(true, SeqCst);
    stage.write(0, "pressure", &[0.9]);
    assert!(stage.level() < 1e-4);
    assert_eq!(stage.voice.take_crash(), Some(Crash::Reset));
    assert!(started.elapsed() < PATIENCE, "the panic was not on a worker");
    stage.play_chord(8);
    assert!(stage.level() > 0.01);
}

#[test]
fn a_voice_that_panics_again_and_again_stays_mute_and_says_so_once() {
    let mut stage = Stage::new(1, 1, Box::new(|| std::panic::resume_unwind(Box::new(()))));
    let mut try_a_note = |seconds| {
        stage.play_chord(1);
        stage.play(seconds);
        stage.voice.take_crash()
    };
    assert_eq!([(); 5].map(|()| try_a_note(1.1)), [Some(Crash::Reset); 5]);
    let [reset, mute] = [Crash::Reset, Crash::Mute].map(Some);
    assert_eq!([(); 6].map(|()| try_a_note(0.1)), [reset, reset, reset, mute, None, None]);
}
