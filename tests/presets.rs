//! `store`, `preset`, and the lists of presets.

use crate::recording::assert_replays;
use crate::support::{Folder, Server, fails_with, message, render, succeeds};
use crate::web::query;

/// The number in each answer that a score gets.
#[track_caller]
fn answers(folder: &Folder, score: &str) -> Vec<f64> {
    folder.write("in.score", score);
    let printed = succeeds(&mut folder.stickslip("render in.score -o out.wav --instruments . --seconds 1.2"));
    printed.lines().map(|line| line.rsplit(' ').next().unwrap().parse().unwrap()).collect()
}

#[track_caller]
fn assert_near(values: &[f64], wanted: &[f64]) {
    let is_near = |(value, wanted): (&f64, &f64)| (value - wanted).abs() <= 0.01 * wanted.abs();
    assert!(
        values.len() == wanted.len() && values.iter().zip(wanted).all(is_near),
        "{values:?}, not {wanted:?}"
    );
}

fn gets(seconds: f64, paths: &[&str]) -> String {
    paths.iter().map(|path| format!("{seconds} /server/get /voice/v/{path}\n")).collect()
}

#[test]
fn a_morph_takes_its_time_and_follows_each_taper() {
    let paths = ["gain", "notes/vibrato-depth", "string2/frequency", "mute/value", "body/cutoff"];
    let score = "0 /server/add v violin
        0 /voice/v/gain 0.2\n0 /voice/v/vibrato 38\n0 /voice/v/string2/frequency 220\n0 /voice/v/mute 1
        0 /voice/v/store far
        0 /voice/v/preset default\n0 /voice/v/gain 1
        0.1 /voice/v/preset far 1\n";
    let values = answers(
        &Folder::new(),
        &[score, &gets(0.05, &paths), &gets(0.6, &paths), &gets(1.15, &paths)].concat(),
    );
    assert_near(&values[..5], &[1.0, 18.0, 440.0, 0.0, 100_000.0]);
    // The frequency goes by equal ratios, and the cutoff along the mute's curve.
    assert_near(&values[5..10], &[0.6, 28.0, 311.13, 0.5, 3_100.0]);
    assert_eq!(values[10..], [0.2, 38.0, 220.0, 1.0, 1_500.0]);
}

#[test]
fn a_value_that_was_set_over_its_control_comes_back_and_goes_again() {
    let paths = ["mute/value", "body/cutoff"];
    let score = "0 /server/add v violin\n0 /voice/v/mute 1\n0 /voice/v/body/cutoff 1000\n0 /voice/v/store odd
        0 /voice/v/preset default\n0.1 /voice/v/preset odd 0.4\n0.6 /server/ramp /voice/v/mute 0 0.1\n";
    let values = answers(
        &Folder::new(),
        &[score, &gets(0.3, &paths), &gets(0.55, &paths), &gets(0.8, &paths)].concat(),
    );
    assert_near(&values, &[0.5, 10_000.0, 1.0, 1_000.0, 0.0, 100_000.0]);
}

#[test]
fn a_files_presets_undo_each_other_and_leave_the_rest() {
    let score = "0 /server/add v violin\n0 /voice/v/string4/frequency 185\n0 /voice/v/gain 0.5
        0 /voice/v/preset muted\n0 /voice/v/preset romantic\n";
    let paths = ["mute/value", "body/cutoff", "notes/vibrato-depth", "string4/frequency", "gain"];
    assert_eq!(answers(&Folder::new(), &[score, &gets(0.1, &paths)].concat()), [0.0, 1e5, 32.0, 185.0, 0.5]);
}

#[test]
fn a_preset_that_changes_nothing_leaves_a_ringing_note_as_it_is() {
    let plucked = "0 /server/add v violin\n0 /voice/v/articulation pizzicato\n0 /voice/v/store same
        0 /voice/v/note 64 0.8\n0.1 /voice/v/note 64 0\n";
    let recalled = format!("{plucked}0.2 /voice/v/preset same\n0.25 /voice/v/preset same 0.1");
    assert!(render(plucked, "--seconds 0.4") == render(&recalled, "--seconds 0.4"));
}

#[test]
fn a_stored_preset_outlives_the_server_and_so_does_the_one_before() {
    let mut server = Server::start(&["--voice=a=violin", "--voice=b=violin", "--voice=c=bowed-string"]);
    let client = server.client();
    client
        .play("/voice/a/vibrato 7\n/voice/a/store Warm\n/voice/a/articulation tremolo\n/voice/a/store warm");
    client.play("/voice/a/mute 0.5\n/voice/a/store warm replace\n/voice/b/preset warm\n/voice/c/store 1");
    assert_eq!(client.get("/voice/b/mute/value"), 0.5);
    client.is_refused("/voice/c/preset warm", "stored for violin");
    client.is_refused("/voice/a/preset mutd", "did you mean `muted`");
    client.is_refused("/voice/*/store all", "/server/save");
    client.is_refused("/voice/a/store ../x", "never a path");
    client.play("/voice/*/preset muted");
    let lists = [
        "/voice/b/presets default baroque romantic folk muted warm",
        "/server/presets default baroque romantic folk muted warm",
    ];
    let mut answers = client.ask("/voice/b/presets\n/server/presets");
    assert_eq!(answers[1].args.remove(5), "1".into());
    assert_eq!(answers, lists.map(message));
    assert_eq!(query(&server, "/voice/a/preset")["TYPE"], "s");

    server.process.stop(libc::SIGKILL);
    let read = |file: &str| server.folder.read(&format!("recordings/presets/violin/{file}"));
    assert!(
        read("warm.toml.1.bak").contains("vibrato-depth = 7.0")
            && !read("warm.toml.1.bak").contains("tremolo")
    );
    assert!(read("warm.toml.2.bak").contains("tremolo") && !read("warm.toml.2.bak").contains("mute"));
    let score =
        format!("0 /server/add v violin\n0 /voice/v/preset warm\n{}", gets(0.0, &["notes/vibrato-depth"]));
    assert_eq!(self::answers(&server.folder, &score), [7.0]);
}

#[test]
fn a_stored_preset_with_a_mistake_gets_its_line_and_cause() {
    let server = Server::start(&["--voice=v=violin"]);
    let client = server.client();
    server.folder.write("recordings/presets/violin/Old.toml", "\u{feff}mute = 1\r\nbow.nois = 0.1\r\n");
    server.folder.write("recordings/presets/violin/comma.toml", "\nmute = 0,5\n");
    client.is_refused("/voice/v/preset comma", "comma.toml:2: a number has a comma");
    client
        .is_refused("/voice/v/preset old", "Old.toml:2: `bow.nois`: the instrument has no such live setting");
    assert_eq!(client.get("/voice/v/mute/value"), 1.0);
}

#[test]
fn a_take_with_presets_replays_without_them() {
    let mut server = Server::start(&["--voice=v=violin", "--record=take.wav"]);
    let client = server.client();
    for step in [
        "/voice/v/note 62 0.7\n/voice/v/mute 1\n/voice/v/body/cutoff 900\n/voice/v/pan 0.5\n/voice/v/store mine",
        "/voice/v/preset folk\n/voice/v/articulation tremolo\n/voice/v/pan -1",
        "/voice/v/preset mine 0.1\n/voice/v/note 69 0.7",
    ] {
        client.play(step);
        client.let_play(0.15);
    }
    server.process.stop(libc::SIGTERM);
    std::fs::remove_dir_all(server.folder.path("recordings")).unwrap();
    assert!(!server.folder.read("take.score").contains("preset"));
    assert_replays(&server, "take");
}

#[test]
fn a_files_own_mistakes_are_refused_and_inherited_ones_are_not() {
    let folder = Folder::new();
    folder.write("in.score", "0 /server/add v mine\n");
    for (line, cause) in [
        ("bow.force = 1", "gesture"),
        ("mute = 2", "not between 0 and 1"),
        ("string.loss = [1, 2]", "4 members"),
        ("notes.articulation = 'plucked'", "not one of"),
    ] {
        folder.write("mine.toml", format!("extends = 'violin'\n[presets.odd]\n{line}"));
        fails_with(
            &mut folder.stickslip("render in.score -o out.wav --instruments ."),
            &["mine.toml:3", cause],
        );
    }
    folder
        .write("mine.toml", "extends = 'violin'\nmute = false\n[presets.quiet]\ngain = 0.1\n'bow/noise' = 0");
    let score =
        format!("0 /server/add v mine\n0 /voice/v/preset quiet\n{}", gets(0.0, &["gain", "bow3/noise"]));
    assert_eq!(answers(&folder, &score), [0.1, 0.0]);
}

#[test]
fn parts_with_these_names_keep_their_addresses() {
    let folder = Folder::new();
    let control =
        |name| format!("[{name}]\ntype = 'control'\ndrives = [{{ to = 'string/loss', curve = [1, 2] }}]\n");
    let names = ["store", "preset", "presets", "tuning"];
    folder.write("mine.toml", format!("extends = 'bowed-string'\n{}", names.map(control).concat()));
    let lines = names.map(|name| format!("0 /voice/*/{name} 0.25\n0 /server/get /voice/v/{name}/value\n"));
    assert_eq!(answers(&folder, &format!("0 /server/add v mine\n{}", lines.concat())), [0.25; 4]);
}
