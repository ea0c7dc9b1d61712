use std::collections::HashMap;

use rustix::process::Signal;

use crate::rig::firmware::{END, MOVE, START, frame};
use crate::rig::{Rig, wait_until};

#[test]
fn a_finger_becomes_a_touch_on_the_default_pad() {
    let (mut rig, morph) = Rig::playing("", vec![], &[(3, MOVE, 57.5, 97.5, 34.0)]);
    let touch = rig.receive().remove(0);
    assert_eq!((touch.address.as_str(), touch.id), ("/voice/tromba/pad/touch", 3));
    assert_eq!((touch.position, touch.pressure, touch.speed), ([0.25, 0.75], 0.5, [0.0; 2]));
    assert_eq!(morph.firmware().registers[0x57], 0, "a held finger must not fade");
}

#[test]
fn the_force_curve_spans_light_and_heavy_fingers() {
    let fingers = [0.0, 1159.0, 8191.0].map(|grams| (grams as u8, MOVE, 1.0, 1.0, grams));
    let pressures: Vec<f64> =
        Rig::playing("", vec![], &fingers).0.receive().iter().map(|touch| touch.pressure).collect();
    assert!(pressures[0] > 0.0 && pressures[0] < 0.01 && pressures[2] > 0.98, "{pressures:?}");
    assert!((pressures[1] - 0.95).abs() < 1e-6);
    assert_eq!(Rig::playing("half-force = 1159", vec![], &fingers).0.receive()[1].pressure, 0.5);
}

#[test]
fn speeds_follow_the_frames_own_clock_through_its_wrap() {
    // 23 mm and -26 mm in each 0.1 s of the Morph's time, though the frames arrive much faster.
    let frames = (0..4).map(|step| {
        let time = (u32::MAX - 150_000).wrapping_add(step * 100_000);
        frame(time, &[(0, MOVE, 23.0 * f64::from(step), 130.0 - 26.0 * f64::from(step), 50.0)])
    });
    let (mut rig, _morph) = Rig::playing("", frames.collect(), &[]);
    let touches = rig.until_down(&[]);
    assert_eq!(touches[0].speed, [0.0; 2]);
    for touch in &touches[1..4] {
        assert!((touch.speed[0] - 1.0).abs() < 1e-3 && (touch.speed[1] + 2.0).abs() < 1e-3, "{touch:?}");
    }
}

#[test]
fn contacts_with_a_missing_start_or_end_still_begin_and_lift() {
    let states: [&[(u8, u8)]; 5] =
        [&[(0, MOVE), (5, END)], &[(0, START)], &[(1, START)], &[(1, MOVE)], &[(1, END)]];
    let frames = states.iter().zip(0..).map(|(contacts, time)| {
        frame(
            time * 4000,
            &contacts.iter().map(|&(id, state)| (id, state, 9.0, 9.0, 99.0)).collect::<Vec<_>>(),
        )
    });
    let (mut rig, _morph) = Rig::playing("", frames.collect(), &[]);
    let seen: Vec<_> = rig.until_down(&[]).iter().map(|touch| (touch.id, touch.pressure > 0.0)).collect();
    assert_eq!(seen, [(0, true), (0, false), (0, true), (0, false), (1, true), (1, true), (1, false)]);
}

#[test_with::path(../shared)]
#[test]
fn real_fingers_spread_over_the_range_of_pressure_and_all_lift() {
    let frames = crate::recordings();
    let (mut rig, _morph) = Rig::playing("rate = 1000", frames, &[(99, MOVE, 1.0, 1.0, 9.0)]);
    let (mut live, mut peaks) = (HashMap::new(), Vec::new());
    for touch in rig.until_down(&[99]) {
        let peak: &mut f64 = live.entry(touch.id).or_default();
        *peak = peak.max(touch.pressure);
        if touch.pressure == 0.0 {
            peaks.extend(live.remove(&touch.id));
        }
    }
    peaks.sort_by(f64::total_cmp);
    assert!(peaks.len() >= 2085, "{}", peaks.len());
    for share in [0.5, 0.75, 0.95] {
        let pressure = peaks[(share * peaks.len() as f64) as usize];
        assert!((pressure - share).abs() < 0.03, "{share}: {pressure}");
    }
}

#[test]
fn leds_glow_above_the_fingers_and_go_out() {
    let (mut rig, morph) =
        Rig::playing("leds = true", vec![], &[(0, MOVE, 30.0, 9.0, 34.0), (1, MOVE, 230.0, 9.0, 1100.0)]);
    let mut expected = vec![0; 24];
    (expected[3], expected[23]) = (50, 95);
    wait_until(|| morph.firmware().leds == expected);
    morph.firmware().resting.clear();
    wait_until(|| morph.firmware().leds == [0; 24]);
    rig.stop(Signal::TERM);
}
