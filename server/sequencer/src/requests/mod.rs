//! Each kind of message, in a file of its own. That of a `/server` command holds its declaration too.

mod add;
mod argument;
mod command;
mod get;
mod load;
mod panic;
mod play_score;
mod ramp;
mod record;
mod reload;
mod remove;
mod reply_port;
mod save;
mod subscribe;
mod sync;
mod unsubscribe;
mod write;

use std::sync::LazyLock;

pub use argument::ServerArgument;
pub use command::ServerCommand;
pub use play_score::PlayScore;
pub use record::{Record, stop_recording};
pub use reload::Reload;
pub use remove::remove_voices;
pub use subscribe::{DEFAULT_HERTZ, Subscribe};
pub use write::Write;

/// Every command below `/server/`, in the order of the reference.
pub fn server_commands() -> &'static [ServerCommand] {
    static COMMANDS: LazyLock<Vec<ServerCommand>> = LazyLock::new(|| {
        vec![
            add::command(),
            remove::command(),
            get::command(),
            ramp::command(),
            sync::command(),
            panic::command(),
            subscribe::command(),
            unsubscribe::command(),
            reply_port::command(),
            record::command(),
            save::command(),
            load::command(),
        ]
    });
    &COMMANDS
}
