//! The violin family plays in tune and evenly, over its whole range and at speed.

use stickslip_engine::instrument::Setup;

use crate::support::{Failures, Member, QUARTET, Rig, Signal, TUNED, cents, hertz};

/// Seconds by which a note's vibrato has grown.
const SETTLED: f64 = 0.4;

/// With its usual vibrato: a note's mean pitch in cents, whether it is in its octave, and its level.
fn judge(name: &str, pitch: f64, velocity: f64, rate: u32) -> (f64, bool, f64) {
    let mut rig = Rig::edited(name, "notes.human = 0", Setup { rate, reference: false });
    let end = SETTLED + 2.0 / rig.get("notes/vibrato-rate");
    let sound = rig.send("note", &[pitch, velocity]).play(end + 0.06);
    let frequency = hertz(pitch);
    let found = sound.between(end - (5.0 / frequency).max(0.02), end).pitch(frequency / 2.3);
    let mean = sound.contour(pitch, [SETTLED, end], 16).mean();
    (mean, cents(found, frequency).abs() < 50.0, sound.between(SETTLED, end).level())
}

fn semitones(member: &Member) -> impl Iterator<Item = f64> {
    (member.lowest() as u32..=member.highest as u32).map(f64::from)
}

#[test]
fn every_semitone_is_in_its_octave_and_within_3_cents() {
    let mut failures = Failures::default();
    for member in &QUARTET {
        let mut worst = 0.0_f64;
        for pitch in semitones(member) {
            for (velocity, rate) in
                [0.3, 0.65, 0.9].into_iter().flat_map(|velocity| [(velocity, 44_100), (velocity, 48_000)])
            {
                let (off, is_in_octave, _) = judge(member.name, pitch, velocity, rate);
                worst = worst.max(off.abs());
                let case = format!(
                    "{} {pitch} at {velocity}, {rate} Hz: {off:.1} cents, in its octave: {is_in_octave}",
                    member.name
                );
                failures.unless(off.abs() < 3.0 && is_in_octave, case);
            }
        }
        println!("notes on {}: {worst:.1} cents", member.name);
    }
    failures.assert_none();
}

#[test]
fn notes_lie_within_6_db_of_the_median_level() {
    let mut failures = Failures::default();
    for member in &QUARTET {
        let levels: Vec<f64> =
            semitones(member).map(|pitch| judge(member.name, pitch, 0.65, 48_000).2).collect();
        let mut sorted = levels.clone();
        sorted.sort_by(f64::total_cmp);
        let median = sorted[sorted.len() / 2];
        println!(
            "levels on {}: {:.1} to {:.1} dB",
            member.name,
            sorted[0] - median,
            sorted[sorted.len() - 1] - median
        );
        for (pitch, level) in semitones(member).zip(levels) {
            failures.unless(
                (level - median).abs() < 6.0,
                format!("{} {pitch}: {:.1} dB", member.name, level - median),
            );
        }
    }
    failures.assert_none();
}

/// A major scale from the lowest note to the highest and back.
fn scale(member: &Member) -> Vec<f64> {
    let is_in_scale =
        |pitch: &f64| [0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0].contains(&((pitch - member.lowest()) % 12.0));
    let up: Vec<f64> = semitones(member).filter(is_in_scale).collect();
    up.iter().chain(up.iter().rev().skip(1)).copied().collect()
}

#[test]
fn quick_runs_are_within_10_cents_slurred_or_detached() {
    let mut failures = Failures::default();
    for member in &QUARTET {
        let length = 1.0 / member.pace;
        for (manner, overlap, gap) in [("slurred", 0.01, 0.0), ("detached", 0.0, 0.1 * length)] {
            let mut rig = Rig::edited(member.name, "notes.human = 0", TUNED);
            let mut worst = 0.0_f64;
            // The player takes the pace from the note before.
            let mut last = member.lowest() + 2.0;
            rig.on(last).wait(length - gap);
            if gap > 0.0 {
                rig.off(last).wait(gap);
            }
            for (index, pitch) in scale(member).into_iter().enumerate() {
                let mut samples = rig.on(pitch).play(overlap).samples;
                samples.extend(rig.off(last).play(length - overlap - gap).samples);
                let sound = Signal { samples, rate: rig.rate };
                if gap > 0.0 {
                    rig.off(pitch).wait(gap);
                }
                last = pitch;
                // Its last 30 ms or three periods. The changes from sample to sample favour the overtones, as an ear
                // does, over a low mode of the body that still rings from the note before.
                let end = length - gap - 1e-4;
                let tail = sound.between(end - (3.0 / hertz(pitch)).max(0.03), end).changes();
                let off = cents(tail.pitch_near(hertz(pitch)), hertz(pitch));
                worst = worst.max(off.abs());
                failures.unless(
                    off.abs() < 10.0,
                    format!("{} {manner}, note {index}, {pitch}: {off:.1} cents", member.name),
                );
            }
            println!("a {manner} run on {}: {worst:.1} cents", member.name);
        }
    }
    failures.assert_none();
}
