//! A mixer that a test plays by hand.

use stickslip_engine::instrument::{Library, Setup};
use stickslip_engine::mixer::{
    self, Action, Config, Event, Gesture, Link, Master, Mixer, Strip, VoiceHandle,
};

pub const RATE: u32 = 44_100;

pub struct Desk {
    pub mixer: Mixer,
    pub link: Link,
    /// Frames in each call to the mixer.
    pub block: usize,
    folder: tempfile::TempDir,
}

impl Desk {
    pub fn new(channels: usize) -> Self {
        let config = Config { rate: RATE, channels, threads: 1, limiter: false, prepare_worker: || {} };
        let (mixer, link) = mixer::new(config);
        Self { mixer, link, block: 256, folder: tempfile::tempdir().unwrap() }
    }

    pub fn send(&mut self, action: Action) {
        self.link.send([Event { time: 0, action }].into_iter());
    }

    /// Starts a voice called `v` from the text of an instrument file, as a reload if it replaces one.
    pub fn start(&mut self, file: &str, replaces: Option<&VoiceHandle>) -> VoiceHandle {
        self.start_copies(file, 1, replaces)
    }

    pub fn start_copies(&mut self, file: &str, count: usize, replaces: Option<&VoiceHandle>) -> VoiceHandle {
        std::fs::write(self.folder.path().join("own.toml"), file).unwrap();
        let library = Library::new(Some(self.folder.path().to_owned()));
        let blueprint = library.load("own", Setup { rate: RATE, reference: false }).unwrap();
        let (strip, handle) = Strip::new(blueprint, "v", count, self.mixer.config());
        let replaces = replaces.map(|old| old.id);
        self.send(Action::Start { voice: handle.id, strip: Some(strip), replaces, inherit: true, fade: 0.0 });
        handle
    }

    pub fn add_string(&mut self) -> VoiceHandle {
        self.start("extends = \"bowed-string\"", None)
    }

    pub fn write(&mut self, voice: &VoiceHandle, path: &str, values: &[f64]) {
        self.send(Action::Play {
            voice: voice.id,
            gesture: Gesture::write(voice.find(path).unwrap(), values),
        });
    }

    pub fn write_master(&mut self, path: &str, values: &[f64]) {
        let node = Master::nodes().iter().position(|node| node.path == path).unwrap();
        self.send(Action::Play { voice: Master::ID, gesture: Gesture::write(node, values) });
    }

    /// Interleaved frames.
    pub fn play(&mut self, seconds: f64) -> Vec<f32> {
        let channels = self.mixer.config().channels;
        let mut sound = vec![0.0; channels * (seconds * f64::from(RATE)) as usize];
        sound.chunks_mut(channels * self.block).for_each(|block| self.mixer.process(block));
        while self.link.receive().is_some() {}
        sound
    }
}

pub fn peak(sound: &[f32]) -> f32 {
    sound.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// In dB, of all the samples together.
pub fn level(sound: &[f32]) -> f64 {
    10.0 * sound.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>().log10()
}

pub fn difference(first: &[f32], second: &[f32]) -> Vec<f32> {
    first.iter().zip(second).map(|(first, second)| first - second).collect()
}
