use std::time::{Duration, UNIX_EPOCH};

use proptest::collection::vec;
use proptest::prelude::*;
use stickslip_protocol::osc::{Cause, MAX_BUNDLE_DEPTH, decode, encode, encode_bundle};
use stickslip_protocol::{Arg, Bundle, Message, TimeTag};

fn bundle_of(time: u64, elements: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [b"#bundle\0".as_slice(), &time.to_be_bytes()].concat();
    for element in elements {
        bytes.extend((element.len() as u32).to_be_bytes());
        bytes.extend(*element);
    }
    bytes
}

fn only_message(bytes: &[u8]) -> String {
    decode(bytes).unwrap()[0].messages[0].to_string()
}

#[test]
fn a_float_arrives_as_it_was_typed() {
    assert_eq!(only_message(&encode(&Message::new("/Bow/Force/", [0.1.into()]))), "/bow/force 0.1");
}

#[test]
fn wide_numbers_leave_as_floats() {
    let bytes = encode(&Message::new("/x", [Arg::Int(1 << 40), Arg::Int(3), Arg::Float(0.5)]));
    assert_eq!(&bytes[4..8], b",fif");
}

#[test]
fn types_are_inferred_when_the_tags_are_missing() {
    let bytes = [b"/x\0\0tromba\0\0".as_slice(), &(-3i32).to_be_bytes(), &5e8f32.to_be_bytes()].concat();
    assert_eq!(only_message(&bytes), "/x tromba -3 500000000.0");
    assert_eq!(only_message(b"/x\0\0"), "/x");
}

#[test]
fn nesting_is_bounded() {
    let nested = |depth| (0..depth).fold(b"/x\0\0".to_vec(), |inner, _| bundle_of(1, &[&inner]));
    assert_eq!(only_message(&nested(MAX_BUNDLE_DEPTH)), "/x");
    for depth in [MAX_BUNDLE_DEPTH + 1, 3000] {
        assert_eq!(decode(&nested(depth)).unwrap_err().cause, Cause::TooDeep);
    }
}

#[test]
fn a_nested_bundle_never_acts_before_its_parent() {
    let inner = |time| bundle_of(time, &[b"/x\0\0"]);
    let bundles = decode(&bundle_of(500, &[&inner(1), &inner(400), &inner(600)])).unwrap();
    let found: Vec<_> = bundles.iter().map(|bundle| (bundle.time.0, bundle.messages.len())).collect();
    assert_eq!(found, [(500, 2), (600, 1)]);
}

#[test]
fn a_damaged_tail_refuses_the_whole_bundle_and_names_the_message() {
    let error = decode(&bundle_of(1, &[b"/a\0\0", b"/b\0\0,f\0\0\x3f"])).unwrap_err();
    assert_eq!((error.address.as_str(), error.cause), ("/b", Cause::Truncated));
    assert_eq!(decode(b"/a\0\0,\0\0\0\0\0\0\x01").unwrap_err().cause, Cause::Surplus);
}

#[test]
fn time_tags_keep_their_spacing_across_2036() {
    let at = |seconds| TimeTag::from(UNIX_EPOCH + Duration::from_secs_f64(seconds));
    assert_eq!(at(0.5), TimeTag((2_208_988_800 << 32) + (1 << 31)));
    let (before, after) = (at(2_085_978_495.0), at(2_085_978_497.25));
    assert!(after.0 < before.0);
    assert_eq!((after.seconds_after(before), before.seconds_after(after)), (2.25, -2.25));
    assert_eq!(before.plus_seconds(2.25), after);
}

fn messages() -> impl Strategy<Value = Vec<Message>> {
    let arg = prop_oneof![
        any::<i32>().prop_map(Arg::from),
        any::<f32>().prop_map(Arg::from),
        "[^\0]{0,9}".prop_map(Arg::from),
        vec(any::<u8>(), 0..9).prop_map(Arg::Blob),
    ];
    vec(("(/[a-z*]{1,6}){1,4}", vec(arg, 0..5)).prop_map(|(address, args)| Message { address, args }), 1..4)
}

proptest! {
    #![proptest_config(crate::seeded(1000))]

    #[test]
    fn what_rosc_encodes_is_decoded(messages in messages(), time in 2u64..) {
        let time = TimeTag(time);
        prop_assert_eq!(decode(&encode_bundle(time, &messages)), Ok(vec![Bundle { time, messages }]));
    }

    #[test]
    fn no_bytes_crash_the_decoder(start in "(#bundle\0|/x\0\0|/x\0\0,[ifsbhdcN]{0,6}\0)?", rest in vec(any::<u8>(), 0..64)) {
        if let Err(error) = decode(&[start.as_bytes(), &rest].concat()) {
            prop_assert!(error.address.len() + error.to_string().len() < 300);
        }
    }

    #[test]
    fn damage_gives_an_error_or_well_formed_messages(messages in messages(), damage in vec(any::<(usize, u8)>(), 0..4), cut in 0..40usize) {
        let mut bytes = encode_bundle(TimeTag::IMMEDIATELY, &messages);
        for (at, byte) in damage {
            let at = at % bytes.len();
            bytes[at] = byte;
        }
        bytes.truncate(bytes.len().saturating_sub(cut));
        for message in decode(&bytes).unwrap_or_default().iter().flat_map(|bundle| &bundle.messages) {
            prop_assert!(message.address.starts_with('/') && message.address.is_ascii());
        }
    }
}
