//! The input is frames, each after a byte that gives its length. No touch may be left down.
#![no_main]
#![allow(dead_code, reason = "the daemon's modules are borrowed whole")]

#[path = "../../bridge-sensel/src/morph/frame.rs"]
mod morph;
#[path = "../../bridge-sensel/src/touches.rs"]
mod touches;

use std::collections::BTreeSet;

use morph::{Frame, Scale};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let scale = Scale { extent: [58_880.0, 33_280.0], per_gram: 8.0 };
    let mut touches = touches::Touches::new("/touch", scale, 34.0);
    let (mut rest, mut messages) = (input, Vec::new());
    while let Some((&length, after)) = rest.split_first() {
        let data;
        (data, rest) = after.split_at(after.len().min(length.into()));
        messages.extend(Frame::parse(data).iter().flat_map(|frame| touches.follow(frame)));
    }
    let mut down = BTreeSet::new();
    for message in messages.into_iter().chain(touches.lift_all()) {
        let numbers: Vec<f64> = message.args.iter().filter_map(|arg| arg.number()).collect();
        assert!(numbers.iter().all(|number| number.is_finite()));
        assert!(numbers[1..4].iter().all(|number| (0.0..=1.0).contains(number)));
        if numbers[3] > 0.0 {
            down.insert(numbers[0] as u8);
        } else {
            assert!(down.remove(&(numbers[0] as u8)));
        }
    }
    assert!(down.is_empty());
});
