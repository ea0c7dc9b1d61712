//! Real-time priority from rtkit, and life under its limit on a thread's time.
//!
//! `scripts/test` sets `MAY_GRANT_REAL_TIME` if it runs as root, on a system that has real-time scheduling.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use futures_util::StreamExt;

use super::desktop::{Desktop, STEREO};
use crate::priority::{scheduling, threads_called};
use crate::support::{Folder, Process, Server, Studio, succeeds, wait_until};

const RTKITS_LIMIT: &str = "prlimit --rttime=200000";
const WITHOUT_THE_RIGHT: &str = "prlimit --rtprio=0 setpriv --bounding-set=-sys_nice --inh-caps=-sys_nice";

/// The real-time priorities of the server's threads that have one, highest first.
fn priorities(server: &Server) -> Vec<i32> {
    let threads = std::fs::read_dir(format!("/proc/{}/task", server.process.0.id())).unwrap().flatten();
    let all = threads.map(|thread| scheduling(thread.file_name().to_str().unwrap().parse().unwrap()).1);
    let mut priorities: Vec<i32> = all.filter(|&priority| priority > 0).collect();
    priorities.sort_by_key(|priority| -priority);
    priorities
}

#[track_caller]
fn assert_is_running(server: &mut Server) {
    assert_eq!(server.process.0.try_wait().unwrap(), None, "the server has ended");
}

/// Bows more voices than two threads can play, for several times the limit, and then ends that with a panic.
fn overload_and_panic(server: &mut Server) {
    let client = server.client();
    wait_until("the audio thread, the worker and the network have priority", || {
        priorities(server).len() >= 3
    });
    let mut voices = 0;
    wait_until("the server is overloaded", || {
        // While these play, nothing else on the machine gets much done. So they are built first.
        let adds = (voices..voices + 8).map(|voice| format!("/server/add v{voice} tromba-marina\n"));
        client.play(&adds.collect::<String>());
        voices += 8;
        client.send("/voice/v*/bow 0.2 0.5 0.2");
        let began = Instant::now();
        wait_until("a second has passed", || client.sync().is_empty() && began.elapsed().as_secs() >= 1);
        let load = client.ask("/server/get /status/load\n/server/panic").remove(0);
        load.args[0].number().unwrap() > 1.5
    });
    server.wait_for_log("blocks came too late");
    wait_until("the load falls", || client.get("/status/load") < 0.5);
    assert_is_running(server);
    assert!(priorities(server).len() >= 3, "{:?}", priorities(server));
}

#[test_with::env(MAY_GRANT_REAL_TIME)]
#[test]
fn one_very_long_block_does_not_get_the_server_killed() {
    let flags = "--audio null --block 8192 --rate 44100 --reference --threads 2";
    overload_and_panic(&mut Studio::new("long").serve_under(RTKITS_LIMIT, flags));
}

#[test_with::env(MAY_GRANT_REAL_TIME)]
#[test]
fn a_flood_does_not_get_the_server_killed() {
    let mut server = Studio::new("flood").serve_under(RTKITS_LIMIT, "--audio null");
    let client = server.client();
    wait_until("the network has priority", || {
        threads_called(&server, "network").into_iter().any(|thread| scheduling(thread).1 > 0)
    });
    // Each takes far longer to sort out than to send.
    let message = stickslip_protocol::osc::encode(&crate::support::message("/voice/*/*/loss 1"));
    let datagram = crate::support::bundle_of(vec![message; 2_000]);
    let started = Instant::now();
    while started.elapsed().as_secs_f64() < 1.0 {
        client.socket.send(&datagram).ok();
    }
    assert_is_running(&mut server);
    // A panic or a question may be lost while the socket is full.
    let client = server.client();
    client.socket.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
    wait_until("the server answers", || {
        client.send("/server/panic\n/server/sync");
        client.socket.recv(&mut [0; 1_500]).is_ok()
    });
}

#[test_with::env(MAY_GRANT_REAL_TIME)]
#[test]
fn rtkit_gives_priority_on_both_sides_of_pipewire_and_an_overload_only_breaks_up_the_sound() {
    let studio = Studio::new("rtkit");
    let desktop = Desktop::start(&studio);
    desktop.plug("card", STEREO);
    let _rtkit = start_rtkit(&studio);
    // On the JACK side it is PipeWire's library that asks for the audio thread, and sets the limit.
    for (launcher, flags, expected) in
        [("pw-jack", "--audio jack", [20, 20, 1]), ("env", "--block 1024", [5, 5, 1])]
    {
        let mut server = studio.serve_under(
            &format!("{WITHOUT_THE_RIGHT} {launcher}"),
            &format!("{flags} --threads 2 --reference --voice s=bowed-string"),
        );
        wait_until("rtkit has raised the threads", || priorities(&server) == expected);
        let limits = std::fs::read_to_string(format!("/proc/{}/limits", server.process.0.id())).unwrap();
        assert!(limits.lines().any(|line| line.contains("realtime timeout") && line.contains(" 200000 ")));
        overload_and_panic(&mut server);
        assert_eq!(priorities(&server), expected);
        server.client().play("/voice/s/room 0\n/voice/s/output 2 1\n/voice/s/note 57 0.8");
        studio.monitor("card", "front-left,front-right").wait_for_only(2);
    }

    // rtkit takes all priority back if it believes that the machine hangs, as after a suspend.
    let server = studio.serve_under(WITHOUT_THE_RIGHT, "--threads 2");
    wait_until("rtkit has raised the threads", || priorities(&server) == [5, 5, 1]);
    let rtkit =
        "--dest=org.freedesktop.RealtimeKit1 /org/freedesktop/RealtimeKit1 org.freedesktop.RealtimeKit1";
    server.process.signal(libc::SIGSTOP);
    succeeds(&mut studio.command(&format!("dbus-send --system --print-reply {rtkit}.ResetKnown")));
    let left = priorities(&server);
    server.process.signal(libc::SIGCONT);
    assert!(left.is_empty(), "{left:?}");
    wait_until("the priority is back", || priorities(&server) == [5, 5, 1]);
}

#[test_with::env(MAY_GRANT_REAL_TIME)]
#[test]
fn without_rtkit_the_log_says_that_there_is_no_priority() {
    let studio = Studio::new("plain");
    let _pulse = studio.pulse();
    let server = studio.serve_under(WITHOUT_THE_RIGHT, "");
    server.wait_for_log("grants no real-time priority (rtkit: ");
    assert!(priorities(&server).is_empty());
    drop(server);
}

/// The real rtkit, on a bus of the studio's own.
fn start_rtkit(studio: &Studio) -> [Process; 2] {
    write_bus_config(&studio.folder);
    let ping =
        |name| format!("dbus-send --system --print-reply --dest={name} / org.freedesktop.DBus.Peer.Ping");
    let bus = studio
        .daemon(&mut studio.command("dbus-daemon --config-file=bus.conf"), &ping("org.freedesktop.DBus"));
    start_polkit(format!("unix:path={}", studio.folder.path("bus").display()));
    let mut rtkit = studio.command("/usr/libexec/rtkit-daemon --no-canary --no-chroot --no-drop-privileges");
    [studio.daemon(rtkit.arg("--actions-per-burst-max=100"), &ping("org.freedesktop.RealtimeKit1")), bus]
}

fn write_bus_config(folder: &Folder) {
    let policy = r#"<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>"#;
    let socket = folder.path("bus");
    folder.write(
        "bus.conf",
        format!("<busconfig><listen>unix:path={}</listen>{policy}</busconfig>", socket.display()),
    );
}

/// Stands in for polkit, which tells rtkit that the user sits at the machine. It ends with the bus.
fn start_polkit(address: String) {
    let (report, started) = std::sync::mpsc::channel();
    let serve = async move {
        let bus = zbus::connection::Builder::address(address.as_str()).build().await.unwrap();
        let mut messages = zbus::MessageStream::from(&bus);
        bus.request_name("org.freedesktop.PolicyKit1").await.unwrap();
        report.send(()).unwrap();
        while let Some(Ok(message)) = messages.next().await {
            if message.header().member().is_some_and(|member| member.as_str() == "CheckAuthorization") {
                let is_authorised = ((true, false, HashMap::<String, String>::new()),);
                bus.reply(&message.header(), &is_authorised).await.ok();
            }
        }
    };
    std::thread::spawn(|| {
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(serve)
    });
    started.recv().unwrap();
}
