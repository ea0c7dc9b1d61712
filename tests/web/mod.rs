//! What the port speaks over TCP. The page itself is tested in a browser, by `scripts/test-web`.

mod guards;
mod origins;
mod page;
mod socket;
mod tree;

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};
use stickslip_protocol::{Message, osc};
use tungstenite::{Message as Frame, WebSocket};

use crate::support::{PATIENCE, Server, message};

fn connect(server: &Server) -> TcpStream {
    let stream = TcpStream::connect(("127.0.0.1", server.port)).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.set_nodelay(true).unwrap();
    stream
}

/// The status and the body. Each header ends with CR LF.
fn request(server: &Server, target: &str, headers: &str) -> (u16, String) {
    let (status, _, body) = exchange(server, &format!("GET {target}"), headers);
    (status, String::from_utf8(body).unwrap())
}

/// The status, the head in lower case, and the body.
fn exchange(server: &Server, line: &str, headers: &str) -> (u16, String, Vec<u8>) {
    let mut stream = connect(server);
    stream.write_all(format!("{line} HTTP/1.1\r\n{headers}Connection: close\r\n\r\n").as_bytes()).unwrap();
    let mut answer = Vec::new();
    // A server that refuses before it has read everything ends with a reset.
    stream.read_to_end(&mut answer).ok();
    let end = answer.windows(4).position(|bytes| bytes == b"\r\n\r\n").expect("the server answers") + 4;
    let head = String::from_utf8_lossy(&answer[..end]).to_lowercase();
    (head[9..12].parse().unwrap(), head, answer.split_off(end))
}

pub fn get(server: &Server, target: &str) -> (u16, String) {
    request(server, target, &format!("Host: localhost:{}\r\n", server.port))
}

#[track_caller]
pub fn query(server: &Server, target: &str) -> Value {
    let (status, body) = get(server, target);
    assert_eq!(status, 200, "{target}: {body}");
    serde_json::from_str(&body).unwrap()
}

pub struct Socket(WebSocket<TcpStream>);

impl Socket {
    pub fn open(server: &Server, path: &str) -> Self {
        let url = format!("ws://127.0.0.1:{}{path}", server.port);
        Self(tungstenite::client(url, connect(server)).unwrap().0)
    }

    pub fn send(&mut self, lines: &str) {
        lines.lines().for_each(|line| self.0.send(Frame::binary(osc::encode(&message(line)))).unwrap());
    }

    pub fn command(&mut self, command: &str, address: &str) {
        self.0.send(Frame::text(json!({ "COMMAND": command, "DATA": address }).to_string())).unwrap();
    }

    /// The next frame that `pick` takes.
    fn next<T>(&mut self, pick: impl Fn(Frame) -> Option<T>) -> T {
        let started = std::time::Instant::now();
        loop {
            if let Some(picked) = pick(self.0.read().unwrap()) {
                return picked;
            }
            assert!(started.elapsed() < PATIENCE, "the server sent nothing of the kind");
        }
    }

    pub fn receive(&mut self) -> Message {
        let packet = self.next(|frame| frame.is_binary().then(|| frame.into_data()));
        osc::decode(&packet).unwrap().remove(0).messages.remove(0)
    }

    /// All that arrives before the server has caught up.
    pub fn sync(&mut self) -> Vec<Message> {
        self.send("/server/sync");
        std::iter::repeat_with(|| self.receive())
            .take_while(|reply| reply.address != "/server/synced")
            .collect()
    }
}
