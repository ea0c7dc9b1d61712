//! The threads and files that the sequencer does without, for `serve` and `render` alike.

use std::path::PathBuf;
use std::sync::Arc;

use stickslip_protocol::score::Score;
use stickslip_sequencer::{
    Build, Driver, FileName, Reply, ScalaFile, ScalaKind, SceneDraft, StoredPreset, TakeFiles,
};

use crate::builders::Builders;
use crate::file_thread::FileThread;
use crate::storage::catalog::Catalog;
use crate::storage::record_directory::RecordDirectory;
use crate::storage::take_files::{OpenFiles, TakeSetup};
use crate::storage::tunings::TuningFolder;
use crate::take_maker::TakeMaker;

/// Where the files are that messages name.
#[derive(Clone)]
pub struct Folders {
    /// Of takes, scenes and presets.
    pub records: PathBuf,
    pub tunings: TuningFolder,
}

impl Default for Folders {
    fn default() -> Self {
        Self { records: "recordings".into(), tunings: TuningFolder::default() }
    }
}

/// Builds voices on threads of its own, and keeps scenes, presets and takes in the record directory.
pub struct SystemDriver {
    builders: Builders,
    files: FileThread,
    directory: RecordDirectory,
    tunings: TuningFolder,
    take_setup: TakeSetup,
    takes: TakeMaker,
}

impl SystemDriver {
    /// With `reference`, voices take the reference path. Takes keep the mixer's `inputs`.
    pub fn new(catalog: &Arc<Catalog>, reference: bool, inputs: usize, folders: Folders) -> Self {
        let directory = RecordDirectory::new(folders.records);
        Self {
            builders: Builders::start(catalog, reference),
            files: FileThread::start(),
            directory,
            tunings: folders.tunings,
            take_setup: TakeSetup { reference, inputs },
            takes: TakeMaker::start(),
        }
    }
}

impl Driver for SystemDriver {
    fn build(&mut self, build: Build) {
        self.builders.order(build);
    }

    fn read_scene(&mut self, name: &str, reply: Reply<(String, Score)>) {
        let directory = self.directory.clone();
        let name = name.to_owned();
        self.files.read(reply, move || directory.read_scene(&name));
    }

    fn write_scene(&mut self, name: FileName, scene: SceneDraft, replace: bool, reply: Reply<String>) {
        let directory = self.directory.clone();
        self.files.write(reply, move || {
            let name = directory.name_for(name);
            directory.write_scene(&name, &scene.into_text()?, replace)?;
            Ok(name)
        });
    }

    fn list_scenes(&mut self, reply: Reply<Vec<String>>) {
        let directory = self.directory.clone();
        self.files.read(reply, move || Ok(directory.scenes()));
    }

    fn read_presets(&mut self, name: &str, reply: Reply<Vec<StoredPreset>>) {
        let directory = self.directory.clone();
        let name = name.to_owned();
        self.files.read(reply, move || Ok(directory.read_presets(&name)));
    }

    fn write_preset(&mut self, instrument: &str, name: &str, text: Vec<u8>, reply: Reply<()>) {
        let directory = self.directory.clone();
        let instrument = instrument.to_owned();
        let name = name.to_owned();
        self.files.write(reply, move || directory.write_preset(&instrument, &name, &text));
    }

    fn list_presets(&mut self, reply: Reply<Vec<(String, String)>>) {
        let directory = self.directory.clone();
        self.files.read(reply, move || Ok(directory.presets()));
    }

    fn read_tuning(&mut self, kind: ScalaKind, name: &str, reply: Reply<ScalaFile>) {
        let tunings = self.tunings.clone();
        let name = name.to_owned();
        self.files.read(reply, move || tunings.read(kind, &name));
    }

    fn list_tunings(&mut self, kind: ScalaKind, reply: Reply<Vec<String>>) {
        let tunings = self.tunings.clone();
        self.files.read(reply, move || Ok(tunings.names(kind)));
    }

    fn create_take(&mut self, name: FileName, created: Reply<()>) -> Result<Box<dyn TakeFiles>, String> {
        let directory = self.directory.clone();
        let setup = self.take_setup;
        let create = move || OpenFiles::create(&directory.take_path(&directory.name_for(name))?, setup);
        self.takes.create(create, created)
    }
}
