//! What a voice keeps when its file is read again.

use crate::support::{Client, Folder, Server, render, rms, succeeds, wait_until};

fn values<const N: usize>(client: &Client, paths: [&str; N]) -> [f32; N] {
    paths.map(|path| client.get(&format!("/voice/v/{path}")) as f32)
}

fn choice(client: &Client, path: &str) -> String {
    client.ask(&format!("/server/get /voice/v/{path}"))[0].args[0].text().unwrap().to_owned()
}

#[test]
fn a_ramp_goes_on_through_a_reload_and_lifts_the_bow() {
    let end = |then: &str| {
        let score = format!("0 /server/add v tromba-marina\n0 /voice/v/bow 0.13 0.5 0.2\n{then}");
        rms(render(&score, "--seconds 6 --rate 22050").last(0.5))
    };
    let faded = end("0.5 /server/ramp /voice/v/bow/force 0 1\n1 /voice/v/reload");
    assert!(faded < 0.1 * end("1 /voice/v/reload"), "{faded}");
}

#[test]
fn a_ramp_of_any_kind_of_parameter_arrives_on_time_through_a_reload() {
    let paths = ["bow/force", "notes/dynamics", "release", "mute/value", "gain", "room"];
    let mut score = String::from("0 /voice/v/release 2\n0 /voice/v/room 1\n0.2 /voice/v/reload\n");
    for path in paths {
        score += &format!("0.1 /server/ramp /voice/v/{path} 0.45 0.4\n");
        score += &format!("0.3 /server/get /voice/v/{path}\n0.51 /server/get /voice/v/{path}\n");
    }
    let folder = Folder::new();
    folder.write("in.score", score);
    let answers =
        succeeds(&mut folder.stickslip("render in.score -o out.wav --seconds 0.6 --voice v=violin"));
    let read: Vec<f64> =
        answers.lines().map(|line| line.split(' ').nth(1).unwrap().parse().unwrap()).collect();
    let (halfway, end) = read.split_at(paths.len());
    for (index, start) in [0.0, 1.0, 2.0, 0.0, 1.0, 1.0].into_iter().enumerate() {
        assert!((halfway[index] - (start + 0.45) / 2.0).abs() < 0.01, "{answers}");
        assert!((end[index] - 0.45).abs() < 1e-6, "{answers}");
    }
}

#[test]
fn a_save_keeps_what_the_player_changed_unless_it_changes_that_key() {
    let folder = Folder::new();
    let file = |keys: &str| format!("extends = 'violin'\n{keys}");
    folder.write("own.toml", file("room = 0.25"));
    let server = Server::start_in(folder, &["--watch", "--voice=v=own.toml:2"]);
    let client = server.client();
    let save = |keys: &str, human: f64| {
        server.folder.write("next", file(&format!("{keys}\nnotes.human = {human}")));
        std::fs::rename(server.folder.path("next"), server.folder.path("own.toml")).unwrap();
        wait_until("the voice is reloaded", || client.get("/voice/v/notes/human") == human);
    };
    client.play("/voice/v/release 2\n/voice/v/glide 0.5\n/voice/v/string2/frequency 430\n/voice/v/room 1");
    client.play("/voice/v/articulation tremolo\n/voice/v/bow/friction soft\n/voice/v/mute 1");
    let paths = ["release", "glide", "string2/frequency", "room", "mute/value"];

    save("room = 0.25", 0.125);
    assert_eq!(values(&client, paths), [2.0, 0.5, 430.0, 1.0, 1.0]);
    assert_eq!(
        [choice(&client, "notes/articulation"), choice(&client, "bow3/friction")],
        ["tremolo", "soft"]
    );

    // What a control drives follows the control, along its new curve.
    save("room = 0.5\nglide = 0.25\nmute.drives = [{ to = 'body/cutoff', curve = [100000, 900] }]", 0.25);
    assert_eq!(values(&client, paths), [2.0, 0.25, 430.0, 0.5, 1.0]);
    assert_eq!(values(&client, ["body/cutoff"]), [900.0]);
}

#[test]
fn a_watched_file_may_be_away_or_empty_for_a_while_and_the_voice_plays_on() {
    let folder = Folder::new();
    let parent = |release: f64| format!("extends = 'bowed-string'\nrelease = {release}");
    folder.write("own/bowed-string.toml", parent(0.25));
    folder.write("own/child.toml", "extends = 'bowed-string'");
    let server = Server::start_in(
        folder,
        &["--watch", "--instruments=own", "--voice=v=bowed-string", "--voice=w=child"],
    );
    let (client, folder) = (server.client(), &server.folder);
    let releases = || ["v", "w"].map(|voice| client.get(&format!("/voice/{voice}/release")));
    let mistakes = |words: &str| folder.read("log").matches(&format!("bowed-string.toml is {words}")).count();
    let save = |release: f64| {
        folder.write("next", parent(release));
        std::fs::rename(folder.path("next"), folder.path("own/bowed-string.toml")).unwrap();
        wait_until("both voices are reloaded", || releases() == [release; 2]);
    };

    std::fs::rename(folder.path("own/bowed-string.toml"), folder.path("away")).unwrap();
    wait_until("both voices miss their file", || mistakes("missing") == 2);
    assert_eq!(releases(), [0.25; 2]);
    save(0.5);

    folder.write("own/bowed-string.toml", "");
    wait_until("both voices find their file empty", || mistakes("empty") == 2);
    assert_eq!(releases(), [0.5; 2]);
    save(0.75);

    // A voice that the player has put back on the built-in follows the file when it returns.
    std::fs::remove_file(folder.path("own/bowed-string.toml")).unwrap();
    client.play("/voice/*/reload");
    assert_ne!(releases()[0], 0.75);
    save(1.0);

    // A file that is no longer extended is not missed.
    std::fs::remove_file(folder.path("own/bowed-string.toml")).unwrap();
    folder.write("own/child.toml", "extends = 'metal-string'\nrelease = 1.5");
    wait_until("the child is reloaded", || releases() == [1.0, 1.5]);
}

#[test]
fn a_reload_goes_back_to_the_files_settings_unless_it_is_told_to_keep_them() {
    let server = Server::start(&["--voice=v=bowed-string"]);
    let client = server.client();
    let [in_the_file] = values(&client, ["release"]);
    client.play("/voice/v/release 2\n/voice/v/reload keep");
    assert_eq!(values(&client, ["release"]), [2.0]);
    client.is_refused("/voice/v/reload kep", "`keep`");
    client.play("/voice/v/reload");
    assert_eq!(values(&client, ["release"]), [in_the_file]);
}

#[test]
fn a_held_note_does_not_slide_to_its_pitch_again() {
    let folder = Folder::new();
    let note = "0 /voice/v/vibrato 0\n0 /voice/v/notes/key 1076 1 0 0 0.5 70\n0 /voice/v/note 76 0.7 1076";
    folder.write("in.score", format!("{note}\n1 /voice/v/reload keep\n1.15 /server/get /voice/v/pitch"));
    let answer = succeeds(&mut folder.stickslip("render in.score -o out.wav --seconds 1.2 --voice v=violin"));
    let pitch: f64 = answer.split_whitespace().last().unwrap().parse().unwrap();
    assert!((pitch - 76.0).abs() < 0.3, "{answer}");
}

#[test]
fn the_watcher_notices_a_new_file_of_a_built_ins_name_and_names_the_mistake_beside_a_renamed_parent() {
    let folder = Folder::new();
    folder.write("own/old.toml", "extends = 'metal-string'");
    folder.write("own/child.toml", "extends = 'old'");
    let server = Server::start_in(
        folder,
        &["--watch", "--instruments=own", "--voice=v=bowed-string", "--voice=w=child"],
    );
    let (client, folder) = (server.client(), &server.folder);
    folder.write("own/bowed-string.toml", "extends = 'bowed-string'\nrelease = 0.75");
    wait_until("the file has taken over", || client.get("/voice/v/release") == 0.75);

    std::fs::rename(folder.path("own/old.toml"), folder.path("own/new.toml")).unwrap();
    folder.write("own/child.toml", "extends = 'new'\nrelaese = 1");
    server.wait_for_log("child.toml:2");
}

#[test]
fn a_part_that_a_file_names_to_no_effect_gets_a_warning() {
    let folder = Folder::new();
    folder.write("in.score", "0 /server/sync");
    for (lines, warning) in [
        ("extends = 'tromba-marina'\nrattel = false", "did you mean `rattle`"),
        ("extends = 'bowed-string'\none = false\ntwo = false", "no inherited part"),
        (
            "extends = 'bowed-string'\nnotes = false\npad = false\n[glide]\ntype = 'mass'",
            "cannot name a part",
        ),
    ] {
        folder.write("mine.toml", lines);
        let output =
            folder.stickslip("render in.score -o out.wav --seconds 0.01 --voice v=mine.toml").output();
        let said = String::from_utf8(output.unwrap().stderr).unwrap();
        assert_eq!(said.matches(warning).count(), 1, "{said}");
    }
}
