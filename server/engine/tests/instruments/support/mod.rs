mod measure;
mod quartet;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

pub use measure::*;
pub use quartet::*;
use stickslip_engine::instrument::{Blueprint, Library, LoadError, Setup};
use stickslip_engine::interface::{Kind, NodeId};
use stickslip_engine::voice::{Curve, Input, Voice};

pub const RATE: u32 = 48_000;
pub const TUNED: Setup = Setup { rate: RATE, reference: false };
pub const REFERENCE: Setup = Setup { rate: RATE, reference: true };
pub const LAWS: [&str; 5] = ["soft", "elasto-plastic", "stribeck", "hysteretic", "thermal"];

pub fn built_ins() -> Vec<String> {
    Library::new(None).names()
}

pub fn load(text: &str, setup: Setup) -> Result<Arc<Blueprint>, LoadError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    std::fs::write(&path, text).unwrap();
    Library::new(None).load_file(&path, setup)
}

pub struct Rig {
    pub blueprint: Arc<Blueprint>,
    pub voice: Voice,
    pub rate: f64,
}

impl Rig {
    pub fn of_text(text: &str, setup: Setup) -> Self {
        type Built = HashMap<(String, Setup), Arc<Blueprint>>;
        static BUILT: LazyLock<Mutex<Built>> = LazyLock::new(Mutex::default);
        let key = (text.to_owned(), setup);
        let known = BUILT.lock().unwrap().get(&key).cloned();
        let blueprint = known.unwrap_or_else(|| load(text, setup).unwrap());
        BUILT.lock().unwrap().insert(key, blueprint.clone());
        Self { voice: blueprint.voice("v", 1), blueprint, rate: setup.rate.into() }
    }

    pub fn edited(name: &str, edits: &str, setup: Setup) -> Self {
        Self::of_text(&format!("extends = '{name}'\n{edits}"), setup)
    }

    pub fn new(name: &str) -> Self {
        Self::edited(name, "", TUNED)
    }

    pub fn copies(self, count: usize) -> Self {
        Self { voice: self.blueprint.voice("v", count), ..self }
    }

    pub fn node(&self, path: &str) -> NodeId {
        self.blueprint.interface().find(path).unwrap_or_else(|| panic!("no node `{path}`"))
    }

    pub fn send(&mut self, path: &str, values: &[f64]) -> &mut Self {
        self.voice.write(self.node(path), values);
        self
    }

    pub fn set(&mut self, path: &str, value: f64) -> &mut Self {
        self.send(path, &[value])
    }

    /// Starts a note at mezzo-forte.
    pub fn on(&mut self, pitch: f64) -> &mut Self {
        self.send("note", &[pitch, 0.65])
    }

    pub fn off(&mut self, pitch: f64) -> &mut Self {
        self.send("note", &[pitch, 0.0])
    }

    /// The names that a switch takes.
    pub fn choices(&self, path: &str) -> &'static [&'static str] {
        let Kind::Parameter(switch) = &self.blueprint.interface().nodes()[self.node(path)].kind else {
            panic!("`{path}` is no parameter")
        };
        switch.choices
    }

    /// The value that stands for an articulation.
    pub fn articulation(&self, name: &str) -> f64 {
        self.choices("notes/articulation").iter().position(|&choice| choice == name).unwrap() as f64
    }

    pub fn articulate(&mut self, name: &str) -> &mut Self {
        self.set("articulation", self.articulation(name))
    }

    pub fn ramp(&mut self, path: &str, target: f64, seconds: f64) -> &mut Self {
        self.voice.ramp(self.node(path), target, seconds, Curve::Linear);
        self
    }

    pub fn get(&self, path: &str) -> f64 {
        self.voice.read(self.node(path))
    }

    pub fn play(&mut self, seconds: f64) -> Signal {
        self.play_with(seconds, &[])
    }

    /// `input` is the start of the first input channel.
    pub fn play_with(&mut self, seconds: f64, input: &[f32]) -> Signal {
        let mut samples = vec![0.0; (seconds * self.rate).round() as usize];
        self.voice.render_with_input(Input::new(input, input.len()), &mut samples, None);
        assert!(!self.voice.take_fault(), "the voice turned non-finite");
        Signal { samples: samples.into_iter().map(f64::from).collect(), rate: self.rate }
    }

    pub fn wait(&mut self, seconds: f64) -> &mut Self {
        self.play(seconds);
        self
    }

    pub fn trace<const COUNT: usize>(&mut self, seconds: f64, paths: [&str; COUNT]) -> [Signal; COUNT] {
        let nodes = paths.map(|path| self.node(path));
        let mut signals = nodes.map(|_| Signal { samples: Vec::new(), rate: self.rate });
        for _ in 0..(seconds * self.rate).round() as usize {
            self.voice.render(&mut [0.0]);
            signals
                .iter_mut()
                .zip(nodes)
                .for_each(|(signal, node)| signal.samples.push(self.voice.read(node)));
        }
        signals
    }

    pub fn shape(&self, path: &str) -> Vec<f32> {
        let node = self.node(path);
        let mut state = vec![0.0; self.blueprint.capture_size(node)];
        let length = self.voice.capture(node, &mut state);
        self.blueprint.draw(node, &state[..length])
    }
}

/// Lists every case that fails, and not only the first.
#[derive(Default)]
pub struct Failures(Vec<String>);

impl Failures {
    pub fn unless(&mut self, holds: bool, case: String) {
        self.0.extend((!holds).then_some(case));
    }

    #[track_caller]
    pub fn assert_none(self) {
        assert!(self.0.is_empty(), "\n{}", self.0.join("\n"));
    }
}

#[track_caller]
pub fn assert_near(value: f64, wanted: f64, share: f64, what: &str) {
    assert!((value / wanted - 1.0).abs() <= share, "{what}: {value} is not within {share} of {wanted}");
}
