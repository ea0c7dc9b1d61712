//! Notes on the audio thread.

use crate::allocator;
use crate::desk::Desk;

#[test]
fn a_write_that_a_held_note_overrides_is_warned_of_once_with_what_to_send() {
    for (name, member) in [("bowed-string", ""), ("violin", "4")] {
        let mut desk = Desk::new(2);
        let voice = desk.start(&format!("extends = '{name}'"), None);
        let writes = [
            ("bow", "position", 0.05, "`timbre`"),
            ("bow", "velocity", 0.1, "`dynamics`"),
            ("string", "frequency", 200.0, "`bend`"),
        ];
        for (part, key, value, advice) in writes {
            let path = format!("{part}{member}/{key}");
            let mut warning_after = |velocity| {
                desk.write(&voice, "note", &[60.0, velocity]);
                desk.write(&voice, &path, &[value]);
                desk.play(0.1);
                voice.take_warning()
            };
            assert_eq!(warning_after(0.0), None, "{path} without a note");
            assert!(warning_after(0.7).is_some_and(|warning| warning.contains(advice)), "{path}");
            assert_eq!(warning_after(0.7), None, "{path} once more");
        }
    }
}

#[test]
fn a_flood_of_slurs_chords_and_articulations_allocates_nothing() {
    let mut desk = Desk::new(2);
    let voice = desk.start("extends = 'violin'", None);
    let mut sound = vec![0.0; 2 * 2_000];
    for round in 0..24 {
        desk.write(&voice, "notes/legato", &[f64::from(round % 4 != 3)]);
        desk.write(&voice, "articulation", &[f64::from((round - 18).max(0))]);
        // More notes on one sample, and more that wait or are announced, than there is room for.
        for index in 0..if round % 8 == 7 { 40 } else { 3 } {
            let id = f64::from(40 * round + index);
            desk.write(&voice, "dynamics", &[0.5, id + 20.0]);
            desk.write(&voice, "note", &[55.0 + 7.0 * id % 40.0, 0.7, id]);
        }
        desk.write(&voice, "note", &[60.0, 0.0, f64::from(40 * round - 38)]);
        assert_eq!(allocator::own_calls_during(|| desk.mixer.process(&mut sound)), 0, "round {round}");
        while desk.link.receive().is_some() {}
    }
    assert!(sound.iter().any(|sample| sample.abs() > 1e-3));
}

#[test]
fn more_players_than_copies_are_warned_of() {
    let mut desk = Desk::new(2);
    let voice = desk.add_string();
    let mut warning_after = |players| {
        desk.write(&voice, "notes/players", &[players]);
        desk.play(0.01);
        voice.take_warning()
    };
    assert_eq!(warning_after(1.0), None);
    assert!(warning_after(2.0).is_some_and(|warning| warning.contains("a larger count")));
}
