//! ALSA, with a plug-in in the place of a card.

use std::f32::consts::TAU;

use crate::support::{BOWED_HERTZ, Studio, fails_with, peak, pitch, repository, rms, succeeds, wait_until};

const RATE: u32 = 44_100;

/// ALSA's name for it, the bytes of a sample, and how to read them.
type Format = (&'static str, usize, fn(&[u8]) -> f32);

const THREE_BYTES: Format = ("S24_3LE", 3, |bytes| full_scale([0, bytes[0], bytes[1], bytes[2]]));
const FORMATS: [Format; 5] = [
    THREE_BYTES,
    ("S24_3BE", 3, |bytes| full_scale([0, bytes[2], bytes[1], bytes[0]])),
    ("S16_BE", 2, |bytes| full_scale([0, 0, bytes[1], bytes[0]])),
    ("S16_LE", 2, |bytes| full_scale([0, 0, bytes[0], bytes[1]])),
    ("S32_LE", 4, |bytes| full_scale([bytes[0], bytes[1], bytes[2], bytes[3]])),
];

fn full_scale(bytes: [u8; 4]) -> f32 {
    i32::from_le_bytes(bytes) as f32 / 2_f32.powi(31)
}

/// Each card is given by its name, its format and its channels. It is plugged in while the file `NAME.raw` is there.
fn studio_with(cards: &[(&str, &str, usize)]) -> Studio {
    let studio = Studio::new("alsa");
    succeeds(
        studio
            .command("cc -shared -fPIC -DPIC -o card.so")
            .arg(repository().join("tests/devices/card.c"))
            .arg("-lasound"),
    );
    let path = |name: &str| studio.folder.path(name).display().to_string();
    // The machine's own configuration would bring its sound servers. This is all that is needed of it.
    let mut config = "defaults.namehint.showall on\n".to_owned();
    config += "pcm.plug { @args [ SLAVE ] @args.SLAVE { type string } type plug slave.pcm $SLAVE }\n";
    config += &format!("pcm_type.card {{ lib \"{}\" }}\n", path("card.so"));
    for (name, format, channels) in cards {
        let file = path(&format!("{name}.raw"));
        config += &format!(
            "pcm.{name} {{ type card file \"{file}\" format {format} channels \"{channels}\" rate \"{RATE}\" }}\n"
        );
    }
    studio.folder.write("alsa.conf", config);
    studio
}

/// Waits until a card of four channels plays the harmonic on its second, and nothing on the others.
#[track_caller]
fn assert_plays_on_the_second(studio: &Studio, card: &str, (name, size, read): Format) {
    wait_until(&format!("{name} has the right pitch"), || {
        let bytes = std::fs::read(studio.folder.path(&format!("{card}.raw"))).unwrap();
        let frames = bytes.chunks_exact(4 * size).rev().take(RATE as usize / 4);
        let channel = |index| frames.clone().map(|frame| read(&frame[index * size..])).collect::<Vec<f32>>();
        frames.len() == RATE as usize / 4
            && [0, 2, 3].into_iter().all(|other| peak(&channel(other)) < 1e-4)
            && (1e-3..0.3).contains(&rms(&channel(1)))
            && (pitch(&channel(1), RATE) / BOWED_HERTZ - 1.0).abs() < 0.005
    });
}

#[test]
fn a_card_plays_whatever_its_format_at_its_own_rate_and_width() {
    let studio = studio_with(&FORMATS.map(|(name, ..)| (name, name, 4)));
    let servers = FORMATS.map(|(name, ..)| {
        studio.folder.write(&format!("{name}.raw"), "");
        let server = studio.serve(&format!("--audio alsa --device {name} --block 1024"));
        server.client().play("/voice/tromba/room 0\n/voice/tromba/output 2 1");
        server.client().bow("tromba");
        server
    });
    for (format, server) in FORMATS.into_iter().zip(servers) {
        assert_eq!(server.client().get("/status/rate"), f64::from(RATE));
        assert_plays_on_the_second(&studio, format.0, format);
    }
}

#[test]
fn auto_finds_a_late_card_and_finds_it_again() {
    let studio = studio_with(&[("default", THREE_BYTES.0, 4)]);
    let server = studio.serve("--block 1024");
    let client = server.client();
    server.wait_for_log("no sound card");
    client.play("/voice/tromba/room 0\n/voice/tromba/output 2 1");
    for turn in 1..=2 {
        studio.folder.write("default.raw", "");
        server.wait_for_logs(turn, "at 44100 Hz");
        client.bow("tromba");
        assert_plays_on_the_second(&studio, "default", THREE_BYTES);
        std::fs::remove_file(studio.folder.path("default.raw")).unwrap();
        server.wait_for_logs(turn, "lost the device `default`");
    }
}

#[test]
fn a_card_with_too_few_channels_is_named_as_the_cause() {
    let studio = studio_with(&[("default", "S16_LE", 2)]);
    studio.folder.write("default.raw", "");
    let cause = "it has no 4 output channels, but 2";
    fails_with(
        studio.enter(&mut studio.folder.stickslip("serve --port 0 --audio alsa --channels 4")),
        &[cause],
    );
    let server = studio.serve("--channels 4");
    server.wait_for_log(&format!(
        "keeps looking: no JACK server is running, and cannot open the device `default`: {cause}"
    ));
    server.client().bow("tromba");
}

#[test]
fn an_input_is_heard_whatever_its_format() {
    for (format, size) in [("S24_3LE", 3), ("S32_LE", 4)] {
        let studio = studio_with(&[("default", "S16_LE", 2), ("mic", format, 2)]);
        studio.folder.write("default.raw", "");
        let tone = (0..441).map(|frame| (0.3 * (TAU * frame as f32 / 441.0).sin() * 2_f32.powi(31)) as i32);
        let frames =
            tone.flat_map(|sample| [sample, 0]).flat_map(|sample| sample.to_le_bytes()[4 - size..].to_vec());
        studio.folder.write("mic.raw", frames.collect::<Vec<u8>>());
        let server = studio.serve("--inputs 1 --input-device mic --block 2048");
        let client = server.client();
        let mut takes = 0;
        wait_until("the tone comes through whole", || {
            takes += 1;
            client.play(&format!("/server/record t{takes}"));
            client.let_play(0.3);
            client.play("/server/record");
            let sound = server.folder.sound(&format!("recordings/t{takes}.input.wav"));
            sound.seconds() > 0.2
                && (rms(sound.last(0.2)) - 0.212).abs() < 0.005
                && (pitch(sound.last(0.2), RATE) - 100.0).abs() < 0.5
        });
    }
}
