//! Scales and keyboard maps, as the archive and people write them.

use stickslip_protocol::text;
use stickslip_sequencer::{ScalaFile, Tuning};

const TRIAD: &str = "! triad.scl\n!\nA just triad\n 3\n!\n 5/4\n 701.955\n 2/1\n";
/// A4 at 415 Hz on the triad's first degree, with its third left silent.
const MAP: &str = "! Size\n3\n! First and last\n50\n80\n69\n69\n415.0\n3\n! Mapping\n0\nx\n2\n";

fn read(scale: impl AsRef<[u8]>, keymap: Option<&str>) -> Result<Tuning, String> {
    let file = |name, bytes: &[u8]| ScalaFile::new(name, &text::read(bytes, 1 << 20).unwrap());
    let keymap = keymap.map(|keymap| file("Map.kbm", keymap.as_bytes()));
    Tuning::of_scala(&file("Scale.scl", scale.as_ref()), keymap.as_ref())
}

#[track_caller]
fn assert_hertz(tuning: &Tuning, wanted: &[(f64, f64)]) {
    for &(key, wanted) in wanted {
        let hertz =
            tuning.temperament().pitch(key).map_or(0.0, |pitch| 440.0 * ((pitch - 69.0) / 12.0).exp2());
        assert!((hertz - wanted).abs() < 1e-3, "key {key} has {hertz} Hz, not {wanted}");
    }
}

#[test]
fn without_a_map_a_scale_begins_on_middle_c_and_takes_a_key_for_each_note() {
    let tuning = read(TRIAD, None).unwrap();
    assert_eq!(tuning.names(), ["scale"]);
    let c = 261.625_565;
    assert_hertz(&tuning, &[(60.0, c), (61.0, 1.25 * c), (62.0, 1.5 * c), (63.0, 2.0 * c), (59.0, 0.75 * c)]);
    assert_hertz(&tuning, &[(60.5, 1.25_f64.sqrt() * c)]);
}

#[test]
fn a_scale_repeats_at_its_last_pitch_which_need_not_be_an_octave_or_above_the_first() {
    let c = 261.625_565;
    assert_hertz(&read("Twelfths\n2\n7/3\n3", None).unwrap(), &[(62.0, 3.0 * c), (59.0, 7.0 / 9.0 * c)]);
    assert_hertz(&read("Falling\n1\n-1200.", None).unwrap(), &[(61.0, 0.5 * c), (58.0, 4.0 * c)]);
}

#[test]
fn a_map_fixes_a_frequency_silences_keys_and_leaves_those_outside_its_range() {
    let tuning = read(TRIAD, Some(MAP)).unwrap();
    assert_eq!(tuning.names(), ["scale", "map"]);
    assert_hertz(&tuning, &[(69.0, 415.0), (70.0, 0.0), (71.0, 622.5), (72.0, 830.0), (68.0, 311.25)]);
    assert_hertz(&tuning, &[(81.0, 880.0), (45.0, 110.0)]);
}

#[test]
fn a_map_may_be_linear_end_early_and_repeat_at_another_degree() {
    let hertz = |map, wanted: &[(f64, f64)]| assert_hertz(&read(TRIAD, Some(map)).unwrap(), wanted);
    hertz("0\n0\n127\n60\n61\n500 Hz\n0", &[(60.0, 400.0), (61.0, 500.0), (63.0, 800.0)]);
    hertz("3\n0\n127\n60\n60\n400\n3\n0\n4", &[(61.0, 1_000.0), (62.0, 0.0), (63.0, 800.0)]);
    hertz("2\n0\n127\n60\n60\n400\n2\n0\n1", &[(61.0, 500.0), (62.0, 600.0), (63.0, 750.0)]);
}

#[test]
fn a_file_as_people_write_it_reads_like_a_clean_one() {
    let clean = read(TRIAD, None).unwrap();
    let utf16: Vec<u8> = format!("\u{feff}{TRIAD}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let written: [&[u8]; 15] = [
        &utf16,
        b"\xef\xbb\xbf! x\r\nJust\r\n3\r\n5/4\r\n701.955\r\n2/1\r\n\x1a",
        b"Ptolem\xe9e\r3\r5/4\r701.955\r2",
        b"!\n\n3\n5/4\n701.955\n2/1",
        b"3\n5/4\n701.955\n2/1",
        b"3 notes\n5/4\n701.955\n2/1",
        b"\n\nJust\n\n3\n\n5/4\n\n701.955\n2/1\n\n",
        b"19\n3\n5/4\n701.955\n2/1",
        b"12 tones, less nine!\n3 notes\n5/4 E\n701.955 cents (3/2)\n2/1!octave",
        b"Just\n3\n\t5 / 4\n701.955c\n12\\12\nMade on a rainy day",
        b"Just\n3\n5//4\n701.955 // fifth\n1200.",
        b"Just\n3\n5/4,\n701.955,\n2/1",
        b"Just\n\xc2\xa03\n5/4\xc2\xa0third\n+701.955\xc2\xa2\n2/1",
        b"Just\n3\n50000000000000000000000000/40000000000000000000000000\n701.955\n2/1",
        b"  ! indented\nJust\n3\n  ! the third\n5/4\n701.955\n2/1",
    ];
    for file in written {
        assert_eq!(read(file, None).as_ref(), Ok(&clean), "{}", String::from_utf8_lossy(file));
    }
}

#[test]
fn a_bad_file_gets_its_line_and_cause() {
    let scales = [
        ("", "1: the file ends before the number of notes"),
        ("Just\nthree\n5/4", "2: expected the number of notes"),
        ("Just\n0\n", "2: expected the number of notes, as a whole number from 1 to 16384"),
        ("Just\n99999999999\n2/1", "2: expected the number of notes"),
        ("Just\n3\n5/4\n2/1", "2: the scale is to have 3 notes, but 2 pitches follow"),
        ("Just\n2\n1/1\n5/4\n2/1", "5: the scale is to have 2 notes, and this is one more"),
        ("Just\n2\n!\n701,955\n2/1", "4: expected a pitch"),
        ("Just\n2\n1.200,0\n2/1", "write a decimal point"),
        ("Just\n2\n700\n1200", "3: write 700.0 for cents, or 700/1 for a ratio"),
        ("Just\n2\n25 cents\n2/1", "3: write 25.0 for cents"),
        ("Just\n2\n3/0\n2/1", "3: a ratio cannot have a 0"),
        ("Just\n2\n-3/2\n2/1", "3: expected a pitch"),
        ("Just\n2\n1.5/1\n2/1", "3: expected a pitch"),
        ("Just\n2\n3:2\n2/1", "3: expected a pitch"),
        ("Just\n1\n1.0e999", "3: a pitch lies within"),
        ("Just\n1\n0\\0", "3: a pitch lies within"),
    ];
    for (scale, cause) in scales {
        let error = read(scale, None).unwrap_err();
        assert!(error.starts_with("Scale.scl:") && error.contains(cause), "{scale:?}: {error}");
    }
    let maps = [
        ("3\n0\n127\n60\n69", "5: the file ends before the frequency"),
        ("3\n100\n20\n60\n69\n440\n3", "3: expected the last key to retune"),
        ("0\n0\n127\nC4\n69\n440\n3", "4: expected the key on which the map begins"),
        ("0\n0\n127\n60\n69\n440,0\n3", "write a decimal point"),
        ("0\n0\n127\n60\n69\n0\n3", "6: expected the frequency"),
        ("2\n0\n127\n60\n69\n440\n3\n0\nx", "5: the map leaves the reference key, 69, silent"),
        ("2\n0\n127\n60\n60\n440\n3\n0\nD", "9: expected `x` or a degree"),
        ("2\n0\n127\n60\n60\n440\n3\n0\n1\n2", "10: the map is to have 2 keys, and this is one more"),
    ];
    for (map, cause) in maps {
        let error = read(TRIAD, Some(map)).unwrap_err();
        assert!(error.starts_with("Map.kbm:") && error.contains(cause), "{map:?}: {error}");
    }
}
