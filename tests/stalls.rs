//! A terminal or a disk that fails holds up no message, and loses no take.

use std::fs::File;
use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::recording::assert_replays;
use crate::support::{Client, Folder, Process, Server, succeeds, wait_until};

/// Any further write to it blocks, as on a terminal after Ctrl-S.
fn full_pipe() -> (PipeReader, PipeWriter) {
    let (reader, mut writer) = std::io::pipe().unwrap();
    // SAFETY: the descriptor is open, and the call touches no memory.
    let set_flags =
        |writer: &PipeWriter, flags: i32| unsafe { libc::fcntl(writer.as_raw_fd(), libc::F_SETFL, flags) };
    set_flags(&writer, libc::O_NONBLOCK);
    while writer.write(b"\n").is_ok() {}
    set_flags(&writer, 0);
    (reader, writer)
}

/// The port that a server listens on is found in its standard output, so this one is given a free port.
fn start_with_output(output: &PipeWriter) -> Server {
    let folder = Folder::new();
    folder.write("log", "");
    for _ in 0..10 {
        let port = std::net::UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut command = folder.stickslip(&format!("serve --audio null --port {port} --record take.wav"));
        command.stdout(output.try_clone().unwrap()).stderr(output.try_clone().unwrap());
        let mut process = Process(command.spawn().unwrap());
        // The take is made once the port is the server's. Another test may have taken that meanwhile.
        wait_until("the server starts", || {
            folder.path("take.wav").exists() || process.0.try_wait().unwrap().is_some()
        });
        if folder.path("take.wav").exists() {
            return Server { process, port, folder };
        }
    }
    panic!("the server does not start");
}

fn play_with_mistakes(client: &Client) {
    client.bow("tromba");
    client.is_refused("/voice/tromba/misspelt 1", "misspelt");
    client.play("/server/record next\n/server/panic");
    client.wait_for_silence("tromba");
}

#[test]
fn a_log_that_is_blocked_or_closed_holds_up_no_answer_panic_or_signal() {
    for is_closed in [false, true] {
        let (reader, writer) = full_pipe();
        let _reader = (!is_closed).then_some(reader);
        let mut server = start_with_output(&writer);
        play_with_mistakes(&server.client());
        assert!(server.process.stop(libc::SIGTERM).success());
        assert!(server.folder.read("recordings/next.score").ends_with("/server/record\n"));
    }
}

#[test]
fn a_log_that_is_read_again_goes_on() {
    let (reader, writer) = full_pipe();
    let server = start_with_output(&writer);
    drop(writer);
    play_with_mistakes(&server.client());
    let log = std::thread::spawn(|| {
        let mut missing = vec!["listening on", "misspelt", "next.wav"];
        BufReader::new(reader).lines().map(Result::unwrap).any(|line| {
            missing.retain(|words| !line.contains(words));
            missing.is_empty()
        })
    });
    wait_until("the log goes on", || log.is_finished());
    assert!(log.join().unwrap());
}

#[test]
fn a_render_waits_for_its_log() {
    let folder = Folder::new();
    folder.write(
        "in.score",
        "0 /server/add v bowed-string\n0 /voice/v/note 60 1\n0.1 /voice/v/bow/position 0.2",
    );
    let (reader, writer) = full_pipe();
    let mut command = folder.stickslip("render in.score -o out.wav --seconds 0.2");
    let mut process = Process(command.stdout(Stdio::null()).stderr(writer).spawn().unwrap());
    drop(command);
    // Longer than a server waits for its log as it ends.
    std::thread::sleep(Duration::from_millis(1_500));
    assert!(std::io::read_to_string(reader).unwrap().contains("a held note"));
    assert!(process.0.wait().unwrap().success());
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let folder = Folder::new();
    let mut command = folder.stickslip("serve --audio null --port 0");
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGHUP, libc::SIG_IGN);
            Ok(())
        })
    };
    let server = Server::spawn(&mut command, folder);
    server.process.signal(libc::SIGHUP);
    server.client().let_play(0.2);
    server.client().bow("tromba");
}

#[test]
fn a_take_whose_files_go_is_reported_and_written_again() {
    type Loss = fn(&Folder) -> std::io::Result<()>;
    let losses: [(Loss, &str); 4] = [
        (|folder| std::fs::remove_dir_all(folder.path("recordings")), "take"),
        (|folder| std::fs::remove_file(folder.path("recordings/take.score")), "take"),
        (|folder| std::fs::rename(folder.path("recordings"), folder.path("trash")), "take"),
        (
            |folder| {
                File::create(folder.path("other"))?;
                std::fs::rename(folder.path("other"), folder.path("recordings/take.wav"))
            },
            "take-2",
        ),
    ];
    for (lose, name) in losses {
        let server = Server::start(&[]);
        let client = server.client();
        client.play("/server/record take");
        client.bow("tromba");
        lose(&server.folder).unwrap();
        assert!(client.receive().to_string().contains("was deleted or moved"));
        client.play("/voice/tromba/gain 0.5");
        client.let_play(0.2);
        client.play("/server/record");
        assert_replays(&server, &format!("recordings/{name}"));
        assert!(server.folder.read(&format!("recordings/{name}.score")).contains("/voice/tromba/gain 0.5"));
    }
}

#[test]
fn a_take_straight_after_a_panic_renders_to_the_same_samples() {
    let server = Server::start(&["--voice=t=tromba-marina", "--voice=v=violin:4", "--voice=s=sitar"]);
    let client = server.client();
    for (turn, is_bundled) in [false, true].into_iter().enumerate() {
        client.play("/voice/v/note 69 0.9\n/voice/v/note 62 0.7\n/voice/s/note 60 1\n/voice/*/room 0.5");
        client.bow("t");
        let lines = format!(
            "/voice/v/gain 0.{turn}5\n/voice/s/pan -0.{turn}5\n/server/panic\n/server/record take{turn}"
        );
        if is_bundled {
            client.send_bundle(stickslip_protocol::TimeTag::IMMEDIATELY, &lines);
        } else {
            client.send(&lines);
        }
        client.play("/voice/v/note 71 0.9\n/voice/s/note 62 1");
        client.bow("t");
        client.let_play(0.2);
        client.play("/server/record");
        assert_replays(&server, &format!("recordings/take{turn}"));
    }
}

#[test]
fn a_signal_ends_a_start_that_hangs() {
    let folder = Folder::new();
    succeeds(Command::new("mkfifo").arg(folder.path("in.score")));
    let mut process =
        Process(folder.stickslip("serve --audio null --port 0 --load in.score").spawn().unwrap());
    // This returns once the server has opened the other end, where it then waits for a line.
    let _writer = File::options().write(true).open(folder.path("in.score")).unwrap();
    assert_eq!(process.stop(libc::SIGTERM).signal(), Some(libc::SIGTERM));
}
