//! Any datagram is refused briefly, or decodes to messages that survive being sent on.
#![no_main]

use stickslip_protocol::osc::{decode, encode};

libfuzzer_sys::fuzz_target!(|datagram: &[u8]| match decode(datagram) {
    Err(error) => assert!(error.address.len() + error.to_string().len() < 300),
    Ok(bundles) => {
        for message in bundles.iter().flat_map(|bundle| &bundle.messages) {
            let again = decode(&encode(message)).unwrap().remove(0).messages.remove(0);
            assert_eq!((&again.address, again.args.len()), (&message.address, message.args.len()));
        }
    }
});
