//! What the sequencer asks of the program that drives it.

use stickslip_engine::instrument::Preset;
use stickslip_engine::mixer::{Config, TapReader};
use stickslip_protocol::Message;
use stickslip_protocol::score::Score;

use crate::build::Build;
use crate::promise::Reply;
use crate::scene_draft::SceneDraft;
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

    /// Keeps a scene, and replies with its name. One that is taken is refused, unless it is to `replace` that scene,
    /// which is then kept as a backup.
    fn write_scene(&mut self, name: FileName, scene: SceneDraft, replace: bool, reply: Reply<String>);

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

    /// Reserves the files of a take, unless the name is taken. The take begins without waiting for a slow disk. Then
    /// a refusal comes through `created`, and not as the result.
    fn create_take(&mut self, name: FileName, created: Reply<()>) -> Result<Box<dyn TakeFiles>, String>;
}

/// What a new scene or take is to be called.
#[derive(Debug, Clone)]
pub enum FileName {
    Given(String),
    /// One that no scene or take has, and that was not given out before: this stem, or else that with a number.
    Fresh(&'static str),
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

    /// Whether its files were refused after it had begun, which has been answered already.
    fn was_refused(&self) -> bool {
        false
    }

    /// Something that its user must be told, although it goes on.
    fn take_mishap(&mut self) -> Option<String> {
        None
    }

    /// The place where it goes on after a change of rate.
    fn create_sequel(&self) -> Result<Box<dyn TakeFiles>, String>;

    /// Ends it. The result becomes an [`Output::Wait`](crate::Output::Wait) for the files to be whole.
    fn finish(self: Box<Self>) -> Box<dyn FnOnce() + Send>;
}
