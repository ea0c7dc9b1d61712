//! Real-time scheduling, where the system grants it. On a busy machine an ordinary thread waits milliseconds
//! for a core, and the sound or a finger waits with it.

mod followers;
mod scheduling;
#[cfg(target_os = "linux")]
pub mod time_limit;

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};

pub use followers::{align_followers, lead};
pub use scheduling::Wish;
use scheduling::{Scheduling, this_thread};

/// What JACK gives its clients by default.
const SOUND: u8 = 5;
/// Above every ordinary thread, and below the sound.
const INPUT: u8 = 1;

static GRANTED: AtomicBool = AtomicBool::new(false);

/// A job that one thread has at a time.
struct Role {
    level: u8,
    /// The thread, if the system has refused it. Otherwise 0.
    refused: AtomicI32,
}

static PLAYING: Role = Role { level: SOUND, refused: AtomicI32::new(0) };
static CAPTURING: Role = Role { level: SOUND, refused: AtomicI32::new(0) };
static LISTENING: Role = Role { level: INPUT, refused: AtomicI32::new(0) };

impl Role {
    fn take(&self) {
        let is_granted = request(self.level);
        GRANTED.store(is_granted, Relaxed);
        self.refused.store(if is_granted { 0 } else { this_thread() }, Relaxed);
    }

    fn wish(&self) -> Option<Wish> {
        let thread = Some(self.refused.load(Relaxed)).filter(|&thread| thread != 0)?;
        let Some(scheduling) = Scheduling::of(thread) else {
            // It has ended, and its id may go to another.
            self.refused.compare_exchange(thread, 0, Relaxed, Relaxed).ok();
            return None;
        };
        scheduling.is_ordinary().then_some(Wish { thread, has: 0, wants: self.level.into() })
    }
}

/// Raises the calling thread, which computes sound.
pub fn for_sound() {
    PLAYING.take();
}

/// Raises the calling thread, which takes sound from a device.
pub fn for_capture() {
    CAPTURING.take();
}

/// Raises the calling thread, which helps with the sound. From then on [`align_followers`] sets its priority.
pub fn follow() {
    GRANTED.store(request(SOUND), Relaxed);
    followers::enlist();
}

/// Raises the calling thread, which passes on what a player does.
pub fn for_input() {
    LISTENING.take();
}

/// The threads that the system has refused to raise, and that nobody else has raised since.
pub fn refused() -> Vec<Wish> {
    [&PLAYING, &CAPTURING, &LISTENING].into_iter().filter_map(Role::wish).collect()
}

/// Whether a thread is known to play the sound.
pub fn has_leader() -> bool {
    followers::of_the_leader().is_some()
}

/// Whether the thread that plays the sound runs in real time. While none is known, the outcome of the last request.
pub fn is_granted() -> bool {
    followers::of_the_leader().map_or(GRANTED.load(Relaxed), |scheduling| scheduling.priority > 0)
}

#[cfg(unix)]
fn request(level: u8) -> bool {
    use thread_priority::{RealtimeThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy};

    let policy = ThreadSchedulePolicy::Realtime(RealtimeThreadSchedulePolicy::Fifo);
    // macOS numbers its priorities from well above 1.
    let base = match ThreadPriority::max_value_for_policy(policy) {
        Ok(highest) if !cfg!(target_os = "linux") => highest as u8 - SOUND,
        _ => 0,
    };
    let Ok(priority) = (base + level).try_into() else { return false };
    let thread = thread_priority::thread_native_id();
    thread_priority::set_thread_priority_and_policy(thread, ThreadPriority::Crossplatform(priority), policy)
        .is_ok()
}

#[cfg(not(unix))]
fn request(_level: u8) -> bool {
    false
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    /// The kernel's own account of this thread: its real-time priority, and its policy.
    fn scheduling() -> [u8; 2] {
        let stat = std::fs::read_to_string("/proc/thread-self/stat").unwrap();
        let after_name: Vec<&str> = stat.rsplit_once(") ").unwrap().1.split(' ').collect();
        [after_name[37], after_name[38]].map(|field| field.parse().unwrap())
    }

    #[test]
    fn a_thread_is_raised_exactly_when_the_request_is_said_to_be_granted() {
        const FIFO: u8 = 1;
        for (raise, level) in [(super::for_input as fn(), 1), (super::for_sound, 5)] {
            let before = scheduling();
            raise();
            assert_eq!(scheduling(), if super::is_granted() { [level, FIFO] } else { before });
        }
    }
}
