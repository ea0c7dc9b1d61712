//! Datagrams from real clients, against what was typed into each.

use stickslip_protocol::osc::decode;

/// One line for each capture, in order. `@` marks a timed bundle, and `!` a refusal with part of its cause.
const MEANINGS: &str = r#"/v/1/freq 440.0
/v/1/freq 440.5
/v/1/freq 440.0
/v/1/gate
/note 60
/model violin
/model violin 1.0 2.5
/flag true
/blob <3 bytes>
/flag 1.0
/x 1.0
/v/1 1.0
!the address is empty
/id 16777216.0
/id 16777216
/v/2/freq 220.0
/v/*/freq 220.0
/name "violín"
!plain text
/v/1/freq 440
/v/1/freq 440
/v/1/freq 440.5
/gate
/model violin
/x 1 0
/v/1/freq 440.5
/a 1 | /b 2.5
@/a 1
/v/1 1
/v/1/freq 440.0
/v/1/freq 440
/x 440.5
/x 5000000000
/model violin
/model violin
!nil
/x a
/x <4 bytes>
/gate
/v/1 1.0
/x NaN
/x inf
!starts with `/`
/v/1/freq 440
/v/1/freq 440.0
/x 1
/x 0
/x
/x
/x
/x 5000000000
/x violin
/x <3 bytes>
/x 1 2.0 3.0
/x 0 144 60 100
/v/1 1
/x NaN
/a 1.0
@/a 1.0
/v/1/freq 440
/v/1/freq 440.0
/v/1/freq 440.0
/model violin cello
/x 1 0
/x 0
/x inf NaN
/x <12 bytes>
/x <12 bytes>
/x 1 2.5
/x 1 2.5
/x <3 bytes>
/x
!unknown type tag 'a'
/gate
/status
!starts with `/`
!the address is a number
/v/1 1
/a 1 | /b 2.5
@/a 1
@/a 1
@/a 1
!an address starts with `/`
/x 440.5"#;

#[test_with::path(../shared)]
#[test]
fn every_capture_is_understood_or_refused_with_its_cause() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/osc/captures.jsonl");
    let captures = std::fs::read_to_string(path).unwrap();
    assert_eq!(captures.lines().count(), MEANINGS.lines().count());
    for (line, meaning) in captures.lines().zip(MEANINGS.lines()) {
        let capture: serde_json::Value = serde_json::from_str(line).unwrap();
        let hex = capture["hex"].as_str().unwrap();
        let bytes: Vec<u8> =
            (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect();
        match (decode(&bytes), meaning.strip_prefix('!')) {
            (Err(error), Some(cause)) => assert!(error.to_string().contains(cause), "{line}: {error}"),
            (Ok(bundles), None) => {
                let [bundle] = &bundles[..] else { panic!("{line}: {bundles:?}") };
                let messages: Vec<_> = bundle.messages.iter().map(ToString::to_string).collect();
                let mark = if bundle.time.is_immediate() { "" } else { "@" };
                assert_eq!(format!("{mark}{}", messages.join(" | ")), meaning, "{line}");
            }
            (result, _) => panic!("{line}: {result:?}"),
        }
    }
}
