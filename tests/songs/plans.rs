//! Songs with no `--voice`.

use super::song::Song;
use crate::support::{Folder, peak, repository};

fn flags_of(said: &str) -> &str {
    said.lines().find(|line| line.starts_with("--voice")).unwrap_or_else(|| panic!("no plan in {said}"))
}

#[test]
fn the_printed_flags_give_the_same_sound_and_loud_chords_stay_under_the_limiter() {
    let mut song = Song::default();
    for (channel, program, keys) in
        [(0, 48, [67, 76]), (1, 41, [55, 64]), (2, 42, [36, 48]), (3, 24, [52, 60])]
    {
        song = song.with(0.0, &[0xc0 + channel, program]);
        for key in keys {
            song = song.with(0.0, &[0x90 + channel, key, 127]).with(0.6, &[0x80 + channel, key, 0]);
        }
    }
    let (planned, said) = song.render("--seconds 0.7");
    assert!(!said.contains("WARN") && (0.2..0.85).contains(&peak(&planned.channels[0])), "{said}");
    let flags = flags_of(&said);
    assert!(flags.contains("violin/notes/players=") && flags.contains("articulation=pizzicato"), "{flags}");
    assert!(planned == song.render(&format!("--seconds 0.7 {flags}")).0);
}

#[test_with::path(../shared)]
#[test]
fn two_real_quartets_get_two_violins_a_viola_and_a_cello() {
    let folder = Folder::new();
    for name in ["mozart-k421-allegro", "schubert-d703"] {
        let song = repository().join(format!("../shared/midi/music/{name}.mid"));
        let output = folder.stickslip("render -o out.wav --seconds 1").arg(song).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        let voices = flags_of(&said).split("--voice ").skip(1);
        let instruments: Vec<_> = voices.filter_map(|voice| voice.split(['=', ':', ' ']).nth(1)).collect();
        assert_eq!(instruments, ["violin", "violin", "viola", "cello"]);
        assert!(output.status.success() && !said.contains("WARN"), "{said}");
    }
}
