//! Takes, scenes, and what is left of them when things go wrong.

use std::os::unix::process::CommandExt;

use crate::support::{Folder, Server, Sound, fails_with, message, peak, rms, succeeds, wait_until};

fn recorded_seconds(server: &Server, name: &str) -> f64 {
    std::fs::metadata(server.folder.path(name)).map_or(0.0, |file| file.len() as f64 / 384_000.0)
}

#[track_caller]
pub fn assert_replays(server: &Server, take: &str) -> Sound {
    let live = server.folder.sound(&format!("{take}.wav"));
    let flags = format!("--threads 1 --channels {}", live.channels.len());
    succeeds(&mut server.folder.stickslip(&format!("render {take}.score -o replay.wav {flags}")));
    let replay = server.folder.sound("replay.wav");
    assert!(peak(&live.channels[0]) > 0.01);
    assert_eq!(live.seconds(), replay.seconds());
    assert_eq!(live.channels[0].iter().zip(&replay.channels[0]).position(|(a, b)| a != b), None);
    assert!(live == replay);
    live
}

#[test]
fn a_take_renders_to_the_same_samples() {
    let server =
        Server::start(&["--threads=2", "--block=96", "--voice=t=tromba-marina", "--voice=s=bowed-string:2"]);
    let client = server.client();
    client.bow("t");
    client.play("/voice/t/rattle/gap 7e-6\n/voice/s/pan 0.3\n/voice/t/bow/position 0.21\n/server/panic");
    client.wait_for_silence("t");
    client.play("/server/save scene\n/server/record take");
    for step in [
        "/voice/t/bow/velocity 0.2\n/norm/voice/t/bow/force 0.4\n/voice/s/note 57 0.8",
        "/server/ramp /voice/*/gain 0.3 0.2 exp\n/voice/s/note 64.5 0.6\n/voice/t/bow/friction elasto-plastic",
        "/server/add a tromba-marina\n/voice/a/bow 0.1 0.3 -0.2\n/voice/t/output 2 1\n/voice/s/bend 0.5",
        "/voice/t/reload\n/voice/a/reset\n/voice/s/note 57 0",
        "/server/load scene 0.2",
        "/server/add t bowed-string\n/voice/t/note 60 1\n/server/remove s",
        "/server/panic",
    ] {
        client.play(step);
        client.let_play(0.1);
    }
    client.play("/server/record");
    assert_replays(&server, "recordings/take");
}

#[test]
fn a_button_records_and_saves_under_fresh_names_and_other_numbers_are_names() {
    let folder = Folder::new();
    folder.write("recordings/1-2.WAV", "an earlier take");
    let server = Server::start_in(folder, &[]);
    let client = server.client();
    for line in ["record 1.0", "record 0.0", "record 1", "record 0", "record 2"] {
        client.play(&format!("/server/{line}"));
    }
    // A text field that was cleared.
    client.send_bytes(b"/server/record\0\0,s\0\0\0\0\0\0");
    client.play("/server/save 1.0\n/server/save 0.0\n/server/save 1.0\n/server/save 0\n/server/save 3.0");
    let files = std::fs::read_dir(server.folder.path("recordings")).unwrap();
    let mut names: Vec<_> = files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    assert_eq!(
        names.join(" "),
        "1-2.WAV 1-3.score 1-3.wav 1-4.score 1-5.score 1.score 1.wav 2.score 2.wav 3.score"
    );
    assert!(server.folder.read("recordings/2.score").ends_with("/server/record\n"));
}

#[test]
fn a_signal_fades_the_sound_out_and_closes_the_take() {
    // Were the tests run under `nohup`, the server would inherit that.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_DFL) };
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let mut server = Server::start(&["--record=take.wav"]);
        server.client().bow("tromba");
        server.client().let_play(0.4);
        assert!(server.process.stop(signal).success());
        let take = assert_replays(&server, "take");
        assert!(peak(take.last(0.01)) < 1e-3 * peak(&take.channels[0]));
    }
}

#[test]
fn a_killed_server_leaves_a_take_that_opens() {
    let mut server = Server::start(&["--record=take.wav"]);
    server.client().bow("tromba");
    server.client().let_play(2.0);
    server.process.stop(libc::SIGKILL);
    let take = server.folder.sound("take.wav");
    assert!(take.seconds() > 1.0 && rms(take.last(0.1)) > 1e-3);
    assert!(server.folder.read("take.score").ends_with("/voice/tromba/bow 0.13 0.1 0.2\n"));
}

/// A limit on the size of files fails a write just as a full disk does.
#[test]
fn a_full_disk_stops_the_recording_and_not_the_sound() {
    let folder = Folder::new();
    let mut command = folder.stickslip("serve --audio null --port 0");
    let limit = libc::rlimit { rlim_cur: 300_000, rlim_max: 300_000 };
    // SAFETY: `setrlimit` may be called between fork and exec.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
            Ok(())
        })
    };
    let server = Server::spawn(&mut command, folder);
    let client = server.client();
    client.bow("tromba");
    client.send("/server/record take");
    assert!(client.receive().to_string().contains("/error /server/record \"the recording has stopped"));
    client.wait_for_sound("tromba");
    assert!(rms(&server.folder.sound("recordings/take.wav").channels[0]) > 1e-3);
    client.play("/server/record next\n/server/record");
}

#[test]
fn one_take_follows_another_without_a_gap() {
    let mut server = Server::start(&[]);
    let client = server.client();
    client.play("/server/record 1");
    client.bow("tromba");
    client.play("/server/record 2");
    wait_until("the second take grows", || recorded_seconds(&server, "recordings/2.wav") > 0.2);
    server.process.stop(libc::SIGTERM);
    let [first, second] = ["1", "2"].map(|name| server.folder.sound(&format!("recordings/{name}.wav")));
    let whole = server
        .folder
        .render(server.folder.read("recordings/1.score"), &format!("--seconds {}", first.seconds() + 0.1));
    assert!(whole.last(0.1) == second.between(0, 0.0, 0.1));
}

#[test]
fn names_stay_in_the_record_directory_and_nothing_is_overwritten() {
    let server = Server::start(&[]);
    let client = server.client();
    server.folder.write("recordings/old.score", "# precious");
    for command in ["record", "save", "load"] {
        for name in ["../out", "/tmp/out", "a/b", "..", ".hidden", "a\\b"] {
            client.is_refused(&format!("/server/{command} {name}"), "never a path");
        }
    }
    client.is_refused("/server/save old", "exists");
    client.is_refused("/server/record OLD", "exists");
    fails_with(
        &mut server.folder.stickslip("serve --audio null --port 0 --record recordings/old.wav"),
        &["exists"],
    );
    assert_eq!(server.folder.read("recordings/old.score"), "# precious");
    assert_eq!(std::fs::read_dir(server.folder.path("recordings")).unwrap().count(), 1);
}

#[test]
fn a_saved_rig_comes_back_with_its_bows_lifted() {
    let server = Server::start(&["--voice=t=tromba-marina", "--voice=s=bowed-string:3"]);
    let client = server.client();
    client.bow("t");
    client.play("/voice/t/rattle/gap 7e-6\n/voice/s/output 2 1\n/voice/s/bow/friction thermal\n/server/save rig\n/voice/t/gain 0.5");
    assert!(server.folder.read("recordings/rig.score").contains("/server/add s bowed-string 3\n"));

    let again = Server::start(&["--load", server.folder.path("recordings/rig.score").to_str().unwrap()]);
    let expected =
        ["t/rattle/gap 7e-6", "s/output 2 1", "s/bow/friction thermal", "t/gain 1.0", "t/bow/force 0.0"];
    for value in expected.map(|line| message(&format!("/voice/{line}"))) {
        assert_eq!(again.client().ask(&format!("/server/get {}", value.address)), [value]);
    }
    assert_eq!(again.client().voices(), ["s", "t"]);
}

#[test]
fn loading_a_scene_lets_unchanged_voices_ring_on() {
    let server = Server::start(&["--voice=kept=tromba-marina", "--voice=gone=tromba-marina"]);
    let client = server.client();
    let scene = "0 /server/add kept tromba-marina\n0 /server/add new bowed-string\n0 /voice/kept/pan 1\n0.2 /voice/new/pan -1\n";
    server.folder.write("recordings/Next.score", scene);
    server.folder.write("recordings/broken.score", format!("{scene}0 /server/add x tuba"));
    server.folder.write("recordings/garbled.score", format!("{scene}0 /voice/new/gain 0,5"));
    server.folder.write("recordings/blank.score", "");
    client.bow("kept");
    client.is_refused("/server/load blank", "empty");
    client.is_refused("/server/load broken", "line 5");
    client.is_refused("/server/load garbled", "line 5");
    client.is_refused("/server/load brokn", "did you mean `broken`");
    assert_eq!(client.voices(), ["gone", "kept"]);

    client.play("/voice/kept/gain 0.5\n/server/load next 0.1\n/voice/new/gain 0.25");
    assert_eq!(client.voices(), ["kept", "new"]);
    wait_until("the fade is over", || client.get("/voice/kept/pan") == 1.0);
    let values = ["kept/bow/force", "kept/pan", "kept/gain", "new/gain"]
        .map(|path| client.get(&format!("/voice/{path}")));
    assert_eq!(values, [0.1, 1.0, 1.0, 0.25]);
    wait_until("the rest of the score is played", || client.get("/voice/new/pan") == -1.0);

    client.play("/server/save now\n/server/remove *\n/server/load now");
    assert_eq!(client.voices(), ["kept", "new"]);
}
