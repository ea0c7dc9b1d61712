//! The concert player's messages, from the outside: in scores, takes, scenes, patterns, OSCQuery and MIDI.

use serde_json::json;

use crate::recording::assert_replays;
use crate::support::{
    Client, Folder, Server, Sound, fails_with, instruments, render, rms, stickslip, succeeds, wait_until,
};
use crate::web::query;

const QUARTET: [&str; 4] = ["violin", "viola", "cello", "double-bass"];

/// Half a second of a dry violin.
fn violin(score: &str) -> Sound {
    render(&format!("0 /voice/v/room 0\n{score}"), "--voice v=violin --seconds 0.5")
}

fn answers(client: &Client, pattern: &str) -> Vec<String> {
    client.ask(&format!("/server/get {pattern}")).iter().map(ToString::to_string).collect()
}

#[test]
fn the_concert_instruments_are_listed_first_and_the_users_last() {
    assert_eq!(instruments()[..4], QUARTET);
    let reference = succeeds(stickslip().arg("reference"));
    assert!(reference.find("\n## double-bass").unwrap() < reference.find("\n## bowed-sitar").unwrap());

    let folder = Folder::new();
    folder.write("mine/alto.toml", "extends = 'viola'");
    folder.write("mine/viola.toml", "extends = 'viola'");
    let server = Server::start_in(folder, &["--instruments=mine"]);
    let expected = [instruments(), vec!["alto".into()]].concat();
    assert_eq!(query(&server, "/server/add")["RANGE"][1]["VALS"], json!(expected));
    assert_eq!(query(&server, "/web/rig")["instruments"][0]["name"], "violin");
    assert_eq!(query(&server, "/web/rig")["voices"][0]["instrument"], "tromba-marina");
}

#[test]
fn an_articulation_goes_by_its_name_to_every_new_note_or_to_one() {
    let note = "0 /voice/v/note 69 0.7 5";
    let plucked = violin(&format!("0 /voice/v/notes/articulation pizzicato\n{note}"));
    let bowed = violin(note);
    assert!(rms(plucked.last(0.1)) < 0.5 * rms(plucked.between(0, 0.0, 0.1)));
    assert!(rms(bowed.last(0.1)) > rms(bowed.between(0, 0.0, 0.1)));
    for arguments in ["pizzicato", "Pizzicato 5", "3"] {
        assert!(violin(&format!("0 /voice/v/articulation {arguments}\n{note}")) == plucked, "{arguments}");
    }
    assert!(violin(&format!("0 /voice/v/articulation pizzicato 6\n{note}")) == bowed);
}

#[test]
fn an_articulation_that_the_instrument_lacks_is_refused_with_those_that_it_has() {
    let server = Server::start(&["--voice=v=violin", "--voice=d=hammered-dulcimer"]);
    let client = server.client();
    let declared = query(&server, "/voice/d/articulation");
    assert_eq!((&declared["TYPE"], &declared["OVERLOADS"][0]["TYPE"]), (&json!("s"), &json!("si")));
    let offered = declared["RANGE"][0]["VALS"].as_array().unwrap().iter();
    let offered: Vec<&str> = offered.map(|name| name.as_str().unwrap()).collect();
    assert!(offered.contains(&"col-legno") && !offered.contains(&"spiccato"));
    client.is_refused("/voice/d/articulation spiccato", &offered.join(", "));
    client.is_refused(
        "/voice/v/articulation pizz 60",
        "arco, spiccato, tremolo, pizzicato, flageolet, col-legno",
    );
    client.is_refused("/voice/v/articulation arco first", "id must be a number");
    client.is_refused("/voice/v/vibrato", "cents [hertz [id]]");
    client.is_refused("/server/ramp /voice/v/articulation 3 1", "can be ramped");

    client.play("/voice/*/articulation spiccato");
    assert_eq!(query(&server, "/voice/v/notes/articulation")["VALUE"], json!(["spiccato"]));
    assert_eq!(query(&server, "/voice/d/notes/articulation")["VALUE"], json!(["col-legno"]));

    server.folder.write("in.score", "0 /server/add d hammered-dulcimer\n0 /voice/d/articulation arco");
    fails_with(&mut server.folder.stickslip("render in.score -o out.wav"), &["line 2", "arco", "col-legno"]);
}

#[test]
fn a_ramp_of_a_short_name_is_a_ramp_of_its_parameter() {
    let ramped = |path: &str, target| {
        violin(&format!("0 /voice/v/note 71 0.7\n0.1 /server/ramp /voice/v/{path} {target} 0.2"))
    };
    let plain = violin("0 /voice/v/note 71 0.7");
    for (short, parameter, target) in [
        ("dynamics", "notes/dynamics", 0.2),
        ("vibrato", "notes/vibrato-depth", 80.0),
        ("bend", "notes/bend", 2.0),
        ("pressure", "notes/pressure", 1.0),
        ("timbre", "notes/timbre", 1.0),
        ("mute", "mute/value", 1.0),
    ] {
        let sound = ramped(short, target);
        assert!(sound == ramped(parameter, target) && sound != plain, "{short}");
    }
}

#[test]
fn a_take_writes_articulations_as_names_and_replays_them() {
    let server = Server::start(&["--voice=v=violin"]);
    let client = server.client();
    client.play("/voice/v/articulation tremolo\n/voice/v/dynamics 0.8\n/server/record take");
    for step in [
        "/voice/v/note 62 0.7\n/server/ramp /voice/v/dynamics 1.3 0.2",
        "/voice/v/note 62 0\n/voice/v/articulation 0\n/voice/v/vibrato 30 7\n/voice/v/note 71 0.6",
        "/voice/v/articulation pizzicato 2\n/voice/v/note 55 0.9 2\n/server/ramp /voice/v/mute 1 0.1",
        "/voice/v/note 71 0\n/voice/v/notes/damp 2\n/voice/v/reload keep\n/voice/v/note 72 0.6",
        "/voice/v/note 72 0\n/voice/v/damp",
    ] {
        client.play(step);
        client.let_play(0.15);
    }
    client.play("/server/record");
    let score = server.folder.read("recordings/take.score");
    for line in ["notes/articulation tremolo\n", "v/articulation arco\n", "v/articulation pizzicato 2"] {
        assert!(score.contains(line), "no `{line}` in {score}");
    }
    assert_replays(&server, "recordings/take");
}

#[test]
fn a_scene_keeps_vibrato_articulation_and_mute_and_leaves_dynamics_out() {
    let server = Server::start(&["--voice=v=violin"]);
    let client = server.client();
    client.play("/voice/v/vibrato 30 7\n/voice/v/articulation tremolo\n/voice/v/mute 1");
    client.play("/voice/v/dynamics 0.5\n/voice/v/notes/legato 1\n/server/save scene\n/server/remove v");
    client.play("/server/load scene");
    let paths = ["notes/vibrato-depth", "notes/vibrato-rate", "mute/value", "notes/dynamics", "notes/legato"];
    assert_eq!(paths.map(|path| client.get(&format!("/voice/v/{path}"))), [30.0, 7.0, 1.0, 1.0, 0.0]);
    assert_eq!(answers(&client, "/voice/v/notes/articulation"), ["/voice/v/notes/articulation tremolo"]);
    assert!(server.folder.read("recordings/scene.score").contains("notes/articulation tremolo\n"));
}

#[test]
fn a_wildcard_fires_no_new_command_and_ramps_no_short_name() {
    let note = "0 /voice/v/articulation pizzicato\n0 /voice/v/note 69 0.7";
    let ringing = violin(note);
    assert!(rms(violin(&format!("{note}\n0.1 /voice/v/damp")).last(0.1)) < 0.1 * rms(ringing.last(0.1)));

    let server = Server::start(&["--voice=v=violin"]);
    let client = server.client();
    for line in ["d*", "dam? 1", "dyn* 0", "v* 50", "a* tremolo", "notes/da* 69", "notes/[v]* 7"] {
        client.is_refused(&format!("/voice/v/{line}"), "spell its name out");
    }
    for path in ["dyn*", "ben?", "m*", "notes/dyn*"] {
        client.is_refused(&format!("/server/ramp /voice/v/{path} 0 1"), "spell its name out");
    }
    client.play("/voice/*/dynamics 0.5\n/voice/v/notes/{human,legato} 1");
    assert_eq!(["dynamics", "human"].map(|key| client.get(&format!("/voice/v/notes/{key}"))), [0.5, 1.0]);
}

/// Each is a write that a held note overrides, and a word of the advice that it gets.
const OVERRIDDEN: [(&str, &str); 3] = [
    ("bow/position 0.05", "`timbre`"),
    ("bow/velocity 0.3", "`dynamics`"),
    ("string/frequency 300", "`bend`"),
];

#[test]
fn a_render_warns_once_of_a_write_that_a_held_note_overrides() {
    let folder = Folder::new();
    let warnings = |score: String| {
        folder.write("in.score", score);
        let output = folder.stickslip("render in.score -o out.wav --seconds 0.5").output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    for (write, advice) in OVERRIDDEN {
        let take = |at: f64| {
            let writes = format!("{} /voice/v/{write}\n", at + 0.05).repeat(20);
            format!("{at} /server/add v bowed-string\n{at} /voice/v/note 60 0.7\n{writes}")
        };
        let said = warnings(take(0.0) + &take(0.2));
        assert!(
            said.lines().count() == 1 && said.contains("s: /voice/v: ") && said.contains(advice),
            "{said}"
        );
        assert_eq!(warnings(format!("0 /server/add v bowed-string\n0.1 /voice/v/{write}")), "");
    }
}

#[test]
fn a_server_logs_a_write_that_a_held_note_overrides_and_does_not_refuse_it() {
    let server = Server::start(&["--voice=v=bowed-string"]);
    let client = server.client();
    client.play("/voice/v/note 60 0.7");
    client.wait_for_sound("v");
    for (write, advice) in OVERRIDDEN {
        (0..10).for_each(|_| client.play(&format!("/voice/v/{write}")));
        wait_until("the log has advice", || server.folder.read("log").contains(advice));
    }
    assert_eq!(server.folder.read("log").matches("a held note").count(), OVERRIDDEN.len());
}

#[test]
fn controller_68_slurs_a_song_on_a_violin_and_changes_nothing_on_a_released_instrument() {
    let folder = Folder::new();
    // Two notes of a quarter of a second, which only abut.
    let song = |pedal: u8, instrument: &str| {
        let notes = [0, 0x90, 69, 127, 48, 69, 0, 0, 71, 127, 48, 71, 0, 0, 0xff, 0x2f, 0];
        let track = [&[0, 0xb0, 68, pedal][..], &notes].concat();
        let head = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk";
        folder.write("song.mid", [&head[..], &(track.len() as u32).to_be_bytes(), &track].concat());
        let line = format!("render song.mid -o song.wav --seconds 0.49 --voice v={instrument}");
        succeeds(&mut folder.stickslip(&line));
        folder.sound("song.wav")
    };
    let score =
        "0 /voice/v/notes/legato 1\n0 /voice/v/note 69 1\n0.25 /voice/v/note 69 0\n0.25 /voice/v/note 71 1";
    let slurred = song(127, "violin");
    assert!(slurred == render(score, "--seconds 0.49 --voice v=violin"));
    assert!(slurred != song(0, "violin"));
    assert!(song(127, "bowed-string") == song(0, "bowed-string"));
}
