//! Lives with RLIMIT_RTTIME, which rtkit demands and PipeWire's library sets for the whole program.
//!
//! Linux kills a program if one of its real-time threads runs for the hard limit without a sleep, as an overloaded
//! one does. At the soft limit it only interrupts that thread with SIGXCPU, wherever it is in a block. So the soft
//! limit is kept well below the hard one, and the signal's handler sleeps for a moment. That starts the count
//! again and gives other threads the core, and the thread keeps its priority.

use std::io;
use std::sync::Once;
use std::thread;
use std::time::Duration;

/// Microseconds that a thread may run at a stretch: half of what rtkit allows.
const LONGEST_RUN: libc::rlim_t = 100_000;
const REST: libc::timespec = libc::timespec { tv_sec: 0, tv_nsec: 10_000_000 };
/// PipeWire's library makes both limits equal whenever a client is opened, at a time of its own.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// From now on, a real-time thread rests before it would pass the limit. Threads inherit the caller's mask of
/// signals, so this comes before they are started.
pub fn survive() {
    static STARTED: Once = Once::new();
    // SAFETY: all zeros is a valid `sigaction` and signal set, and the handler makes only system calls.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = rest as extern "C" fn(libc::c_int) as libc::sighandler_t;
        action.sa_flags = libc::SA_RESTART;
        libc::sigaction(libc::SIGXCPU, &action, std::ptr::null_mut());
        let mut signals: libc::sigset_t = std::mem::zeroed();
        libc::sigaddset(&mut signals, libc::SIGXCPU);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, std::ptr::null_mut());
    }
    keep_soft_limit_low();
    STARTED.call_once(|| {
        let watch = || {
            loop {
                thread::sleep(CHECK_INTERVAL);
                keep_soft_limit_low();
            }
        };
        thread::Builder::new().name("time limit".into()).spawn(watch).ok();
    });
}

/// Lowers the hard limit to `microseconds`, for good.
pub fn accept(microseconds: u64) -> io::Result<()> {
    set(limits().rlim_max.min(microseconds as libc::rlim_t))
}

extern "C" fn rest(_signal: libc::c_int) {
    // SAFETY: a handler may sleep, and it leaves this thread's `errno` as it found it.
    unsafe {
        let errno = *libc::__errno_location();
        // The kernel has just raised the soft limit by a second.
        keep_soft_limit_low();
        libc::nanosleep(&REST, std::ptr::null_mut());
        *libc::__errno_location() = errno;
    }
}

fn keep_soft_limit_low() {
    let limits = limits();
    if limits.rlim_cur != libc::RLIM_INFINITY && limits.rlim_cur != soft_limit(limits.rlim_max) {
        set(limits.rlim_max).ok();
    }
}

fn soft_limit(hard: libc::rlim_t) -> libc::rlim_t {
    LONGEST_RUN.min(hard / 2)
}

fn limits() -> libc::rlimit {
    let mut limits = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call only fills in the limits.
    unsafe { libc::getrlimit(libc::RLIMIT_RTTIME, &mut limits) };
    limits
}

fn set(hard: libc::rlim_t) -> io::Result<()> {
    let limits = libc::rlimit { rlim_cur: soft_limit(hard), rlim_max: hard };
    // SAFETY: the call only reads the limits.
    let outcome = unsafe { libc::setrlimit(libc::RLIMIT_RTTIME, &limits) };
    if outcome == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}
