//! A private field can take an auto trait from a public type. If one does, this no longer compiles.
//! `scripts/check-api` checks the rest of the crates' interfaces.

use std::panic::{RefUnwindSafe, UnwindSafe};

use stickslip_engine::instrument::Blueprint;
use stickslip_engine::mixer::{Event, Snapshot, Strip, VoiceHandle};
use stickslip_engine::voice::Voice;

const fn can_be_moved<T: Send + UnwindSafe>() {}
const fn can_be_shared<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}

const _: () = {
    can_be_moved::<Event>();
    can_be_shared::<Blueprint>();
    can_be_shared::<Snapshot>();
    can_be_shared::<Strip>();
    can_be_shared::<Voice>();
    can_be_shared::<VoiceHandle>();
};
