//! Finds instrument files and compiles them into blueprints. None of this may run on the audio thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::interface::{Interface, NodeId};
use crate::voice::Voice;

/// One line that names the file, the line, the key and the cause.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct LoadError(pub(crate) String);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Setup {
    /// Samples a second, from 22,050 to 192,000.
    pub rate: u32,
    /// Plain `f64` with an energy ledger, instead of the tuned path.
    pub reference: bool,
}

/// The built-in instruments and a user's directory. Several threads may build from it at once.
pub struct Library {}

#[allow(unused_variables)]
impl Library {
    pub fn new(directory: Option<PathBuf>) -> Self {
        Self {}
    }

    pub fn names(&self) -> Vec<String> {
        Vec::new()
    }

    /// An instrument's file, ready to edit.
    pub fn text(&self, name: &str) -> Result<String, LoadError> {
        Err(LoadError(format!("no instrument is called `{name}`")))
    }

    /// The one-line description, without building.
    pub fn description(&self, name: &str) -> Result<String, LoadError> {
        self.text(name)
    }

    /// Reads the file afresh. An unchanged file gives the same `Arc` again, at once. `name` is never a path.
    pub fn load(&self, name: &str, setup: Setup) -> Result<Arc<Blueprint>, LoadError> {
        Err(LoadError(format!("no instrument is called `{name}`")))
    }

    pub fn load_file(&self, path: &Path, setup: Setup) -> Result<Arc<Blueprint>, LoadError> {
        Err(LoadError(format!("cannot read {}", path.display())))
    }

    /// A built-in's demo, as a score that adds its own voice.
    pub fn demo(name: &str) -> Option<&'static str> {
        None
    }

    /// A built-in's benchmark performance, as a score that plays a voice `v` for 4 s without adding it.
    pub fn exercise(name: &str) -> Option<&'static str> {
        None
    }
}

/// An instrument compiled for one [`Setup`], from which voices are cheap to make.
pub struct Blueprint {
    interface: Arc<Interface>,
}

#[allow(unused_variables)]
impl Blueprint {
    pub fn interface(&self) -> &Arc<Interface> {
        &self.interface
    }

    /// The files on disk that it was read from, for `--watch`.
    pub fn files(&self) -> &[PathBuf] {
        &[]
    }

    /// `count` copies under one name, which seeds their noise.
    pub fn voice(&self, name: &str, count: usize) -> Voice {
        unimplemented!()
    }

    /// The most numbers that [`Voice::capture`] writes for a shape or profile.
    pub fn capture_size(&self, node: NodeId) -> usize {
        unimplemented!()
    }

    /// Turns captured state into the shape or profile, in metres.
    pub fn draw(&self, node: NodeId, captured: &[f32]) -> Vec<f32> {
        unimplemented!()
    }
}
