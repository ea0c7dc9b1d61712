//! How the kernel schedules a thread, by its id. Only Linux is asked.

use std::io;

pub type ThreadId = i32;

/// A thread that may not give itself the real-time priority that it needs.
#[derive(Debug, Clone, Copy)]
pub struct Wish {
    pub thread: ThreadId,
    /// 0 for an ordinary thread.
    pub has: i32,
    pub wants: i32,
}

impl Wish {
    pub fn has_ended(&self) -> bool {
        Scheduling::of(self.thread).is_none()
    }
}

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
            let policy = policy & !libc::SCHED_RESET_ON_FORK;
            is_known.then_some(Self { policy, priority: parameters.sched_priority })
        }
    }

    /// Whether it is what a thread starts with.
    pub fn is_ordinary(self) -> bool {
        self.policy == libc::SCHED_OTHER
    }

    pub fn give_to(self, thread: ThreadId) -> io::Result<()> {
        // SAFETY: all zeros is a valid `sched_param`, and the call only reads it.
        let outcome = unsafe {
            let mut parameters: libc::sched_param = std::mem::zeroed();
            parameters.sched_priority = self.priority;
            // rtkit sets this flag, and a change that would clear it is refused.
            let flag = libc::sched_getscheduler(thread) & libc::SCHED_RESET_ON_FORK;
            libc::sched_setscheduler(thread, self.policy | flag, &parameters)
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

    pub fn is_ordinary(self) -> bool {
        self.policy == 0
    }

    pub fn give_to(self, _thread: ThreadId) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
