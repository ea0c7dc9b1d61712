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
