//! What the server does for its page alone: downloads, demos, and the state that every page shows.

use serde_json::{Value, json};

use super::{Socket, exchange, get, query};
use crate::support::{Folder, Server, wait_until};

const HOST: &str = "Host: localhost\r\n";

/// Waits for a state in which this part has this value.
fn expect_state(socket: &mut Socket, pointer: &str, wanted: Value) {
    socket.next(|frame| {
        let text: Value = serde_json::from_slice(&frame.is_text().then(|| frame.into_data())?).unwrap();
        (text["DATA"].pointer(pointer) == Some(&wanted)).then_some(())
    });
}

#[test]
fn a_take_is_downloaded_whole_and_nothing_else_can_be() {
    let server = Server::start(&[]);
    let client = server.client();
    client.play("/server/record take");
    client.let_play(0.5);
    client.play("/server/record");
    let (status, head, body) = exchange(&server, "GET /web/recordings/take.wav", HOST);
    assert!(status == 200 && head.contains("content-disposition: attachment"), "{head}");
    assert!(
        body.len() > 100_000 && body == std::fs::read(server.folder.path("recordings/take.wav")).unwrap()
    );

    let outside = server.folder.path("outside.wav");
    server.folder.write("outside.wav", "private");
    server.folder.write("recordings/notes.txt", "private");
    server.folder.write("recordings/.hidden.wav", "private");
    std::fs::create_dir(server.folder.path("recordings/folder.wav")).unwrap();
    server.folder.write("recordings/folder.wav/inner.wav", "private");
    std::os::unix::fs::symlink(&outside, server.folder.path("recordings/link.wav")).unwrap();
    let absolute = outside.to_str().unwrap().replace('/', "%2F");
    let elsewhere = ["../outside.wav", "..%2Foutside.wav", "%2E%2E%5Coutside.wav", &absolute, "link.wav"];
    let unlisted = ["notes.txt", ".hidden.wav", "folder.wav", "folder.wav%2Finner.wav", "take.wav%00"];
    for name in elsewhere.into_iter().chain(unlisted) {
        assert_eq!(get(&server, &format!("/web/recordings/{name}")).0, 404, "{name}");
    }
    let listing = query(&server, "/web/recordings");
    let mut names: Vec<_> = listing.as_array().unwrap().iter().map(|file| file["name"].to_string()).collect();
    names.sort();
    assert_eq!(names, ["\"take.score\"", "\"take.wav\""]);
}

#[test]
fn a_demo_has_a_voice_of_its_own_which_goes_however_it_ends() {
    let server = Server::start(&["--voice", "demo=bowed-string"]);
    let client = server.client();
    let ends: [&dyn Fn(); 4] = [
        &|| assert_eq!(exchange(&server, "DELETE /web/demo", HOST).0, 204),
        &|| client.play("/server/panic"),
        &|| client.play("/server/remove demo-2"),
        &|| {},
    ];
    for end in ends {
        assert_eq!(exchange(&server, "POST /web/demo/friction-drum", HOST).0, 204);
        wait_until("its voice is there", || client.voices().len() == 2);
        end();
        wait_until("its voice has gone", || client.voices() == ["demo"]);
    }
    assert_eq!(client.get("/voice/demo/energy"), 0.0);
    assert_eq!(exchange(&server, "POST /web/demo/kazoo", HOST).0, 404);
}

#[test]
fn what_differs_from_the_last_scene_is_unsaved() {
    let server = Server::start(&["--voice", "a=bowed-string", "--voice", "b=bowed-string"]);
    let (client, mut page) = (server.client(), Socket::open(&server, "/web/osc"));
    let nothing = json!({ "added": [], "removed": [], "voices": {}, "master": [] });
    let changes = "/voice/a/bow/friction thermal\n/voice/a/output 2 1\n/voice/a/bow/position 0.3
        /server/remove b\n/server/add c metal-string\n/server/room/decay 3";
    expect_state(&mut page, "/unsaved", nothing.clone());
    client.play(changes);
    let voices = json!({ "a": ["output", "bow/friction"] });
    let unsaved = json!({ "added": ["c"], "removed": ["b"], "voices": voices, "master": ["room/decay"] });
    expect_state(&mut page, "/unsaved", unsaved);
    client.play("/server/save kept");
    expect_state(&mut page, "/unsaved", nothing.clone());
    for way_back in ["/voice/a/gain 1", "/server/load kept"] {
        client.play("/voice/a/gain 0.5");
        expect_state(&mut page, "/unsaved/voices", json!({ "a": ["gain"] }));
        client.play(way_back);
        expect_state(&mut page, "/unsaved", nothing.clone());
    }
}

#[test]
fn an_instrument_loads_under_its_file_s_name_or_says_how_to_rename_it() {
    let folder = Folder::new();
    for name in ["my_harp2", "12-string", "my harp"] {
        folder.write(&format!("{name}.toml"), "extends = 'bowed-string'");
    }
    let server = Server::start_in(folder, &["--instruments", "."]);
    let client = server.client();
    client.play("/server/add a my_harp2\n/server/add b 12-string\n/server/save all");
    client.play("/server/remove *\n/server/load all");
    assert_eq!(client.voices(), ["a", "b", "tromba"]);
    let gallery = query(&server, "/web/instruments");
    let mistakes: Vec<_> =
        gallery.as_array().unwrap().iter().filter_map(|each| each["mistake"].as_str()).collect();
    assert!(matches!(mistakes[..], [only] if only.starts_with("Rename my harp.toml")), "{mistakes:?}");
}
