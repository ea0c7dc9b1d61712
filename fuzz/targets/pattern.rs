//! The input is a pattern, a line break, and an address.
#![no_main]

use stickslip_protocol::Pattern;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (pattern, address) = input.split_once('\n').unwrap_or((input, "/voice/t/bow"));
    let Ok(pattern) = Pattern::parse(pattern) else { return };
    assert_eq!(Pattern::parse(pattern.as_str()).as_ref(), Ok(&pattern));
    let matches = pattern.matches(address);
    assert!(!matches || address.matches('/').count() == pattern.segments().len());
    assert!(!pattern.is_literal() || matches == (address == pattern.as_str()));
});
