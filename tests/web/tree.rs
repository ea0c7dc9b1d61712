use serde_json::{Value, json};
use stickslip_protocol::{Arg, Message, osc};

use super::{get, query, request};
use crate::support::{Server, instruments, repository};

fn flatten<'a>(node: &'a Value, all: &mut Vec<&'a Value>) {
    all.push(node);
    for (name, child) in node["CONTENTS"].as_object().into_iter().flatten() {
        let parent = node["FULL_PATH"].as_str().unwrap().trim_end_matches('/');
        assert_eq!(child["FULL_PATH"], format!("{parent}/{name}"));
        flatten(child, all);
    }
}

#[test]
fn host_info_says_where_to_send_and_what_is_offered() {
    let server = Server::start(&[]);
    let info = query(&server, "/any/path?HOST_INFO");
    assert_eq!((&info["OSC_PORT"], &info["OSC_TRANSPORT"]), (&json!(server.port), &json!("UDP")));
    assert!(info["NAME"].as_str().unwrap().starts_with("stickslip"));
    for extension in ["VALUE", "RANGE", "UNIT", "DESCRIPTION", "LISTEN", "PATH_CHANGED", "PATH_ADDED"] {
        assert_eq!(info["EXTENSIONS"][extension], true, "{extension}");
    }
}

#[test]
fn chataigne_can_tell_every_node_from_its_siblings_and_from_its_own_switches() {
    let server = Server::start(&["--voice", "a=bowed-sitar", "--voice", "b=bowed-sitar"]);
    let (root, mut nodes) = (query(&server, "/"), Vec::new());
    flatten(&root, &mut nodes);
    for (name, node) in nodes.iter().flat_map(|node| node["CONTENTS"].as_object()).flatten() {
        let label = node["DESCRIPTION"].as_str();
        assert!(label.is_none_or(|label| label.starts_with(&format!("{name}: "))), "{name}: {label:?}");
        let is_switch = ["sync", "listen", "enabled"].contains(&name.as_str());
        assert!(!is_switch || node["CONTENTS"].is_object(), "{}", node["FULL_PATH"]);
    }
    let label = query(&server, "/voice/b/bow2?DESCRIPTION");
    assert!(label["DESCRIPTION"].as_str().unwrap().starts_with("bow2: "));
}

#[test]
fn every_instrument_s_tree_agrees_with_osc() {
    let server = Server::start(&[]);
    let client = server.client();
    for instrument in instruments() {
        client.play(&format!("/server/add tromba {instrument}"));
        let (root, mut nodes) = (query(&server, "/"), Vec::new());
        flatten(&root, &mut nodes);
        for node in nodes.iter().filter(|node| node["TYPE"].is_string()) {
            let (address, tags) = (node["FULL_PATH"].as_str().unwrap(), node["TYPE"].as_str().unwrap());
            assert!(node["DESCRIPTION"].is_string(), "{address}");
            for list in ["VALUE", "RANGE", "UNIT", "CLIPMODE", "EXTENDED_TYPE"] {
                assert!(
                    node[list].as_array().is_none_or(|list| list.len() == tags.len()),
                    "{address} {list}"
                );
            }
            let is_one_number = tags == "f" && node["ACCESS"] != 2;
            assert!(!is_one_number || node["VALUE"][0].is_number(), "{address} has no value");
        }
        let answers = client.ask("/server/get /voice/tromba/*\n/server/get /norm/voice/tromba/bow*/*\n/server/get /voice/tromba/bo*/*");
        for answer in answers.iter().filter(|answer| answer.address != "/error") {
            let node = nodes.iter().find(|node| node["FULL_PATH"] == answer.address).expect(&answer.address);
            let value = &node["VALUE"][0];
            match (&answer.args[0], value.as_f64()) {
                (Arg::Text(text), _) => assert_eq!(value, text),
                (arg, Some(number)) => assert_eq!(arg.number().unwrap() as f32, number as f32, "{node}"),
                (_, None) => assert!(answer.args.len() > 4, "{node}"),
            }
        }
    }
}

#[test]
fn the_server_takes_each_message_that_a_client_makes_from_the_tree() {
    let server = Server::start(&["--voice", "v=bowed-string", "--tunings", "."]);
    server.folder.write("default.scl", "Semitones\n1\n100.0");
    server.folder.write("default.kbm", "0\n0\n127\n60\n69\n440\n0");
    let client = server.client();
    let (voice, mut nodes) = (query(&server, "/voice/v"), Vec::new());
    flatten(&voice, &mut nodes);
    let mut count = 0;
    for node in nodes {
        let forms = [node].into_iter().chain(node["OVERLOADS"].as_array().into_iter().flatten());
        for form in forms.filter(|form| form["ACCESS"].as_u64() >= Some(2)) {
            let tags = form["TYPE"].as_str().unwrap().chars().filter(|&tag| tag != 'N');
            let args = tags.enumerate().map(|(index, tag)| match (tag, &form["RANGE"][index]) {
                // A name that is free to choose.
                ('s', range) if range["VALS"].is_null() => Arg::from("default"),
                ('f', Value::Null) => Arg::Float(0.0),
                ('s', range) => Arg::from(range["VALS"][0].as_str().unwrap()),
                ('i', range) => Arg::Int(range["MIN"].as_i64().unwrap()),
                (_, range) => Arg::Float(range["MIN"].as_f64().unwrap()),
            });
            client.send_bytes(&osc::encode(&Message::new(node["FULL_PATH"].as_str().unwrap(), args)));
            assert!(client.sync().iter().all(|answer| answer.address == "/voice/v/presets"), "{form}");
            count += 1;
        }
    }
    assert!(count > 50);
    client.send_bytes(b"/server/panic\0\0\0,N\0\0");
    assert_eq!(client.sync(), []);
}

#[test]
fn one_attribute_can_be_asked_for() {
    let server = Server::start(&[]);
    let client = server.client();
    client.play("/voice/tromba/bow/velocity 0.25\n/voice/tromba/bow/friction thermal\n/voice/tromba/pan 0.5");
    for (target, answer) in [
        ("/voice/tromba/bow/velocity?VALUE", json!({ "VALUE": [0.25] })),
        ("/Voice/Tromba/bow/velocity/?UNIT", json!({ "UNIT": ["speed.m/s"] })),
        ("/voice/tromba/bow/friction?VALUE", json!({ "VALUE": ["thermal"] })),
        ("/voice/tromba/pan?RANGE", json!({ "RANGE": [{ "MIN": -1.0, "MAX": 1.0 }] })),
        ("/norm/voice/tromba/pan?VALUE", json!({ "VALUE": [0.75] })),
        ("/voice/tromba/output?VALUE", json!({ "VALUE": [1, 2] })),
        ("/voice/tromba/bow?EXTENDED_TYPE", json!({ "EXTENDED_TYPE": ["position", "force", "velocity"] })),
        ("/voice/tromba/level?ACCESS", json!({ "ACCESS": 1 })),
        ("/status/rate?VALUE", json!({ "VALUE": [48_000] })),
        ("/server/ramp?TYPE", json!({ "TYPE": "sff" })),
        ("/voice/tromba?TYPE", json!({})),
        ("/voice/tromba/pan?CONTENTS", json!({})),
    ] {
        assert_eq!(query(&server, target), answer, "{target}");
    }
    assert!(query(&server, "/voice?CONTENTS")["CONTENTS"]["tromba"]["CONTENTS"]["bow"].is_object());
    let offered = query(&server, "/server/add?RANGE")["RANGE"][1]["VALS"].clone();
    assert_eq!(offered, json!(instruments()));
    for (target, status) in [
        ("/voice/tromba/note?VALUE", 204),
        ("/voice?VALUE", 204),
        ("/voice/tromba/pan?COLOUR", 400),
        ("/voice/nobody", 404),
        ("/voice/tromba/pan/more?TYPE", 404),
        ("/web/../Cargo.toml", 404),
    ] {
        assert_eq!(get(&server, target).0, status, "{target}");
    }
}

#[test]
fn signals_have_their_present_values() {
    let server = Server::start(&[]);
    server.client().bow("tromba");
    let voice = &query(&server, "/")["CONTENTS"]["voice"]["CONTENTS"]["tromba"]["CONTENTS"];
    assert!(voice["energy"]["VALUE"][0].as_f64() > Some(0.0));
    assert_ne!(voice["bow"]["CONTENTS"]["slip"]["VALUE"][0].as_f64().unwrap(), 0.0);
    let profile = query(&server, "/voice/tromba/string/profile?VALUE");
    assert_eq!(profile["VALUE"].as_array().unwrap().len(), 64);
}

#[test]
fn a_browser_gets_the_page_and_a_program_the_tree() {
    let server = Server::start(&[]);
    let as_browser = |target| request(&server, target, "Accept: text/html,*/*;q=0.8\r\n").1;
    assert!(as_browser("/").contains("<html") && get(&server, "/?HTML").1.contains("<html"));
    assert!(as_browser("/?HOST_INFO").starts_with('{') && as_browser("/status").starts_with('{'));
    assert_eq!(query(&server, "/")["FULL_PATH"], "/");
}

#[test]
fn every_file_of_the_page_is_served_as_it_is() {
    let server = Server::start(&[]);
    let page = repository().join("clients/web/page");
    let mut paths = vec![page.clone()];
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            let target = format!("/web/{}", path.strip_prefix(&page).unwrap().display());
            assert_eq!(get(&server, &target), (200, std::fs::read_to_string(&path).unwrap()), "{target}");
        }
    }
}
