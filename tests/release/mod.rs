//! The two promises to those who use the release, commit deb6255: their programs keep working, and what they
//! stored opens and keeps its sound. The fixtures are what that release wrote or accepted, and never change.
//!
//! `TESTED_PROGRAM=PATH` runs these tests on a build of the release itself. That shows a new case to be true of
//! it, and prints the lines that `figures.txt` lacks.

mod addresses;
mod commands;
mod crates;
mod figures;
mod stored;

use std::path::{Path, PathBuf};

use crate::support::{Folder, repository};

const INSTRUMENTS: [&str; 8] = [
    "bowed-sitar",
    "bowed-string",
    "friction-drum",
    "hammered-dulcimer",
    "hurdy-gurdy",
    "metal-string",
    "tromba-marina",
    "violino-arpa",
];

fn fixtures() -> PathBuf {
    repository().join("tests/release/fixtures")
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(fixtures().join(name)).unwrap()
}

/// The words of each line that is not a comment.
fn rows(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(' ').collect())
}

/// The program writes beside its config file, so it gets a copy.
fn copy_of_fixtures() -> Folder {
    fn copy(from: &Path, to: &Path) {
        if from.is_file() {
            std::fs::copy(from, to).unwrap();
            return;
        }
        std::fs::create_dir_all(to).unwrap();
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            copy(&entry.path(), &to.join(entry.file_name()));
        }
    }
    let folder = Folder::new();
    copy(&fixtures(), &folder.path(""));
    folder
}
