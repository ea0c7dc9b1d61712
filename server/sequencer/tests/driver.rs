//! The sequencer under a driver without threads or files, which does each job only when the test says so.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use stickslip_engine::instrument::{Library, Setup};
use stickslip_engine::mixer::{self, Config, Mixer};
use stickslip_protocol::Message;
use stickslip_protocol::score::{Score, parse_arg};
use stickslip_sequencer::{
    Build, Client, Driver, Output, Reply, Sequencer, TakeFiles, Time, server_commands,
};

enum Job {
    Build(Build),
    ReadScene(Reply<(String, Score)>),
    WriteScene(String, Reply<()>),
}

struct Postponing(Sender<Job>);

impl Driver for Postponing {
    fn build(&mut self, build: Build) {
        self.0.send(Job::Build(build)).unwrap();
    }

    fn read_scene(&mut self, _: &str, reply: Reply<(String, Score)>) {
        self.0.send(Job::ReadScene(reply)).unwrap();
    }

    fn write_scene(&mut self, name: &str, _: Vec<u8>, _: bool, reply: Reply<()>) {
        self.0.send(Job::WriteScene(name.into(), reply)).unwrap();
    }

    fn create_take(&mut self, name: &str) -> Result<Box<dyn TakeFiles>, String> {
        Err(format!("no room for {name}"))
    }
}

struct Server {
    sequencer: Sequencer,
    mixer: Mixer,
    jobs: Receiver<Job>,
}

impl Server {
    fn new() -> Self {
        let config = Config { rate: 48_000, channels: 2, threads: 1, limiter: true, prepare_worker: || {} };
        let (mixer, link) = mixer::new(config);
        let (sender, jobs) = channel();
        Self { sequencer: Sequencer::new(config, link, Postponing(sender), Arc::default()), mixer, jobs }
    }

    /// Sends messages that are apart by commas, and returns all that the server can say by then.
    fn exchange(&mut self, messages: &str) -> Vec<String> {
        for message in messages.split_terminator(',') {
            let mut words = message.split_whitespace();
            let message = Message::new(words.next().unwrap(), words.map(|word| parse_arg(word).unwrap()));
            self.sequencer.submit(&Client::Local(1), None, [message]);
        }
        self.sequencer.advance(Time::default());
        self.mixer.process(&mut []);
        self.sequencer.advance(Time::default());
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

    fn finish_build(&self) {
        let Ok(Job::Build(build)) = self.jobs.try_recv() else { panic!("no build was asked for") };
        build.run(|name, rate| Ok(Library::new(None).load(name, Setup { rate, reference: false }).unwrap()));
    }
}

#[test]
fn only_the_messages_to_a_voice_wait_for_its_build() {
    let mut server = Server::new();
    server.exchange("/server/add a bowed-string");
    server.finish_build();
    server.exchange("");
    let said = server.exchange("/server/add b bowed-string, /voice/b/gain 2, /server/get /voice/b/gain, /server/sync 1, /server/get /voice/a/gain");
    assert_eq!(said, ["/voice/a/gain 1.0"]);
    server.finish_build();
    assert_eq!(server.exchange(""), ["/voice/b/gain 2.0", "/server/synced 1"]);
}

#[test]
fn a_scene_that_is_read_late_keeps_its_place_among_the_messages() {
    let mut server = Server::new();
    let said = server.exchange("/server/load s, /voice/a/pan 1, /server/get /voice/a/gain, /server/get /voice/a/pan, /server/get /status/rate");
    assert_eq!(said, ["/status/rate 48000"]);
    let Ok(Job::ReadScene(reply)) = server.jobs.try_recv() else { panic!("no scene was asked for") };
    let scene = "0 /server/add a bowed-string\n0 /voice/a/gain 3\n0 /voice/a/pan -1";
    reply.send(Ok(("s.score".into(), Score::read(scene.as_bytes()).unwrap())));
    assert_eq!(server.exchange(""), [""; 0]);
    server.finish_build();
    assert_eq!(server.exchange(""), ["/voice/a/gain 3.0", "/voice/a/pan 1.0"]);
}

#[test]
fn a_panic_cancels_the_dynamics_that_wait_for_a_voice_and_keeps_the_settings() {
    let mut server = Server::new();
    server
        .exchange("/server/add v cello, /voice/v/articulation tremolo, /voice/v/vibrato 30, /voice/v/mute 1");
    server.exchange("/voice/v/dynamics 0.5, /server/panic");
    server.finish_build();
    server.exchange("");
    for (path, value) in [
        ("notes/articulation", "tremolo"),
        ("notes/vibrato-depth", "30.0"),
        ("mute/value", "1.0"),
        ("notes/dynamics", "1.0"),
    ] {
        let said = server.exchange(&format!("/server/get /voice/v/{path}"));
        assert_eq!(said, [format!("/voice/v/{path} {value}")]);
    }
}

#[test]
fn a_job_that_the_driver_drops_is_refused_and_holds_nothing_up() {
    let mut server = Server::new();
    server.exchange("/server/add a bowed-string, /server/sync");
    drop(server.jobs.try_recv());
    let said = server.exchange("");
    assert_eq!(said, ["/server/add: the build failed through a fault in stickslip", "/server/synced"]);
}

#[test]
fn the_drivers_errors_reach_the_client() {
    assert_eq!(Server::new().exchange("/server/record Take.wav"), ["/server/record: no room for take"]);
}

#[test]
fn a_slow_disk_holds_up_only_the_sync_that_vouches_for_the_scene() {
    let mut server = Server::new();
    assert_eq!(server.exchange("/server/save 7, /server/sync"), [""; 0]);
    let Ok(Job::WriteScene(name, reply)) = server.jobs.try_recv() else { panic!("no scene was written") };
    assert_eq!(
        server.exchange("/server/room/decay 3, /server/get /server/room/decay"),
        ["/server/room/decay 3.0"]
    );
    reply.send(Err(format!("no room for {name}")));
    assert_eq!(server.exchange(""), ["/server/save: no room for 7", "/server/synced"]);
}

#[test]
fn each_command_has_its_own_name_and_its_optional_arguments_last() {
    for command in server_commands() {
        let name = command.name();
        assert_eq!(server_commands().iter().filter(|other| other.name() == name).count(), 1, "{name}");
        assert!(command.arguments().is_sorted_by_key(|argument| argument.is_optional), "{name}");
    }
}
