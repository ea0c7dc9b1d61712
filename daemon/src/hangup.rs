//! SIGHUP, which comes when the terminal closes.

/// Whether the program was started to outlive its terminal, as by `nohup`. Ask before setting a handler.
#[cfg(unix)]
pub fn is_ignored() -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// There is no such signal here.
#[cfg(not(unix))]
pub fn is_ignored() -> bool {
    false
}

/// Takes back a handler that was set for every signal that ends a program.
pub fn ignore() {
    // SAFETY: ignoring a signal runs no code of ours.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGHUP, libc::SIG_IGN);
    }
}
