//! Bundles and clocks.

use std::time::SystemTime;

use stickslip_protocol::TimeTag;

use crate::support::{Client, Server, message};

fn in_seconds(seconds: f64) -> TimeTag {
    TimeTag::from(SystemTime::now()).plus_seconds(seconds)
}

/// The sample at which the take has this line.
fn sample_of(server: &Server, line: &str) -> i64 {
    let score = server.folder.read("recordings/take.score");
    let found = score.lines().find(|found| found.ends_with(line)).unwrap_or_else(|| panic!("no {line}"));
    (found.split(' ').next().unwrap().parse::<f64>().unwrap() * 48_000.0).round() as i64
}

/// A machine that stalls makes bundles late, which the server counts. Only a run without that is judged.
fn on_a_smooth_run(mut attempt: impl FnMut() -> (Server, Client)) -> Server {
    let smooth = (0..8).map(|_| attempt()).find(|(_, client)| client.get("/status/late") == 0.0);
    smooth.expect("one run in eight is smooth").0
}

#[test]
fn bundles_land_on_their_samples_and_not_on_blocks() {
    let server = on_a_smooth_run(|| {
        let voices = ["a", "b", "c"].map(|name| format!("--voice={name}=tromba-marina"));
        let server = Server::start(&["--block=1024", "--channels=3", &voices[0], &voices[1], &voices[2]]);
        let client = server.client();
        client.play("/voice/a/output 1 1\n/voice/b/output 2 1\n/voice/c/output 3 1\n/server/record take");
        let first = in_seconds(0.5);
        client.send_bundle(first.plus_seconds(777.0 / 48_000.0), "/voice/c/bow 0.13 0.5 0.2");
        client.send_bundle(first, "/voice/a/bow 0.13 0.5 0.2\n/voice/b/bow 0.13 0.5 0.2");
        client.let_play(0.7);
        client.play("/server/record");
        (server, client)
    });
    let cues = ["a", "b", "c"].map(|voice| sample_of(&server, &format!("/voice/{voice}/bow 0.13 0.5 0.2")));
    assert_eq!([cues[1] - cues[0], cues[2] - cues[0]], [0, 777]);
    let sound = server.folder.sound("recordings/take.wav");
    let delays = [0, 1, 2].map(|channel| sound.onset(channel) as i64 - cues[channel]);
    assert!(delays.iter().all(|&delay| delay == delays[0] && (0..200).contains(&delay)), "{delays:?}");
}

#[test]
fn a_late_bundle_takes_effect_at_once_and_is_counted() {
    let server = Server::start(&[]);
    let client = server.client();
    client.send_bundle(in_seconds(-5.0), "/voice/tromba/gain 0.5\n/voice/tromba/pan 1");
    assert_eq!(
        ["/voice/tromba/gain", "/voice/tromba/pan", "/status/late"].map(|at| client.get(at)),
        [0.5, 1.0, 1.0]
    );
}

#[test]
fn a_tag_that_counts_from_another_year_is_late() {
    let server = Server::start(&[]);
    let client = server.client();
    for (seconds, gain) in [(1_750_000_000, 0.25), (12, 0.5)] {
        client.send_bundle(TimeTag(seconds << 32), &format!("/voice/tromba/gain {gain}"));
        assert_eq!(client.get("/voice/tromba/gain"), gain);
    }
    assert_eq!(client.get("/status/late"), 2.0);
    client.send_bundle(in_seconds(200_000.0), "/voice/tromba/gain 1");
    client.expect_error("over a day ahead");
}

#[test]
fn sync_does_not_wait_for_a_future_bundle() {
    let server = Server::start(&[]);
    let client = server.client();
    client.send_bundle(in_seconds(3_600.0), "/server/add later tromba-marina\n/voice/tromba/gain 0.5");
    assert_eq!((client.get("/voice/tromba/gain"), client.voices().len()), (1.0, 1));
}

#[test]
fn a_timed_bundle_can_add_a_voice_and_play_it() {
    let server = Server::start(&[]);
    let client = server.client();
    client.send_bundle(
        in_seconds(0.3),
        "/server/add new tromba-marina\n/voice/new/bow 0.13 0.5 0.2\n/server/sync done",
    );
    assert_eq!(client.receive(), message("/server/synced done"));
    client.wait_for_sound("new");
}

#[cfg(target_os = "linux")]
#[test_with::executable(faketime)]
#[test]
fn scheduled_bundles_keep_their_spacing_when_the_clock_is_stepped() {
    let library = format!("/usr/lib/{}-linux-gnu/faketime/libfaketimeMT.so.1", std::env::consts::ARCH);
    assert!(std::path::Path::new(&library).exists(), "libfaketime is not where Debian keeps it");
    let server = on_a_smooth_run(|| {
        let folder = crate::support::Folder::new();
        folder.write("clock", "+0");
        let mut command = folder.stickslip("serve --audio null --port 0");
        command.env("LD_PRELOAD", &library).env("FAKETIME_TIMESTAMP_FILE", folder.path("clock"));
        command.env("FAKETIME_NO_CACHE", "1").env("FAKETIME_DONT_FAKE_MONOTONIC", "1");
        let server = Server::spawn(&mut command, folder);
        let client = server.client();
        client.play("/server/record take");
        let first = in_seconds(1.0);
        client.send_bundle(first, "/voice/tromba/gain 0.1");
        client.send_bundle(first.plus_seconds(0.25), "/voice/tromba/gain 0.2");
        client.sync();
        server.folder.write("stepped", "+3600");
        std::fs::rename(server.folder.path("stepped"), server.folder.path("clock")).unwrap();
        client.send_bundle(first.plus_seconds(3_600.5), "/voice/tromba/gain 0.3\n/server/sync done");
        assert_eq!(client.receive(), message("/server/synced done"));
        client.play("/server/record");
        (server, client)
    });
    let [first, second, third] =
        ["0.1", "0.2", "0.3"].map(|gain| sample_of(&server, &format!("/tromba/gain {gain}")));
    assert_eq!(second - first, 12_000);
    assert!(
        (third - first - 24_000).abs() < 480,
        "the new bundle came {} samples after the first",
        third - first
    );
}
