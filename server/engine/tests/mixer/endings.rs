//! How a sound ends when its voice is reset or reloaded.

use stickslip_engine::instrument::Library;
use stickslip_engine::mixer::{Action, VoiceHandle};

use crate::desk::{Desk, RATE, level, peak};

/// The samples in which a tail fades.
const TAIL: usize = RATE as usize / 250;

fn playing(desk: &mut Desk, file: &str, count: usize, pitch: f64) -> VoiceHandle {
    let voice = desk.start_copies(file, count, None);
    desk.write(&voice, "room", &[0.0]);
    desk.write(&voice, "notes/players", &[count as f64]);
    desk.write(&voice, "note", &[pitch, 0.8]);
    voice
}

/// The third difference, in which a click stands far above a note.
fn roughness(sound: &[f32]) -> f32 {
    peak(&sound.windows(4).map(|run| run[3] - 3.0 * run[2] + 3.0 * run[1] - run[0]).collect::<Vec<_>>())
}

#[test]
fn a_panic_ends_every_instrument_without_a_click_or_a_swell() {
    let mut worst = [0.0_f32; 2];
    for name in Library::new(None).names() {
        let mut desk = Desk::new(1);
        let voice = playing(&mut desk, &format!("extends = '{name}'"), 1, 60.0);
        for (step, pitch) in [60.0, 30.0, 48.0, 67.0, 79.0, 90.0].into_iter().enumerate() {
            desk.write(&voice, "note", &[pitch, 0.8]);
            let mut sound = desk.play(0.11 + 0.0137 * step as f64).split_off(2_500);
            let before = [peak(&sound), roughness(&sound)];
            desk.send(Action::Panic { cancel: true });
            sound.drain(..sound.len() - 3);
            sound.extend(desk.play(0.01));
            let ratios = [peak(&sound) / before[0], roughness(&sound) / before[1]];
            assert!(ratios[0] < 1.25 && ratios[1] < 1.25, "{name} at {pitch}: {ratios:?}");
            worst = [worst[0].max(ratios[0]), worst[1].max(ratios[1])];
            // The output's DC blocker has a tail of its own.
            desk.play(0.5);
        }
    }
    println!("at most {:.2} times the peak, and {:.2} times the roughness", worst[0], worst[1]);
}

/// In dB: the old voice's sound just after a tail would have ended, against that of one which plays on.
fn left_after_a_reload(count: usize) -> f64 {
    let [reloaded, untouched] = [true, false].map(|reloads| {
        let mut desk = Desk::new(1);
        let voice = playing(&mut desk, "extends = 'bowed-string'", count, 72.0);
        desk.play(0.3);
        if reloads {
            desk.start_copies("extends = 'bowed-string'\npickup.gain = 0", count, Some(&voice));
        }
        let sound = desk.play(0.01);
        level(&sound[TAIL..].windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>())
    });
    reloaded - untouched
}

#[test]
fn a_reloaded_soloist_crosses_over_and_a_section_is_never_played_twice() {
    assert!(left_after_a_reload(1) > -6.0, "{} dB", left_after_a_reload(1));
    assert!(left_after_a_reload(4) < -30.0, "{} dB", left_after_a_reload(4));
}

#[test]
fn blocks_change_no_sample_of_resets_and_reloads_in_quick_succession() {
    let play = |block| {
        let mut desk = Desk::new(2);
        desk.block = block;
        let mut voice = playing(&mut desk, "extends = 'violin'", 2, 62.0);
        let mut sound = desk.play(0.1);
        for pause in [0.001, 0.02, 0.0029, 0.011, 0.04] {
            voice = desk.start_copies("extends = 'violin'\nnotes.players = 2", 2, Some(&voice));
            sound.extend(desk.play(pause));
            desk.write(&voice, "reset", &[]);
            sound.extend(desk.play(pause));
        }
        sound
    };
    assert!(play(1) == play(4_096) && play(61) == play(4_096));
}
