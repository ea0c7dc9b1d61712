//! What was held as its voice began to fade out can still be let go.

use crate::support::{Server, render, rms};

/// An instrument, what holds it, and what lets it go.
const HOLDS: [(&str, &str, &str); 8] = [
    ("bowed-string", "/voice/v/note 60 0.8", "/voice/v/note 60 0"),
    ("bowed-string", "/voice/v/note 60 0.8 7", "/voice/*/note 0 0 7"),
    ("bowed-string", "/voice/v/bow 0.25 1 0.1", "/voice/v/bow 0.25 0 0.1"),
    ("bowed-string", "/voice/v/bow 0.25 1 0.1", "/voice/v/bow/velocity 0"),
    ("bowed-string", "/voice/v/bow 0.25 1 0.1", "/server/ramp /norm/voice/v/bow/force 0 0.1"),
    (
        "bowed-string",
        "/voice/v/pad/timeout 0\n0 /voice/v/pad/touch 1 0.9 0.5 0.6 0 1",
        "/voice/v/pad/touch 1 0.9 0.5 0",
    ),
    ("hurdy-gurdy", "/voice/v/drone1-on 1\n0 /voice/v/wheel 0.7", "/voice/v/wheel 0"),
    ("hurdy-gurdy", "/voice/v/drone1-on 1\n0 /voice/v/wheel 0.7", "/voice/v/drone-bow/force 0"),
];

#[test]
fn a_release_reaches_a_voice_that_was_replaced_or_removed() {
    for (instrument, hold, release) in HOLDS {
        let end = |then: &str| {
            let score = format!("0 /server/add v {instrument}\n0 {hold}\n{then}");
            rms(render(&score, "--seconds 1 --rate 22050").last(0.1))
        };
        let (held, released) = (end(""), end(&format!("0.4 {release}")));
        assert!(released < 0.8 * held, "{release} should end {hold}: {released} against {held}");
        for leave in ["/server/add v hammered-dulcimer 1 600", "/server/remove v 600"] {
            let faded = end(&format!("0.3 {leave}\n0.4 {release}"));
            assert!((faded - released).abs() < 0.01 * held, "{release} after {leave}");
        }
    }
}

#[test]
fn a_voice_that_a_scene_fades_out_takes_releases_and_nothing_else() {
    let server = Server::start(&["--voice=v=bowed-string", "--record=take.wav"]);
    let client = server.client();
    server.folder.write("recordings/next.score", "0 /server/add other metal-string");
    client.play("/voice/v/note 60 0.8\n/server/load next 600\n/voice/v/note 60 0");
    client.is_refused("/voice/v/note 62 0.8", "no voice is called `v`");
    client.is_refused("/voice/v/gain 0", "no voice is called `v`");
    crate::support::wait_until("the release is played", || {
        server.folder.read("take.score").contains("/voice/v/note 60.0 0.0")
    });
}
