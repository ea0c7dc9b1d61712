//! Too many messages, and too many voices.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant, SystemTime};

use stickslip_protocol::{TimeTag, osc};

use crate::support::{Server, bundle_of, message, wait_until};

/// Runs `meanwhile` under 100,000 messages a second. They come in bundles of 50, so that a stalled test
/// machine does not lose datagrams in its kernel, where no server can save them.
fn under_a_flood(server: &Server, line: &str, meanwhile: impl FnOnce()) {
    struct Ends<'a>(&'a AtomicBool);
    impl Drop for Ends<'_> {
        fn drop(&mut self) {
            self.0.store(true, Relaxed);
        }
    }
    let (flooder, is_over) = (server.client(), AtomicBool::new(false));
    let bundle = osc::encode_bundle(TimeTag::IMMEDIATELY, &vec![message(line); 50]);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut due = Instant::now();
            while !is_over.load(Relaxed) {
                flooder.send_bytes(&bundle);
                due = (due + Duration::from_micros(500)).max(Instant::now() - Duration::from_millis(5));
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
            }
        });
        let _ends = Ends(&is_over);
        meanwhile();
    });
}

#[test]
fn a_release_and_a_panic_get_through_a_flood() {
    let server = Server::start(&["--block=2048", "--voice=t=tromba-marina", "--voice=s=bowed-string"]);
    let client = server.client();
    for flood in ["/voice/t/bow/position 0.13", "/voice/s/note 60 0.5", "/voice/t/misspelt 1"] {
        // The flood before may still fill the inbox, which then takes nothing but releases and commands.
        client.sync();
        client.bow("t");
        under_a_flood(&server, flood, || {
            client.let_play(0.3);
            client.play("/voice/t/bow/force 0");
            assert_eq!(client.get("/voice/t/bow/force"), 0.0);
            client.play("/server/panic");
            assert_eq!(client.get("/voice/t/finger/pressure"), 0.0);
        });
    }
}

/// Late bundles within one datagram take effect one after another, all in the same instant, however slow the
/// machine is.
#[test]
fn a_flood_is_thinned_to_each_targets_last_value_and_keeps_every_release() {
    let server = Server::start(&[]);
    let client = server.client();
    (1..8).for_each(|number| client.send(&format!("/server/add v{number} tromba-marina")));
    client.play("/server/record take");
    client.let_play(0.05);
    let past = TimeTag::from(SystemTime::now()).plus_seconds(-100.0);
    let bundles = (0..20).map(|turn| {
        let lines = (0..60).map(|step| match step {
            30 => "/voice/*/bow/force 0".into(),
            _ if step % 2 == 0 => "/voice/*/bow/force 0.25".into(),
            _ => format!("/voice/*/gain 0.{turn:02}{step:02}"),
        });
        let messages: Vec<_> = lines.map(|line| message(&line)).collect();
        osc::encode_bundle(past.plus_seconds(turn.into()), &messages)
    });
    client.send_bytes(&bundle_of(bundles));
    client.play("/server/record");
    assert_eq!((client.get("/voice/v1/gain"), client.get("/voice/v1/bow/force")), (0.1959, 0.25));
    let score = server.folder.read("recordings/take.score");
    let played: Vec<_> =
        score.lines().filter(|line| !line.starts_with("0 ") && line.contains("/voice/")).collect();
    assert_eq!(played.iter().filter(|line| line.ends_with("/v1/bow/force 0.0")).count(), 20);
    assert!(played.len() < 4_000, "{} were played", played.len());
    assert_eq!(played.len() as f64 + client.get("/status/overflow"), 9_600.0);
}

#[test]
fn reloads_that_pile_up_are_refused_and_the_server_catches_up() {
    let server = Server::start(&[]);
    let client = server.client();
    let past = TimeTag::from(SystemTime::now()).plus_seconds(-1_000.0);
    let reload =
        |turn: i32| osc::encode_bundle(past.plus_seconds(turn.into()), &[message("/voice/tromba/reload")]);
    client.send_bytes(&bundle_of((0..900).map(reload)));
    let errors = client.sync();
    assert!(!errors.is_empty() && errors.iter().all(|error| error.to_string().contains("too many builds")));
    client.bow("tromba");
}

#[test]
fn errors_are_rationed_and_all_counted() {
    let server = Server::start(&[]);
    let client = server.client();
    client.send_bundle(TimeTag::IMMEDIATELY, &"/nothing\n".repeat(1_000));
    assert_eq!(client.sync().len(), 200);
    assert_eq!(client.get("/status/rejected"), 1_000.0);
    server.client().is_refused("/nothing", "no such address");
}

#[test]
fn an_overloaded_server_says_so_and_keeps_answering() {
    let server = Server::start(&["--reference", "--threads=1", "--rate=96000", "--block=64"]);
    let client = server.client();
    let mut voices = 0;
    wait_until("the server is overloaded", || {
        for _ in 0..4 {
            voices += 1;
            client.play(&format!("/server/add v{voices} tromba-marina\n/voice/v{voices}/bow 0.2 0.5 0.2"));
        }
        client.get("/status/load") > 1.5
    });
    server.wait_for_log("overload");
    assert!(client.get("/status/dropouts") > 0.0);
    client.play("/server/panic");
    wait_until("the load falls", || client.get("/status/load") < 0.5);
}
