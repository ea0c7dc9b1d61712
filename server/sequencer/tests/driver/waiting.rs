//! What goes ahead while a build or a file takes its time.

use crate::support::{Job, Server};

const NOTHING: [&str; 0] = [];

#[test]
fn a_wildcard_reaches_the_other_voices_at_once_and_the_new_one_in_order() {
    let mut server = Server::with_voices(&["a"]);
    server.exchange("/server/add y bowed-string, /voice/y/gain 2, /voice/*/gain 0.9, /voice/a/note 60 1");
    server.exchange("/voice/*/note 60 0, /voice/y/pan 1");
    assert_eq!(server.played(), ["a/gain 0.9", "a/note 60.0 1.0", "a/note 60.0 0.0"]);
    server.finish_build();
    assert_eq!(server.exchange(""), NOTHING);
    assert_eq!(
        server.played(),
        ["/server/add y bowed-string", "y/gain 2.0", "y/gain 0.9", "y/note 60.0 0.0", "y/pan 1.0"]
    );
}

#[test]
fn no_kind_of_wildcard_or_bundle_holds_the_other_voices() {
    for wide in [
        "/norm/voice/*/pan 1",
        "/server/ramp /voice/*/gain 0.5 1",
        "/server/morph /voice/*/gain 0.5 1",
        "/voice/*/play 64 0.5 1",
        "/voice/*/tuning-table",
        "/voice/*/tuning",
        "/server/get /voice/*/gain",
        "/server/save s",
        "/server/sync",
        "/server/remove [by]",
        "/voice/y/gain 2 + /voice/a/gain 2 + /server/sync",
    ] {
        let mut server = Server::with_voices(&["a", "b"]);
        server.exchange(&format!("/server/add y bowed-string, {wide}, /voice/a/note 60 1"));
        assert_eq!(server.played().last().map(String::as_str), Some("a/note 60.0 1.0"), "{wide}");
        server.finish_build();
        assert!(server.exchange("").iter().all(|line| !line.contains(": ")), "{wide}");
        assert!(server.played().iter().all(|line| !line.contains("a/")), "{wide} came twice");
    }
}

#[test]
fn each_voice_is_free_once_its_own_build_ends() {
    let mut server = Server::with_voices(&[]);
    server.exchange(
        "/server/add x bowed-string, /server/add y bowed-string, /voice/*/gain 0.9, /voice/x/pan 1",
    );
    server.finish_build();
    server.exchange("");
    assert_eq!(server.played(), ["/server/add x bowed-string", "x/gain 0.9", "x/pan 1.0"]);
}

#[test]
fn a_wildcard_that_waits_does_not_reach_a_voice_that_is_added_after_it() {
    let mut server = Server::with_voices(&[]);
    server.exchange("/server/add y bowed-string, /voice/*/gain 0.9, /server/add z bowed-string");
    let slow = server.jobs.try_recv();
    server.finish_build();
    server.exchange("");
    drop(slow);
    assert_eq!(server.exchange("/server/get /voice/z/gain").last().unwrap(), "/voice/z/gain 1.0");
}

#[test]
fn a_divided_message_is_refused_once_and_only_if_no_voice_takes_it() {
    let mut server = Server::with_voices(&["a"]);
    let sent = "/server/add y hurdy-gurdy, /voice/*/wheel 0.5, /voice/*/bow/force 0.5, /voice/*/gain loud";
    assert_eq!(server.exchange(sent), NOTHING);
    server.finish_build();
    assert_eq!(server.exchange(""), ["/voice/*/gain: the value must be a number, not the text \"loud\""]);
}

#[test]
fn a_get_and_a_save_behind_a_build_see_no_later_write() {
    for opening in ["/server/add y bowed-string,", "/server/add y bowed-string +"] {
        let mut server = Server::with_voices(&["a", "z"]);
        let mut said = server.exchange(&format!("{opening} /server/get /voice/*/gain + /server/save s"));
        said.extend(server.exchange("/voice/*/gain 0.5, /server/room/decay 7"));
        assert_eq!(server.played(), ["a/gain 0.5", "z/gain 0.5", "/server/room/decay 7.0"]);
        server.finish_build();
        said.extend(server.exchange(""));
        assert_eq!(said, ["/voice/a/gain 1.0", "/voice/z/gain 1.0", "/voice/y/gain 1.0"]);

        let text = server.saved_scene();
        let gains: Vec<_> = text
            .lines()
            .filter(|line| line.contains("/voice/") && line.split('/').nth(3) == Some("gain 1.0"))
            .collect();
        assert_eq!(gains, ["0 /voice/a/gain 1.0", "0 /voice/y/gain 1.0", "0 /voice/z/gain 1.0"]);
        assert!(text.contains("/server/room/decay") && !text.contains("/server/room/decay 7"));
    }
}

#[test]
fn a_release_reaches_a_voice_whose_own_messages_wait_and_comes_again_behind_its_note() {
    for slow in [
        "/voice/a/reload",
        "/server/add a bowed-string",
        "/voice/a/preset p",
        "/server/add y bowed-string + /voice/a/gain 1",
    ] {
        let mut server = Server::with_voices(&["a"]);
        server.exchange(&format!("{slow}, /voice/a/note 60 0, /voice/a/note 62 1"));
        assert_eq!(server.played(), NOTHING, "a short wait changes nothing");
        server.let_time_pass();
        server.exchange("/voice/*/note 62 0, /server/ramp /voice/a/bow/force 0 1");
        let releases = ["a/note 60.0 0.0", "a/note 62.0 0.0", "/server/ramp a/bow/force 0.0 1.0"];
        assert_eq!(server.played(), releases, "{slow}");

        if slow.contains("preset") {
            let Ok(Job::ReadPresets(reply)) = server.jobs.try_recv() else { panic!("no preset was read") };
            reply.send(Ok(Vec::new()));
        } else {
            server.finish_build();
        }
        server.exchange("");
        let in_turn = [releases[0], "a/note 62.0 1.0", releases[1], releases[2]];
        let mut played = server.played();
        // The voice that fades out takes the releases too.
        played.dedup();
        played.retain(|line| !line.starts_with("y/"));
        assert!(played.ends_with(&in_turn.map(String::from)), "{slow}: {played:?}");
    }
}

#[test]
fn a_bundle_that_starts_a_voice_stays_whole() {
    let mut server = Server::with_voices(&["a"]);
    server.exchange("/server/add y bowed-string + /voice/*/note 60 1");
    server.let_time_pass();
    assert_eq!(server.played(), NOTHING);
    server.finish_build();
    server.exchange("");
    assert_eq!(server.played(), ["/server/add y bowed-string", "a/note 60.0 1.0", "y/note 60.0 1.0"]);
}

#[test]
fn the_voices_are_played_while_a_scene_is_read_and_its_new_ones_miss_nothing() {
    let mut server = Server::with_voices(&["a", "b"]);
    server.exchange("/server/load s, /voice/*/note 60 1");
    server.let_time_pass();
    server.exchange("/voice/a/note 60 0, /voice/c/pan 1");
    assert_eq!(server.played(), ["a/note 60.0 1.0", "b/note 60.0 1.0", "a/note 60.0 0.0"]);

    server.finish_reading("0 /server/add a bowed-string\n0 /server/add b cello\n0 /server/add c cello");
    server.exchange("");
    (0..3).for_each(|_| server.finish_build());
    assert_eq!(server.exchange(""), NOTHING);
    let mut played = server.played();
    played.retain(|line| {
        !line.starts_with("/server/") && !line.starts_with("a/") || line.starts_with("a/note ")
    });
    assert_eq!(played, ["b/note 60.0 1.0", "c/note 60.0 1.0", "c/pan 1.0"]);
}

#[test]
fn a_panic_cancels_a_score_that_is_still_being_read() {
    let mut server = Server::with_voices(&[]);
    server.exchange("/server/load s, /server/panic");
    server.finish_reading("0 /server/add a bowed-string\n0 /voice/a/note 60 1\n0.01 /voice/a/note 62 1");
    server.exchange("");
    server.finish_build();
    server.exchange("");
    server.let_time_pass();
    let played = server.played();
    assert!(played.contains(&"/server/add a bowed-string".into()));
    assert!(played.iter().all(|line| !line.contains("a/note")), "{played:?}");
}

#[test]
fn a_setting_that_is_written_while_a_scene_is_built_outlasts_it() {
    let mut server = Server::with_voices(&["a"]);
    server.exchange("/server/load s, /voice/a/gain 0.5");
    server.finish_reading("0 /server/add a bowed-string\n0 /voice/a/gain 2\n0 /voice/a/pan 1");
    assert_eq!(server.exchange("/server/get /voice/a/gain"), ["/voice/a/gain 0.5"]);
    server.finish_build();
    server.exchange("");
    assert_eq!(
        server.exchange("/server/get /voice/a/gain, /server/get /voice/a/pan"),
        ["/voice/a/gain 0.5", "/voice/a/pan 1.0"]
    );
}

#[test]
fn a_panic_cancels_the_press_of_a_row_that_waits_and_keeps_its_setting() {
    let mut server = Server::new();
    server.exchange("/server/add v violin, /voice/v/bow/force 0.5, /voice/v/string/loss 3, /server/panic");
    server.finish_build();
    server.exchange("");
    let said = server.exchange("/server/get /voice/v/bow1/force, /server/get /voice/v/string1/loss");
    assert_eq!(said, ["/voice/v/bow1/force 0.0", "/voice/v/string1/loss 3.0"]);
}

#[test]
fn a_long_scene_is_parsed_and_performed_in_turns_with_other_messages() {
    let mut server = Server::with_voices(&["a"]);
    server.exchange("/server/load s, /voice/b/pan -1, /server/sync");
    server.let_time_pass();
    let lines = "0 /voice/a/pan 1\n0 /voice/b/pan 1\n".repeat(6_000);
    server.finish_reading(&format!("0 /server/add a bowed-string\n0 /server/add b bowed-string\n{lines}"));
    for turn in 0..4 {
        server.exchange("/voice/a/note 60 1");
        assert_eq!(server.played(), ["a/note 60.0 1.0"]);
        assert!(server.jobs.try_recv().is_err(), "it was parsed by turn {turn}");
    }
    (0..3).for_each(|_| drop(server.exchange("")));
    (0..2).for_each(|_| server.finish_build());
    server.exchange("");
    assert_eq!(server.exchange("/voice/a/note 62 1"), NOTHING);
    let mut played = server.played();
    assert!(played.contains(&"b/pan 1.0".into()) && played.contains(&"a/note 62.0 1.0".into()));

    assert!((0..20).any(|_| server.let_time_pass() == ["/server/synced"]));
    played.extend(server.played());
    assert_eq!(played.iter().filter(|line| *line == "b/pan 1.0").count(), 6_000);
    assert!(played.contains(&"a/pan 1.0".into()) && played.last().unwrap() == "b/pan -1.0");
}

#[test]
fn a_store_for_every_voice_holds_none_and_still_finds_two_of_one_instrument() {
    let mut server = Server::with_voices(&["a"]);
    server.exchange("/server/add y bowed-string, /voice/*/store p, /voice/a/note 60 1");
    assert_eq!(server.played(), ["a/note 60.0 1.0"]);
    server.finish_build();
    assert!(server.exchange("").concat().contains("`a` and `y` would both be stored"));
}

#[test]
fn a_panic_in_a_bundle_that_waits_silences_only_what_came_before_it() {
    for slow in ["/server/add y bowed-string", "/voice/b/reload"] {
        let mut server = Server::with_voices(&["a", "b"]);
        server.exchange(&format!("/voice/b/note 62 1 + /server/panic + {slow}, /voice/a/note 60 1"));
        assert_eq!(server.played(), ["/server/panic", "a/note 60.0 1.0"], "{slow}");
        server.finish_build();
        server.let_time_pass();
        let held = server.exchange("/server/get /voice/[ab]/notes/held");
        assert_eq!(held, ["/voice/a/notes/held 1.0", "/voice/b/notes/held 0.0"], "{slow}");
    }
}

#[test]
fn a_panic_with_a_time_tag_cancels_the_notes_that_still_wait_at_its_time() {
    let mut server = Server::with_voices(&[]);
    server.exchange("/server/add y bowed-string, /voice/y/gain 2, /voice/y/note 60 1");
    server.schedule(0.01, "/server/panic");
    (0..2).for_each(|_| drop(server.let_time_pass()));
    server.finish_build();
    server.let_time_pass();
    assert_eq!(server.played(), ["/server/panic", "/server/add y bowed-string", "y/gain 2.0"]);
}

#[test]
fn a_save_behind_a_write_to_the_room_has_that_write_and_no_later_one() {
    for join in [",", "+"] {
        let mut server = Server::with_voices(&["a"]);
        server.exchange(&format!("/server/add y bowed-string + /server/room/decay 7 {join} /server/save s"));
        server.exchange("/voice/a/gain 0.5, /server/remove a, /server/room/decay 3");
        server.let_time_pass();
        server.finish_build();
        server.let_time_pass();
        let scene = server.saved_scene();
        for line in ["/voice/a/gain 1.0", "/voice/y/gain 1.0", "/server/room/decay 7.0"] {
            assert!(scene.contains(line), "{join}: no {line}");
        }
    }
}
