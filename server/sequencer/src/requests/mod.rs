//! Each kind of message, in a file of its own. That of a `/server` command holds its declaration too.

mod add;
mod argument;
mod command;
mod crossover;
mod dirt_play;
mod get;
mod lists;
mod load;
mod morph;
mod panic;
mod play;
mod play_score;
mod preset;
mod ramp;
mod record;
mod reload;
mod remove;
mod reply_port;
mod save;
mod store;
mod subscribe;
mod sync;
mod tuning;
mod unsubscribe;
mod voice_command;
mod write;

use std::sync::LazyLock;

pub use argument::ServerArgument;
pub use command::ServerCommand;
pub use dirt_play::dirt_command;
pub use play_score::PlayScore;
pub use record::{Record, stop_recording};
pub use reload::Reload;
pub use remove::remove_voices;
pub use subscribe::{DEFAULT_HERTZ, Subscribe};
pub use voice_command::VoiceCommand;
pub use write::Write;

/// Every command below `/server/`, in the order of the reference.
pub fn server_commands() -> &'static [ServerCommand] {
    static COMMANDS: LazyLock<Vec<ServerCommand>> = LazyLock::new(|| {
        vec![
            add::command(),
            remove::command(),
            get::command(),
            ramp::command(),
            morph::command(),
            sync::command(),
            panic::command(),
            subscribe::command(),
            unsubscribe::command(),
            reply_port::command(),
            record::command(),
            save::command(),
            load::command(),
            lists::scenes(),
            lists::presets(),
            lists::tunings(),
            lists::keymaps(),
        ]
    });
    &COMMANDS
}

/// The commands below `/voice/NAME/` that are no nodes of a voice, in the order of the reference.
pub fn voice_commands() -> &'static [VoiceCommand] {
    static COMMANDS: LazyLock<Vec<VoiceCommand>> = LazyLock::new(|| {
        vec![
            play::command(),
            store::command(),
            preset::command(),
            lists::presets_of_voice(),
            tuning::command(),
            tuning::table_command(),
        ]
    });
    &COMMANDS
}
