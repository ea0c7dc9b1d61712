//! Reads and writes files for the sequencer, in order, so that a slow disk holds up no other message.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};
use std::thread::{self, JoinHandle};

use stickslip_sequencer::Reply;

type Job = Box<dyn FnOnce() + Send>;

/// Dropping it waits for the files that are still to be written.
pub struct FileThread(Option<(Sender<Job>, JoinHandle<()>)>);

impl FileThread {
    pub fn start() -> Self {
        let (jobs, queue) = channel::<Job>();
        let work = move || queue.into_iter().for_each(|job| job());
        let thread =
            thread::Builder::new().name("files".into()).spawn(work).expect("a thread can be started");
        Self(Some((jobs, thread)))
    }

    /// The work is spared if nobody waits for it any more.
    pub fn read<T: Send + 'static>(
        &self,
        reply: Reply<T>,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
    ) {
        self.queue(move || {
            if reply.is_wanted() {
                reply.send(work());
            }
        });
    }

    pub fn write<T: Send + 'static>(
        &self,
        reply: Reply<T>,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
    ) {
        self.queue(move || reply.send(work()));
    }

    /// The thread that asks is unparked when the job ends.
    fn queue(&self, job: impl FnOnce() + Send + 'static) {
        let Some((jobs, _)) = &self.0 else { return };
        let asker = thread::current();
        let job = move || {
            // A job that panics reports its own failure as its reply is dropped.
            catch_unwind(AssertUnwindSafe(job)).ok();
            asker.unpark();
        };
        jobs.send(Box::new(job)).ok();
    }
}

impl Drop for FileThread {
    fn drop(&mut self) {
        if let Some((jobs, thread)) = self.0.take() {
            drop(jobs);
            thread.join().ok();
        }
    }
}
