//! From the voice to the loudspeaker: gain, pan, routing, fades and the limiter.

use crate::recording::assert_replays;
use crate::support::{Folder, Server, Sound, peak, render, rms};

const BOWED: &str = "0 /server/add t tromba-marina\n0 /voice/t/finger 0.434 1\n0 /voice/t/bow 0.13 0.1 0.2\n";

fn bowed(then: &str, flags: &str) -> Sound {
    render(&format!("{BOWED}{then}"), &format!("--seconds 1.2 {flags}"))
}

#[test]
fn gain_and_pan_scale_the_sound_at_constant_power() {
    let level = |then, channel| rms(bowed(then, "").between(channel, 0.5, 1.0));
    let centre = level("", 0);
    assert!((level("0 /voice/t/gain 0.5", 1) / centre - 0.5).abs() < 1e-4);
    assert!((level("0 /voice/t/pan -1", 0) / centre - 2_f32.sqrt()).abs() < 1e-4);
    assert_eq!(level("0 /voice/t/pan -1", 1), 0.0);
}

#[test]
fn output_picks_a_pair_or_one_channel() {
    for (output, expected) in
        [("1", [1, 1, 0, 0]), ("3", [0, 0, 1, 1]), ("2 1", [0, 1, 0, 0]), ("99", [0, 0, 0, 1])]
    {
        let sound = render(&format!("{BOWED}0 /voice/t/output {output}"), "--seconds 0.3 --channels 4");
        assert_eq!(
            sound.channels.iter().map(|channel| i32::from(peak(channel) > 0.0)).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn an_output_that_is_not_there_plays_on_the_nearest_with_a_warning() {
    let folder = Folder::new();
    let warnings = |line: &str| {
        folder.write("in.score", format!("{BOWED}0 {line}"));
        let output = folder.stickslip("render in.score -o out.wav --seconds 0.1").output().unwrap();
        assert!(output.status.success() && peak(&folder.sound("out.wav").channels[1]) > 0.0);
        let log = String::from_utf8(output.stderr).unwrap();
        log.lines()
            .filter_map(|line| Some(line.split_once("WARN")?.1.split_once(": ")?.1))
            .collect::<String>()
    };
    let beyond = "output: there is no channel 4, so it plays on 2. It needs --channels 4";
    assert_eq!(warnings("/voice/t/output 3"), format!("/voice/t/{beyond}"));
    assert_eq!(warnings("/server/room/output 3"), format!("/server/room/{beyond}"));
    assert!(warnings("/voice/t/output 1 8").contains("no channel 8, so it plays on 1 to 2"));
    for line in ["/voice/t/output 1", "/voice/t/output 2 1", "/server/room/output 0"] {
        assert_eq!(warnings(line), "");
    }
    let server = Server::start(&[]);
    server.client().play("/voice/tromba/output 3");
    server.wait_for_log(&format!("/voice/tromba/{beyond}"));
}

/// A cut would step by the whole value of the sample. It is made at a crest, where that is largest.
#[test]
fn nothing_clicks() {
    let untouched = bowed("", "");
    let window = untouched.between(0, 1.0, 1.05);
    let crest = 48_000 + window.iter().position(|sample| sample.abs() == peak(window)).unwrap();
    for change in [
        "/server/remove t",
        "/server/add t tromba-marina",
        "/voice/t/reload",
        "/voice/t/reset",
        "/server/panic",
        "/voice/t/gain 0",
        "/server/gain 0",
        "/voice/t/pan 1",
        "/voice/t/output 2 1",
        "/server/ramp /voice/t/gain 0 0",
    ] {
        let sound = bowed(&format!("{} {change}", crest as f64 / 48_000.0), "");
        let taken: Vec<f32> =
            untouched.channels[0].iter().zip(&sound.channels[0]).map(|(a, b)| a - b).collect();
        assert_eq!(peak(&taken[..crest]), 0.0, "{change} came early");
        assert!(peak(&taken[crest..crest + 8]) < 0.03 * peak(window), "{change} clicks");
        assert!(peak(&taken[crest..crest + 2_400]) > 0.3 * peak(window), "{change} did nothing");
    }
}

#[test]
fn a_note_right_after_a_panic_sounds() {
    let sound = bowed("0.3 /server/panic\n0.3 /voice/t/bow 0.2 0.5 0.2", "");
    assert!(rms(sound.last(0.2)) > 0.01);
}

#[test]
fn a_ramp_follows_its_curve_until_a_write_cancels_it() {
    let folder = crate::support::Folder::new();
    let score =
        "0 /server/ramp /voice/v/gain 0.01 1 exp\n0 /server/ramp /voice/v/pan 1 1\n0.75 /voice/v/pan -1";
    folder.render(score, "--voice v=tromba-marina --seconds 1.1 --trace /voice/v/gain --trace /voice/v/pan");
    let trace = folder.read("out.csv");
    let row = |sample: usize| -> Vec<f64> {
        trace.lines().nth(sample).unwrap().split(',').map(|cell| cell.parse().unwrap()).collect()
    };
    assert!((row(24_000)[1] - 0.1).abs() < 1e-9 && (row(24_000)[2] - 0.5).abs() < 1e-9);
    assert_eq!(row(50_000)[1..], [0.01, -1.0]);
}

#[test]
fn the_limiter_holds_full_scale_unless_it_is_turned_off() {
    let loud = "0 /norm/voice/t/*/gain 1\n0 /voice/t/gain 16";
    assert!(peak(&bowed(loud, "").channels[0]) < 1.0);
    assert!(peak(&bowed(loud, "--no-limiter").channels[0]) > 1.0);
}

#[test]
fn the_order_of_adding_and_the_number_of_threads_change_no_sample() {
    let score = |names: [&str; 5]| {
        let adds = names.map(|name| format!("0 /server/add {name} tromba-marina\n")).concat();
        let bows =
            names.map(|name| format!("0.01 /voice/{name}/bow 0.{} 0.3 0.2\n", name.as_bytes()[0])).concat();
        adds + &bows + "0.2 /server/remove c\n0.3 /voice/*/reset"
    };
    let one = render(&score(["a", "b", "c", "d", "e"]), "--seconds 0.5 --threads 1");
    assert!(peak(&one.channels[0]) > 0.01);
    assert!(one == render(&score(["d", "b", "e", "a", "c"]), "--seconds 0.5 --threads 3"));
}

#[test]
fn the_master_level_scales_voices_and_room_from_the_first_sample_and_before_the_limiter() {
    let loud = "0 /voice/t/room 0.5\n0 /voice/t/gain 16\n";
    let whole = bowed(loud, "--no-limiter");
    let turned_down = bowed(&format!("{loud}0 /server/gain 0.0625"), "");
    assert!(peak(&whole.channels[0]) > 1.0);
    let mut pairs = whole.channels[0].iter().zip(&turned_down.channels[0]);
    assert!(pairs.all(|(whole, down)| (whole / 16.0 - down).abs() < 1e-9));
}

#[test]
fn the_master_level_is_kept_in_scenes_and_takes() {
    let mut server = Server::start(&["--block=96", "--voice=v=bowed-string"]);
    let client = server.client();
    client.play("/server/gain 0.5\n/server/save half\n/server/gain 0.25");
    client.is_refused("/server/* 1", "spell its name out");
    server.folder.write("recordings/plain.score", "0 /server/add v bowed-string");
    client.play("/server/load plain");
    assert_eq!(client.get("/server/gain"), 0.25);
    client.play("/server/load half\n/voice/v/note 60 0.8");
    assert_eq!(client.get("/server/gain"), 0.5);
    client.let_play(0.1);
    client.play("/server/gain 2\n/server/panic\n/server/record take");
    for step in
        ["/voice/v/note 62 0.8\n/server/gain 0.7", "/server/ramp /server/gain 0.1 9 exp", "/server/panic"]
    {
        client.play(step);
        client.let_play(0.1);
    }
    let stopped = client.get("/server/gain");
    client.let_play(0.05);
    assert!(stopped < 0.7 && client.get("/server/gain") == stopped, "a panic stops its ramp");
    assert!(server.process.stop(libc::SIGTERM).success());
    assert_replays(&server, "recordings/take");
}
