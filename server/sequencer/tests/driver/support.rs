use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, LazyLock};

use stickslip_engine::instrument::{Library, Setup};
use stickslip_engine::mixer::{self, Config, Mixer, TapReader};
use stickslip_protocol::Message;
use stickslip_protocol::score::{Score, parse_arg};
use stickslip_sequencer::{
    Build, Client, Driver, FileName, Output, Reply, SceneDraft, Sequencer, StoredPreset, TakeFiles,
    TakeWriter, Time,
};

pub enum Job {
    Build(Build),
    ReadScene(Reply<(String, Score)>),
    WriteScene(SceneDraft, Reply<String>),
    ReadPresets(Reply<Vec<StoredPreset>>),
    CreateTake(Reply<()>),
}

struct Postponing(Sender<Job>, Sender<Message>);

impl Driver for Postponing {
    fn build(&mut self, build: Build) {
        self.0.send(Job::Build(build)).unwrap();
    }

    fn read_scene(&mut self, _: &str, reply: Reply<(String, Score)>) {
        self.0.send(Job::ReadScene(reply)).unwrap();
    }

    fn write_scene(&mut self, _: FileName, scene: SceneDraft, _: bool, reply: Reply<String>) {
        self.0.send(Job::WriteScene(scene, reply)).unwrap();
    }

    fn read_presets(&mut self, _: &str, reply: Reply<Vec<StoredPreset>>) {
        self.0.send(Job::ReadPresets(reply)).unwrap();
    }

    fn create_take(&mut self, name: FileName, created: Reply<()>) -> Result<Box<dyn TakeFiles>, String> {
        let FileName::Given(name) = name else { panic!("no test presses the button") };
        match name.as_str() {
            "played" => created.send(Ok(())),
            "late" => self.0.send(Job::CreateTake(created)).unwrap(),
            _ => return Err(format!("no room for {name}")),
        }
        Ok(Box::new(Take(self.1.clone())))
    }
}

struct Take(Sender<Message>);

impl TakeFiles for Take {
    fn start(self: Box<Self>, _: TapReader, _: &Config) -> Box<dyn TakeWriter> {
        self
    }
}

impl TakeWriter for Take {
    fn write(&mut self, _: u64, message: Message) {
        self.0.send(message).unwrap();
    }

    fn failure(&self) -> Option<String> {
        None
    }

    fn create_sequel(&self) -> Result<Box<dyn TakeFiles>, String> {
        Err("no test changes the rate".into())
    }

    fn finish(self: Box<Self>) -> Box<dyn FnOnce() + Send> {
        Box::new(|| {})
    }
}

pub struct Server {
    sequencer: Sequencer,
    mixer: Mixer,
    pub jobs: Receiver<Job>,
    take: Receiver<Message>,
    time: Time,
    /// How far ahead timed messages go to the mixer, in seconds.
    pub lookahead: f64,
    /// Who sends the messages.
    pub client: Client,
}

fn message(line: &str) -> Message {
    let mut words = line.split_whitespace();
    Message::new(words.next().unwrap(), words.map(|word| parse_arg(word).unwrap()))
}

impl Server {
    pub fn new() -> Self {
        let config = Config { rate: 48_000, channels: 2, threads: 1, limiter: true, prepare_worker: || {} };
        let (mixer, link) = mixer::new(config);
        let (orders, jobs) = channel();
        let (lines, take) = channel();
        let sequencer = Sequencer::new(config, link, Postponing(orders, lines), Arc::default());
        Self { sequencer, mixer, jobs, take, time: Time::default(), lookahead: 0.0, client: Client::Local(1) }
    }

    /// With a bowed string of each name, and with a take running.
    pub fn with_voices(names: &[&str]) -> Self {
        let mut server = Self::new();
        for name in names {
            server.exchange(&format!("/server/add {name} bowed-string"));
            server.finish_build();
        }
        server.exchange("");
        server.exchange("/server/record played");
        server.played();
        server
    }

    /// What has reached the mixer since the last call, with `/voice/` left out.
    pub fn played(&self) -> Vec<String> {
        self.take.try_iter().map(|message| message.to_string().replace("/voice/", "")).collect()
    }

    /// Plays 20 ms, and returns what the server says in them.
    pub fn let_time_pass(&mut self) -> Vec<String> {
        self.mixer.process(&mut [0.0; 2 * 960]);
        self.time.position = self.mixer.position();
        self.time.now = self.time.position as f64 / 48_000.0;
        self.time.horizon = self.time.now + self.lookahead;
        self.exchange("")
    }

    /// Sends messages that are apart by commas, and returns all that the server can say by then. Those that a `+`
    /// joins are one bundle.
    pub fn exchange(&mut self, messages: &str) -> Vec<String> {
        for bundle in messages.split_terminator(',') {
            self.sequencer.submit(&self.client, None, bundle.split('+').map(message));
        }
        self.sequencer.advance(self.time);
        self.mixer.process(&mut []);
        self.sequencer.advance(self.time);
        let mut said = Vec::new();
        for output in self.sequencer.take_outputs() {
            match output {
                Output::Reply { message, .. } => said.push(message.to_string()),
                Output::Refusal { address, reason, .. } => said.push(format!("{address}: {reason}")),
                Output::Answer(answer) => answer.deliver(|_, message| said.push(message.to_string())),
                _ => panic!("an output that no test expects"),
            }
        }
        said
    }

    /// Sends a message with a time tag so many seconds ahead.
    pub fn schedule(&mut self, seconds: f64, line: &str) {
        self.sequencer.submit(&self.client, Some(self.time.now + seconds), [message(line)]);
    }

    pub fn saved_scene(&self) -> String {
        let Ok(Job::WriteScene(scene, _)) = self.jobs.try_recv() else { panic!("no scene was written") };
        String::from_utf8(scene.into_text().unwrap()).unwrap()
    }

    pub fn finish_build(&self) {
        let Ok(Job::Build(build)) = self.jobs.try_recv() else { panic!("no build was asked for") };
        static LIBRARY: LazyLock<Library> = LazyLock::new(|| Library::new(None));
        build.run(|name, rate| Ok(LIBRARY.load(name, Setup { rate, reference: false }).unwrap()));
    }

    /// As if its file had been edited since the last build.
    pub fn finish_build_afresh(&self) {
        let Ok(Job::Build(build)) = self.jobs.try_recv() else { panic!("no build was asked for") };
        build.run(|name, rate| Ok(Library::new(None).load(name, Setup { rate, reference: false }).unwrap()));
    }

    pub fn finish_reading(&self, scene: &str) {
        let Ok(Job::ReadScene(reply)) = self.jobs.try_recv() else { panic!("no scene was asked for") };
        reply.send(Ok(("s.score".into(), Score::read(scene.as_bytes()).unwrap())));
    }
}
