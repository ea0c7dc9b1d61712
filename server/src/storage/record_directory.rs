//! The record directory: takes and saved scenes. Nothing in it is ever overwritten.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use stickslip_protocol::name;
use stickslip_protocol::score::Score;

use super::new_file::create_new;
use crate::limits;

/// It is made when the first file is written.
pub struct RecordDirectory {
    path: PathBuf,
}

impl RecordDirectory {
    pub fn new(path: PathBuf) -> Self {
        Self { path }
    }

    fn path_to_write(&self, file: String) -> Result<PathBuf, String> {
        fs::create_dir_all(&self.path)
            .map_err(|error| format!("cannot make the record directory: {error}"))?;
        Ok(self.path.join(file))
    }

    /// Where the sound of a new take belongs.
    pub fn take_path(&self, name: &str) -> Result<PathBuf, String> {
        self.path_to_write(format!("{name}.wav"))
    }

    pub fn write_scene(&self, name: &str, text: &[u8]) -> Result<(), String> {
        let path = self.path_to_write(format!("{name}.score"))?;
        let written = create_new(&path)?.write_all(text);
        written.map_err(|error| {
            // Half a scene would load without a word.
            fs::remove_file(&path).ok();
            format!("cannot write the scene: {error}")
        })
    }

    /// Returns the file's name too, which may have capitals.
    pub fn read_scene(&self, name: &str) -> Result<(String, Score), String> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        let mut scores: Vec<String> =
            entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        scores.sort_by(|a, b| b.cmp(a));
        let wanted = format!("{name}.score");
        let Some(file) = scores.iter().find(|file| file.eq_ignore_ascii_case(&wanted)) else {
            let names = scores.iter().filter_map(|file| file.strip_suffix(".score"));
            return Err(format!("the record directory has no {wanted}{}", name::suggestion(name, names)));
        };
        let path = self.path.join(file);
        match fs::metadata(&path).ok().filter(fs::Metadata::is_file).map(|found| found.len()) {
            // A failed copy must not take every voice away.
            Some(0) => return Err(format!("{file} is empty")),
            Some(..=limits::SCENE_BYTES) => {}
            _ => {
                return Err(format!(
                    "{file} must be a plain file of at most {} MB",
                    limits::SCENE_BYTES >> 20
                ));
            }
        }
        let opened = File::open(&path).map_err(|error| format!("{file}: {error}"))?;
        Ok((file.clone(), Score::read(opened).map_err(|error| format!("{file}: {error}"))?))
    }
}
