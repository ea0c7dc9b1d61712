use std::f32::consts::TAU;
use std::process::Stdio;

use stickslip_protocol::TimeTag;

use super::{EXAMPLE, THROUGH};
use crate::support::{Folder, Process, Server, Studio, fails_with, peak, pitch, rms, succeeds, wait_until};

fn serve(studio: &Studio, instrument: &str, flags: &str) -> Server {
    studio.folder.write("own.toml", instrument);
    studio.serve(&format!("--instruments {} --voice v=own {flags}", studio.folder.path("").display()))
}

/// Beeps of 440 Hz, ten a second.
fn metronome(studio: &Studio, into: &str) -> Process {
    let mut command = studio.command("jack_metro -n metro -b 600 -f 440 -D 40 -A 0.4");
    let metronome = Process(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    let connect = format!("jack_connect metro:600_bpm {into}");
    wait_until("the metronome is connected", || studio.command(&connect).output().unwrap().status.success());
    metronome
}

/// Renders the take with the flags in its first line.
#[track_caller]
fn assert_replays(studio: &Studio, server: &Server, take: &str) {
    let score = server.folder.read(&format!("{take}.score"));
    let (_, flags) = score.lines().next().unwrap().split_once("Render it with").unwrap();
    assert!(flags.ends_with(&format!("--input {take}.input.wav")), "{flags}");
    let instruments = studio.folder.path("");
    let line = format!("render {take}.score -o replay.wav --instruments {} {flags}", instruments.display());
    succeeds(&mut server.folder.stickslip(&line));
    let live = server.folder.sound(&format!("{take}.wav"));
    assert!(peak(&live.channels[0]) > 0.05 && live == server.folder.sound("replay.wav"));
}

#[test_with::executable(jackd, jack_metro)]
#[test]
fn jack_input_comes_out_in_the_same_cycle() {
    let studio = Studio::new("through");
    let _jack = studio.jack(48_000, 1_024);
    let _server = serve(&studio, THROUGH, "--inputs 2");
    assert!(succeeds(&mut studio.command("jack_lsp -c stickslip:in_2")).contains("system:capture_2"));
    let _metronome = metronome(&studio, "stickslip:in_2");
    let ports = "metro:600_bpm stickslip:out_1 stickslip:out_2";
    succeeds(&mut studio.command(&format!("jack_rec -f heard.wav -d 1 -b 32 -B 262144 {ports}")));
    let sound = studio.folder.sound("heard.wav");
    let [sent, left, right] = [0, 1, 2].map(|channel| sound.between(channel, 0.5, 0.9));
    let error: Vec<f32> = sent.iter().zip(right).map(|(sent, heard)| sent - heard).collect();
    // The DC blocker makes 1.1%, and one sample of delay would make 4.6%.
    assert!(rms(sent) > 0.05 && rms(&error) < 0.02 * rms(sent), "{} of {}", rms(&error), rms(sent));
    assert!(peak(left) < 1e-6);
}

#[test_with::executable(jackd, jack_metro)]
#[test]
fn a_take_with_input_replays_exactly_and_the_ports_outlive_jack() {
    let studio = Studio::new("taken");
    let mut jack = studio.jack(48_000, 1_024);
    let server = serve(&studio, EXAMPLE, "--inputs 3 --no-connect --record first.wav");
    let client = server.client();
    let beeps = metronome(&studio, "stickslip:in_1");
    for step in ["/voice/v/drive/gain 0.04", "/voice/v/reload", "/server/panic", "/voice/v/string/loss 4"] {
        client.let_play(0.15);
        client.play(step);
    }
    client.play("/server/record");
    assert_replays(&studio, &server, "first");

    // The input never lets the voice rest, so the panic must fall on the take's first sample.
    client.send_bundle(TimeTag::IMMEDIATELY, "/server/panic\n/server/record second");
    client.let_play(0.4);
    client.play("/server/record");
    assert_replays(&studio, &server, "recordings/second");

    drop(beeps);
    jack.stop(libc::SIGTERM);
    server.wait_for_log("lost JACK");
    client.wait_for_silence("v");
    let _jack = studio.jack(44_100, 512);
    server.wait_for_log("again, at 44100 Hz");
    let _beeps = metronome(&studio, "stickslip:in_1");
    wait_until("the strings ring again", || client.get("/voice/v/energy") > 0.0);
    assert!(!server.folder.read("log").contains("gets no sound"));
}

#[test_with::executable(pulseaudio, pacat)]
#[test]
fn the_systems_input_is_heard_and_its_loss_leaves_the_output_playing() {
    let studio = Studio::new("capture");
    let mut pulse = studio.pulse();
    let cable = "pactl load-module module-null-sink sink_name=cable rate=44100 norewinds=1";
    let module = succeeds(&mut studio.command(cable));
    let listing = succeeds(studio.enter(&mut studio.folder.stickslip("devices")));
    assert!(listing.contains("--audio pulse --inputs 1 --input-device cable.monitor"), "{listing}");
    for (flag, cause) in
        [("--input-device tuba", "no input device `tuba`"), ("--audio pulse", "only listens")]
    {
        let mut refused = studio.folder.stickslip(&format!("serve --port 0 --inputs 1 {flag}"));
        fails_with(studio.enter(&mut refused), &[cause]);
    }

    let server = serve(&studio, THROUGH, "--inputs 2 --input-device cable.monitor --block 2048");
    let client = server.client();
    let tone = (0..44_100 * 60).map(|frame| 0.3 * (TAU * (frame % 441) as f32 / 441.0).sin());
    studio.folder.write("tone.raw", tone.flat_map(f32::to_le_bytes).collect::<Vec<u8>>());
    let mut takes = 0;
    let mut assert_tone_is_heard = || {
        let play = "pacat -d cable --format=float32le --channels=1 --rate=44100 --latency-msec=200 tone.raw";
        let _player = Process(studio.command(play).spawn().unwrap());
        wait_until("the tone comes through whole", || {
            takes += 1;
            client.play(&format!("/server/record t{takes}"));
            client.let_play(0.3);
            client.play("/server/record");
            let sound = server.folder.sound(&format!("recordings/t{takes}.wav"));
            (rms(sound.last(0.2)) - 0.212).abs() < 0.005
                && (pitch(sound.last(0.2), 48_000) - 100.0).abs() < 0.5
        });
    };
    assert_tone_is_heard();

    // PulseAudio moves the stream to the output's monitor, which must not be taken for the cable.
    succeeds(&mut studio.command(&format!("pactl unload-module {}", module.trim())));
    server.wait_for_log("lost the input device");
    client.play("/server/add t tromba-marina");
    client.bow("t");
    client.play("/server/remove t");
    // It looks for the cable twice a second.
    client.let_play(2.5);
    let connections = succeeds(&mut studio.command("pactl list short clients"));
    assert!(connections.lines().count() <= 3, "beside the output, the input and pactl: {connections}");
    assert!(!server.folder.read("log").contains("without sound"));

    pulse.stop(libc::SIGTERM);
    let _pulse = studio.pulse();
    server.wait_for_log("sound goes to the device `null` again");
    succeeds(&mut studio.command(cable));
    server.wait_for_log("`cable.monitor` again");
    assert_tone_is_heard();
    drop(server);
}

#[test]
fn a_server_says_when_nothing_can_feed_a_part() {
    for (inputs, words) in [("0", "/voice/v/one gets no sound"), ("2", "silent on the null back end")] {
        let folder = Folder::new();
        folder.write("own.toml", THROUGH);
        Server::start_in(folder, &["--voice=v=own.toml", "--inputs", inputs]).wait_for_log(words);
    }
}

#[test]
fn an_input_file_that_is_there_already_is_not_overwritten() {
    let folder = Folder::new();
    folder.write("take.input.wav", "mine");
    let mut command = folder.stickslip("serve --audio null --port 0 --inputs 1 --record take.wav");
    assert!(!command.output().unwrap().status.success());
    assert!(folder.read("take.input.wav") == "mine" && !folder.path("take.wav").exists());
    assert!(!folder.path("take.score").exists());
}
