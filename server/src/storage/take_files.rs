//! The files of a take, and their rescue if they are deleted while it runs.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::new_file::create_new;

/// What a take has to know of the server, beyond the mixer's `Config`.
#[derive(Clone, Copy)]
pub struct TakeSetup {
    pub reference: bool,
    pub inputs: usize,
}

/// They stay open until the take has ended, and so keep their contents even without a name.
pub struct OpenFiles {
    pub setup: TakeSetup,
    pub sound: OpenFile,
    pub score: OpenFile,
    pub input: Option<OpenFile>,
}

impl OpenFiles {
    /// The score and the input go beside the sound. If one of them cannot be made, none is left.
    pub fn create(path: &Path, setup: TakeSetup) -> Result<Self, String> {
        let remove = |paths: &[&Path]| paths.iter().for_each(|path| drop(fs::remove_file(path)));
        let sound = OpenFile::create(path)?;
        let score = OpenFile::create(&score_path(path)).inspect_err(|_| remove(&[path]))?;
        let input = (setup.inputs > 0).then(|| OpenFile::create(&input_path(path))).transpose();
        let input = input.inspect_err(|_| remove(&[path, &score.path]))?;
        Ok(Self { setup, sound, score, input })
    }

    /// `take-2.wav` after `take.wav`, or the next number that is free.
    pub fn create_after(path: &Path, setup: TakeSetup) -> Result<Self, String> {
        Self::create(&free_path_after(path), setup)
    }

    /// The name of one that has been deleted or moved.
    pub fn missing(&self) -> Option<String> {
        let file = self.all().find(|file| file.is_missing())?;
        Some(file.path.file_name()?.to_string_lossy().into())
    }

    /// Writes the missing ones again, or all under the next name if other files have taken theirs. Returns the
    /// path of the sound. Nothing may be written to them afterwards.
    pub fn restore(&self) -> io::Result<PathBuf> {
        let is_displaced = self.all().any(|file| file.is_missing() && file.path.exists());
        let path = if is_displaced { free_path_after(&self.sound.path) } else { self.sound.path.clone() };
        fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
        for (file, place) in self.all().zip([path.clone(), score_path(&path), input_path(&path)]) {
            if is_displaced || file.is_missing() {
                let mut contents = file.handle.as_file();
                contents.rewind()?;
                io::copy(&mut contents, &mut File::create_new(place)?)?;
            }
        }
        Ok(path)
    }

    fn all(&self) -> impl Iterator<Item = &OpenFile> {
        [&self.sound, &self.score].into_iter().chain(&self.input)
    }
}

pub struct OpenFile {
    pub path: PathBuf,
    handle: Handle,
}

impl OpenFile {
    fn create(path: &Path) -> Result<Self, String> {
        let handle = Handle::from_file(create_new(path)?).map_err(|error| error.to_string())?;
        Ok(Self { path: path.to_owned(), handle })
    }

    pub fn for_writing(&self) -> io::Result<File> {
        self.handle.as_file().try_clone()
    }

    fn is_missing(&self) -> bool {
        match Handle::from_path(&self.path) {
            Ok(named) => named != self.handle,
            Err(error) => matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory),
        }
    }
}

fn score_path(sound: &Path) -> PathBuf {
    sound.with_extension("score")
}

/// A take's name has no dot, so this is never another take's.
fn input_path(sound: &Path) -> PathBuf {
    sound.with_extension("input.wav")
}

fn free_path_after(sound: &Path) -> PathBuf {
    let stem = sound.file_stem().unwrap_or_default().to_string_lossy();
    let numbered = |number| sound.with_file_name(format!("{stem}-{number}.wav"));
    let is_free = |path: &PathBuf| !(path.exists() || score_path(path).exists() || input_path(path).exists());
    (2..u32::MAX).map(numbered).find(is_free).unwrap_or_default()
}
