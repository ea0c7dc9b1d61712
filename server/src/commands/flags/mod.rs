//! Flags that several subcommands share.

mod engine;
mod remote;

pub use engine::{EngineArgs, rate_parser};
pub use remote::Remote;
