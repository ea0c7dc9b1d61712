//! A voice on a ring of speakers.

use crate::recording::assert_replays;
use crate::support::{Folder, Server, Sound, peak, render, rms};

fn note(instrument: &str, then: &str) -> Sound {
    let score = format!("0 /server/add v {instrument}\n0 /voice/v/room 0\n0 /voice/v/note 57 0.8\n{then}");
    render(&score, "--seconds 0.8 --channels 8")
}

fn on_ring(instrument: &str, then: &str) -> Sound {
    note(instrument, &format!("0 /voice/v/output 1 8\n{then}"))
}

fn powers(sound: &Sound, from: f64, to: f64) -> Vec<f32> {
    (0..8).map(|channel| rms(sound.between(channel, from, to)).powi(2)).collect()
}

/// Each speaker's share of the power, in per cent.
fn shares(sound: &Sound, from: f64, to: f64) -> Vec<i32> {
    let powers = powers(sound, from, to);
    powers.iter().map(|power| (100.0 * power / powers.iter().sum::<f32>()).round() as i32).collect()
}

#[test]
fn the_azimuth_goes_clockwise_from_the_first_speaker_and_wraps_round() {
    for (lines, expected) in [
        ("0 /voice/v/azimuth 90", [0, 0, 100, 0, 0, 0, 0, 0]),
        ("0 /voice/v/azimuth -22.5\n0 /voice/v/pan 1", [50, 0, 0, 0, 0, 0, 0, 50]),
        ("0.1 /voice/v/azimuth 765", [0, 100, 0, 0, 0, 0, 0, 0]),
        ("0 /voice/v/azimuth 180\n0 /voice/v/spread 0.25", [0, 0, 0, 33, 33, 33, 0, 0]),
        ("0 /voice/v/azimuth 10\n0 /voice/v/spread 1\n0 /voice/v/output 3 5", [0, 0, 20, 20, 20, 20, 20, 0]),
        ("0 /voice/v/azimuth 180\n0.1 /voice/v/panner pan", [50, 50, 0, 0, 0, 0, 0, 0]),
    ] {
        assert_eq!(shares(&on_ring("bowed-string", lines), 0.5, 0.8), expected, "{lines}");
    }
}

#[test]
fn until_the_azimuth_is_written_the_pan_acts_as_on_a_pair() {
    let panned = "0 /voice/v/pan 0.3\n0 /voice/v/spread 0.5";
    assert!(on_ring("violin", panned) == note("violin", panned));
}

#[test]
fn the_power_stays_while_a_mono_or_a_stereo_voice_circles_and_spreads() {
    for (instrument, decibels) in [("bowed-string", 0.1), ("violin", 0.5)] {
        let pair = note(instrument, "");
        for spread in ["0 /voice/v/spread 0", "0 /voice/v/spread 0.4", "0 /server/ramp /voice/v/spread 1 0.8"]
        {
            let moving = on_ring(instrument, &format!("0 /server/ramp /voice/v/azimuth 400 0.8\n{spread}"));
            for from in [0.3, 0.4, 0.5, 0.6, 0.7] {
                let power = |sound| powers(sound, from, from + 0.1).iter().sum::<f32>();
                let change = 10.0 * (power(&moving) / power(&pair)).log10();
                assert!(change.abs() < decibels, "{instrument}, {spread}, {from} s: {change} dB");
            }
        }
    }
}

/// A speaker's gain is its samples over those of the whole voice. Steps in it would be heard as a zipper.
#[test]
fn neither_ramps_nor_a_stream_of_writes_nor_a_jump_make_steps() {
    let whole = note("bowed-string", "0 /voice/v/output 1 1");
    let stream: String =
        (0..40).map(|step| format!("0.{} /voice/v/azimuth {}\n", 30 + step, (340 + step) % 360)).collect();
    for (lines, silent) in [
        ("0 /voice/v/azimuth 340\n0.3 /server/ramp /voice/v/azimuth 380 0.4", 2..7),
        (&format!("0 /voice/v/azimuth 340\n{stream}"), 2..7),
        ("0 /voice/v/azimuth 0\n0.5 /voice/v/azimuth 180", 1..4),
    ] {
        let sound = on_ring("bowed-string", lines);
        assert!(sound.channels[silent].iter().all(|channel| peak(channel) == 0.0), "{lines}");
        let bend = |samples: &[f32]| {
            peak(&samples.windows(3).map(|run| run[0] - 2.0 * run[1] + run[2]).collect::<Vec<_>>())
        };
        let own = bend(whole.between(0, 0.25, 0.8)) + 0.004 * peak(&whole.channels[0]);
        assert!((0..8).all(|channel| bend(sound.between(channel, 0.25, 0.8)) < own), "{lines}");
    }
}

#[test]
fn a_preset_holds_the_place_and_goes_there_the_shorter_way() {
    let sound = on_ring(
        "bowed-string",
        "0 /voice/v/azimuth 45\n0.05 /voice/v/store right\n0.1 /voice/v/azimuth 1035\n0.2 /voice/v/preset right 0.4",
    );
    assert!((2..7).all(|channel| peak(sound.between(channel, 0.15, 0.8)) == 0.0));
    assert_eq!(shares(&sound, 0.395, 0.405)[0], 100);
    assert_eq!(shares(&sound, 0.6, 0.8)[1], 100);

    let back =
        on_ring("bowed-string", "0 /voice/v/store a\n0.1 /voice/v/azimuth 180\n0.2 /voice/v/preset a 0.1");
    assert_eq!(shares(&back, 0.5, 0.8)[..2], [50, 50]);
}

#[test]
fn the_room_reaches_every_speaker() {
    let sound = on_ring("violin", "0 /voice/v/room 1\n0 /voice/v/azimuth 0\n0.3 /server/remove v");
    assert!(
        shares(&sound, 0.4, 0.8).iter().all(|share| (4..30).contains(share)),
        "{:?}",
        shares(&sound, 0.4, 0.8)
    );
}

#[test]
fn an_azimuth_without_a_ring_gets_a_warning() {
    let folder = Folder::new();
    folder.write("in.score", "0 /voice/v/output 1 4\n0 /voice/v/azimuth 90\n0 /voice/v/note 60 1");
    for (channels, warns) in [(2, true), (4, false)] {
        let line =
            format!("render in.score -o out.wav --voice v=bowed-string --seconds 0.1 --channels {channels}");
        let log = folder.stickslip(&line).output().unwrap().stderr;
        assert_eq!(String::from_utf8(log).unwrap().contains("without a ring"), warns);
    }
}

#[test]
fn scenes_and_takes_keep_the_ring_and_what_places_a_voice_on_it() {
    let mut server =
        Server::start(&["--channels=5", "--block=96", "--voice=v=violin", "--voice=w=bowed-string"]);
    let client = server.client();
    let placing = || -> Vec<String> {
        client.ask("/server/get /voice/*/{output,azimuth,panner}").iter().map(ToString::to_string).collect()
    };
    client.play("/voice/*/output 1 5\n/voice/v/azimuth 400\n/voice/v/spread 0.1\n/server/save ring");
    let saved = placing();
    assert!(
        saved.contains(&"/voice/v/panner azimuth".into()) && saved.contains(&"/voice/w/panner pan".into())
    );
    assert_eq!(client.get("/norm/voice/v/azimuth") as f32, 1.0 / 9.0);
    client.play("/voice/v/panner pan\n/voice/w/azimuth 3\n/voice/w/output 2\n/server/load ring");
    assert_eq!(placing(), saved);

    assert_eq!(client.get("/voice/v/spread") as f32, 0.1);
    server.folder.write("recordings/typed.score", "0 /server/add w bowed-string\n0 /voice/w/azimuth 90");
    client.play("/server/load typed 0.01");
    assert_eq!(client.ask("/server/get /voice/w/panner")[0].to_string(), "/voice/w/panner azimuth");
    client.play("/server/load ring");

    client.play("/voice/*/note 60 0.8\n/server/ramp /voice/v/azimuth 0 9");
    client.let_play(0.1);
    client.play("/voice/v/azimuth 77\n/server/panic\n/server/record take");
    for step in [
        "/voice/*/note 62 0.8\n/server/ramp /voice/v/azimuth -720 1",
        "/voice/w/azimuth 200\n/server/ramp /voice/v/spread 1 0.2",
        "/voice/*/azimuth 10\n/voice/*/azimuth 190\n/voice/w/output 2 3\n/voice/v/reload",
        "/server/load ring 0.05",
    ] {
        client.play(step);
        client.let_play(0.1);
    }
    assert!(server.process.stop(libc::SIGTERM).success());
    assert_replays(&server, "recordings/take");
}
