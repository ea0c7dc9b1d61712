//! How the kernel schedules a thread, by its id. Only Linux is asked.

use std::io;

pub type ThreadId = i32;

#[derive(Clone, Copy, PartialEq)]
pub struct Scheduling {
    policy: i32,
    /// 0 unless the policy is a real-time one.
    pub priority: i32,
}

#[cfg(target_os = "linux")]
pub fn this_thread() -> ThreadId {
    // SAFETY: it takes nothing, and cannot fail.
    unsafe { libc::gettid() }
}

#[cfg(target_os = "linux")]
impl Scheduling {
    /// Nothing if the thread has ended.
    pub fn of(thread: ThreadId) -> Option<Self> {
        // SAFETY: all zeros is a valid `sched_param`, and the call only fills it in.
        unsafe {
            let mut parameters: libc::sched_param = std::mem::zeroed();
            let policy = libc::sched_getscheduler(thread);
            let is_known = policy >= 0 && libc::sched_getparam(thread, &mut parameters) == 0;
            is_known.then_some(Self { policy, priority: parameters.sched_priority })
        }
    }

    pub fn give_to(self, thread: ThreadId) -> io::Result<()> {
        // SAFETY: all zeros is a valid `sched_param`, and the call only reads it.
        let outcome = unsafe {
            let mut parameters: libc::sched_param = std::mem::zeroed();
            parameters.sched_priority = self.priority;
            libc::sched_setscheduler(thread, self.policy, &parameters)
        };
        if outcome == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }
}

#[cfg(not(target_os = "linux"))]
pub fn this_thread() -> ThreadId {
    0
}

#[cfg(not(target_os = "linux"))]
impl Scheduling {
    pub fn of(_thread: ThreadId) -> Option<Self> {
        None
    }

    pub fn give_to(self, _thread: ThreadId) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
