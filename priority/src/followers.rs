//! Keeps the threads that help with the sound at the priority of the one that plays it.
//!
//! That thread may belong to JACK or PipeWire, which choose its priority and can change it later. It waits for its
//! helpers, so a lower one would hold it up, and a higher one would come before other programs' sound.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::scheduling::{Scheduling, ThreadId, Wish, this_thread};

/// 0 until a thread has played.
static LEADER: AtomicI32 = AtomicI32::new(0);
static FOLLOWERS: Mutex<Vec<ThreadId>> = Mutex::new(Vec::new());

fn followers() -> MutexGuard<'static, Vec<ThreadId>> {
    FOLLOWERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes a thread off the list as it ends, before its id can go to another.
struct Listed(ThreadId);

impl Drop for Listed {
    fn drop(&mut self) {
        followers().retain(|&thread| thread != self.0);
    }
}

thread_local! {
    static LISTED: OnceCell<Listed> = const { OnceCell::new() };
}

/// The calling thread is the one that plays the sound. This neither locks nor allocates.
pub fn lead() {
    LEADER.store(this_thread(), Relaxed);
}

/// Makes the calling thread a follower.
pub(crate) fn enlist() {
    LISTED.with(|listed| {
        listed.get_or_init(|| {
            followers().push(this_thread());
            Listed(this_thread())
        });
    });
}

/// Gives each follower the leader's policy and priority, and returns those that the system refuses. It does so on
/// Linux alone.
pub fn align_followers() -> Vec<Wish> {
    let Some(wanted) = of_the_leader() else { return Vec::new() };
    let align = |&thread: &ThreadId| {
        let own = Scheduling::of(thread).filter(|&own| own != wanted)?;
        wanted.give_to(thread).is_err().then_some(Wish { thread, has: own.priority, wants: wanted.priority })
    };
    followers().iter().filter_map(align).collect()
}

pub(crate) fn of_the_leader() -> Option<Scheduling> {
    Some(LEADER.load(Relaxed)).filter(|&thread| thread != 0).and_then(Scheduling::of)
}
