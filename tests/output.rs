//! What a render writes: formats, pipes, stems, tails and slow traces.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::{Folder, Server, Sound, fails_with, peak, rms, succeeds};

const SCORE: &str = "0 /server/add v bowed-string\n0.05 /voice/v/note 57 0.8\n0.3 /voice/v/note 57 0\n";

fn folder_with(score: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.score", score);
    folder
}

/// Renders `in.score`. Returns standard output, and the log.
fn run(folder: &Folder, flags: &str) -> (Vec<u8>, String) {
    let output = folder.stickslip(&format!("render in.score {flags}")).output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{flags}: {log}");
    (output.stdout, log)
}

fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    std::fs::read(folder.path(name)).unwrap()
}

fn difference(a: &[f32], b: &[f32]) -> Vec<f32> {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// By the reference decoder, which also checks the checksum.
fn decoded(folder: &Folder, name: &str) -> Sound {
    succeeds(Command::new("flac").args(["-sdf", "-o", "decoded.wav", name]).current_dir(folder.path("")));
    folder.sound("decoded.wav")
}

#[test]
fn integers_are_the_floats_with_dither_and_silence_stays_silent() {
    let folder = Folder::new();
    for (bits, channels) in [(16, 2), (24, 1), (24, 4)] {
        let flags = format!("--seconds 0.25002 --channels {channels}");
        let exact = folder.render(SCORE, &flags);
        let rounded = folder.render(SCORE, &format!("{flags} --bits {bits}"));
        assert_eq!(hound::WavReader::open(folder.path("out.wav")).unwrap().spec().bits_per_sample, bits);
        let error = difference(rounded.between(0, 0.06, 0.25), exact.between(0, 0.06, 0.25));
        let steps = rms(&error) * 2_f32.powi(i32::from(bits) - 1);
        assert!((steps - 0.5).abs() < 0.02, "rounding alone leaves 0.29 steps, and this leaves {steps}");
        assert_eq!(peak(rounded.between(0, 0.0, 0.05)), 0.0);
    }
}

#[test_with::executable(flac)]
#[test]
fn flac_holds_the_same_samples_as_wav_in_a_file_and_in_a_pipe() {
    let folder = Folder::new();
    for (wav_flags, flac_flags) in [("--bits 24", ""), ("--bits 16 --channels 8", "--bits 16 --channels 8")] {
        let wav = folder.render(SCORE, &format!("--seconds 0.3 {wav_flags}"));
        run(&folder, &format!("-o Out.FLAC --seconds 0.3 {flac_flags}"));
        assert!(decoded(&folder, "Out.FLAC") == wav);
        assert!(bytes(&folder, "Out.FLAC").len() < bytes(&folder, "out.wav").len() / 2);
    }
    std::os::unix::fs::symlink("/dev/stdout", folder.path("pipe.flac")).unwrap();
    folder.write("piped.flac", run(&folder, "-o pipe.flac --seconds 0.3").0);
    assert!(decoded(&folder, "piped.flac") == folder.render(SCORE, "--seconds 0.3 --bits 24"));
}

#[test]
fn a_name_that_suits_no_format_gets_wav_and_a_warning() {
    let folder = folder_with(SCORE);
    for (name, flags, words) in [("a.mp3", "", "will hold WAV"), ("a.flac", "--channels 9", "8 channels")] {
        assert!(run(&folder, &format!("-o {name} --seconds 0.1 {flags}")).1.contains(words));
        assert_eq!(folder.sound(name).seconds(), 0.1);
    }
    assert_eq!(run(&folder, "-o plain --seconds 0").1 + &run(&folder, "-o empty.flac --seconds 0").1, "");
    fails_with(&mut folder.stickslip("render in.score -o b.flac --bits 32"), &["no floats"]);
    Server::start(&["--record=take.flac"]).wait_for_log("will hold WAV");
}

#[test]
fn a_pipe_gets_the_sound_and_nothing_else() {
    let folder = folder_with(&format!("{SCORE}0.1 /server/get /voice/v/gain\n0.3 /server/panic"));
    run(&folder, "-o out.wav --seconds 0.2");
    let (piped, log) = run(&folder, "-o - --seconds 0.2");
    assert!(piped == bytes(&folder, "out.wav") && log.contains("/voice/v/gain 1"));

    run(&folder, "-o out.wav --bits 16");
    let (open_ended, whole) = (run(&folder, "-o - --bits 16").0, bytes(&folder, "out.wav"));
    assert!(open_ended[76..80] == [0xff; 4] && open_ended[80..] == whole[80..]);

    let redirected = std::fs::File::create(folder.path("redirected.wav")).unwrap();
    succeeds(folder.stickslip("render in.score -o - --bits 16").stdout(redirected));
    assert!(bytes(&folder, "redirected.wav") == whole);
    fails_with(&mut folder.stickslip("render in.score -o - --trace /voice/v/level"), &["--trace-out"]);
}

#[test]
fn a_closed_pipe_ends_the_render_and_is_a_failure_only_if_files_are_lost() {
    let folder = folder_with(SCORE);
    for (flags, code, words) in [("", 0, ""), ("--stems parts", 1, "no stems")] {
        let mut command = folder.stickslip(&format!("render in.score -o - --seconds 9999 {flags}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 1_000]).unwrap();
        let output = child.wait_with_output().unwrap();
        let log = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(code) && log.contains(words), "{log}");
        assert_eq!(log.is_empty(), words.is_empty());
    }
    assert_eq!(std::fs::read_dir(folder.path("parts")).unwrap().count(), 0);
}

#[test]
fn a_disk_that_fills_names_the_file_and_destroys_nothing() {
    let folder = folder_with(SCORE);
    for name in ["out.wav", "out.flac"] {
        folder.write(name, "an earlier render");
        let program = folder.stickslip("").get_program().to_owned();
        let script = format!("ulimit -f 8; exec \"$0\" render in.score -o {name} --seconds 0.15");
        let mut limited = Command::new("sh");
        limited.arg("-c").arg(script).arg(program).current_dir(folder.path(""));
        fails_with(&mut limited, &["cannot write", name, "too large"]);
        assert_eq!(folder.read(name), "an earlier render");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn the_stems_add_up_to_the_mix_before_the_limiter() {
    let score = format!(
        "{SCORE}0 /voice/v/room 0.6\n0 /voice/v/gain 16\n0 /voice/v/output 1 4\n0.1 /server/ramp /voice/v/azimuth 300 0.2
        0.12 /server/add room metal-string\n0.12 /voice/room/note 64 0.8\n0.2 /voice/room/output 3
        0.22 /server/ramp /server/gain 2 0.1\n0.25 /server/add room violin\n0.25 /voice/room/note 67 0.8
        0.4 /server/panic\n0.4 /voice/v/note 60 0.5\n0.45 /server/remove room\n0.5 /server/panic"
    );
    let folder = Folder::new();
    let unlimited = folder.render(&score, "--channels 4 --no-limiter");
    let limited = folder.render(&score, "--channels 4");
    assert!(peak(&unlimited.channels[0]) > 1.0);
    assert!(folder.render(&score, "--channels 4 --stems parts/a") == limited);
    let stems = ["v", "room.voice", "room"].map(|name| folder.sound(&format!("parts/a/{name}.wav")));
    for (channel, mix) in unlimited.channels.iter().enumerate() {
        let rest = stems.iter().fold(mix.clone(), |rest, stem| difference(&rest, &stem.channels[channel]));
        assert!(peak(&rest) < 2e-6, "{}", peak(&rest));
    }
    assert!(stems.iter().all(|stem| peak(&stem.channels[0]) > 0.01) && stems[1].onset(0) >= 5_760);

    folder.write("in.score", format!("{SCORE}0 /voice/v/gain 16\n0 /server/gain 4"));
    let (_, log) = run(&folder, "-o parts/a/mix.wav --stems parts/a --bits 16 --seconds 0.2");
    assert!(
        log.contains("room.voice.wav is no part") && log.contains("v.wav: ") && log.contains("clipped"),
        "{log}"
    );
    fails_with(
        &mut folder.stickslip("render in.score -o v.wav --stems ."),
        &["stem would overwrite the output"],
    );
}

#[test]
fn a_long_tail_rings_out_and_a_held_note_is_faded() {
    let folder = folder_with("0 /server/add t tanpura\n0 /voice/t/note 48 0.9\n0.1 /voice/t/note 48 0");
    assert_eq!(run(&folder, "-o out.wav --rate 22050").1, "");
    let rung = folder.sound("out.wav");
    assert!(peak(rung.between(0, 5.0, 5.1)) > 1e-3 && peak(rung.last(1.0)) < 4e-5);

    let held = "0 /server/add v bowed-string\n0.1 /voice/v/note 57 0.8\n";
    folder.write("in.score", held);
    assert!(run(&folder, "-o out.wav --stems parts").1.contains("still held"));
    let faded = folder.sound("out.wav");
    assert!(
        faded.seconds() == 5.1 && peak(faded.between(0, 4.5, 4.6)) > 0.02 && peak(faded.last(0.002)) < 1e-5
    );
    assert!(folder.sound("parts/v.wav") == faded);

    for fade in ["ramp /server/gain 0 6", "morph /voice/v/gain 0 6", "remove v 6"] {
        folder.write("in.score", format!("{held}0.1 /server/{fade}"));
        assert_eq!(run(&folder, "-o out.wav --rate 22050").1, "", "{fade}");
        assert!(peak(folder.sound("out.wav").between(0, 5.5, 5.6)) > 1e-3, "{fade} is heard out");
    }
}

#[test]
fn a_slow_trace_is_some_rows_of_the_full_one() {
    let score =
        format!("{SCORE}0.1 /server/add v bowed-string\n0.1 /voice/v/note 60 1\n0.15 /server/remove v");
    let folder = Folder::new();
    let flags = "--seconds 0.2 --rate 44100 --trace /voice/v/bow/slip";
    let sound = folder.render(&score, flags);
    let full = folder.read("out.csv");
    assert!(folder.render(&score, &format!("{flags} --trace-rate 1000")) == sound);
    let rows: Vec<&str> = full.lines().collect();
    let expected = (0..200).map(|row| rows[1 + (f64::from(row) * 44.1).round() as usize]);
    assert!(folder.read("out.csv").lines().eq([rows[0]].into_iter().chain(expected)));
    for hertz in ["0", "-1", "nan", "44101"] {
        let line = format!("render in.score -o out.wav {flags} --trace-rate {hertz}");
        fails_with(&mut folder.stickslip(&line), &["--trace-rate", "44100"]);
    }
}
