//! What lies beyond the limits is refused with its cause, and the server goes on.

use std::time::SystemTime;

use stickslip_protocol::{TimeTag, osc};

use crate::support::{Folder, Server, bundle_of, fails_with, message};

#[test]
fn voices_and_their_counts_are_limited() {
    let server = Server::start(&["--voice=v0=bowed-string"]);
    let client = server.client();
    client.is_refused("/server/add choir bowed-string 65", "from 1 to 64");
    let adds = |numbers: std::ops::Range<usize>, count| {
        let lines: Vec<_> =
            numbers.map(|number| format!("/server/add v{number} bowed-string {count}")).collect();
        client.send_bundle(TimeTag::IMMEDIATELY, &lines.join("\n"));
    };
    adds(1..513, 1);
    client.expect_error("512 voices");
    client.is_refused("/server/get /voice/*/*/*", "more than 16384");
    client.play("/server/remove *");
    adds(0..17, 64);
    client.expect_error("1024");
    assert_eq!(client.get("/status/voices"), 16.0);
}

#[test]
fn the_schedule_is_limited_in_length_and_in_size() {
    let server = Server::start(&[]);
    let (client, now) = (server.client(), TimeTag::from(SystemTime::now()));
    client.send_bundle(now.plus_seconds(200_000.0), "/server/panic");
    client.expect_error("clock");
    for _ in 0..64 {
        client.send_bundle(now.plus_seconds(1_000.0), &"/voice/tromba/pan 1\n".repeat(1_024));
        client.play("");
    }
    client.send_bundle(now.plus_seconds(1_000.0), "/voice/tromba/pan 1");
    client.expect_error("65536");
    client.play("/server/panic");
    client.let_play(0.2);
}

#[test]
fn subscribers_and_their_bandwidth_are_limited() {
    let server = Server::start(&[]);
    let client = server.client();
    let listeners: Vec<_> = (0..64).map(|_| server.client()).collect();
    for listener in &listeners {
        client.send(&format!("/server/subscribe /status/voices 1 {}", listener.port()));
    }
    client.is_refused("/server/subscribe /status/voices", "64 subscribers");
    client.play("/server/unsubscribe");
    (0..60).for_each(|number| client.send(&format!("/server/add v{number} tromba-marina")));
    client.play("");
    client.is_refused("/server/subscribe /voice/*/*/shape 120", "MB a second");
}

#[test]
fn deep_bundles_and_long_patterns_are_refused() {
    let server = Server::start(&[]);
    let client = server.client();
    client
        .send_bytes(&(0..2_400).fold(osc::encode(&message("/server/panic")), |inner, _| bundle_of([inner])));
    client.expect_error("nest");
    client.is_refused(&format!("/server/get /voice/{}/gain", "*a".repeat(2_000)), "256 bytes");
    client.is_refused(&format!("/voice/{}b/gain 1", "*a".repeat(100)), "no voice matches");
    client.is_refused(&format!("/server/sync {}", "x".repeat(5_000)), "too long");
}

#[test]
fn an_instrument_file_is_limited_in_size_parts_grid_and_ancestors() {
    let folder = Folder::new();
    folder.write("in.score", "0 /server/add v own");
    let extending = |parent: &str, rest: &str| format!("format = 1\nextends = \"{parent}\"\n{rest}");
    (1..=9).for_each(|n| folder.write(&format!("p{n}.toml"), extending(&format!("p{}", n + 1), "")));
    folder.write("p10.toml", extending("own", ""));
    let mass = |number| format!("[m{number}]\ntype = \"mass\"\nmass = 1\nfrequency = 100\n");
    for (file, cause) in [
        (extending("tromba-marina", &"#\n".repeat(1 << 17)), "256 KiB"),
        (extending("tromba-marina", &(0..1_024).map(mass).collect::<String>()), "1024"),
        (
            extending("tromba-marina", "[body]\nlength = 3\nwidth = 3\nthickness = 0.001\nspacing = 0.002"),
            "65536",
        ),
        (extending("p1", ""), "at most 8"),
        (extending("p9", ""), "circle"),
    ] {
        folder.write("own.toml", file);
        fails_with(&mut folder.stickslip("render in.score -o out.wav --instruments ."), &[".toml", cause]);
    }
}
