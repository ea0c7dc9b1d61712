//! `--stems`: a sound file for each voice and one for the room, all as long as the mix.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use stickslip_engine::mixer::{MAX_BLOCK, Stems};

use super::ending::Fade;
use super::output_args::FilesInUse;
use crate::limits;
use crate::storage::partial_file::PartialFile;
use crate::storage::sound_file::{SoundFile, SoundFormat};

const ROOM: &str = "room";
/// For a voice that is called `room`. No voice's name has a dot.
const VOICE_CALLED_ROOM: &str = "room.voice";

pub struct StemFiles {
    folder: PathBuf,
    format: SoundFormat,
    in_use: FilesInUse,
    /// By the file's name, without its extension.
    files: BTreeMap<String, SoundFile>,
}

impl StemFiles {
    /// The folder exists.
    pub fn new(folder: &Path, format: SoundFormat, in_use: FilesInUse) -> Result<Self> {
        let mut stems = Self { folder: folder.to_owned(), format, in_use, files: BTreeMap::new() };
        stems.open(ROOM, 0)?;
        Ok(stems)
    }

    /// `start` is the first frame of the block.
    pub fn write(&mut self, stems: &Stems, start: u64, fade: &Fade) -> Result<()> {
        let voices = stems
            .voices()
            .map(|(name, samples)| (if name == ROOM { VOICE_CALLED_ROOM } else { name }, samples));
        for (name, samples) in voices.chain([(ROOM, stems.room())]) {
            let faded = fade.applied(samples, start, self.format.channels);
            match self.files.get_mut(name) {
                Some(file) => file.write(&faded)?,
                None => self.open(name, start)?.write(&faded)?,
            }
        }
        Ok(())
    }

    /// A voice that comes late has silence up to then.
    fn open(&mut self, name: &str, silent_frames: u64) -> Result<&mut SoundFile> {
        ensure!(self.files.len() <= limits::STEMS, "--stems writes at most {} voices", limits::STEMS);
        let path = self.path_of(name);
        self.in_use.claim(&path, "stem")?;
        // The mix has the seed 0.
        let mut file = SoundFile::create(&path, self.format, 1 + self.files.len() as u64)?;
        let silence = vec![0.0; MAX_BLOCK * self.format.channels];
        for done in (0..silent_frames).step_by(MAX_BLOCK) {
            let frames = (silent_frames - done).min(MAX_BLOCK as u64) as usize;
            file.write(&silence[..frames * self.format.channels])?;
        }
        Ok(self.files.entry(name.to_owned()).or_insert(file))
    }

    fn path_of(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}.{}", self.format.container.extension()))
    }

    /// Returns the files that are still to be kept under their names.
    pub fn finish(self) -> Result<Vec<PartialFile>> {
        self.warn_of_other_sounds();
        self.files.into_values().filter_map(|file| file.finish().transpose()).collect()
    }

    /// Whoever imports the whole folder would get an earlier render's voices too.
    fn warn_of_other_sounds(&self) {
        let paths = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let is_sound = |path: &PathBuf| {
            path.extension()
                .is_some_and(|found| ["wav", "flac"].iter().any(|known| found.eq_ignore_ascii_case(known)))
        };
        let mut others: Vec<PathBuf> =
            paths.filter(|path| is_sound(path) && !self.in_use.has(path)).collect();
        others.sort();
        if let Some(first) = others.first() {
            let more = if others.len() > 1 {
                format!(", nor are {} more there", others.len() - 1)
            } else {
                String::new()
            };
            tracing::warn!("--stems: {} is no part of this render{more}", first.display());
        }
    }
}
