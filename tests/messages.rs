//! What each message does, and what a wrong one is told.

use stickslip_protocol::{Arg, Message, TimeTag, osc};

use crate::support::{Client, Server, fails_with, message, repository, succeeds, wait_until};

#[test]
fn a_value_is_read_back_in_the_order_of_writing() {
    let server = Server::start(&[]);
    let get = "/server/get /voice/tromba/bow/position";
    let replies = server
        .client()
        .ask(&format!("/voice/tromba/bow/position 0.25\n{get}\n/Voice/Tromba/Bow/Position/ 0.5\n{get}"));
    assert_eq!(replies, ["0.25", "0.5"].map(|value| message(&format!("/voice/tromba/bow/position {value}"))));
}

#[test]
fn nan_is_refused_and_huge_values_are_clamped_while_the_sound_goes_on() {
    let server = Server::start(&[]);
    let client = server.client();
    client.bow("tromba");
    for value in [f64::NAN, f64::INFINITY] {
        client.send_bytes(&osc::encode(&Message::new("/voice/tromba/bow/force", [value.into()])));
        assert_eq!(client.expect_error("finite").args[0], "/voice/tromba/bow/force".into());
    }
    assert_eq!(client.get("/voice/tromba/bow/force"), 0.1);
    client.play("/voice/tromba/pan -1e30\n/voice/tromba/bow/force 1e30");
    assert_eq!((client.get("/voice/tromba/pan"), client.get("/norm/voice/tromba/bow/force")), (-1.0, 1.0));
    client.bow("tromba");
    assert_eq!(client.get("/status/rejected"), 2.0);
}

#[test]
fn a_bad_message_is_told_its_cause() {
    let server = Server::start(&[]);
    let client = server.client();
    for (line, cause) in [
        ("/voice/trumba/gain 1", "did you mean `tromba`"),
        ("/voice/tromba/bow/froce 1", "did you mean `bow/force`"),
        ("/voice/tromba/bow 0.1", "position force velocity"),
        ("/voice/tromba/gain loud", "must be a number"),
        ("/voice/tromba/gain", "one value"),
        ("/voice/tromba/level 1", "read only"),
        ("/status/load 1", "read only"),
        ("/voice/tromba/bow/friction sticky", "soft"),
        ("/voice/[a/gain 1", "never closed"),
        ("/hello", "no such address"),
        ("/server/ad x y", "did you mean `add`"),
        ("/server/add x", "instrument is missing"),
        ("/server/add 1x tromba-marina", "not a valid name"),
        ("/server/add x ../tromba-marina", "not a valid name"),
        ("/server/add x tromba-marine", "tromba-marina"),
        ("/server/remove nobody", "no voice"),
        ("/server/get /voice/tromba/nothing", "has no `nothing`"),
        ("/server/ramp /voice/tromba/bow 1 1", "ramped"),
        ("/server/ramp /voice/tromba/gain 1 1 wavy", "`lin` or `exp`"),
        ("/server/reply-port 70000", "65535"),
    ] {
        client.is_refused(line, cause);
    }
    client.send_bytes(b"/voice/tromba/gain 1;\n");
    client.expect_error("not OSC");
    client.play("/error /x a-loop");
    assert_eq!(client.voices(), ["tromba"]);
}

#[test_with::path(../shared)]
#[test]
fn every_datagram_of_real_clients_is_answered_with_a_cause() {
    let captures = std::fs::read_to_string(repository().join("../shared/osc/captures.jsonl")).unwrap();
    let server = Server::start(&[]);
    for capture in captures.lines() {
        let capture: serde_json::Value = serde_json::from_str(capture).unwrap();
        let hex = capture["hex"].as_str().unwrap();
        let bytes: Vec<u8> =
            (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect();
        let is_planned = |bundle: &stickslip_protocol::Bundle| {
            !bundle.time.is_immediate()
                && bundle.time.seconds_after(std::time::SystemTime::now().into()) > 0.0
        };
        if osc::decode(&bytes).is_ok_and(|bundles| bundles.iter().all(is_planned)) {
            continue;
        }
        // None of their addresses is ours.
        let client = server.client();
        client.send_bytes(&bytes);
        let replies = client.sync();
        assert!(!replies.is_empty() && replies.iter().all(|reply| reply.address == "/error"), "{capture}");
    }
}

#[test]
fn a_fader_covers_a_range_both_ways() {
    let server = Server::start(&[]);
    let client = server.client();
    client.play("/norm/voice/tromba/pan 0.75\n/voice/tromba/gain 2");
    assert_eq!((client.get("/voice/tromba/pan"), client.get("/norm/voice/tromba/gain")), (0.5, 0.5));
    client.play("/server/ramp /norm/voice/tromba/pan 0 0.05");
    wait_until("the ramp ends", || client.get("/voice/tromba/pan") == -1.0);
}

#[test]
fn a_switch_takes_a_name_in_any_case_and_answers_with_it() {
    let server = Server::start(&[]);
    let replies =
        server.client().ask("/voice/tromba/bow/friction Stribeck\n/server/get /voice/tromba/bow/friction");
    assert_eq!(replies, [message("/voice/tromba/bow/friction stribeck")]);
}

#[test]
fn a_pattern_reaches_the_voices_that_it_matches() {
    let server =
        Server::start(&["--voice=a1=tromba-marina", "--voice=a2=tromba-marina", "--voice=b=tromba-marina"]);
    let client = server.client();
    let gains = client.ask("/voice/a[1-3]/gain 0.5\n/*/{b,a2}/g?in 0.25\n/server/get /voice/*/gain");
    assert_eq!(
        gains,
        ["a1/gain 0.5", "a2/gain 0.25", "b/gain 0.25"].map(|line| message(&format!("/voice/{line}")))
    );
    client.play("/server/remove a*");
    assert_eq!((client.voices(), client.get("/status/voices")), (vec!["b".to_owned()], 1.0));
}

#[test]
fn a_released_button_and_a_wildcard_fire_nothing() {
    let server = Server::start(&[]);
    let client = server.client();
    client.play("/server/record take");
    client.play("/server/panic 0\n/voice/tromba/reset 0\n/voice/tromba/reload 0");
    client.is_refused("/voice/tromba/re{set,load} 1", "wildcard");
    client.is_refused("/server/pan*", "no such command");
    client.play("/voice/*/reset 1\n/server/record");
    let score = server.folder.read("recordings/take.score");
    assert_eq!(["/reset", "/reload", "/panic"].map(|word| score.matches(word).count()), [1, 0, 0]);
}

#[test]
fn panic_lifts_the_bow_and_cancels_what_is_scheduled() {
    let server = Server::start(&[]);
    let client = server.client();
    client.bow("tromba");
    let later = TimeTag::from(std::time::SystemTime::now()).plus_seconds(2.0);
    client.send_bundle(later, "/voice/tromba/bow 0.13 0.1 0.2");
    client.play(
        "/server/add new tromba-marina\n/voice/new/gain 0.5\n/voice/new/bow 0.13 0.1 0.2\n/server/panic",
    );
    client.let_play(2.1);
    for voice in ["tromba", "new"] {
        assert_eq!(
            ["bow/force", "level"].map(|path| client.get(&format!("/voice/{voice}/{path}"))),
            [0.0; 2]
        );
    }
    assert_eq!(client.get("/voice/new/gain"), 0.5);
}

#[test]
fn answers_go_to_the_reply_port_of_that_sender_alone() {
    let server = Server::start(&[]);
    let (sender, listener) = (server.client(), server.client());
    sender.send(&format!("/server/reply-port {}\n/server/get /status/rate\n/nothing", listener.port()));
    let mut replies = [listener.receive(), listener.receive()];
    replies.sort_by_key(|reply| reply.address.clone());
    assert_eq!((replies[0].address.as_str(), &replies[1].args[..]), ("/error", &[Arg::Int(48_000)][..]));
    assert_eq!(server.client().get("/status/voices"), 1.0);
}

#[test]
fn both_loopback_addresses_answer() {
    let server = Server::start(&[]);
    match Client::new(("::1", server.port)) {
        Ok(client) => assert_eq!(client.get("/status/voices"), 1.0),
        Err(_) => eprintln!("skipped: this machine has no IPv6"),
    }
}

#[test]
fn send_prints_answers_and_fails_on_a_refusal() {
    let server = Server::start(&[]);
    let send = |line| server.folder.stickslip(&format!("send --server localhost:{} {line}", server.port));
    assert_eq!(succeeds(&mut send("/voice/tromba/pan -0.5")), "");
    assert_eq!(succeeds(&mut send("/server/get /voice/*/pan")), "/voice/tromba/pan -0.5\n");
    fails_with(&mut send("/voice/tromba/pam 1"), &["did you mean `pan`"]);
    let mut by_variable = server.folder.stickslip("send /server/get /status/voices");
    by_variable.env("STICKSLIP_SERVER", format!("127.0.0.1:{}", server.port));
    assert_eq!(succeeds(&mut by_variable), "/status/voices 1\n");
}
