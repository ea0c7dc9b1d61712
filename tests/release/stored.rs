//! What users stored opens, whole, and keeps its sound. The playing is steady, so that a corrected fault or
//! another kernel leaves the figures where they are.

use std::net::UdpSocket;

use super::figures::{assert_sounds_as_released, faults};
use super::{INSTRUMENTS, copy_of_fixtures, fixture, rows};
use crate::support::{Folder, PATIENCE, Server, Sound, message, wait_until};

/// Bowed tones have settled by then, and strings are struck just before.
const SETTLED_SECONDS: f64 = 1.0;

fn render(folder: &Folder, score: &str, channels: usize, flags: &str) -> Sound {
    folder.render(score, &format!("--seconds 2 --no-limiter --channels {channels} {flags}"))
}

fn play_each_instrument(folder: &Folder, prefix: &str, flags: &str) {
    let play = |name: &str| {
        let score = fixture(&format!("playing/{name}.score")).replace(name, &format!("{prefix}{name}"));
        let voices = score.matches("/server/add").count();
        faults(name, &render(folder, &score, voices, flags), SETTLED_SECONDS)
    };
    let faults = INSTRUMENTS.map(play).concat();
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn a_change_of_pitch_level_or_colour_is_noticed() {
    let score = fixture("playing/metal-string.score");
    for change in ["b/bend 0.02", "a/gain 1.15", "b/string/high-loss 0.05"] {
        let sound = render(&Folder::new(), &format!("{score}0 /voice/{change}"), 3, "");
        assert!(faults("metal-string", &sound, SETTLED_SECONDS).contains("moved by"), "{change}");
    }
}

#[test]
fn the_released_instrument_files_keep_their_sound() {
    let folder = Folder::new();
    // Under other names, so that no built-in can stand in for one.
    for name in INSTRUMENTS {
        folder.write(&format!("mine/my-{name}.toml"), fixture(&format!("instruments/{name}.toml")));
    }
    play_each_instrument(&folder, "my-", "--instruments mine");
}

#[test]
fn the_built_ins_of_those_names_keep_their_sound() {
    play_each_instrument(&Folder::new(), "", "");
}

#[test]
fn a_scene_keeps_its_sound() {
    let score = fixture("scene.score") + &fixture("playing/scene.score");
    assert_sounds_as_released("scene", &render(&Folder::new(), &score, 4, ""), SETTLED_SECONDS);
}

#[test]
fn a_scene_brings_back_every_value() {
    let server = Server::start_in(copy_of_fixtures(), &["--record-dir", ".", "--channels", "4"]);
    let client = server.client();
    client.play("/server/load scene");
    let scene = fixture("scene.score");
    let settings: Vec<_> = rows(&scene).filter(|row| row[1].starts_with("/voice/")).collect();
    assert!(settings.len() > 300);
    for some in settings.chunks(50) {
        let questions: Vec<String> = some.iter().map(|row| format!("/server/get {}", row[1])).collect();
        let answers = client.ask(&questions.join("\n"));
        for saved in some.iter().map(|row| message(&row[1..].join(" "))) {
            let answer = answers.iter().find(|answer| answer.address == saved.address).expect(&saved.address);
            assert_eq!(answer.args.len(), saved.args.len(), "{answer}");
            for (now, then) in answer.args.iter().zip(&saved.args) {
                let rounded = [now, then].map(|arg| arg.number().map(|number| number as f32));
                assert!(
                    rounded[0] == rounded[1] && now.text() == then.text(),
                    "{answer} was saved as {saved}"
                );
            }
        }
    }
}

#[test]
fn a_take_keeps_its_sound_and_its_length() {
    let sound = Folder::new().render(fixture("take.score"), "--rate 48000 --channels 3");
    assert_eq!(sound.channels[0].len(), 115_456);
    assert_sounds_as_released("take", &sound, SETTLED_SECONDS);
}

#[test]
fn a_config_file_starts_the_same_rig_with_the_same_sound() {
    let folder = copy_of_fixtures();
    let listener = UdpSocket::bind("127.0.0.1:0").unwrap();
    listener.set_read_timeout(Some(PATIENCE)).unwrap();
    let stream = format!("stream = ['/status/voices={}@20']\n", listener.local_addr().unwrap());
    folder.write("config.toml", fixture("config.toml") + &stream);
    let mut server = Server::spawn(&mut folder.stickslip("serve --config config.toml"), folder);
    let client = server.client();
    assert_eq!(client.voices(), ["by-path", "named", "own"]);
    listener.recv(&mut [0; 1_400]).expect("the stream arrives");
    client.play("/server/save scene");
    assert!(server.folder.path("takes/scene.score").exists());

    // The recording starts before the voices are built, so time counts from their first sound.
    client.wait_for_sound("own");
    let recorded_bytes = || server.folder.path("live.wav").metadata().unwrap().len();
    let bytes_per_second = 3 * 4 * 44_100;
    let enough = recorded_bytes() + 5 * bytes_per_second / 2;
    wait_until("the tones are recorded", || recorded_bytes() > enough);
    assert!(server.process.stop(libc::SIGTERM).success());
    let sound = server.folder.sound("live.wav");
    assert_eq!((sound.rate, sound.channels.len()), (44_100, 3));
    assert_sounds_as_released("config", &sound, sound.onset(0) as f64 / 44_100.0 + SETTLED_SECONDS);
}
