//! What the sequencer asks of the program that drives it.

use stickslip_engine::instrument::Preset;
use stickslip_engine::mixer::{Config, TapReader};
use stickslip_protocol::Message;
use stickslip_protocol::score::Score;

use crate::build::Build;
use crate::promise::Reply;
use crate::tuning::{ScalaFile, ScalaKind};

/// Does the work that needs a thread or a file. Every other message waits while one of these methods runs,
/// so slow work should be done elsewhere, and answered through its [`Reply`].
///
/// A `name` is letters, digits, `-` and `_`, in lower case, and never a path. An error is sent to the client.
/// Files must be read and written in the order in which that is asked for, and written even if the reply is no
/// longer wanted. Methods that are added later will have defaults.
pub trait Driver: Send {
    /// Calls [`Build::run`], now or later, on any thread.
    fn build(&mut self, build: Build);

    /// Replies with a saved scene, after the name by which errors are to call it.
    fn read_scene(&mut self, name: &str, reply: Reply<(String, Score)>);

    /// Keeps the text of a scene. A name that is taken is refused, unless it is to `replace` that scene, which is
    /// then kept as a backup.
    fn write_scene(&mut self, name: &str, text: Vec<u8>, replace: bool, reply: Reply<()>);

    /// Replies with the names of the saved scenes.
    fn list_scenes(&mut self, reply: Reply<Vec<String>>) {
        reply.send(Ok(Vec::new()));
    }

    /// Replies with each instrument's stored preset of this name. Which voices will take it is not known yet.
    fn read_presets(&mut self, _name: &str, reply: Reply<Vec<StoredPreset>>) {
        reply.send(Ok(Vec::new()));
    }

    /// Keeps the text of a preset, and any former one of that instrument and name as a backup.
    fn write_preset(&mut self, _instrument: &str, _name: &str, _text: Vec<u8>, reply: Reply<()>) {
        reply.send(Err("this program keeps no presets".into()));
    }

    /// Replies with the instrument and the name of each stored preset.
    fn list_presets(&mut self, reply: Reply<Vec<(String, String)>>) {
        reply.send(Ok(Vec::new()));
    }

    /// Replies with a scale or a keyboard map. Its name may have any character but a slash, and its extension.
    fn read_tuning(&mut self, _kind: ScalaKind, _name: &str, reply: Reply<ScalaFile>) {
        reply.send(Err("this program keeps no tunings".into()));
    }

    /// Replies with the names of the scales, or of the keyboard maps.
    fn list_tunings(&mut self, _kind: ScalaKind, reply: Reply<Vec<String>>) {
        reply.send(Ok(Vec::new()));
    }

    /// A name that no scene or take has, and that was not given out before: `stem`, or else that with a number.
    fn fresh_name(&mut self, stem: &str) -> String {
        stem.to_owned()
    }

    /// Reserves the files of a take, unless the name is taken.
    fn create_take(&mut self, name: &str) -> Result<Box<dyn TakeFiles>, String>;
}

/// The name of an instrument, and its preset or why that cannot be read.
pub type StoredPreset = (String, Result<Preset, String>);

/// The place for a take that has not begun.
pub trait TakeFiles: Send {
    /// The take has begun. The mixer feeds `sound` from its first sample on, and
    /// [its input](TapReader::take_input) if the mixer has any.
    fn start(self: Box<Self>, sound: TapReader, config: &Config) -> Box<dyn TakeWriter>;
}

/// A take under way. Dropping it ends the take without waiting.
pub trait TakeWriter: Send {
    /// Adds a line to its score. Samples count from the start of the take.
    fn write(&mut self, sample: u64, message: Message);

    /// What a user would call it.
    fn name(&self) -> &str {
        ""
    }

    /// Why it cannot go on, if that is so.
    fn failure(&self) -> Option<String>;

    /// The place where it goes on after a change of rate.
    fn create_sequel(&self) -> Result<Box<dyn TakeFiles>, String>;

    /// Ends it. The result becomes an [`Output::Wait`](crate::Output::Wait) for the files to be whole.
    fn finish(self: Box<Self>) -> Box<dyn FnOnce() + Send>;
}
