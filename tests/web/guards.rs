use std::io::{Read, Write};

use tungstenite::client::IntoClientRequest;
use tungstenite::{HandshakeError, Message as Frame};

use super::{Socket, connect, get, request};
use crate::support::{Server, wait_until};

/// The status of a WebSocket's handshake.
fn handshake(server: &Server, path: &str, headers: &[(&'static str, &str)]) -> u16 {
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
