//! Flags that several subcommands share.

mod engine;
mod mapping;
mod remote;
mod vectors;

pub use engine::{EngineArgs, rate_parser};
pub use mapping::MappingArgs;
pub use remote::Remote;
pub use vectors::VectorsArgs;
