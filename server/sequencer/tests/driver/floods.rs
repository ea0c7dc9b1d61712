//! Wide patterns that come faster than they can be expanded.

use stickslip_sequencer::Client;

use crate::support::Server;

const FLOOD: usize = 4_000;

fn flood(line: impl Fn(usize) -> String) -> String {
    (1..=FLOOD).map(|step| line(step) + ",").collect()
}

#[test]
fn a_flood_of_patterns_is_thinned_and_keeps_its_place_around_a_note() {
    for form in [
        "/voice/*/*/loss VALUE",
        "/server/ramp /voice/*/*/loss VALUE 0",
        "/server/morph /voice/*/*/loss VALUE 0",
    ] {
        let mut server = Server::with_voices(&["a", "b"]);
        let rising_to =
            |last: f64| flood(|step| form.replace("VALUE", &(last * step as f64 / FLOOD as f64).to_string()));
        let (first, second) = (rising_to(2.0), rising_to(3.0));
        server.exchange(&format!("{first} /voice/a/note 60 1, {second} /voice/a/note 60 0"));
        let mut played = server.played();
        assert!(played.len() < FLOOD / 2, "{form}: {} were played", played.len());
        played.retain(|line| line.contains("a/string/loss") || line.contains("a/note"));
        let [before, note, after, release] = &played[played.len() - 4..] else { unreachable!() };
        assert!(before.contains("loss 2.0") && after.contains("loss 3.0"), "{before}, {after}");
        assert_eq!([note, release], ["a/note 60.0 1.0", "a/note 60.0 0.0"]);
    }
}

#[test]
fn thinning_keeps_the_last_value_of_each_note_and_every_release() {
    let mut server = Server::with_voices(&["a"]);
    let gestures = "/voice/*/bend 1 60, /voice/*/bend 1 62, /voice/*/bend 2 60, /voice/*/bow/force 0, \
                    /voice/*/bow/force 0.25, /voice/*/bow/force 0.5";
    server.exchange(&(flood(|_| "/voice/*/*/loss 1".into()) + gestures));
    server.let_time_pass();
    let mut played = server.played();
    played.retain(|line| !line.contains("loss"));
    assert_eq!(played, ["a/bend 1.0 62.0", "a/bend 2.0 60.0", "a/bow/force 0.0", "a/bow/force 0.5"]);
}

#[test]
fn a_flood_of_wide_questions_is_thinned_and_counted_and_the_last_is_answered() {
    let mut server = Server::with_voices(&["a"]);
    let questions = flood(|_| "/server/get /voice/*/*ain".into());
    let said = server
        .exchange(&(questions + "/voice/a/gain 2, /server/get /voice/*/*ain, /server/get /status/overflow"));
    let [.., last, overflow] = &said[..] else { panic!("{said:?}") };
    assert!(said.len() < FLOOD / 2);
    assert_eq!(last, "/voice/a/gain 2.0");
    assert_eq!(*overflow, format!("/status/overflow {}", FLOOD + 2 - said.len()));
}

#[test]
fn a_release_overtakes_a_long_backlog_but_never_its_own_note() {
    let mut server = Server::with_voices(&["a", "b"]);
    let backlog = "/voice/b/note 50 0,".repeat(6_000);
    server.exchange(&(backlog + "/voice/b/note 60 1, /voice/b/note 60 0, /voice/a/note 60 0"));
    let played = server.played();
    assert!(played.len() < 6_000 && played.last().unwrap() == "a/note 60.0 0.0");
    (0..3).for_each(|_| drop(server.let_time_pass()));
    assert!(server.played().ends_with(&["b/note 60.0 1.0".into(), "b/note 60.0 0.0".into()]));
}

#[test]
fn a_release_from_another_socket_does_not_pass_a_press_that_is_held_back() {
    let mut server = Server::with_voices(&["a"]);
    server.exchange(&flood(|_| "/voice/*/*/loss 1".into()));
    server.client = Client::Local(2);
    server.exchange(&flood(|_| "/voice/*/b*/force 0.5".into()));
    server.client = Client::Local(3);
    server.exchange("/voice/a/bow/force 0");
    (0..3).for_each(|_| drop(server.let_time_pass()));
    assert_eq!(server.exchange("/server/get /voice/a/bow/force"), ["/voice/a/bow/force 0.0"]);
}

#[test]
fn a_release_does_not_overtake_the_press_of_its_row() {
    let mut server = Server::new();
    server.exchange("/server/add v violin, /server/add b bowed-string");
    (0..2).for_each(|_| server.finish_build());
    server.exchange("");
    let backlog = "/voice/b/note 50 0,".repeat(6_000);
    server.exchange(&(backlog + "/voice/v/bow/force 0.5, /voice/v/bow1/force 0"));
    (0..3).for_each(|_| drop(server.let_time_pass()));
    let forces = server.exchange("/server/get /voice/v/bow[12]/force");
    assert_eq!(forces, ["/voice/v/bow1/force 0.0", "/voice/v/bow2/force 0.5"]);
}

#[test]
fn one_senders_flood_delays_nothing_of_another() {
    let mut server = Server::with_voices(&["a"]);
    server.exchange(&flood(|step| format!("/voice/*/*/loss {}", if step == FLOOD { 3 } else { 1 })));
    server.played();
    server.client = Client::Local(2);
    server.exchange("/voice/a/gain 2, /voice/a/note 60 1");
    assert_eq!(server.played(), ["a/gain 2.0", "a/note 60.0 1.0"]);
    server.let_time_pass();
    assert!(server.played().contains(&"a/string/loss 3.0".into()));
}

#[test]
fn a_flood_of_presets_for_every_voice_reads_few_files() {
    let mut server = Server::with_voices(&["a"]);
    server.exchange(&flood(|step| format!("/voice/*/preset p{}", step % 2)));
    server.let_time_pass();
    assert!((2..FLOOD / 10).contains(&server.jobs.try_iter().count()));
}
