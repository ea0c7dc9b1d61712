//! The sequencer under a driver without threads or files, which does each job only when the test says so.

mod floods;
mod late_settings;
mod lookahead;
mod stopped_scores;
mod support;
mod waiting;

use stickslip_sequencer::server_commands;

use support::{Job, Server};

#[test]
fn only_the_messages_to_a_voice_wait_for_its_build() {
    let mut server = Server::new();
    server.exchange("/server/add a bowed-string");
    server.finish_build();
    server.exchange("");
    let said = server.exchange("/server/add b bowed-string, /voice/b/gain 2, /server/get /voice/b/gain, /server/sync 1, /server/get /voice/a/gain");
    assert_eq!(said, ["/voice/a/gain 1.0"]);
    server.finish_build();
    assert_eq!(server.exchange(""), ["/voice/b/gain 2.0", "/server/synced 1"]);
}

#[test]
fn a_scene_that_is_read_late_keeps_its_place_among_the_messages() {
    let mut server = Server::new();
    let said = server.exchange("/server/load s, /voice/a/pan 1, /server/get /voice/a/gain, /server/get /voice/a/pan, /server/get /status/rate");
    assert_eq!(said, ["/status/rate 48000"]);
    server.finish_reading("0 /server/add a bowed-string\n0 /voice/a/gain 3\n0 /voice/a/pan -1");
    assert_eq!(server.exchange(""), [""; 0]);
    server.finish_build();
    assert_eq!(server.exchange(""), ["/voice/a/gain 3.0", "/voice/a/pan 1.0"]);
}

#[test]
fn a_panic_cancels_the_dynamics_that_wait_for_a_voice_and_keeps_the_settings() {
    let mut server = Server::new();
    server
        .exchange("/server/add v cello, /voice/v/articulation tremolo, /voice/v/vibrato 30, /voice/v/mute 1");
    server.exchange("/voice/v/dynamics 0.5, /server/panic");
    server.finish_build();
    server.exchange("");
    for (path, value) in [
        ("notes/articulation", "tremolo"),
        ("notes/vibrato-depth", "30.0"),
        ("mute/value", "1.0"),
        ("notes/dynamics", "1.0"),
    ] {
        let said = server.exchange(&format!("/server/get /voice/v/{path}"));
        assert_eq!(said, [format!("/voice/v/{path} {value}")]);
    }
}

#[test]
fn a_job_that_the_driver_drops_is_refused_and_holds_nothing_up() {
    let mut server = Server::new();
    server.exchange("/server/add a bowed-string, /server/sync");
    drop(server.jobs.try_recv());
    let said = server.exchange("");
    assert_eq!(said, ["/server/add: the build failed through a fault in stickslip", "/server/synced"]);
}

#[test]
fn the_drivers_errors_reach_the_client() {
    assert_eq!(Server::new().exchange("/server/record Take.wav"), ["/server/record: no room for take"]);
}

#[test]
fn a_slow_disk_holds_up_only_the_sync_that_vouches_for_the_scene() {
    let mut server = Server::new();
    assert_eq!(server.exchange("/server/save 7, /server/sync"), [""; 0]);
    let Ok(Job::WriteScene(_, reply)) = server.jobs.try_recv() else { panic!("no scene was written") };
    assert_eq!(
        server.exchange("/server/room/decay 3, /server/get /server/room/decay"),
        ["/server/room/decay 3.0"]
    );
    reply.send(Err("no room for 7".into()));
    assert_eq!(server.exchange(""), ["/server/save: no room for 7", "/server/synced"]);
}

#[test]
fn a_take_begins_without_waiting_for_the_disk_and_only_the_sync_does() {
    let mut server = Server::new();
    server.exchange("/server/add a bowed-string");
    server.finish_build();
    server.exchange("");
    assert_eq!(server.exchange("/server/record late, /voice/a/note 60 1, /server/sync"), [""; 0]);
    assert_eq!(server.played().last().unwrap(), "a/note 60.0 1.0");
    let Ok(Job::CreateTake(created)) = server.jobs.try_recv() else { panic!("no take was asked for") };
    created.send(Err("late.wav exists".into()));
    assert_eq!(server.exchange(""), ["/server/record: late.wav exists", "/server/synced"]);
}

#[test]
fn presets_do_not_count_among_the_scenes_that_are_being_saved() {
    let mut server = Server::with_voices(&["a"]);
    let saves = "/voice/a/store p,".repeat(20) + &"/server/save s replace,".repeat(17);
    let mut said = server.exchange(&saves);
    said.retain(|line| !line.starts_with("/voice/a/store"));
    assert_eq!(said, ["/server/save: too many scenes are being saved"]);
    assert_eq!(server.jobs.try_iter().filter(|job| matches!(job, Job::WriteScene(..))).count(), 16);
}

#[test]
fn each_command_has_its_own_name_and_its_optional_arguments_last() {
    for command in server_commands() {
        let name = command.name();
        assert_eq!(server_commands().iter().filter(|other| other.name() == name).count(), 1, "{name}");
        assert!(command.arguments().is_sorted_by_key(|argument| argument.is_optional), "{name}");
    }
}
