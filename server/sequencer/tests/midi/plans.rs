//! The voices that a song gets when the user names none.

use stickslip_sequencer::song::{Instruments, Plan, Song};

use crate::support::{file, mapping};

const RANGES: [(&str, [f64; 2]); 5] = [
    ("violin", [55.0, 100.0]),
    ("viola", [48.0, 88.0]),
    ("cello", [36.0, 84.0]),
    ("double-bass", [28.0, 67.0]),
    ("santur", [48.0, 89.0]),
];

struct Shelf;

impl Instruments for Shelf {
    fn names(&self) -> Vec<String> {
        RANGES.iter().map(|(name, _)| name.to_string()).collect()
    }

    fn pitches(&self, instrument: &str) -> Option<[f64; 2]> {
        RANGES.iter().find(|(name, _)| *name == instrument).map(|&(_, range)| range)
    }
}

/// A soft chord of these keys.
fn track(name: impl AsRef<[u8]>, channel: u8, program: Option<u8>, keys: &[u8]) -> String {
    let name: Vec<String> = name.as_ref().iter().map(|byte| format!("{byte:x}")).collect();
    let program = program.map_or(String::new(), |program| format!("00 c{channel:x} {program:x}"));
    let chord =
        |velocity| keys.iter().map(|key| format!("00 9{channel:x} {key:x} {velocity} ")).collect::<String>();
    format!("00 ff 03 {:x} {} {program} {} 60 ff 01 00 {}", name.len(), name.join(" "), chord(20), chord(0))
}

fn plan(tracks: &[String], flags: &str) -> String {
    Plan::new(&Song::read(&file(1, tracks)).unwrap(), &mapping(flags), &Shelf).unwrap().flags()
}

fn instrument(name: impl AsRef<[u8]>, program: Option<u8>, key: u8) -> String {
    let flags = plan(&[track(name, 0, program, &[key])], "");
    flags.split(['=', ':', ' ']).nth(2).unwrap().to_owned()
}

#[test]
fn a_quartet_sits_from_the_first_violin_to_the_cello_whatever_its_programs_say() {
    let tracks = [
        String::new(),
        track("violinI:", 0, Some(40), &[76]),
        track("violon", 1, Some(0), &[62, 69]),
        track("Viola", 2, Some(42), &[60]),
        track("Vc.", 3, None, &[60]),
    ];
    let expected = "--voice violin1=violin --track 2=violin1 --set violin1/pan=-0.6 \
                    --voice violin2=violin:2 --track 3=violin2 --set violin2/pan=-0.2 \
                    --voice viola=viola --track 4=viola --set viola/pan=0.2 \
                    --voice cello=cello --track 5=cello --set cello/pan=0.6";
    assert_eq!(plan(&tracks, ""), expected);
}

#[test]
fn a_name_is_known_in_other_languages_and_encodings() {
    for (name, expected) in [
        ("alto", "viola"),
        ("2. Bratsche", "viola"),
        ("Violoncelle", "cello"),
        ("Contrabbasso", "double-bass"),
        ("Виолончель", "cello"),
        ("Marcello", "violin"),
    ] {
        assert_eq!(instrument(name, None, 60), expected, "{name}");
    }
    assert_eq!(instrument(b"Kontrab\xe4sse", None, 60), "double-bass");
}

#[test]
fn without_a_name_the_program_decides_and_then_the_range() {
    assert_eq!(instrument("", Some(42), 60), "cello");
    assert_eq!(instrument("", Some(40), 40), "cello");
    let by_range = [30, 40, 50, 60].map(|key| instrument("Flute", Some(73), key));
    assert_eq!(by_range, ["double-bass", "cello", "viola", "violin"]);
}

#[test]
fn a_section_has_several_players_and_copies_for_each_of_them() {
    let flags = plan(&[track("", 0, Some(48), &[60, 64])], "");
    assert_eq!(flags, "--voice violin=violin:12 --set violin/notes/players=6");
}

#[test]
fn drums_get_no_voice_but_a_tenth_violin_does() {
    assert_eq!(
        plan(&[track("", 0, None, &[60]), track("", 9, None, &[38])], ""),
        "--voice violin=violin --track 1=violin"
    );
    assert!(
        plan(&[track("", 0, None, &[60]), track("Violin", 9, None, &[60])], "").contains("--track 2=violin2")
    );
}

#[test]
fn the_songs_own_pan_wins_over_the_seats() {
    let tracks = [format!("00 b0 0a 20 {}", track("", 0, None, &[60])), track("", 1, None, &[40])];
    assert!(!plan(&tracks, "").contains("pan"));
}

#[test]
fn routes_without_voices_name_the_voices_to_plan() {
    let tracks = [track("", 0, None, &[60]), track("", 1, None, &[64])];
    assert_eq!(plan(&tracks, "--track 2=cello"), "--voice cello=cello");
}
