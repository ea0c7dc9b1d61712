//! A scene's fade, the list of scenes, and saving one again.

use crate::recording::assert_replays;
use crate::support::{Server, message, rms, wait_until};

#[test]
fn a_fade_moves_the_settings_of_a_voice_that_rings_on() {
    let mut server = Server::start(&["--voice=t=tromba-marina", "--record=take.wav"]);
    let client = server.client();
    client.play(
        "/voice/t/gain 0.1\n/server/room/decay 4\n/server/save quiet\n/voice/t/gain 1\n/server/room/decay 1",
    );
    client.bow("t");
    client.let_play(1.0);
    client.play("/server/load quiet 1");
    wait_until("the fade is over", || client.get("/voice/t/gain") == 0.1);
    assert_eq!(client.get("/server/room/decay"), 4.0);
    client.let_play(0.3);
    server.process.stop(libc::SIGTERM);

    let take = assert_replays(&server, "take");
    let score = server.folder.read("take.score");
    assert!(score.contains("/server/ramp /server/room/decay 4.0 1.0 exp"));
    let line = score.lines().find(|line| line.contains("/server/ramp /voice/t/gain")).unwrap();
    let start: f64 = line.split(' ').next().unwrap().parse().unwrap();
    let level = |step: i32| {
        let from = start + 0.1 * f64::from(step);
        20.0 * rms(take.between(0, from, from + 0.1)).log10()
    };
    let levels: Vec<f32> = (-1..=10).map(level).collect();
    assert!((levels[0] - levels[11] - 20.0).abs() < 2.0, "{levels:?}");
    // The last tenth of a linear fade from 1 to 0.1 is its steepest, at 4.2 dB.
    assert!(levels.windows(2).all(|pair| pair[0] - pair[1] < 5.0), "{levels:?}");
}

#[test]
fn a_scene_may_recall_a_preset_for_a_voice_that_it_adds() {
    let server = Server::start(&[]);
    server.folder.write("recordings/s.score", "0 /server/add v violin\n0 /voice/v/preset muted");
    for _ in 0..2 {
        server.client().play("/server/load s");
        assert_eq!(server.client().get("/voice/v/mute/value"), 0.8);
    }
}

#[test]
fn scenes_are_listed_without_takes_and_backups() {
    let server = Server::start(&[]);
    let client = server.client();
    assert_eq!(client.ask("/server/scenes"), [message("/server/scenes")]);
    client.play("/server/record take\n/server/save b\n/server/save b replace\n/server/record");
    client.is_refused("/server/save take replace", "a take");
    assert_eq!(client.ask("/server/save a replace\n/server/scenes"), [message("/server/scenes a b")]);

    let names: Vec<String> = (0..300).map(|number| format!("movement-{number:03}")).collect();
    names.iter().for_each(|name| server.folder.write(&format!("recordings/{name}.score"), "# empty"));
    let answers = client.ask("/server/scenes");
    let listed: Vec<&str> =
        answers.iter().flat_map(|answer| &answer.args).map(|name| name.text().unwrap()).collect();
    assert_eq!(listed[2..], names);
}

#[test]
fn a_server_that_is_killed_while_it_saves_loses_nothing() {
    let mut server = Server::start(&["--voice=v=bowed-string"]);
    let client = server.client();
    client.play("/voice/v/gain 0\n/server/save set");
    client.is_refused("/server/save set", "replace");
    let first = server.folder.read("recordings/set.score");
    for gain in 1..=15 {
        client.send(&format!("/voice/v/gain {gain}\n/server/save set replace"));
    }
    wait_until("the saving is under way", || server.folder.path("recordings/set.score.2.bak").exists());
    server.process.stop(libc::SIGKILL);

    let backups = (1..).map(|number| format!("recordings/set.score.{number}.bak"));
    let backups: Vec<String> = backups.take_while(|file| server.folder.path(file).exists()).collect();
    let with_gain = |gain: usize| first.replace("/voice/v/gain 0.0", &format!("/voice/v/gain {gain}.0"));
    for (gain, file) in backups.iter().enumerate() {
        assert_eq!(server.folder.read(file), with_gain(gain));
    }
    // The kill may have come between a backup and its replacement.
    let latest = server.folder.read("recordings/set.score");
    assert!(latest == with_gain(backups.len()) || latest == with_gain(backups.len() - 1));
}

#[test]
fn no_take_or_save_hides_a_scene_whose_file_has_capitals() {
    let server = Server::start(&[]);
    let client = server.client();
    client.play("/server/save first");
    server.folder.write("recordings/Set.score", "0 /server/add mine bowed-string");
    client.is_refused("/server/record set", "Set.score exists already");
    client.is_refused("/server/save set", "Set.score exists already");
    client.play("/server/load set");
    assert_eq!(client.voices(), ["mine"]);
}
