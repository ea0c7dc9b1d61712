//! What is sent to a voice while a scene that keeps it is on its way.

use crate::support::Server;

const SCENE: &str = "0 /server/add a bowed-string\n0 /voice/a/gain 2\n0 /voice/a/pan 1";

fn gain_and_pan(server: &mut Server) -> Vec<String> {
    (0..3).for_each(|_| drop(server.let_time_pass()));
    server.exchange("/server/get /voice/a/gain, /server/get /voice/a/pan")
}

#[test]
fn a_write_or_a_ramp_outlasts_the_scene_also_where_the_file_has_changed() {
    for late in ["/voice/a/gain 0.5", "/voice/a/gain 3, /server/ramp /voice/a/gain 0.5 0.01"] {
        for finish_build in [Server::finish_build, Server::finish_build_afresh] {
            let mut server = Server::with_voices(&["a"]);
            server.exchange(&format!("/server/load s, {late}"));
            server.finish_reading(SCENE);
            server.let_time_pass();
            server.let_time_pass();
            finish_build(&server);
            assert_eq!(gain_and_pan(&mut server), ["/voice/a/gain 0.5", "/voice/a/pan 1.0"], "{late}");
        }
    }
}

#[test]
fn a_write_outlasts_the_scenes_that_were_sent_before_it_and_no_other() {
    let mut server = Server::with_voices(&["a"]);
    server.exchange("/server/load s, /voice/a/pan -1, /server/load t, /voice/a/gain 0.5");
    for _ in 0..2 {
        server.let_time_pass();
        server.finish_reading(SCENE);
        server.let_time_pass();
        server.finish_build();
    }
    assert_eq!(gain_and_pan(&mut server), ["/voice/a/gain 0.5", "/voice/a/pan 1.0"]);
}

#[test]
fn a_row_of_bows_that_was_lifted_stays_so() {
    for lift in ["/server/panic", "/voice/v/bow1/force 0", "/server/ramp /voice/v/bow/force 0 0.01"] {
        let mut server = Server::new();
        server.exchange("/server/add v violin");
        server.finish_build();
        server.exchange("");
        server.exchange("/server/load s");
        server.finish_reading("0 /server/add v violin");
        server.exchange("");
        server.exchange("/voice/v/bow/force 0.5");
        server.exchange(lift);
        server.let_time_pass();
        server.finish_build();
        server.let_time_pass();
        assert_eq!(server.exchange("/server/get /voice/v/bow1/force"), ["/voice/v/bow1/force 0.0"], "{lift}");
    }
}

/// A violin to which `late` was sent while a scene that keeps it was built.
fn violin_after(late: &str) -> Server {
    let mut server = Server::new();
    server.exchange("/server/add v violin");
    server.finish_build();
    server.exchange("");
    server.exchange("/server/load s");
    server.finish_reading("0 /server/add v violin");
    server.exchange("");
    server.exchange(late);
    server.finish_build();
    (0..8).for_each(|_| drop(server.let_time_pass()));
    server
}

#[test]
fn a_write_of_two_values_outlasts_the_scene_and_so_does_what_follows_it() {
    let mut server =
        violin_after("/voice/v/vibrato 30 7, /voice/v/vibrato 20, /server/ramp /voice/v/gain 0.25 0.1");
    for setting in
        ["/voice/v/notes/vibrato-depth 20.0", "/voice/v/notes/vibrato-rate 7.0", "/voice/v/gain 0.25"]
    {
        let (address, _) = setting.split_once(' ').unwrap();
        assert_eq!(server.exchange(&format!("/server/get {address}")), [setting]);
    }
}

#[test]
fn a_tuning_outlasts_the_scene() {
    let mut server = violin_after("/voice/v/tuning-table sharp 0.5 1.5");
    server.exchange("/server/save s");
    assert!(server.saved_scene().contains("/voice/v/tuning-table sharp"));
}
