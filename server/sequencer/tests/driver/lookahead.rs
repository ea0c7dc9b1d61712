//! Timed messages reach the mixer early, and what is held back behind them must keep its order.

use crate::support::Server;

/// With a message to `b` that is with the mixer 80 ms before its time.
fn looking_ahead() -> Server {
    let mut server = Server::with_voices(&["a", "b"]);
    server.lookahead = 0.1;
    server.let_time_pass();
    server.schedule(0.08, "/voice/b/pan 1");
    server
}

fn notes_of_a(server: &mut Server) -> Vec<String> {
    (0..10).for_each(|_| drop(server.let_time_pass()));
    server.played().into_iter().filter(|line| line.starts_with("a/note ")).collect()
}

const PRESSED_AND_RELEASED: [&str; 2] = ["a/note 60.0 1.0", "a/note 60.0 0.0"];

#[test]
fn a_release_does_not_overtake_a_pattern_that_waits_for_another_voices_start() {
    let mut server = looking_ahead();
    server.exchange("/voice/b/reload");
    server.finish_build();
    server.exchange("");
    server.exchange("/voice/*/note 60 1, /voice/a/note 60 0");
    assert_eq!(notes_of_a(&mut server), PRESSED_AND_RELEASED);
}

#[test]
fn a_loaded_scores_time_starts_when_its_first_instant_sounds() {
    let mut server = looking_ahead();
    server.schedule(0.08, "/server/load s");
    server.finish_reading("0 /server/add a bowed-string\n0 /voice/a/note 60 1\n0.05 /voice/a/note 60 0");
    server.exchange("");
    server.finish_build();
    (0..5).for_each(|_| drop(server.let_time_pass()));
    assert_eq!(server.exchange("/server/get /voice/a/notes/held"), ["/voice/a/notes/held 1.0"]);
    assert_eq!(notes_of_a(&mut server), PRESSED_AND_RELEASED);
}

#[test]
fn a_panic_with_a_time_tag_spares_a_later_release_that_waits() {
    let mut server = looking_ahead();
    server.schedule(0.06, "/voice/a/note 60 1");
    server.exchange("/voice/a/reload");
    server.schedule(0.09, "/voice/a/note 60 0");
    server.schedule(0.03, "/server/panic");
    server.finish_build();
    assert_eq!(notes_of_a(&mut server).last().unwrap(), PRESSED_AND_RELEASED[1]);
}
