//! PipeWire, through its JACK side and its PulseAudio side.

use super::desktop::{Desktop, STEREO};
use super::monitor::PLAIN_EIGHT;
use crate::support::{Server, Studio, wait_until};

const EIGHT: &str = "AUX0,AUX1,AUX2,AUX3,AUX4,AUX5,AUX6,AUX7";

/// What the log says on one side.
struct Words {
    no_server: &'static str,
    no_card: &'static str,
    found: &'static str,
    unplugged: &'static str,
    server_lost: &'static str,
}

/// Starts before PipeWire, and then takes all that can happen to it. `rate` is the server's at a forced 44,100 Hz.
fn survive_an_evening(studio: &Studio, server: Server, words: &Words, rate: f64) {
    let client = server.client();
    server.wait_for_log(words.no_server);
    client.bow("tromba");
    let desktop = Desktop::start(studio);
    server.wait_for_log(words.no_card);
    desktop.plug("card", STEREO);
    server.wait_for_log(words.found);
    studio.assert_card_plays_the_harmonic("card");

    desktop.unplug("card");
    server.wait_for_log(words.unplugged);
    client.play("/voice/tromba/pan -0.1");
    desktop.plug("card", STEREO);
    server.wait_for_logs(2, words.found);
    studio.assert_card_plays_the_harmonic("card");

    for quantum in [4_096, 512] {
        desktop.force("quantum", quantum);
        studio.assert_card_plays_the_harmonic("card");
    }

    desktop.force("rate", 44_100);
    client.let_play(0.3);
    wait_until("the server has its rate", || client.get("/status/rate") == rate);
    client.bow("tromba");
    studio.assert_card_plays_the_harmonic("card");

    let losses = server.folder.read("log").matches(words.server_lost).count();
    drop(desktop);
    server.wait_for_logs(losses + 1, words.server_lost);
    let desktop = Desktop::start(studio);
    desktop.plug("card", STEREO);
    server.wait_for_logs(3, words.found);
    wait_until("the first rate is back", || client.get("/status/rate") == 48_000.0);
    client.bow("tromba");
    studio.assert_card_plays_the_harmonic("card");
    assert_eq!(client.get("/voice/tromba/pan"), -0.1);
    drop(server);
}

#[test_with::executable(pipewire, wireplumber, parec)]
#[test]
fn the_sound_always_comes_back_on_the_jack_side() {
    let studio = Studio::new("pw-jack");
    // Without PipeWire's PulseAudio side in reach, `auto` cannot take that for being up a moment sooner.
    let server = studio.serve_under("env PULSE_SERVER=unix:none pw-jack", "");
    let words = Words {
        no_server: "no JACK server is running",
        no_card: "JACK has no playback ports yet",
        found: "connected stickslip:out_2 to card:playback_FR",
        unplugged: "the playback ports of `card` have gone",
        server_lost: "lost JACK",
    };
    survive_an_evening(&studio, server, &words, 44_100.0);
}

#[test_with::executable(pipewire, wireplumber, parec)]
#[test]
fn the_sound_always_comes_back_on_the_pulseaudio_side() {
    let studio = Studio::new("pw-pulse");
    let words = Words {
        no_server: "no sound card",
        no_card: "the sound server has no sound card, only a dummy",
        found: "sound goes to the device `card`",
        unplugged: "lost the device `card`",
        server_lost: "lost the device `card`",
    };
    survive_an_evening(&studio, studio.serve("--block 1024"), &words, 48_000.0);
}

#[test_with::executable(pipewire, wireplumber, parec)]
#[test]
fn eight_channels_come_out_of_their_own_outputs_on_both_sides() {
    let studio = Studio::new("pw-eight");
    let desktop = Desktop::start(&studio);
    desktop.plug("card", EIGHT);
    for (launcher, flags) in [("pw-jack", "--audio jack"), ("env", "--device card --block 1024")] {
        let server = studio.serve_under(launcher, &format!("--channels 8 {flags}"));
        server.client().bow("tromba");
        studio.assert_eight_channels_keep_apart(&server, PLAIN_EIGHT);
    }
}

#[test_with::executable(pipewire, wireplumber, parec)]
#[test]
fn a_patch_made_by_hand_is_kept_and_a_microphone_comes_back() {
    let studio = Studio::new("pw-patch");
    let desktop = Desktop::start(&studio);
    desktop.plug("card", "AUX0,AUX1,AUX2");
    let server = studio.serve_under("pw-jack", "--audio jack --inputs 1");
    server.wait_for_log("JACK has no capture ports yet");
    desktop.plug_microphone("mic");
    desktop.wait_for_links("in_1", &["mic:capture_FL"]);

    desktop.wait_for_links("out_2", &["card:playback_AUX1"]);
    desktop.run("pw-link --disconnect stickslip:out_1 card:playback_AUX0");
    desktop.run("pw-link --disconnect stickslip:out_2 card:playback_AUX1");
    desktop.run("pw-link stickslip:out_1 card:playback_AUX2");
    server.wait_for_log("patched by hand");

    desktop.unplug("mic");
    server.wait_for_log("the capture ports of `mic` have gone");
    desktop.plug_microphone("mic");
    desktop.wait_for_links("in_1", &["mic:capture_FL"]);
    desktop.unplug("card");
    desktop.plug("card", "AUX0,AUX1,AUX2");
    desktop.wait_for_links("out_1", &["card:playback_AUX2"]);
    assert!(desktop.links_of("out_2").is_empty());
    drop(server);
}

#[test_with::executable(pipewire, wireplumber, parec)]
#[test]
fn a_named_device_is_waited_for_and_a_stream_that_the_user_moves_stays_there() {
    let studio = Studio::new("pw-named");
    let desktop = Desktop::start(&studio);
    desktop.plug("laptop", STEREO);
    desktop.plug("card", "AUX0,AUX1,AUX2,AUX3");
    desktop.plug_microphone("mic");
    let voice = format!(
        "--voice v={}",
        crate::support::repository().join("examples/sympathetic-strings.toml").display()
    );
    let flags =
        "--device card --channels 4 --block 1024 --inputs 1 --input-device mic --voice tromba=tromba-marina";
    let server = studio.serve(&format!("{flags} {voice}"));
    let client = server.client();
    wait_until("the microphone is heard", || client.get("/voice/v/energy") > 0.0);
    client.play("/server/remove v\n/voice/tromba/room 0\n/voice/tromba/output 4 1");
    client.bow("tromba");

    desktop.unplug("card");
    desktop.unplug("mic");
    server.wait_for_log("keeps looking: there is no sound device `card`");
    server.wait_for_log("keeps looking: there is no input device `mic`");
    assert_eq!(
        desktop.run("pactl list short sink-inputs") + &desktop.run("pactl list short source-outputs"),
        ""
    );
    desktop.plug("card", "AUX0,AUX1,AUX2,AUX3");
    desktop.plug_microphone("mic");
    server.wait_for_log("`mic` again");
    studio.monitor("card", "aux0,aux1,aux2,aux3").wait_for_only(4);

    let streams = desktop.run("pactl list sink-inputs");
    assert!(streams.contains(r#"application.name = "stickslip""#), "{streams}");
    desktop.run("pactl set-default-sink laptop");
    desktop.plug("headset", STEREO);
    desktop.move_stream("headset");
    server.wait_for_log("`headset` has 2 of the 4 channels, so they are mixed down");
    studio.monitor("headset", "front-left,front-right").wait_for_only(2);
    desktop.move_stream("laptop");
    server.wait_for_log("sound goes to the device `laptop`");
    drop(server);
}
