use std::io::{Read, Write};

use tungstenite::client::IntoClientRequest;
use tungstenite::{HandshakeError, Message as Frame};

use super::{Socket, connect, get, query, request};
use crate::support::{Server, wait_until};

/// The status of a WebSocket's handshake.
pub fn handshake(server: &Server, path: &str, headers: &[(&'static str, &str)]) -> u16 {
    let mut request = format!("ws://127.0.0.1:{}{path}", server.port).into_client_request().unwrap();
    for &(name, value) in headers {
        request.headers_mut().insert(name, value.parse().unwrap());
    }
    match tungstenite::client(request, connect(server)) {
        Ok((_, response)) => response.status().as_u16(),
        Err(HandshakeError::Failure(tungstenite::Error::Http(response))) => response.status().as_u16(),
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn only_an_address_or_this_machine_s_name_passes_as_the_host() {
    let server = Server::start(&[]);
    let machine = gethostname::gethostname().into_string().unwrap();
    let short = machine.split('.').next().unwrap();
    let status = |host: &str| request(&server, "/status", &format!("Host: {host}:{}\r\n", server.port)).0;
    for host in
        ["localhost", "LocalHost.", "127.0.0.1", "[::1]", "192.0.2.7", &machine, &format!("{short}.local")]
    {
        assert_eq!(status(host), 200, "{host}");
    }
    for host in ["site.example", "localhost.example", "127.0.0.1.example", "other.local", ""] {
        assert_eq!(status(host), 403, "{host}");
    }
    let rebound = [("host", "site.example:7770"), ("origin", "http://site.example:7770")];
    assert_eq!(handshake(&server, "/", &rebound), 403);
}

#[test]
fn a_page_of_another_origin_is_refused() {
    let server = Server::start(&[]);
    let own = format!("http://127.0.0.1:{}", server.port);
    for path in ["/", "/web/osc", "/web/sound"] {
        assert_eq!(handshake(&server, path, &[("origin", &own)]), 101);
        for origin in ["http://site.example", "http://127.0.0.1:1", "null"] {
            assert_eq!(handshake(&server, path, &[("origin", origin)]), 403, "{origin} at {path}");
        }
    }
    let (status, reason) = request(&server, "/", "Host: localhost\r\nOrigin: http://site.example\r\n");
    assert!(status == 403 && reason.contains("another origin"));
    let from_elsewhere = |kind| {
        request(
            &server,
            "/",
            &format!("Host: localhost\r\nSec-Fetch-Site: cross-site\r\nSec-Fetch-Dest: {kind}\r\n"),
        )
        .0
    };
    assert_eq!(["script", "iframe", "document"].map(from_elsewhere), [403, 403, 200]);
}

#[test]
fn websockets_past_the_limit_are_refused_until_one_closes() {
    let server = Server::start(&[]);
    let mut sockets: Vec<_> = (0..64).map(|_| Socket::open(&server, "/")).collect();
    assert_eq!(handshake(&server, "/", &[]), 503);
    assert_eq!(get(&server, "/status").0, 200);
    sockets.pop();
    wait_until("there is room", || handshake(&server, "/", &[]) == 101);
}

#[test]
fn idle_connections_fill_the_port_only_for_a_while_and_never_stop_osc() {
    let server = Server::start(&[]);
    let mut idle: Vec<_> = (0..128).map(|_| connect(&server)).collect();
    idle[0].write_all(b"GET / HT").unwrap();
    let (status, reason) = get(&server, "/status");
    assert!(status == 503 && reason.contains("128"), "{status} {reason}");
    server.client().play("/voice/tromba/gain 0.5");
    for stream in &mut idle {
        stream.read_to_end(&mut Vec::new()).expect("the server closes it");
    }
    assert_eq!(get(&server, "/status").0, 200);
}

#[test]
fn what_is_too_long_is_refused_with_the_cause() {
    let server = Server::start(&[]);
    assert_eq!(request(&server, "/", &format!("Cookie: {}\r\n", "a".repeat(40_000))).0, 431);
    let mut socket = Socket::open(&server, "/");
    socket.0.send(Frame::binary(vec![0; 65_537])).ok();
    let reason = socket.next(|frame| frame.is_close().then(|| frame.to_string()));
    assert!(reason.contains("65536"), "{reason}");
}

#[test]
fn a_large_rig_is_read_voice_by_voice_and_cannot_all_be_listened_to() {
    let server = Server::start(&["--voice", "v0=hammered-dulcimer"]);
    let client = server.client();
    (1..250).for_each(|number| client.play(&format!("/server/add v{number} hammered-dulcimer")));
    let (status, reason) = get(&server, "/");
    assert!(status == 400 && reason.contains("one voice"), "{status}");

    let voice = query(&server, "/norm/voice/v7");
    let parts = voice["CONTENTS"].as_object().unwrap().iter();
    let paths = parts.flat_map(|(part, node)| {
        let keys = node["CONTENTS"].as_object().into_iter().flat_map(|contents| contents.keys());
        keys.map(move |key| format!("{part}/{key}"))
    });
    let addresses = paths.flat_map(|path| (0..250).map(move |number| format!("/voice/v{number}/{path}")));
    let mut socket = Socket::open(&server, "/");
    for (count, address) in (1..=16_385).zip(addresses) {
        socket.command("LISTEN", &address);
        if count % 1_024 == 0 {
            (0..1_024).for_each(|_| assert_ne!(socket.receive().address, "/error"));
        }
    }
    assert!(socket.receive().to_string().contains("at most 16384"));
}

#[test]
fn a_connection_that_holds_too_many_notes_loses_the_oldest() {
    let server = Server::start(&["--voice", "old=bowed-string", "--voice", "new=bowed-string"]);
    let (client, mut socket) = (server.client(), Socket::open(&server, "/"));
    socket.send("/voice/old/note 60 0.5");
    (1..1_024).for_each(|id| socket.send(&format!("/voice/new/note 60 0.5 {id}")));
    socket.sync();
    wait_until("the first note is bowed", || client.get("/voice/old/bow/force") > 0.0);
    socket.send("/voice/new/note 60 0.5 1024");
    wait_until("only the first note is released", || {
        socket.sync();
        client.get("/voice/old/bow/force") == 0.0 && client.get("/voice/new/bow/force") > 0.0
    });
}
