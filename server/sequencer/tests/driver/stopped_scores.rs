//! What becomes of a score that is playing when a scene is loaded.

use crate::support::Server;

const SCENE: &str = "0 /server/add a bowed-string";

fn playing(lines: &str) -> Server {
    let mut server = Server::with_voices(&["a"]);
    server.exchange("/server/load piece");
    server.finish_reading(&format!("{SCENE}\n{lines}"));
    server.exchange("");
    server.finish_build();
    (0..3).for_each(|_| drop(server.let_time_pass()));
    server.played();
    server
}

/// The gestures that reach the mixer as the scene is loaded.
fn load(server: &mut Server) -> Vec<String> {
    server.exchange("/server/load s");
    server.finish_reading(SCENE);
    server.exchange("");
    server.finish_build();
    server.let_time_pass();
    let mut played = server.played();
    played.retain(|line| ["a/note ", "a/bow ", "a/bow/force "].iter().any(|start| line.starts_with(start)));
    played
}

#[test]
fn what_it_holds_is_let_go() {
    for (lines, releases) in [
        ("0 /voice/a/note 60 1", &["a/note 60.0 0.0"][..]),
        (
            "0.01 /voice/a/note 60 1 7\n0.01 /voice/a/note 62 1\n0.02 /voice/a/note 62 0",
            &["a/note 60.0 0.0 7.0"],
        ),
        ("0.01 /voice/a/bow 0.5 0.25 0.125", &["a/bow/force 0.0"]),
        ("0.01 /voice/a/bow 0.5 0.25 0.125\n0.02 /voice/a/bow/force 0", &[]),
        ("0 /voice/a/note 60 1\n0.02 /voice/a/note 60 1\n0.02 /voice/a/note 60 0", &["a/note 60.0 0.0"]),
        ("0.01 /server/ramp /voice/a/bow/force 1 5", &["a/bow/force 0.0"]),
        ("0.01 /voice/a/bow/force 1\n0.02 /voice/a/bow/force 0", &[]),
    ] {
        for end in [1, 60] {
            let mut server = playing(&format!("{lines}\n{end} /voice/a/note 60 0"));
            assert_eq!(load(&mut server), releases, "{lines}");
        }
    }
}

#[test]
fn a_drone_that_outlasts_its_score_goes_on_and_so_does_a_bow_that_a_player_has_taken_over() {
    assert_eq!(load(&mut playing("0.01 /voice/a/note 60 1")), [""; 0]);

    let mut server = playing("0.01 /voice/a/bow/force 1\n60 /voice/a/bow/force 0");
    server.exchange("/voice/a/bow/force 0.5");
    assert_eq!(load(&mut server), ["a/bow/force 0.5"]);
}

#[test]
fn its_lines_that_waited_for_the_scene_are_not_played_into_it() {
    let mut server = playing("0.09 /voice/a/note 60 1\n0.09 /server/room/gain 0.125\n60 /voice/a/note 60 0");
    server.exchange("/server/load s");
    server.finish_reading("0 /server/add a cello");
    (0..4).for_each(|_| drop(server.let_time_pass()));
    server.finish_build();
    server.let_time_pass();
    let played = server.played();
    assert!(played.iter().any(|line| line.starts_with("/server/add a cello")), "{played:?}");
    assert!(!played.iter().any(|line| line.contains("note 60") || line.contains("0.125")), "{played:?}");
}
