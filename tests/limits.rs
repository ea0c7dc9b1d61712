//! What lies beyond the limits is refused with its cause, and the server goes on.

use std::time::SystemTime;

use stickslip_protocol::{TimeTag, osc};

use crate::support::{Folder, Server, bundle_of, fails_with, instruments, message, succeeds};

/// A folder with the instrument `row`, of which a copy takes about 5 MB.
fn folder_with_a_large_row() -> Folder {
    let folder = Folder::new();
    let frequencies: Vec<_> = (100..228).collect();
    let parts = "ear = { type = 'pickup', gain = 100, on = 's', at = 0.1 }\npick = { type = 'pluck', on = 's' }\nnotes.by = 'pick'";
    folder.write(
        "row.toml",
        format!("s = {{ type = 'string', length = 1, frequencies = {frequencies:?} }}\n{parts}"),
    );
    folder
}

#[test]
fn voices_are_refused_in_their_order_once_the_memory_is_taken_and_fit_again_once_it_is_free() {
    let flags = ["--instruments=.", "--memory=120", "--voice=a=row:8"];
    let server = Server::start_in(folder_with_a_large_row(), &flags);
    let client = server.client();
    let refused =
        client.ask("/server/add b row 8\n/server/add c row 8\n/server/add d row 8\n/server/add e cuica");
    assert!(
        refused.iter().all(|error| error.to_string().contains("row:8: not enough memory")),
        "{refused:?}"
    );
    assert_eq!((refused.len(), client.voices().join(" ").as_str()), (2, "a b e"));

    // The old voice is still there while its successor is built, and so is one that fades out.
    client.is_refused("/voice/a/reload", "of the 120 MB");
    client.play("/server/save both\n/voice/b/note 50 1\n/server/remove b 600");
    client.is_refused("/server/load both", "--memory");
    client.is_refused("/server/add c row 8", "not enough memory");
    client.play("/server/remove a");
    client.play("/server/add c row 8");

    // What counts is the memory at its time, and not as it is scheduled.
    let now = TimeTag::from(SystemTime::now());
    client.send_bundle(now.plus_seconds(0.4), "/server/remove c");
    client.send_bundle(now.plus_seconds(1.0), "/server/add d row 8\n/server/sync added");
    assert_eq!(client.receive(), message("/server/synced added"));
    assert_eq!(client.voices(), ["d", "e"]);
}

#[test]
fn a_render_has_a_limit_on_memory_only_if_it_is_given_one() {
    let folder = folder_with_a_large_row();
    let adds =
        "0 /server/add a row 8\n0 /server/add b row 8\n0.001 /server/remove a\n0.001 /server/add c row 8";
    folder.write("in.score", format!("{adds}\n0.002 /server/add d row 8"));
    let render = || folder.stickslip("render in.score -o out.wav --instruments . --seconds 0.01");
    fails_with(render().env("STICKSLIP_MEMORY", "120"), &["line 5", "not enough memory"]);
    succeeds(&mut render());
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_on_addresses_leaves_room_for_many_threads_and_ends_in_refusals() {
    use std::os::unix::process::CommandExt;

    let folder = folder_with_a_large_row();
    let mut command = folder.stickslip("serve --audio null --port 0 --instruments . --threads 64");
    let cap = libc::rlimit { rlim_cur: 800 << 20, rlim_max: 800 << 20 };
    // SAFETY: the call is safe between `fork` and `exec`.
    unsafe { command.pre_exec(move || Ok(_ = libc::setrlimit(libc::RLIMIT_AS, &cap))) };
    let server = Server::spawn(&mut command, folder);
    let client = server.client();
    client.play("/server/add a row 64");
    for name in ["b", "c", "d"] {
        client.is_refused(&format!("/server/add {name} row 64"), "of the 400 MB");
    }
}

#[test]
fn the_usual_memory_holds_every_built_in_at_the_limits_on_voices_and_counts() {
    // The limits allow 512 voices of two copies, and as many again that fade out. This is a 32nd of both.
    let server = Server::start(&["--memory=64", "--rate=192000", "--channels=64", "--voice=v0=cuica"]);
    let client = server.client();
    for instrument in instruments() {
        client.play("/server/remove *");
        (0..32).for_each(|number| client.send(&format!("/server/add v{number} {instrument} 2")));
        assert_eq!(client.sync(), [], "{instrument}");
    }
}

#[test]
fn voices_and_their_counts_are_limited() {
    let server = Server::start(&["--voice=v0=bowed-string"]);
    let client = server.client();
    client.is_refused("/server/add choir bowed-string 65", "from 1 to 64");
    let adds = |numbers: std::ops::Range<usize>, count| {
        let lines: Vec<_> =
            numbers.map(|number| format!("/server/add v{number} bowed-string {count}")).collect();
        client.send_bundle(TimeTag::IMMEDIATELY, &lines.join("\n"));
    };
    adds(1..513, 1);
    client.expect_error("512 voices");
    client.is_refused("/server/get /voice/*/*/*", "more than 16384");
    client.play("/server/remove *");
    adds(0..17, 64);
    client.expect_error("1024");
    assert_eq!(client.get("/status/voices"), 16.0);
}

#[test]
fn the_schedule_is_limited_in_length_and_in_size() {
    let server = Server::start(&[]);
    let (client, now) = (server.client(), TimeTag::from(SystemTime::now()));
    client.send_bundle(now.plus_seconds(200_000.0), "/server/panic");
    client.expect_error("clock");
    for _ in 0..64 {
        client.send_bundle(now.plus_seconds(1_000.0), &"/voice/tromba/pan 1\n".repeat(1_024));
        client.play("");
    }
    client.send_bundle(now.plus_seconds(1_000.0), "/voice/tromba/pan 1");
    client.expect_error("65536");
    client.play("/server/panic");
    client.let_play(0.2);
}

#[test]
fn subscribers_and_their_bandwidth_are_limited() {
    let server = Server::start(&[]);
    let client = server.client();
    let listeners: Vec<_> = (0..64).map(|_| server.client()).collect();
    for listener in &listeners {
        client.send(&format!("/server/subscribe /status/voices 1 {}", listener.port()));
    }
    client.is_refused("/server/subscribe /status/voices", "64 subscribers");
    client.play("/server/unsubscribe");
    (0..60).for_each(|number| client.send(&format!("/server/add v{number} tromba-marina")));
    client.play("");
    client.is_refused("/server/subscribe /voice/*/*/shape 120", "MB a second");
}

#[test]
fn deep_bundles_and_long_patterns_are_refused() {
    let server = Server::start(&[]);
    let client = server.client();
    client
        .send_bytes(&(0..2_400).fold(osc::encode(&message("/server/panic")), |inner, _| bundle_of([inner])));
    client.expect_error("nest");
    client.is_refused(&format!("/server/get /voice/{}/gain", "*a".repeat(2_000)), "256 bytes");
    client.is_refused(&format!("/voice/{}b/gain 1", "*a".repeat(100)), "no voice matches");
    client.is_refused(&format!("/server/sync {}", "x".repeat(5_000)), "too long");
}

#[test]
fn an_instrument_file_is_limited_in_size_parts_grid_and_ancestors() {
    let folder = Folder::new();
    folder.write("in.score", "0 /server/add v own");
    let extending = |parent: &str, rest: &str| format!("format = 1\nextends = \"{parent}\"\n{rest}");
    (1..=9).for_each(|n| folder.write(&format!("p{n}.toml"), extending(&format!("p{}", n + 1), "")));
    folder.write("p10.toml", extending("own", ""));
    let mass = |number| format!("[m{number}]\ntype = \"mass\"\nmass = 1\nfrequency = 100\n");
    for (file, cause) in [
        (extending("tromba-marina", &"#\n".repeat(1 << 17)), "256 KiB"),
        (extending("tromba-marina", &(0..1_024).map(mass).collect::<String>()), "1024"),
        (
            extending("tromba-marina", "[body]\nlength = 3\nwidth = 3\nthickness = 0.001\nspacing = 0.002"),
            "65536",
        ),
        (extending("p1", ""), "at most 8"),
        (extending("p9", ""), "circle"),
    ] {
        folder.write("own.toml", file);
        fails_with(&mut folder.stickslip("render in.score -o out.wav --instruments ."), &[".toml", cause]);
    }
}

#[test]
fn long_patterns_fill_the_schedule_by_their_bytes_long_before_their_number_does() {
    let server = Server::start(&[]);
    let (client, later) = (server.client(), TimeTag::from(SystemTime::now()).plus_seconds(1_000.0));
    let lines = format!("/voice/{}/preset a\n", "{a}".repeat(80)).repeat(100);
    let is_refused = |_: &usize| {
        client.send_bundle(later, &lines);
        client.sync().iter().any(|reply| reply.to_string().contains("at most 96 MB"))
    };
    assert!((0..60).find(is_refused).is_some_and(|bundles| bundles > 20));
    client.play("/server/panic");
    client.let_play(0.2);
}

#[test]
fn files_that_wait_for_their_turn_are_limited_in_bytes() {
    let folder = Folder::new();
    folder.write(
        "long.scl",
        format!("{}Fifths\n2\n3/2\n2/1\n", format!("! {}\n", "-".repeat(1_000)).repeat(250)),
    );
    let server = Server::start_in(folder, &["--tunings=.", "--voice=v=cuica"]);
    let client = server.client();
    client.send_bundle(TimeTag::IMMEDIATELY, &"/voice/v/tuning long\n".repeat(300));
    let replies = client.sync();
    assert!(
        (1..200).contains(&replies.len()) && replies[0].to_string().contains("read from the disk"),
        "{replies:?}"
    );
    client.play("/voice/v/tuning long");
}

#[test]
fn takes_and_lists_cannot_pile_up() {
    let folder = Folder::new();
    let presets: String = (0..128).map(|number| format!("presets.p{number}.gain = 1\n")).collect();
    folder.write("own.toml", format!("extends = 'bowed-string'\n{presets}"));
    let server = Server::start_in(folder, &["--channels=64", "--rate=192000", "--voice=v=own.toml"]);
    let client = server.client();
    client.send_bundle(TimeTag::IMMEDIATELY, &"/server/record 1\n".repeat(4));
    client.expect_error("too many takes");
    client.play("/server/record");
    client.play("/server/record again\n/server/record");

    (0..63).for_each(|number| client.send(&format!("/server/add v{number} own")));
    client.play("");
    server.client().send_bundle(TimeTag::IMMEDIATELY, &"/voice/*/presets\n".repeat(40));
    server.wait_for_log("too many names");
}
