//! The priorities of the live server's threads.
#![cfg(target_os = "linux")]

use std::fs;

use crate::support::{Server, wait_until};

pub fn threads_called(server: &Server, name: &str) -> Vec<i32> {
    let tasks = fs::read_dir(format!("/proc/{}/task", server.process.0.id())).unwrap().flatten();
    let named =
        tasks.filter(|task| fs::read_to_string(task.path().join("comm")).is_ok_and(|own| own.trim() == name));
    named.map(|task| task.file_name().to_str().unwrap().parse().unwrap()).collect()
}

/// Its policy and priority.
pub fn scheduling(thread: i32) -> (i32, i32) {
    let mut parameters = libc::sched_param { sched_priority: 0 };
    // SAFETY: the call only fills in the parameters.
    unsafe {
        libc::sched_getparam(thread, &mut parameters);
        (libc::sched_getscheduler(thread), parameters.sched_priority)
    }
}

#[test]
fn the_workers_follow_the_audio_threads_policy_and_priority() {
    let server = Server::start(&["--threads=3"]);
    server.client().let_play(0.01);
    let audio = threads_called(&server, "audio")[0];
    // Anyone may ask for the second, so this tests something where real time is refused too.
    for (policy, sched_priority) in [(libc::SCHED_RR, 7), (libc::SCHED_BATCH, 0)] {
        // SAFETY: the call only reads the parameters.
        let is_granted =
            unsafe { libc::sched_setscheduler(audio, policy, &libc::sched_param { sched_priority }) } == 0;
        assert!(is_granted || policy == libc::SCHED_RR);
        wait_until("the workers have followed", || {
            let workers: Vec<_> = threads_called(&server, "voices").into_iter().map(scheduling).collect();
            workers == [scheduling(audio); 2]
        });
    }
}
