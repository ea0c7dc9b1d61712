//! The threads that render: the voices are spread over them, and so are the copies of one voice.

mod denormals;
mod panics;
mod pool;
mod round;

pub use denormals::FlushDenormals;
pub use panics::{defer_panic_reports, guarded, take_panic_report};
pub use pool::{Load, Pool, hands, share};
