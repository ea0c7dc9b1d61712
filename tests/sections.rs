//! Sections, in the live server.

use crate::recording::assert_replays;
use crate::support::{Server, peak};

#[test]
fn a_take_of_sections_replays_exactly() {
    let mut server =
        Server::start(&["--threads=2", "--block=96", "--voice=v=violin:4", "--voice=w=bowed-string:3"]);
    let client = server.client();
    client.play("/voice/*/notes/players 3\n/voice/*/note 60 0.9");
    client.let_play(0.1);
    client.play("/server/panic\n/server/record take");
    for step in [
        "/voice/*/note 62 0.8",
        "/voice/v/notes/players 4\n/voice/v/note 69 0.8\n/voice/w/pan -0.5",
        "/voice/*/reset",
        "/voice/v/reload keep",
        "/voice/*/note 62 0\n/voice/w/notes/players 1\n/voice/w/note 55 0.7",
    ] {
        client.play(step);
        client.let_play(0.1);
    }
    assert!(server.process.stop(libc::SIGTERM).success());
    assert!(peak(&assert_replays(&server, "recordings/take").channels[0]) > 0.01);
}
