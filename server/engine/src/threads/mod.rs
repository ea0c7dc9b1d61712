//! The threads that render: the voices are spread over them, and so are the copies of one voice.

mod denormals;
mod pool;
mod round;

pub use denormals::FlushDenormals;
pub use pool::{Load, Pool, hands, share};
