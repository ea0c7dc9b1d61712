//! On a busy machine an ordinary thread waits milliseconds for a core, and a finger with it.

/// Puts this thread above every ordinary one and below the sound, where the system grants it.
pub fn raise() {
    #[cfg(target_os = "linux")]
    // SAFETY: all zeros is a valid `sched_param`, and the call only reads it.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = 1;
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters);
    }
}
