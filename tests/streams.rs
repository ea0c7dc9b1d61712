//! Subscriptions, and answers that need several datagrams.

use std::collections::HashSet;
use std::time::Instant;

use stickslip_protocol::Message;

use crate::support::{Client, Server, message, wait_until};

fn numbers(message: &Message) -> Vec<f64> {
    message.args.iter().map(|arg| arg.number().unwrap()).collect()
}

/// Checks that nothing comes any more, once the frames that were under way have passed.
fn assert_quiet(client: &Client) {
    client.sync();
    client.let_play(0.3);
}

#[test]
fn a_change_by_one_client_shows_in_the_others_until_they_unsubscribe() {
    let server = Server::start(&[]);
    let (player, watcher) = (server.client(), server.client());
    watcher.send("/server/subscribe /voice/*/bow/position 120\n/server/subscribe /status/voices");
    player.play("/server/add new tromba-marina\n/voice/new/bow/position 0.25");
    for expected in ["/voice/new/bow/position 0.25", "/status/voices 2"] {
        wait_until(expected, || watcher.receive() == message(expected));
    }
    watcher.ask("/server/unsubscribe /voice/*/bow/position");
    watcher.sync();
    assert!((0..5).all(|_| watcher.receive().address == "/status/voices"));
    watcher.ask("/server/unsubscribe");
    assert_quiet(&watcher);
}

#[test]
fn subscribing_twice_gives_one_stream_at_no_more_than_its_rate() {
    let server = Server::start(&[]);
    let (listener, started) = (server.client(), Instant::now());
    for _ in 0..2 {
        server.client().play(&format!("/server/subscribe /voice/tromba/string/shape 40 {}", listener.port()));
    }
    let heads = std::iter::repeat_with(|| listener.receive())
        .map(|reply| numbers(&reply))
        .filter(|numbers| numbers[1] == 0.0);
    let frames: HashSet<i64> = heads.take(22).map(|numbers| numbers[0] as i64).collect();
    assert_eq!(frames.len(), 22);
    assert!(started.elapsed().as_secs_f64() > 0.49);
}

#[test]
fn a_large_shape_comes_whole_in_several_datagrams() {
    let name = "v".repeat(64);
    let server = Server::start(&[&format!("--voice={name}=tromba-marina")]);
    let client = server.client();
    client.bow(&name);
    wait_until("the bridge strikes the body", || client.get(&format!("/voice/{name}/rattle/force")) > 0.0);
    client.let_play(0.1);
    let runs: Vec<_> = client.ask("/server/get /voice/*/body/shape").iter().map(numbers).collect();
    let mut shape = Vec::new();
    for run in &runs {
        assert_eq!(run[..4], [runs[0][0], shape.len() as f64, runs[0][2], runs[0][3]]);
        shape.extend(run[4..].iter().map(|metres| metres.abs()));
    }
    assert!(runs.len() > 1);
    assert_eq!(shape.len() as f64, runs[0][2] * runs[0][3]);
    assert!((1e-8..1e-3).contains(&shape.into_iter().fold(0.0, f64::max)));
}

#[test]
fn the_server_plays_on_when_a_subscriber_vanishes_or_stops_reading() {
    let server = Server::start(&[]);
    let (player, deaf) = (server.client(), server.client());
    player.bow("tromba");
    deaf.send("/server/subscribe /voice/*/*/shape 120");
    let vanishing = server.client();
    vanishing.send("/server/subscribe /voice/*/*/shape 120");
    vanishing.receive();
    drop(vanishing);
    player.let_play(1.0);
    player.wait_for_sound("tromba");
}

#[test]
fn a_stream_from_the_command_line_reaches_a_program_that_only_listens() {
    let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(crate::support::PATIENCE)).unwrap();
    let listener = Client { socket };
    let server =
        Server::start(&[&format!("--stream=/voice/*/string/profile=localhost:{}@60", listener.port())]);
    server.client().bow("tromba");
    wait_until("the string moves", || {
        let profile = numbers(&listener.receive());
        assert_eq!(profile.len(), 64);
        profile.iter().any(|metres| metres.abs() > 1e-6)
    });
}

#[test]
fn a_stream_pointed_at_the_server_itself_does_not_play_it() {
    let server = Server::start(&[]);
    let client = server.client();
    client.play(&format!("/server/subscribe /voice/tromba/* 120 {}", server.port));
    client.let_play(0.2);
    assert_eq!(client.get("/status/rejected"), 0.0);
}
