use std::time::SystemTime;

use serde_json::{Value, json};
use stickslip_protocol::{TimeTag, osc};
use tungstenite::Message as Frame;

use super::Socket;
use crate::support::{BOWED_HERTZ, Server, message, pitch, wait_until};

#[test]
fn listen_sends_a_value_and_each_change_until_ignore() {
    let server = Server::start(&[]);
    let (client, mut socket) = (server.client(), Socket::open(&server, "/"));
    socket.command("LISTEN", "/voice/tromba/gain");
    assert_eq!(socket.receive(), message("/voice/tromba/gain 1.0"));
    client.play("/voice/tromba/gain 0.5");
    assert_eq!(socket.receive(), message("/voice/tromba/gain 0.5"));

    socket.command("IGNORE", "/voice/tromba/gain");
    socket.command("LISTEN", "/norm/voice/tromba/pan");
    assert_eq!(socket.receive(), message("/norm/voice/tromba/pan 0.5"));
    socket.send("/voice/tromba/gain 0.25\n/voice/tromba/pan 1");
    assert_eq!(socket.receive(), message("/norm/voice/tromba/pan 1.0"));
    assert_eq!(socket.sync(), []);
}

#[test]
fn listen_streams_a_signal_until_ignore() {
    let server = Server::start(&[]);
    let (client, mut socket) = (server.client(), Socket::open(&server, "/"));
    socket.command("LISTEN", "/voice/tromba/string/profile");
    for _ in 0..3 {
        assert_eq!(socket.receive().args.len(), 64);
    }
    socket.command("IGNORE", "/voice/tromba/string/profile");
    socket.command("LISTEN", "/status/rate");
    while socket.receive().address != "/status/rate" {}
    socket.sync();
    client.let_play(0.2);
    assert_eq!(socket.sync(), []);
}

#[test]
fn a_listen_follows_a_replaced_voice_and_ends_with_a_removed_one() {
    let server = Server::start(&[]);
    let (client, mut socket) = (server.client(), Socket::open(&server, "/"));
    client.play("/voice/tromba/gain 0.5");
    socket.command("LISTEN", "/voice/tromba/gain");
    socket.receive();
    client.play("/server/add tromba bowed-string");
    assert_eq!(socket.receive(), message("/voice/tromba/gain 1.0"));
    client.play("/server/remove tromba");
    socket.next(|frame| frame.to_text().ok()?.contains("PATH_REMOVED").then_some(()));
    client.play("/server/add tromba bowed-string\n/voice/tromba/gain 2");
    client.let_play(0.1);
    assert_eq!(socket.sync(), []);
}

#[test]
fn clients_hear_of_voices_that_come_change_and_go() {
    let server = Server::start(&[]);
    let (client, mut socket) = (server.client(), Socket::open(&server, "/"));
    for (line, changes) in [
        ("/server/add v bowed-string", &[("PATH_ADDED", "/voice/v"), ("PATH_CHANGED", "/voice")][..]),
        ("/server/add v metal-string", &[("PATH_CHANGED", "/voice/v")]),
        ("/server/remove v", &[("PATH_REMOVED", "/voice/v"), ("PATH_CHANGED", "/voice")]),
    ] {
        client.play(line);
        for (command, path) in changes {
            for root in ["", "/norm"] {
                let text = socket.next(|frame| frame.is_text().then(|| frame.into_data()));
                let change: Value = serde_json::from_slice(&text).unwrap();
                assert_eq!(change, json!({ "COMMAND": command, "DATA": format!("{root}{path}") }));
            }
        }
    }
}

#[test]
fn a_mistake_gets_an_error_and_the_socket_stays_open() {
    let server = Server::start(&[]);
    let mut socket = Socket::open(&server, "/");
    for (frame, cause) in [
        (Frame::text("listen!"), "COMMAND"),
        (Frame::text(r#"{"COMMAND": "LISTEN", "DATA": "/voice/tromba/bw"}"#), "no such method"),
        (Frame::text(r#"{"COMMAND": "LISTEN", "DATA": "/voice/tromba/note"}"#), "no value"),
        (Frame::binary(osc::encode(&message("/voice/tromba/gain loud"))), "must be a number"),
    ] {
        socket.0.send(frame).unwrap();
        let error = socket.receive();
        assert!(error.address == "/error" && error.args[1].text().unwrap().contains(cause), "{error}");
    }
}

#[test]
fn notes_and_touches_end_with_their_connection_and_others_stay() {
    let voices = ["note", "touch", "other"].map(|name| format!("--voice={name}=bowed-string"));
    let server = Server::start(&voices.each_ref().map(String::as_str));
    let (client, mut socket) = (server.client(), Socket::open(&server, "/"));
    client.play("/voice/touch/pad/timeout 0\n/voice/other/note 60 0.8");
    socket.send("/voice/note/note 60 0.8\n/voice/touch/pad/touch 7 0.2 0.4 0.5 0 0.5");
    let is_bowed = |voice: &str| client.get(&format!("/voice/{voice}/bow/force")) > 0.0;
    wait_until("all three are bowed", || ["note", "touch", "other"].map(is_bowed) == [true; 3]);
    drop(socket);
    wait_until("two are lifted", || ["note", "touch", "other"].map(is_bowed) == [false, false, true]);
}

#[test]
fn a_scheduled_note_whose_sender_has_left_is_released_in_its_turn() {
    let server = Server::start(&["--voice", "v=bowed-string"]);
    let (client, mut socket) = (server.client(), Socket::open(&server, "/"));
    let time = TimeTag::from(SystemTime::now()).plus_seconds(0.5);
    let bundle = osc::encode_bundle(time, &["/voice/v/note 60 0.8", "/voice/v/pan 1"].map(message));
    socket.0.send(Frame::binary(bundle)).unwrap();
    socket.sync();
    drop(socket);
    wait_until("the bundle takes effect", || client.get("/voice/v/pan") == 1.0);
    client.let_play(0.2);
    wait_until("the bow is lifted", || client.get("/voice/v/bow/force") == 0.0);
}

#[test]
fn a_note_whose_release_is_still_to_come_ends_with_its_connection() {
    let server = Server::start(&["--voice", "v=bowed-string:2"]);
    let (client, mut socket) = (server.client(), Socket::open(&server, "/"));
    socket.send("/voice/v/note 60 0.8\n/voice/v/note 67 0.8");
    let later = TimeTag::from(SystemTime::now()).plus_seconds(3_600.0);
    for line in ["/voice/v/note 60 0", "/voice/v/note 67 0.5"] {
        socket.0.send(Frame::binary(osc::encode_bundle(later, &[message(line)]))).unwrap();
    }
    socket.sync();
    assert_eq!(client.get("/voice/v/notes/held"), 2.0);
    drop(socket);
    wait_until("both are released", || client.get("/voice/v/notes/held") == 0.0);
}

#[test]
fn a_client_that_stops_reading_still_plays_and_is_dropped_in_the_end() {
    let server = Server::start(&["--voice", "v=bowed-string", "--voice", "t=tromba-marina"]);
    let (client, mut socket, _deaf) =
        (server.client(), Socket::open(&server, "/"), Socket::open(&server, "/web/sound"));
    socket.send("/server/subscribe /voice/*/*/shape 120");
    client.let_play(1.0);
    socket.send("/voice/v/note 60 0.8");
    client.wait_for_sound("v");
    wait_until("the note is released", || client.get("/voice/v/bow/force") == 0.0);
    assert_eq!(client.get("/status/rejected"), 0.0);
}

#[test]
fn the_sound_arrives_at_its_pitch_and_on_its_side() {
    let server = Server::start(&["--channels", "4"]);
    let client = server.client();
    client.play("/voice/tromba/output 4 1");
    client.bow("tromba");
    client.let_play(1.0);
    let (mut socket, mut right) = (Socket::open(&server, "/web/sound"), Vec::new());
    while right.len() < 24_000 {
        let packet = socket.next(|frame| frame.is_binary().then(|| frame.into_data()));
        let floats: Vec<_> = packet.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        assert_eq!(floats[0], 48_000.0);
        assert!(floats[1..].iter().step_by(2).all(|left| left.abs() < 1e-6));
        right.extend(floats[2..].iter().step_by(2));
    }
    assert!((pitch(&right, 48_000) / BOWED_HERTZ - 1.0).abs() < 0.02);
}
