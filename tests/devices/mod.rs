//! Real sound servers, and programs that we did not write.

#[cfg(target_os = "linux")]
mod alsa;
mod desktop;
mod monitor;
mod pipewire;
#[cfg(target_os = "linux")]
mod real_time;

use crate::support::{BOWED_HERTZ, Studio, fails_with, pitch, rms, succeeds, wait_until};

impl Studio {
    /// The attack is over, and the pitch right, within a few tries.
    fn assert_jack_hears_the_harmonic(&self, port: &str) {
        wait_until("JACK carries the right pitch", || {
            succeeds(&mut self.command(&format!("jack_rec -f heard.wav -d 1 -b 32 -B 262144 {port}")));
            let sound = self.folder.sound("heard.wav");
            rms(sound.last(0.5)) > 1e-3
                && (pitch(sound.last(0.5), sound.rate) / BOWED_HERTZ - 1.0).abs() < 0.005
        });
    }
}

#[test_with::executable(jackd, oscsend)]
#[test]
fn oscsend_bows_the_server_and_jack_carries_the_right_pitch() {
    let studio = Studio::new("bow");
    let _jack = studio.jack(48_000, 1_024);
    let server = studio.serve("");
    assert!(succeeds(&mut studio.command("jack_lsp -c stickslip:out_2")).contains("system:playback_2"));
    assert!(
        succeeds(studio.enter(&mut server.folder.stickslip("devices")))
            .contains("--audio jack  (2 outputs, 48000 Hz")
    );
    for message in ["finger fi 0.434 1", "bow fdf 0.13 0.1 0.2"] {
        succeeds(&mut studio.command(&format!("oscsend localhost {} /voice/tromba/{message}", server.port)));
    }
    studio.assert_jack_hears_the_harmonic("stickslip:out_1");
}

#[test_with::executable(jackd)]
#[test]
fn voices_outlive_jack_and_follow_it_to_another_rate_and_block_size() {
    let studio = Studio::new("return");
    let mut jack = studio.jack(48_000, 1_024);
    let server = studio.serve("--audio jack --jack-name rig --no-connect --record take.wav");
    assert!(!succeeds(&mut studio.command("jack_lsp -c rig:out_1")).contains("system"));
    let client = server.client();
    client.bow("tromba");
    succeeds(&mut studio.command("jack_bufsize 2048"));
    for (turn, rate, signal) in [(1, 48_000, libc::SIGKILL), (2, 44_100, libc::SIGTERM)] {
        jack.stop(signal);
        wait_until("the loss is noticed", || server.folder.read("log").matches("lost JACK").count() == turn);
        client.play(&format!("/voice/tromba/pan -0.{turn}\n/voice/tromba/rattle/gap 5.1e-6"));
        jack = studio.jack(rate, 512);
        server.wait_for_log(&format!("again, at {rate} Hz"));
        let values = ["/status/rate", "/voice/tromba/pan", "/voice/tromba/rattle/gap"]
            .map(|address| client.get(address));
        assert_eq!(values, [f64::from(rate), -(turn as f64) / 10.0, 5.1e-6]);
        if rate != 48_000 {
            client.bow("tromba");
        }
        studio.assert_jack_hears_the_harmonic("rig:out_1");
    }
    assert_eq!(["take.wav", "take-2.wav"].map(|name| server.folder.sound(name).rate), [48_000, 44_100]);
    drop(server);
}

#[test_with::executable(jackd)]
#[test]
fn the_server_keeps_answering_while_jack_hangs() {
    let studio = Studio::new("hang");
    let jack = studio.jack(48_000, 1_024);
    let server = studio.serve("--audio jack");
    jack.signal(libc::SIGSTOP);
    server.wait_for_log("lost JACK");
    server.client().bow("tromba");
    jack.signal(libc::SIGCONT);
    server.wait_for_log("again");
    studio.assert_jack_hears_the_harmonic("stickslip:out_1");
}

#[test_with::executable(pulseaudio, parec)]
#[test]
fn a_pulseaudio_device_is_played_and_found_again() {
    let studio = Studio::new("pulse");
    let mut pulse = studio.pulse();
    let server = studio.serve("--block 2048");
    server.client().bow("tromba");
    pulse.stop(libc::SIGTERM);
    server.wait_for_log("lost the device");
    let _pulse = studio.pulse();
    server.wait_for_log("again");

    studio.assert_card_plays_the_harmonic("null");
    drop(server);
}

#[test_with::executable(pulseaudio, parec)]
#[test]
fn an_idle_device_is_woken_and_one_that_the_user_suspends_is_waited_for() {
    let studio = Studio::new("suspend");
    let _pulse = studio.pulse();
    let pactl = |line: &str| succeeds(&mut studio.command(&format!("pactl {line}")));
    pactl("load-module module-suspend-on-idle timeout=0");
    wait_until("the sink is idle", || pactl("list short sinks").contains("SUSPENDED"));
    let server = studio.serve("--audio pulse --block 2048");
    pactl("suspend-sink null 1");
    server.wait_for_log("has suspended it");
    server.client().bow("tromba");
    pactl("suspend-sink null 0");
    server.wait_for_log("again");
    studio.assert_card_plays_the_harmonic("null");
    drop(server);
}

#[test_with::executable(pulseaudio, parec)]
#[test]
fn auto_finds_a_late_pulseaudio_and_plays_each_channel_on_its_own_output() {
    let studio = Studio::new("late");
    let server = studio.serve("--channels 8 --block 2048");
    server.client().bow("tromba");
    let _pulse = studio.pulse();
    server.wait_for_log("`null` has 2 of the 8 channels, so they are mixed down");
    server.client().play("/voice/tromba/output 8 1");
    studio.monitor("null", "front-left,front-right").wait_for_only(2);

    let card = format!("sink_name=card channels=8 channel_map={} norewinds=1", monitor::PLAIN_EIGHT);
    succeeds(&mut studio.command(&format!("pactl load-module module-null-sink {card}")));
    succeeds(&mut studio.command("pactl set-default-sink card"));
    server.wait_for_log("sound goes to the device `card`");
    studio.assert_eight_channels_keep_apart(&server, monitor::PLAIN_EIGHT);
    assert!(
        succeeds(&mut studio.command("pactl list sink-inputs")).contains(r#"application.name = "stickslip""#)
    );
    drop(server);
}

#[test_with::executable(jackd)]
#[test]
fn auto_finds_a_late_jack_and_says_which_outputs_have_no_port() {
    let studio = Studio::new("tardy");
    let server = studio.serve("--channels 4");
    server.wait_for_log("no JACK server is running");
    server.client().bow("tromba");
    let _jack = studio.jack(48_000, 1_024);
    server.wait_for_log("playback ports for only 2 of the 4 outputs");
    assert!(succeeds(&mut studio.command("jack_lsp -c stickslip:out_2")).contains("system:playback_2"));
    studio.assert_jack_hears_the_harmonic("stickslip:out_1");
    drop(server);
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_sound_card_the_server_says_so_and_runs() {
    let server = Studio::new("none").serve("");
    server.client().bow("tromba");
    server.wait_for_log("no sound card");
    assert!(!server.folder.read("log").contains("ALSA lib"));
}

/// An empty file in the library's place cannot be loaded either.
#[cfg(target_os = "linux")]
#[test]
fn without_jacks_library_the_server_still_starts() {
    let studio = Studio::new("bare");
    studio.folder.write("libjack.so.0", "");
    let serve = |flags: &str| {
        let mut command = studio.folder.stickslip(&format!("serve --port 0 {flags}"));
        studio.enter(&mut command).env("LD_LIBRARY_PATH", studio.folder.path(""));
        command
    };
    fails_with(&mut serve("--audio jack"), &["JACK's library is not installed"]);
    crate::support::Server::spawn(&mut serve(""), crate::support::Folder::new()).client().bow("tromba");
}

#[test]
fn a_device_that_is_not_there_is_one_clear_line() {
    let studio = Studio::new("absent");
    for (flags, cause) in
        [("--device tuba", "`tuba`"), ("--audio jack", "JACK"), ("--audio pulse", "not running")]
    {
        fails_with(studio.enter(&mut studio.folder.stickslip(&format!("serve --port 0 {flags}"))), &[cause]);
    }
}
