//! What this process has used, as the system counts it.

#[cfg(unix)]
mod system {
    fn seconds(clock: libc::clockid_t) -> f64 {
        // SAFETY: all zeros is a valid `timespec`, and the call only fills it in.
        let time = unsafe {
            let mut time: libc::timespec = std::mem::zeroed();
            libc::clock_gettime(clock, &mut time);
            time
        };
        time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
    }

    pub fn process_seconds() -> f64 {
        seconds(libc::CLOCK_PROCESS_CPUTIME_ID)
    }

    pub fn thread_seconds() -> f64 {
        seconds(libc::CLOCK_THREAD_CPUTIME_ID)
    }

    pub fn peak_bytes() -> f64 {
        // SAFETY: all zeros is a valid `rusage`, and the call only fills it in.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(libc::RUSAGE_SELF, &mut usage);
            usage
        };
        usage.ru_maxrss as f64 * if cfg!(target_os = "macos") { 1.0 } else { 1_024.0 }
    }
}

#[cfg(not(unix))]
mod system {
    pub use self::{unknown as peak_bytes, unknown as process_seconds, unknown as thread_seconds};

    pub fn unknown() -> f64 {
        f64::NAN
    }
}

pub use system::{peak_bytes, process_seconds, thread_seconds};
