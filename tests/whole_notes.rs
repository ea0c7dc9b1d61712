//! Notes that come with their length: `play`, and `/dirt/play`.

use std::time::SystemTime;

use stickslip_protocol::TimeTag;

use crate::recording::assert_replays;
use crate::support::{Folder, Server, Sound, peak, render, wait_until};

fn on(instrument: &str, lines: &str) -> Sound {
    render(&format!("0 /server/add v {instrument}\n{lines}"), "--seconds 0.6 --rate 44100")
}

#[test]
fn play_is_a_note_with_its_own_values_and_its_release_on_their_samples() {
    let own = "articulation tremolo bend 0.5 dynamics 0.6 timbre 0.7 pressure 0.2 Vibrato 30 vibrato-rate 7";
    let spelt_out = "0.1 /voice/v/articulation tremolo 1\n0.1 /voice/v/dynamics 0.6 1\n0.1 /voice/v/vibrato 30 7 1
        0.1 /voice/v/note 62 0.8 1\n0.1 /voice/v/bend 0.5 1\n0.1 /voice/v/timbre 0.7 1\n0.1 /voice/v/pressure 0.2 1
        0.33 /voice/v/note 62 0 1\n0.4 /voice/v/note 64 0.5\n0.5 /voice/v/note 64 0";
    for instrument in ["violin", "bowed-string"] {
        let played =
            on(instrument, &format!("0.1 /voice/v/play 62 0.8 0.23 {own}\n0.4 /voice/v/play 64 0.5 0.1"));
        assert!(peak(&played.channels[0]) > 0.01 && played == on(instrument, spelt_out), "{instrument}");
    }
}

#[test]
fn notes_that_nearly_abut_get_a_new_bow_and_those_that_overlap_are_slurred() {
    let two =
        |seconds| on("violin", &format!("0 /voice/v/play 62 0.8 {seconds}\n0.25 /voice/v/play 64 0.8 0.2"));
    let abutting = two(0.25);
    assert!(two(0.25002) == abutting && two(0.259) == abutting);
    let slur =
        "0 /voice/v/note 62 0.8\n0.25 /voice/v/note 64 0.8\n0.28 /voice/v/note 62 0\n0.45 /voice/v/note 64 0";
    assert!(two(0.28) != abutting && two(0.28) == on("violin", slur));
}

#[test]
fn a_note_ends_whatever_becomes_of_its_voice_and_holds_nothing_up() {
    for event in ["/voice/v/reload", "/server/remove v 1", "/server/add v violin 1 1", "/server/add w violin"]
    {
        let played = on("bowed-string", &format!("0 /voice/v/play 57 0.8 0.3\n0.1 {event}"));
        let spelt_out = format!("0 /voice/v/note 57 0.8\n0.1 {event}\n0.3 /voice/v/note 57 0");
        assert!(played == on("bowed-string", &spelt_out), "{event}");
    }
}

#[test]
fn a_render_waits_for_the_end_of_its_last_note() {
    let ending = |lines: &str| render(&format!("0 /server/add v bowed-string\n{lines}"), "--rate 22050");
    assert!(ending("0 /voice/v/play 57 0.8 6") == ending("0 /voice/v/note 57 0.8\n6 /voice/v/note 57 0"));
}

#[test]
fn a_dirt_event_is_the_note_that_superdirt_would_play() {
    for (keys, note) in [
        ("_id_ 1 cps 0.5625 cycle 0 delta 0.2 note 7 orbit 0", "67 0.7 0.2"),
        ("_id_ 1 delta 0.2 legato 0.5 n 26 octave 4", "74 0.7 0.1"),
        ("delta 0.2 sustain 0.3 gain 2", "60 1 0.3"),
        ("delta 0.2 note 67 n 3 velocity 0.5 vib 7 vibmod 0.25", "67 0.5 0.2 vibrato 25 vibrato-rate 7"),
        ("delta 0.2 note a3 midinote 57 articulation pizzicato", "57 0.7 0.2 articulation pizzicato"),
        ("delta 0.2 freq 880 gain 0.5 amp 6.4", "81 0.7 0.2"),
    ] {
        let event = on("violin", &format!("0.1 /dirt/play {keys} s v"));
        assert!(event == on("violin", &format!("0.1 /voice/v/play {note}")), "{keys}");
    }
}

#[test]
fn a_dirt_pan_holds_until_an_event_has_none_and_unknown_keys_are_named_once() {
    let folder = Folder::new();
    let lines = ["", "pan 1 cutoff 300", "cutoff 400", "gain 0"].into_iter().zip(1..).map(|(keys, step)| {
        format!("0.{step} /dirt/play s v delta 0.05 {keys}\n0.{step} /server/get /voice/v/pan\n")
    });
    folder.write(
        "in.score",
        format!(
            "0 /voice/v/pan -0.5\n0.22 /voice/v/reload\n0.35 /voice/v/pan 0.25\n{}",
            lines.collect::<String>()
        ),
    );
    let output =
        folder.stickslip("render in.score -o out.wav --voice v=bowed-string --seconds 0.5").output().unwrap();
    let pans = String::from_utf8(output.stdout).unwrap().replace("/voice/v/pan ", "");
    assert_eq!(pans.lines().collect::<Vec<_>>(), ["-0.5", "1.0", "0.0", "0.25"]);
    assert_eq!(String::from_utf8(output.stderr).unwrap().matches("\"cutoff\" has no effect").count(), 1);
}

#[test]
fn a_note_that_cannot_be_played_is_refused_whole() {
    let server = Server::start(&["--voice=v=violin"]);
    let client = server.client();
    for (line, words) in [
        ("/voice/v/play 60 0.8", "seconds is missing"),
        ("/voice/v/play 60 0.8 9 bend", "\"bend\" has no value"),
        ("/voice/v/play 60 0.8 9 1 2", "a key must be text"),
        ("/voice/v/play 60 0.8 9 timber 1", "timbre"),
        ("/voice/v/play 60 0.8 9 gain 1", "the keys are bend"),
        ("/voice/v/play 60 0.8 9 articulation martele", "spiccato"),
        (&format!("/voice/v/play 60 0.8 9{}", " bend 1".repeat(17)), "too many"),
        ("/voice/w/play 60 0.8 9", "no voice is called `w`"),
        ("/dirt/play note 1", "`s` must name the voice"),
        ("/dirt/play s bd", "none is called `bd`"),
        ("/dirt/play s v note c5", "note must be a number"),
        ("/dirt/play s v freq 0", "above 0"),
        ("/dirt/handshake", "oHandshake"),
    ] {
        client.is_refused(line, words);
    }
    assert_eq!(client.get("/voice/v/notes/held"), 0.0);
}

#[test]
fn live_notes_end_by_themselves_and_their_take_replays() {
    let mut server = Server::start(&["--block=96", "--voice=v=violin:2", "--voice=w=bowed-string"]);
    let client = server.client();
    server.folder.write(
        "recordings/long.score",
        "0 /server/add x bowed-string\n0 /voice/x/play 50 0.8 0.4\n99 /voice/x/gain 1",
    );
    server.folder.write("recordings/same.score", "0 /server/add x bowed-string");
    client.play("/server/record take\n/voice/*/play 62 0.8 0.2 vibrato 20\n/voice/v/play 69 0.8 0");
    let soon = TimeTag::from(SystemTime::now()).plus_seconds(0.2);
    for step in 0..4 {
        let line = format!("/dirt/play s v note {step} delta 0.05 pan 0.{step}");
        client.send_bundle(soon.plus_seconds(0.05 * f64::from(step)), &line);
    }
    client.play("/voice/w/reload");
    client.let_play(0.4);
    let held = |voice: &str| client.get(&format!("/voice/{voice}/notes/held"));
    wait_until("the notes have ended", || held("v") + held("w") == 0.0);

    client.play("/voice/v/play 60 0.8 900\n/server/add y violin\n/voice/y/play 60 0.8 900");
    assert_eq!(held("v") + held("y"), 2.0);
    client.play("/server/add y cello\n/voice/y/play 48 0.8 900\n/server/panic");
    assert_eq!(held("v") + held("y"), 0.0);

    client.play("/server/load long\n/server/load same");
    wait_until("the stopped score's note has ended", || held("x") == 0.0);
    assert!(server.process.stop(libc::SIGTERM).success());
    assert_replays(&server, "recordings/take");
}
