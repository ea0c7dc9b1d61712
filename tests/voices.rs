//! Voices that come, go and change while the server plays.

use stickslip_protocol::Message;

use crate::support::{
    Folder, Server, fails_with, instruments, peak, repository, stickslip, succeeds, wait_until,
};

fn instrument(gap: &str) -> String {
    format!("format = 1\nextends = \"tromba-marina\"\n\n[rattle]\ngap = {gap}\n")
}

fn server_with_a_file(flags: &[&str]) -> Server {
    let folder = Folder::new();
    folder.write("mine/own.toml", instrument("4e-6"));
    Server::start_in(folder, flags)
}

#[test]
fn messages_wait_for_the_voice_that_they_name() {
    let server = Server::start(&[]);
    let client = server.client();
    client.send("/server/add New Tromba-Marina\n/voice/new/gain 0.5\n/voice/*/pan 1");
    assert_eq!(["gain", "pan"].map(|path| client.get(&format!("/voice/new/{path}"))), [0.5, 1.0]);
}

#[test]
fn a_voice_that_is_replaced_while_it_is_queried_always_answers() {
    let server = Server::start(&[]);
    let client = server.client();
    client.bow("tromba");
    for instrument in ["bowed-string", "tromba-marina"].repeat(10) {
        let get = "/server/get /voice/tromba/string/profile";
        let replies = client.ask(&format!("{get}\n/server/add tromba {instrument}\n{get}"));
        assert_eq!(replies.iter().map(|reply| reply.args.len()).collect::<Vec<_>>(), [64, 64]);
    }
}

#[test]
fn reload_keeps_gestures_and_routing_and_a_broken_file_leaves_the_voice_playing() {
    let server = server_with_a_file(&["--instruments=mine", "--voice=v=own"]);
    let client = server.client();
    client.bow("v");
    server.folder.write("mine/own.toml", instrument("6e-6"));
    client.play("/voice/v/pan 0.5\n/voice/v/output 2 1\n/voice/v/reload");
    let values =
        || ["rattle/gap", "bow/force", "pan", "output"].map(|path| client.get(&format!("/voice/v/{path}")));
    assert_eq!(values(), [6e-6, 0.1, 0.5, 2.0]);

    server.folder.write("mine/own.toml", instrument("6e-6\ngpa = 1"));
    client.is_refused("/voice/v/reload", "gpa");
    client.is_refused("/server/add v own", "6");
    assert_eq!(values(), [6e-6, 0.1, 0.5, 2.0]);
    client.wait_for_sound("v");
}

#[test]
fn watch_follows_a_file_through_a_mistake() {
    let server = server_with_a_file(&["--watch", "--voice=v=mine/own.toml"]);
    let client = server.client();
    client.bow("v");
    server.folder.write("mine/own.toml", instrument("\"wide\""));
    server.wait_for_log("the old voice plays on");
    server.folder.write("mine/own.toml", instrument("7e-6"));
    wait_until("the voice is reloaded", || client.get("/voice/v/rattle/gap") == 7e-6);
    client.wait_for_sound("v");
}

#[test]
fn a_broken_instrument_on_the_command_line_is_one_clear_line() {
    let folder = Folder::new();
    folder.write("own.toml", instrument("1e-6\ngpa = 1"));
    fails_with(
        &mut folder.stickslip("serve --audio null --port 0 --voice v=own.toml"),
        &["own.toml", "6", "gpa"],
    );
}

#[test]
fn an_instrument_file_as_people_save_it_sounds_like_a_clean_one() {
    let folder = Folder::new();
    let render = |file: &[u8]| {
        folder.write("own.toml", file);
        folder.render("0 /voice/v/bow 0.2 0.5 0.2", "--seconds 0.2 --voice v=own.toml")
    };
    let clean = render(b"format = 1\nextends = \"tromba-marina\"\n[string]\nfrequency = 40.0\n");
    let typed =
        "\u{feff}Format = 1;\r\nExtends\t= \"Tromba-Marina\";\r\n\r\n[String];\r\n\tFREQUENCY = 40;\r\n";
    let utf16: Vec<u8> = typed.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(render(typed.as_bytes()) == clean && render(&utf16) == clean);
}

#[test]
fn a_decimal_comma_in_an_instrument_file_is_named() {
    let folder = Folder::new();
    folder.write("in.score", "");
    for line in ["length = 1,9", "frequencies = [110,5; 164,81]"] {
        folder.write("own.toml", format!("format = 1\n[row]\ntype = \"string\"\n{line}\n"));
        let mut render = folder.stickslip("render in.score -o out.wav --voice v=own.toml");
        fails_with(&mut render, &["own.toml:4", "decimal comma"]);
    }
}

#[test]
fn a_printed_instrument_is_ready_to_use() {
    let folder = Folder::new();
    folder.write("copy.toml", succeeds(&mut folder.stickslip("instruments tromba-marina")));
    let render = |instrument| {
        folder.render("0 /voice/v/bow 0.2 0.5 0.2", &format!("--seconds 0.2 --voice v={instrument}"))
    };
    assert!(render("copy.toml") == render("tromba-marina"));
}

#[test]
fn the_demo_plays_by_itself() {
    let server = Server::start(&["--demo"]);
    let client = server.client();
    client.wait_for_sound(&client.voices()[0]);
    assert_eq!(client.get("/status/rejected"), 0.0);
}

#[test]
fn hundreds_of_notes_at_once_leave_none_stuck() {
    let server = Server::start(&["--voice=v=bowed-string:4"]);
    let client = server.client();
    for velocity in [0.8, 0.0] {
        let notes: Vec<_> =
            (0..600).map(|id| format!("/voice/v/note {} {velocity} {id}", 45 + id % 30)).collect();
        client.send_bundle(stickslip_protocol::TimeTag::IMMEDIATELY, &notes.join("\n"));
        if velocity > 0.0 {
            client.wait_for_sound("v");
        }
    }
    client.wait_for_silence("v");
}

/// The parameters of a voice `v`: all that a fader can reach.
fn faders(instrument: &str) -> Vec<String> {
    let folder = Folder::new();
    folder.write("ask.score", "0 /server/get /norm/voice/v/*\n0 /server/get /norm/voice/v/*/*");
    let answers =
        succeeds(&mut folder.stickslip(&format!("render ask.score -o out.wav --voice v={instrument}")));
    answers.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn every_parameter_at_its_ends_stays_in_full_scale_and_panic_brings_silence() {
    for instrument in instruments() {
        let faders = faders(&instrument);
        assert!(faders.len() > 10);
        let (mut score, mut time) = (String::new(), 0.0);
        let mut write = |wait: f64, message: Message| {
            score += &format!("{time} {message}\n");
            time += wait;
        };
        let fader = |address: &String, value: i32| Message::new(address, [value.into()]);
        let note = Message::new("/voice/v/note", [57.into(), 1.into()]);
        // One after another and left where they end, so that extremes meet; then all at once.
        let wait = (0.4 / faders.len() as f64).min(0.012);
        for (index, address) in faders.iter().enumerate() {
            if index % 16 == 0 {
                write(0.0, note.clone());
            }
            (0..3).for_each(|step| write(wait, fader(address, (index as i32 / 2 + step) % 2)));
        }
        for (step, wait) in [0.1, 0.1, 0.001, 0.001, 0.001, 0.1].into_iter().enumerate() {
            faders.iter().for_each(|address| write(0.0, fader(address, (step as i32 + 1) % 2)));
            write(wait, note.clone());
        }
        write(2.0, Message::new("/server/panic", []));

        let folder = Folder::new();
        folder.write("in.score", score);
        let mut render =
            folder.stickslip(&format!("render in.score -o out.wav --voice v={instrument} --seconds {time}"));
        let output = render.output().unwrap();
        // Some of these writes are to what the note overrides, ask for more copies, channels or range, or reach the limiter.
        // That deserves a word.
        let said = String::from_utf8_lossy(&output.stderr);
        let expected = [
            "a held note",
            "a larger count",
            "without a ring",
            "beyond the instrument",
            "the peak was limited",
        ];
        let is_healthy = said.lines().all(|line| expected.iter().any(|words| line.contains(words)));
        assert!(output.status.success() && is_healthy, "{instrument}: {said}");
        let sound = folder.sound("out.wav");
        let loudest = sound.channels.iter().map(|channel| peak(channel)).fold(0.0, f32::max);
        assert!(loudest > 0.01 && loudest <= 1.0, "{instrument} peaks at {loudest}");
        assert!(peak(sound.last(0.5)) < 1e-9, "{instrument} is not silent after panic");
    }
}

#[test]
fn the_reference_page_is_current() {
    let page = std::fs::read_to_string(repository().join("docs/reference.md")).unwrap();
    let current = succeeds(stickslip().arg("reference"));
    assert!(page == current, "run: cargo run -p stickslip -- reference > docs/reference.md");
}
