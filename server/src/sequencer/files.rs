//! The record directory: takes and saved scenes. Nothing in it is ever overwritten.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use stickslip_engine::mixer::{Action, Snapshot, Tap, TapReader, TapSlot};
use stickslip_protocol::name;
use stickslip_protocol::score::{Score, Writer};

use super::perform::Draft;
use super::reports::Awaited;
use super::scene::{self, Hands};
use super::take::{Take, TakeFiles, create_new};
use super::{Client, Output, Refusal, Sequencer};
use crate::limits;

/// How long the disk may stall, unless so many channels would take more than `MAX_TAP_SAMPLES`.
const TAP_SECONDS: usize = 10;
const MAX_TAP_SAMPLES: usize = 16 << 20;

pub struct PendingSave {
    name: String,
    client: Client,
}

pub struct PendingTake {
    files: TakeFiles,
    sound: TapReader,
    client: Client,
}

pub struct Files {
    directory: PathBuf,
    saves_under_way: usize,
    /// The take that the mixer is feeding, and who asked for it.
    take: Option<(Take, Client)>,
}

impl Files {
    pub fn new(directory: PathBuf) -> Self {
        Self { directory, saves_under_way: 0, take: None }
    }

    pub fn is_saving(&self) -> bool {
        self.saves_under_way > 0
    }

    pub fn take_mut(&mut self) -> Option<&mut Take> {
        self.take.as_mut().map(|(take, _)| take)
    }

    fn new_path(&self, file: String) -> Result<PathBuf, String> {
        fs::create_dir_all(&self.directory)
            .map_err(|error| format!("cannot make the record directory: {error}"))?;
        Ok(self.directory.join(file))
    }

    pub fn create_take(&self, name: &str) -> Result<TakeFiles, String> {
        TakeFiles::create(&self.new_path(format!("{name}.wav"))?)
    }

    /// Returns the file's name too, which may have capitals.
    pub fn read(&self, name: &str) -> Result<(String, Score), String> {
        let entries = fs::read_dir(&self.directory).into_iter().flatten().flatten();
        let mut scores: Vec<String> =
            entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        scores.sort_by(|a, b| b.cmp(a));
        let wanted = format!("{name}.score");
        let Some(file) = scores.iter().find(|file| file.eq_ignore_ascii_case(&wanted)) else {
            let names = scores.iter().filter_map(|file| file.strip_suffix(".score"));
            return Err(format!("the record directory has no {wanted}{}", name::suggestion(name, names)));
        };
        let path = self.directory.join(file);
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

impl Sequencer {
    pub(super) fn save(&mut self, name: String, client: &Client, draft: &mut Draft) -> Result<(), Refusal> {
        if self.files.saves_under_way >= limits::SAVES_UNDER_WAY {
            return Err("too many scenes are being saved".into());
        }
        let mut snapshot = scene::snapshot(&self.roster, Hands::Lifted);
        snapshot.tag = self.insist_on(Awaited::Save(PendingSave { name, client: client.clone() }));
        self.files.saves_under_way += 1;
        draft.fence(self.order.roster.max(self.order.settled), Action::Snapshot(snapshot));
        Ok(())
    }

    pub(super) fn write_scene(&mut self, save: PendingSave, snapshot: &Snapshot) {
        self.files.saves_under_way -= 1;
        let write = |file: File| -> io::Result<()> {
            let mut score = Writer::new(BufWriter::new(file), self.config.rate);
            score.comment("A stickslip scene")?;
            scene::messages(snapshot, &self.roster).iter().try_for_each(|message| score.write(0, message))?;
            score.flush()
        };
        let written = self.files.new_path(format!("{}.score", save.name)).and_then(|path| {
            write(create_new(&path)?).map_err(|error| {
                // Half a scene would load without a word.
                fs::remove_file(&path).ok();
                format!("cannot write the scene: {error}")
            })
        });
        if let Err(reason) = written {
            self.refuse(&save.client, "/server/save", reason);
        }
    }

    /// One take follows another without a gap.
    pub(super) fn record(&mut self, files: TakeFiles, client: &Client, draft: &mut Draft) {
        self.stop_recording(draft);
        let samples = TAP_SECONDS * self.config.rate as usize * self.config.channels;
        let (tap, sound) = Tap::new(samples.min(MAX_TAP_SAMPLES));
        let mut snapshot = scene::snapshot(&self.roster, Hands::AsTheyAre);
        snapshot.tag = self.insist_on(Awaited::Take(PendingTake { files, sound, client: client.clone() }));
        draft.fence(self.order.roster, Action::Snapshot(snapshot));
        draft.fence(0, Action::Tap { slot: TapSlot::Recorder, tap: Some(tap) });
    }

    pub(super) fn stop_recording(&mut self, draft: &mut Draft) {
        draft.fence(self.order.settled, Action::Tap { slot: TapSlot::Recorder, tap: None });
    }

    pub(super) fn open_take(&mut self, pending: PendingTake, start: u64, snapshot: &Snapshot) {
        let scene = scene::messages(snapshot, &self.roster);
        let take =
            Take::start(pending.files, pending.sound, start, scene, self.config, self.builder.is_reference());
        self.files.take = Some((take, pending.client));
    }

    pub(super) fn close_take(&mut self, end: u64) {
        if let Some((take, _)) = self.files.take.take() {
            self.outputs.push(Output::Closing(take.finish(end)));
        }
    }

    /// A take that has failed ends, and the sound goes on.
    pub(super) fn check_take(&mut self) {
        let Some(reason) = self.files.take_mut().and_then(|take| take.failure()) else { return };
        if let Some((_, client)) = self.files.take.take() {
            self.refuse(&client, "/server/record", reason);
        }
    }

    pub(super) fn take_path(&self) -> Option<&Path> {
        self.files.take.as_ref().map(|(take, _)| take.path())
    }
}
