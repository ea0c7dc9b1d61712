//! Any file is refused, or gives lines in time order that are the same when written and read again.
#![no_main]

use stickslip_protocol::Message;
use stickslip_protocol::score::{Score, Writer};

const RATE: u32 = 44_100;

fn events(score: Score) -> Vec<(u64, Message)> {
    score.map(Result::unwrap).map(|line| (line.sample(RATE), line.message)).collect()
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Ok(score) = Score::read(file) else { return };
    let first = events(score);
    assert!(first.is_sorted_by_key(|(sample, _)| sample));
    let mut writer = Writer::new(Vec::new(), RATE);
    first.iter().for_each(|(sample, message)| writer.write(*sample, message).unwrap());
    assert_eq!(events(Score::read(&writer.into_inner()[..]).unwrap()), first);
});
