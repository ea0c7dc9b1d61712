//! `tuning`, `tuning-table`, `/server/a4`, and the lists of tunings.

use serde_json::{Value, json};
use stickslip_protocol::{Arg, Message};

use crate::recording::assert_replays;
use crate::support::{Client, Folder, Server, fails_with, message, render, wait_until};
use crate::web::{get, query};

const JUST: &str = "Five-limit\n12\n16/15\n9/8\n6/5\n5/4\n4/3\n45/32\n3/2\n8/5\n5/3\n9/5\n15/8\n2/1\n";
/// A4 at 440 Hz, and no black keys.
const WHITE: &str = "12\n0\n127\n60\n69\n440.0\n12\n0\nx\n2\nx\n4\n5\nx\n7\nx\n9\nx\n11\n";
const JUST_E: f64 = 63.863;

fn serve(flags: &[&str]) -> Server {
    let folder = Folder::new();
    folder.write("tunings/just.scl", JUST);
    folder.write("tunings/My Slendro v1.2.SCL", "Five equal steps\n1\n240.0");
    folder.write("tunings/19.scl", "Nineteen\n1\n1\\19");
    folder.write("tunings/white.kbm", WHITE);
    Server::start_in(folder, &[&["--tunings=tunings"], flags].concat())
}

/// Plays a key, and waits until the voice says that it sounds this pitch.
#[track_caller]
fn assert_plays(client: &Client, key: u32, pitch: f64) {
    client.play(&format!("/voice/v/note {key} 0.6"));
    wait_until("the note has its pitch", || (client.get("/voice/v/pitch") - pitch).abs() < 1e-3);
    client.play(&format!("/voice/v/note {key} 0"));
}

#[track_caller]
fn assert_tuning(client: &Client, names: &str) {
    let answer = Message::new("/voice/v/tuning", names.split_whitespace().map(Arg::from));
    assert_eq!(client.ask("/server/get /voice/v/tuning"), [answer]);
}

#[test]
fn a_voice_takes_a_scale_and_a_map_by_name_and_tells_which_it_has() {
    let server = serve(&["--voice=v=bowed-string", "--voice=w=bowed-string"]);
    let client = server.client();
    assert_tuning(&client, "");
    client.play("/voice/v/tuning Just.scl");
    assert_tuning(&client, "just");
    assert_plays(&client, 64, JUST_E);
    client.play("/voice/v/tuning just white\n/voice/v/note 61 0.6");
    assert_eq!(client.get("/voice/v/notes/held"), 0.0);
    server.wait_for_log("the tuning leaves its key silent");
    assert_plays(&client, 64, 64.020);

    let rig: Value = serde_json::from_str(&get(&server, "/web/rig").1).unwrap();
    assert_eq!(
        [&rig["voices"][0]["tuning"], &rig["voices"][1]["tuning"]],
        [&json!(["just", "white"]), &json!([])]
    );
    assert_eq!(query(&server, "/voice/v/tuning")["VALUE"], json!(["just"]));

    client.play("/voice/*/tuning 19.0\n/voice/v/reload\n/voice/v/preset default\n/server/panic");
    assert_tuning(&client, "19");
    assert_plays(&client, 79, 72.0);
    client.play("/voice/v/tuning\n/server/a4 415.305");
    assert_tuning(&client, "");
    assert_plays(&client, 69, 68.0);
}

#[test]
fn tunings_are_listed_and_a_bad_one_is_refused_without_a_path() {
    let server = serve(&["--voice=v=bowed-string"]);
    let client = server.client();
    let lists = client.ask("/server/tunings\n/server/keymaps");
    assert_eq!(lists[0].args, ["19".into(), "just".into(), "my slendro v1.2".into()]);
    assert_eq!(lists[1], message("/server/keymaps white"));

    server.folder.write("tunings/comma.scl", "!\nTyped\n2\n701,955\n2/1");
    server.folder.write("tunings/large.scl", "!\n".repeat(200_000));
    server.folder.write("tunings/folder.scl/just.scl", JUST);
    client.play("/voice/v/tuning just");
    for (arguments, cause) in [
        ("comma", "comma.scl:4: expected a pitch"),
        ("jsut", "has no jsut.scl; did you mean `just`"),
        ("19 black", "has no black.kbm"),
        ("large", "large.scl: the file may have at most 256 KiB"),
        ("folder", "folder.scl is not an ordinary file"),
        ("../tunings/just", "never a path"),
    ] {
        client.send(&format!("/voice/v/tuning {arguments}"));
        assert!(!client.expect_error(cause).args[1].text().unwrap().contains("tunings/"));
    }
    client.is_refused("/voice/v/tuning-table 60 61", "the name must be text");
    client.is_refused(&format!("/voice/v/tuning-table long{}", " 60".repeat(129)), "128 keys");
    assert_tuning(&client, "just");

    server.folder.write("in.score", "0 /server/add v violin\n0 /voice/v/tuning just");
    let render = |flags: &str| server.folder.stickslip(&format!("render in.score -o out.wav {flags}"));
    fails_with(&mut render(""), &["line 2", "--tunings"]);
    fails_with(&mut render("--tunings nowhere"), &["--tunings nowhere"]);
}

#[test]
fn a_scene_keeps_a_tuning_without_its_files_and_one_without_any_undoes_it() {
    let server = serve(&["--voice=v=bowed-string"]);
    let client = server.client();
    client.play("/server/save plain\n/voice/v/tuning just\n/server/a4 466.164\n/server/save tuned");
    std::fs::remove_dir_all(server.folder.path("tunings")).unwrap();
    client.play("/server/load plain");
    assert_tuning(&client, "");
    assert_plays(&client, 64, 64.0);
    for before in ["/server/sync", "/server/remove v"] {
        client.ask(before);
        client.play("/server/load tuned 0.05");
        assert_tuning(&client, "just");
        assert_plays(&client, 64, JUST_E + 1.0);
    }
}

#[test]
fn a_take_with_tunings_replays_without_their_files() {
    let mut server = serve(&["--voice=v=violin:2", "--voice=s=sitar"]);
    let client = server.client();
    client
        .play("/voice/*/tuning just white\n/server/a4 432\n/voice/s/chikari/follows a4\n/server/record take");
    for step in [
        "/voice/v/note 64 0.7\n/voice/s/note 59 0.8\n/voice/v/note 63 0.7",
        "/voice/*/tuning 19\n/voice/v/note 70 0.7\n/server/ramp /server/a4 450 0.3",
        "/server/add late violin\n/voice/late/note 69 0.6\n/voice/v/reload",
        "/voice/s/tuning\n/voice/s/note 62 0.8\n/server/a4 415",
    ] {
        client.play(step);
        client.let_play(0.12);
    }
    server.process.stop(libc::SIGTERM);
    std::fs::remove_dir_all(server.folder.path("tunings")).unwrap();
    assert_replays(&server, "recordings/take");
}

#[test]
fn equal_temperament_at_440_changes_no_bit() {
    let piece = "0 /server/add v sitar\n0.01 /voice/v/note 62 0.8\n";
    let keys: String = (0..128).map(|key| format!(" {key}")).collect();
    let there_and_back = format!(
        "{piece}0 /server/a4 415\n0 /voice/v/tuning-table odd 1 2 3\n0.005 /server/a4 440
        0.005 /voice/v/tuning-table equal{keys}\n0.1 /voice/v/tuning\n0.1 /server/ramp /server/a4 440 1"
    );
    assert!(render(piece, "--seconds 0.3") == render(&there_and_back, "--seconds 0.3"));
}
