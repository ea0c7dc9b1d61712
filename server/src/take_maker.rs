//! Creates the files of takes on a thread of its own. A take begins on its sample even if the disk is slow, since
//! the sound waits in the mixer's tap.

use std::sync::mpsc::channel;
use std::time::Duration;

use stickslip_sequencer::budget::Tally;
use stickslip_sequencer::{Reply, TakeFiles};

use crate::file_thread::FileThread;
use crate::limits;
use crate::storage::take::NewTake;
use crate::storage::take_files::OpenFiles;

/// A refusal that comes within this time leaves the take that is running alone.
const PATIENCE: Duration = Duration::from_millis(15);

pub struct TakeMaker {
    /// Not the one for scenes, which may be busy with a long one.
    thread: FileThread,
    /// The takes that have begun without their files.
    late: Tally,
}

impl TakeMaker {
    pub fn start() -> Self {
        Self { thread: FileThread::start(), late: Tally::default() }
    }

    /// As [`Driver::create_take`](stickslip_sequencer::Driver::create_take).
    pub fn create(
        &self,
        create: impl FnOnce() -> Result<OpenFiles, String> + Send + 'static,
        created: Reply<()>,
    ) -> Result<Box<dyn TakeFiles>, String> {
        if self.late.total() >= limits::LATE_TAKES {
            return Err(format!("{} takes are waiting for the disk already", limits::LATE_TAKES));
        }
        let (sender, outcome) = channel();
        self.thread.write(created, move || {
            let files = create();
            let told = files.as_ref().map(drop).map_err(String::clone);
            sender.send(files).ok();
            told
        });
        match outcome.recv_timeout(if self.late.total() == 0 { PATIENCE } else { Duration::ZERO }) {
            Ok(files) => Ok(NewTake::in_files(files?)),
            Err(_) => {
                let place = self.late.add(1);
                Ok(NewTake::in_late_files(move || {
                    let _place = place;
                    Ok(outcome.recv().ok().and_then(Result::ok))
                }))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;
    use std::sync::{Arc, Mutex};

    use stickslip_engine::mixer::{self, Config, Mixer};
    use stickslip_protocol::Message;
    use stickslip_protocol::score::Score;
    use stickslip_sequencer::{Build, Client, Driver, FileName, Output, SceneDraft, Sequencer, Time};

    use super::*;
    use crate::storage::take_files::TakeSetup;

    /// It hangs for as long as the test holds the lock.
    struct Disk(TakeMaker, PathBuf, Arc<Mutex<()>>);

    impl Driver for Disk {
        fn build(&mut self, _: Build) {}

        fn read_scene(&mut self, _: &str, _: Reply<(String, Score)>) {}

        fn write_scene(&mut self, _: FileName, _: SceneDraft, _: bool, _: Reply<String>) {}

        fn create_take(&mut self, _: FileName, created: Reply<()>) -> Result<Box<dyn TakeFiles>, String> {
            let (path, lock) = (self.1.clone(), Arc::clone(&self.2));
            let create = move || {
                drop(lock.lock());
                OpenFiles::create(&path, TakeSetup { reference: false, inputs: 0 })
            };
            self.0.create(create, created)
        }
    }

    /// Plays 100 frames, and returns the refusals and answers.
    fn play(sequencer: &mut Sequencer, mixer: &mut Mixer) -> Vec<String> {
        mixer.process(&mut [0.0; 100]);
        sequencer.advance(Time::default());
        let said = sequencer.take_outputs().into_iter().filter_map(|output| match output {
            Output::Refusal { reason, .. } => Some(reason),
            Output::Reply { message, .. } => Some(message.address),
            Output::Wait(wait) => {
                wait();
                None
            }
            _ => None,
        });
        said.collect()
    }

    #[test]
    fn a_take_on_a_disk_that_hangs_is_whole_or_refused_once_the_disk_answers() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("take.wav");
        let lock = Arc::new(Mutex::new(()));
        let config = Config { rate: 48_000, channels: 1, threads: 1, limiter: true, prepare_worker: || {} };
        let (mut mixer, link) = mixer::new(config);
        let disk = Disk(TakeMaker::start(), path.clone(), Arc::clone(&lock));
        let mut sequencer = Sequencer::new(config, link, disk, Arc::default());
        let answers: [&[&str]; 2] =
            [&["/server/synced"], &["take.wav exists already, and is never overwritten", "/server/synced"]];
        for expected in answers {
            let hang = lock.lock();
            sequencer.submit(&Client::Local(1), None, [Message::new("/server/record", ["take".into()])]);
            assert!(play(&mut sequencer, &mut mixer).is_empty() && sequencer.is_recording());
            let stop = [Message::new("/server/record", []), Message::new("/server/sync", [])];
            sequencer.submit(&Client::Local(1), None, stop);
            drop(hang);
            let mut said = Vec::new();
            while said.last().is_none_or(|last| last != "/server/synced") {
                said.extend(play(&mut sequencer, &mut mixer));
            }
            assert_eq!(said, expected);
            assert_eq!(hound::WavReader::open(&path).unwrap().duration(), 100);
        }
    }
}
