//! Any messages are carried out or refused. The sound stays within full scale, and a sync after them is answered.
//! The input is a message a line. After a form feed comes the text of every scene, preset and scale that they name.
#![no_main]

use std::sync::{Arc, LazyLock};

use stickslip_engine::instrument::{Blueprint, Library, Preset, Setup};
use stickslip_engine::mixer::{self, Config};
use stickslip_protocol::Message;
use stickslip_protocol::score::{Score, parse_arg};
use stickslip_sequencer::{
    Build, Client, Driver, FileName, Output, Reply, ScalaFile, ScalaKind, SceneDraft, Sequencer,
    StoredPreset, TakeFiles, Time,
};

const RATE: u32 = 22_050;
const FRAMES: usize = 16;
const INSTRUMENTS: [&str; 2] = ["bowed-string", "violin"];

static BLUEPRINTS: LazyLock<[Arc<Blueprint>; 2]> = LazyLock::new(|| {
    INSTRUMENTS.map(|name| Library::new(None).load(name, Setup { rate: RATE, reference: false }).unwrap())
});

struct OneFile(String);

impl Driver for OneFile {
    fn build(&mut self, build: Build) {
        build.run(|name, _| {
            let index = INSTRUMENTS.iter().position(|known| *known == name).ok_or("no such instrument")?;
            Ok(Arc::clone(&BLUEPRINTS[index]))
        });
    }

    fn read_scene(&mut self, name: &str, reply: Reply<(String, Score)>) {
        let score = Score::read(self.0.as_bytes()).map_err(|error| error.to_string());
        reply.send(score.map(|score| (name.to_owned(), score)));
    }

    fn write_scene(&mut self, _: FileName, scene: SceneDraft, _: bool, reply: Reply<String>) {
        self.0 = String::from_utf8(scene.into_text().unwrap()).unwrap();
        assert!(Score::read(self.0.as_bytes()).is_ok());
        reply.send(Ok("scene".into()));
    }

    fn read_presets(&mut self, name: &str, reply: Reply<Vec<StoredPreset>>) {
        let preset = || Preset::parse(name, &self.0).map_err(|error| error.to_string());
        reply.send(Ok(INSTRUMENTS.map(|instrument| (instrument.to_owned(), preset())).into()));
    }

    fn write_preset(&mut self, _: &str, name: &str, text: Vec<u8>, reply: Reply<()>) {
        self.0 = String::from_utf8(text).unwrap();
        assert!(Preset::parse(name, &self.0).is_ok());
        reply.send(Ok(()));
    }

    fn read_tuning(&mut self, _: ScalaKind, name: &str, reply: Reply<ScalaFile>) {
        reply.send(Ok(ScalaFile::new(name, &self.0)));
    }

    fn create_take(&mut self, _: FileName, _: Reply<()>) -> Result<Box<dyn TakeFiles>, String> {
        Err("there is no disk".into())
    }
}

fn message(line: &str) -> Option<Message> {
    let mut words = line.split_whitespace();
    Some(Message::new(words.next()?, words.filter_map(|word| parse_arg(word).ok())))
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (lines, file) = input.split_once('\u{c}').unwrap_or((input, ""));
    let config = Config { rate: RATE, channels: 4, threads: 1, limiter: true, prepare_worker: || {} };
    let (mut mixer, link) = mixer::new(config);
    let mut sequencer = Sequencer::new(config, link, OneFile(file.into()), Arc::default());
    let last_answer = message("/server/synced 987654321").unwrap();
    let lines =
        ["/server/add v bowed-string"].into_iter().chain(lines.lines()).chain(["/server/sync 987654321"]);
    let mut messages = lines.filter_map(message);
    let (mut samples, mut is_synced) = ([0.0; 4 * FRAMES], false);
    // Each message may need a few blocks for its build, its file and its answer.
    for _ in 0..1000 + 8 * input.len() {
        let next = messages.next();
        if next.is_none() && is_synced {
            return;
        }
        sequencer.submit(&Client::Local(1), None, next);
        mixer.process(&mut samples);
        assert!(samples.iter().all(|sample| sample.abs() <= 1.0));
        let mut time = Time::default();
        time.position = mixer.position();
        time.now = time.position as f64 / f64::from(RATE);
        time.horizon = time.now + 0.1;
        sequencer.advance(time);
        for output in sequencer.take_outputs() {
            match output {
                Output::Reply { message, .. } => is_synced |= message == last_answer,
                Output::Refusal { reason, .. } => assert!(!reason.is_empty()),
                Output::Answer(answer) => answer.deliver(|_, _| {}),
                Output::Fault { voice, .. } => panic!("the simulation of {voice} failed"),
                _ => {}
            }
        }
    }
    panic!("the sync was never answered");
});
