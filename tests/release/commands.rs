//! Every command, flag and route of the release still works.

use std::net::UdpSocket;

use super::{copy_of_fixtures, fixture, rows};
use crate::support::{Server, message, stickslip, succeeds, wait_until};
use crate::web::{Socket, get};

/// One track, which holds middle C for a beat.
const MIDI_FILE: &[u8] =
    b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0c\0\x90\x3c\x64\x60\x80\x3c\0\0\xff\x2f\0";

#[test]
fn every_command_line_still_runs() {
    let server = Server::start(&[]);
    let listener = UdpSocket::bind("127.0.0.1:0").unwrap();
    let lines = fixture("commands.txt")
        .replace("=SERVER", &format!("=127.0.0.1:{}", server.port))
        .replace(" SERVER", &format!(" 127.0.0.1:{}", server.port))
        .replace("LISTENER", &listener.local_addr().unwrap().to_string());
    for words in rows(&lines) {
        let folder = copy_of_fixtures();
        folder.write("note.mid", MIDI_FILE);
        let variable_count = words.iter().take_while(|word| word.starts_with("STICKSLIP_")).count();
        let (variables, words) = words.split_at(variable_count);
        let mut command = folder.stickslip(&words.join(" "));
        command.envs(variables.iter().map(|variable| variable.split_once('=').unwrap()));
        if words[0] == "serve" && !words.contains(&"--help") {
            let started = Server::spawn(&mut command, folder);
            wait_until("it has a voice", || started.client().get("/status/voices") > 0.0);
        } else {
            succeeds(&mut command);
            assert_eq!(folder.path("out.wav").exists(), words[0] == "render", "{words:?}");
        }
    }
}

/// Otherwise the lines that end in `--help` would show nothing.
#[test]
fn help_does_not_hide_a_wrong_flag_or_value() {
    for wrong in [["--colour", "red"], ["--audio", "tape"]] {
        assert!(!stickslip().arg("serve").args(wrong).arg("--help").output().unwrap().status.success());
    }
}

#[test]
fn every_route_still_answers() {
    let server = Server::start(&[]);
    for row in rows(&fixture("routes.txt")) {
        let [target, status, pieces @ ..] = &row[..] else { panic!("{row:?}") };
        let (answered, body) = get(&server, target);
        assert_eq!(answered.to_string(), *status, "{target}");
        for piece in pieces {
            assert!(body.contains(piece), "{target} lacks {piece}");
        }
    }
}

#[test]
fn the_websocket_still_takes_osc_and_listens() {
    let server = Server::start(&[]);
    let mut socket = Socket::open(&server, "/");
    socket.send("/voice/tromba/pan 0.5");
    socket.sync();
    socket.command("LISTEN", "/voice/tromba/pan");
    assert_eq!(socket.receive(), message("/voice/tromba/pan 0.5"));
    socket.command("IGNORE", "/voice/tromba/pan");
    socket.send("/voice/tromba/pan 0.25\n/server/get /status/rate");
    assert_eq!(socket.sync(), [message("/status/rate 48000")]);
}
