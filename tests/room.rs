//! The room's addresses, and the room in renders, scenes and takes.

use serde_json::json;

use crate::recording::assert_replays;
use crate::support::{Client, Server, peak, render, rms};
use crate::web::query;

/// The voice is gone after 0.43 s, and only the room is left.
const NOTE: &str =
    "0 /server/add v bowed-string\n0 /voice/v/room 0.5\n0 /voice/v/note 60 0.8\n0.4 /server/remove v\n";

fn settings(client: &Client) -> Vec<String> {
    client.ask("/server/get /server/room/*").iter().map(ToString::to_string).collect()
}

#[test]
fn its_settings_are_written_ramped_and_read() {
    let server = Server::start(&["--channels=4"]);
    let client = server.client();
    assert_eq!(client.get("/server/room/decay") as f32, 1.4);
    client.play("/server/room/decay 99\n/norm/server/room/damping 0.25\n/server/room/output 2 8");
    assert_eq!((client.get("/server/room/decay"), client.get("/norm/server/room/decay")), (30.0, 1.0));
    assert_eq!(client.get("/server/room/damping"), 0.25);
    assert_eq!(settings(&client)[4], "/server/room/output 2 3");
    client.play("/server/ramp /server/room/size 40 0.05 exp");
    client.let_play(0.1);
    assert_eq!(client.get("/server/room/size"), 40.0);

    client.is_refused("/server/room/decy 2", "room/decay");
    client.is_refused("/server/get /server/room/sise", "/server/room/size");
    client.is_refused("/server/room/size large", "must be a number");
    client.is_refused("/server/ramp /server/room/output 3 1", "can be ramped");

    assert_eq!(query(&server, "/server/room/size")["VALUE"], json!([40.0]));
    assert_eq!(query(&server, "/server/room/output")["VALUE"], json!([2, 3]));
    assert_eq!(query(&server, "/norm/server/room/damping")["VALUE"], json!([0.25]));
}

#[test]
fn wildcards_open_no_send_and_move_no_room() {
    let server = Server::start(&["--voice=v=bowed-string"]);
    let client = server.client();
    let before = settings(&client);
    client.play("/voice/v/* 1\n/norm/voice/v/* 1\n/server/ramp /voice/v/* 1 0\n/*/*/gain 0.5");
    client.let_play(0.03);
    assert_eq!((client.get("/voice/v/room"), settings(&client)), (0.0, before.clone()));
    client.is_refused("/voice/v/ro?m 1", "spell its name out");
    client.is_refused("/server/room/o* 1", "spell its name out");
    client.play("/voice/*/room 0.25");
    assert_eq!(client.get("/voice/v/room"), 0.25);
}

#[test]
fn a_render_lets_the_tail_ring_out_at_the_decay_that_was_set() {
    let sound = render(&format!("{NOTE}0 /server/room/decay 6"), "");
    let fall = 20.0 * (rms(sound.between(0, 1.0, 2.0)) / rms(sound.between(0, 5.0, 6.0))).log10();
    assert!((fall - 40.0).abs() < 4.0, "{fall} dB in 4 s");
    assert!(sound.seconds() > 7.0 && peak(sound.last(0.1)) < 1e-5);
}

#[test]
fn it_plays_where_its_voices_do_unless_it_is_given_channels() {
    for (lines, expected) in [
        ("", [1, 1, 0, 0]),
        ("0 /voice/v/output 3", [0, 0, 1, 1]),
        ("0 /voice/v/output 2 1", [0, 1, 0, 0]),
        ("0 /server/room/output 3", [0, 0, 1, 1]),
        ("0 /server/room/output 1 4", [1, 1, 1, 1]),
        ("0 /server/room/output 3\n0.1 /server/room/output 0", [1, 1, 0, 0]),
        ("0 /server/room/gain 0", [0, 0, 0, 0]),
    ] {
        let sound = render(&format!("{NOTE}{lines}"), "--seconds 0.9 --channels 4");
        assert_eq!(
            [0, 1, 2, 3].map(|channel| i32::from(rms(sound.between(channel, 0.8, 0.9)) > 1e-4)),
            expected,
            "{lines}"
        );
    }
}

#[test]
fn a_scene_brings_its_room_back_and_one_without_a_room_the_default() {
    let server = Server::start(&["--voice=v=bowed-string"]);
    let client = server.client();
    let defaults = settings(&client);
    client.play("/server/room/decay 3\n/server/room/output 2 1\n/voice/v/room 0.5\n/server/save hall");
    let hall = settings(&client);
    server.folder.write("recordings/plain.score", "0 /server/add v bowed-string");
    client.play("/server/load plain");
    assert_eq!((settings(&client), client.get("/voice/v/room")), (defaults, 0.0));
    client.play("/server/load hall");
    assert_eq!((settings(&client), client.get("/voice/v/room")), (hall, 0.5));
    client.play("/server/load plain\n/server/room/size 50");
    assert_eq!(client.get("/server/room/size"), 50.0);
}

#[test]
fn a_take_that_starts_straight_after_a_panic_replays_with_its_room() {
    let mut server =
        Server::start(&["--threads=2", "--block=96", "--voice=v=bowed-string", "--voice=w=metal-string"]);
    let client = server.client();
    client.play("/voice/*/room 0.5\n/server/room/size 30\n/voice/*/note 55 0.9");
    client.let_play(0.2);
    client.play("/server/remove w 5\n/server/panic\n/server/record take");
    for step in [
        "/voice/v/note 62 0.8\n/voice/w/note 55 0\n/server/ramp /server/room/decay 5 0.3 exp",
        "/server/room/size 8\n/server/ramp /voice/v/room 1 0.1\n/server/room/output 2 1",
        "/server/panic\n/voice/v/note 67 0.8",
        "/server/room/output 0\n/server/add v metal-string 1 3",
        "/voice/v/note 67 0",
    ] {
        client.play(step);
        client.let_play(0.1);
    }
    assert!(server.process.stop(libc::SIGTERM).success());
    let take = assert_replays(&server, "recordings/take");
    assert!(peak(take.last(0.01)) < 1e-3 * peak(&take.channels[0]), "the room was cut off");
}
