//! Every address of the release still takes and gives what it did.
//!
//! A row of `fixtures/addresses` is from the release's OSCQuery tree. It has the address, in which `<3>` stands
//! for 1, 2 and 3; whether it is read, written, and below `/norm` too; the types of its forms; and its choices
//! or the range of its fader.

use serde_json::Value;
use stickslip_protocol::{Arg, Message, osc};

use super::{INSTRUMENTS, fixture, rows};
use crate::support::{Client, Folder, Server, message, succeeds};
use crate::web::query;

struct Address<'a> {
    path: String,
    access: &'a str,
    forms: Vec<&'a str>,
    /// Choices divided by commas, or `MIN..MAX`, or nothing.
    values: &'a str,
}

fn addresses<'a>(root: &str, listing: &'a str) -> Vec<Address<'a>> {
    let mut all = Vec::new();
    for row in rows(listing) {
        let paths = match row[0].split(['<', '>']).collect::<Vec<_>>()[..] {
            [head, count, tail] => {
                (1..=count.parse().unwrap()).map(|n: u32| format!("{head}{n}{tail}")).collect()
            }
            _ => vec![row[0].to_owned()],
        };
        all.extend(paths.into_iter().map(|path| Address {
            path: format!("{root}/{path}"),
            access: row[1],
            forms: row[2].split(',').collect(),
            values: row.get(3).unwrap_or(&""),
        }));
    }
    all
}

/// How many floats a shape has depends on its grid.
fn is_of_form(types: &str, form: &str) -> bool {
    match form {
        "iiiif*" => types.starts_with("iiiif"),
        "f*64" => types == "f".repeat(64),
        _ => types == form,
    }
}

fn node<'a>(tree: &'a Value, path: &str) -> &'a Value {
    path.split('/').skip(1).fold(tree, |node, name| &node["CONTENTS"][name])
}

impl Address<'_> {
    fn range(&self) -> Option<[f64; 2]> {
        self.values.split_once("..").map(|(min, max)| [min, max].map(|end| end.parse().unwrap()))
    }

    fn choices(&self) -> Vec<&str> {
        if self.forms == ["s"] { self.values.split_terminator(',').collect() } else { Vec::new() }
    }

    fn assert_is_declared(&self, tree: &Value) {
        let path = &self.path;
        let declared = node(tree, path);
        let access = declared["ACCESS"].as_u64().unwrap_or_else(|| panic!("{path} is gone"));
        assert!(access & 1 != 0 || !self.access.contains('r'), "{path} cannot be read");
        assert!(access & 2 != 0 || !self.access.contains('w'), "{path} cannot be written");
        let overloads = declared["OVERLOADS"].as_array().into_iter().flatten();
        let types: Vec<&str> = overloads.chain([declared]).filter_map(|form| form["TYPE"].as_str()).collect();
        for form in &self.forms {
            assert!(types.iter().any(|types| is_of_form(types, form)), "{path} lacks the form {form}");
        }
        // A choice may be sent as its number, so new ones come last.
        for (number, choice) in self.choices().into_iter().enumerate() {
            assert_eq!(declared["RANGE"][0]["VALS"][number], choice, "{path}");
        }
        // With another range, a fader on `/norm` would send other values.
        for (end, released) in ["MIN", "MAX"].into_iter().zip(self.range().into_iter().flatten()) {
            let now = declared["RANGE"][0][end].as_f64().unwrap();
            assert!(
                (now - released).abs() <= 1e-5 * released.abs(),
                "{path}: {end} was {released}, and is {now}"
            );
        }
        assert!(
            !self.access.contains('n') || node(tree, &format!("/norm{path}"))["TYPE"] == "f",
            "/norm{path}"
        );
    }

    /// A message of each form, with values that every address takes.
    fn writes(&self) -> Vec<Message> {
        let arg = |tag| match tag {
            'i' => Some(Arg::Int(1)),
            'f' => Some(Arg::Float(0.5)),
            's' => Some(self.choices()[0].into()),
            _ => None,
        };
        let forms = self.forms.iter().filter(|_| self.access.contains('w'));
        let mut writes: Vec<_> =
            forms.map(|form| Message::new(&self.path, form.chars().filter_map(arg))).collect();
        if self.access.contains('n') {
            writes.push(Message::new(format!("/norm{}", self.path), [Arg::Float(0.0)]));
        }
        writes
    }
}

/// Few enough that their answers fit a socket's buffer.
const AT_ONCE: usize = 40;

fn assert_are_answered(client: &Client, addresses: &[Address]) {
    let readable: Vec<_> = addresses.iter().filter(|address| address.access.contains('r')).collect();
    for some in readable.chunks(AT_ONCE) {
        let questions: Vec<String> =
            some.iter().map(|address| format!("/server/get {}", address.path)).collect();
        let answers = client.ask(&questions.join("\n"));
        for Address { path, forms, .. } in some {
            let answer = answers.iter().find(|answer| answer.address == *path).expect(path);
            let tag = |arg: &Arg| match arg {
                Arg::Int(_) => 'i',
                Arg::Float(_) => 'f',
                _ => 's',
            };
            assert!(is_of_form(&answer.args.iter().map(tag).collect::<String>(), forms[0]), "{answer}");
        }
    }
}

#[test]
fn every_address_of_every_voice_still_works() {
    let server = Server::start(&["--voice", "v=metal-string"]);
    let client = server.client();
    for instrument in INSTRUMENTS {
        client.play(&format!("/server/add v {instrument}"));
        let listing = fixture(&format!("addresses/{instrument}.txt"));
        let addresses = addresses("/voice/v", &listing);
        let tree = query(&server, "/");
        addresses.iter().for_each(|address| address.assert_is_declared(&tree));
        assert_are_answered(&client, &addresses);
        for some in addresses.chunks(AT_ONCE) {
            some.iter().flat_map(Address::writes).for_each(|write| client.send_bytes(&osc::encode(&write)));
            assert_eq!(client.ask("/voice/v/reset"), [], "on {instrument}");
        }
    }
}

#[test]
fn every_address_of_the_server_still_works() {
    let server = Server::start(&[]);
    let client = server.client();
    let listing = fixture("addresses/server.txt");
    let addresses = addresses("", &listing);
    let tree = query(&server, "/");
    addresses.iter().for_each(|address| address.assert_is_declared(&tree));
    assert_are_answered(&client, &addresses);

    let port = client.port();
    let commands = format!(
        "/server/add a metal-string
        /server/add b metal-string 2
        /server/add c metal-string 2 0.1
        /server/ramp /voice/a/gain 0.5 0.1
        /server/ramp /voice/b/gain 0.5 0.1 lin
        /server/ramp /voice/c/gain 0.5 0.1 exp
        /server/subscribe /voice/later/level
        /server/subscribe /voice/later/gain 10.5
        /server/subscribe /voice/later/pan 10.5 {port}
        /server/unsubscribe /voice/later/level
        /server/unsubscribe
        /server/reply-port {port}
        /server/record take
        /server/record
        /server/save scene
        /server/remove a
        /server/remove [bc] 0.1
        /server/load scene
        /server/load scene 0.1
        /server/panic"
    );
    commands.lines().for_each(|command| client.play(command));
    assert_eq!(client.voices(), ["a", "b", "c", "tromba"]);
    assert!(server.folder.path("recordings/take.wav").exists());
    assert_eq!(
        client.ask("/server/sync\n/server/sync word"),
        ["/server/synced", "/server/synced word"].map(message)
    );
}

/// A program that writes through a wildcard must not begin to change what has been added since.
#[test]
fn a_wildcard_writes_only_addresses_of_the_release() {
    let folder = Folder::new();
    for instrument in INSTRUMENTS {
        let listing = fixture(&format!("addresses/{instrument}.txt"));
        let released: Vec<String> =
            addresses("/norm/voice/v", &listing).into_iter().map(|address| address.path).collect();
        let newer_values = |writes: &str| {
            let ask = "0.05 /server/get /norm/voice/v/*\n0.05 /server/get /norm/voice/v/*/*";
            folder.write("in.score", format!("0 /server/add v {instrument}\n{writes}\n{ask}"));
            let answers = succeeds(&mut folder.stickslip("render in.score -o out.wav --seconds 0.06"));
            let is_newer = |line: &&str| !released.iter().any(|path| line.split(' ').next() == Some(path));
            answers.lines().filter(is_newer).map(str::to_owned).collect::<Vec<_>>()
        };
        let writes = ["*", "*/*"].map(|path| {
            format!("0 /norm/voice/v/{path} 0.7\n0.01 /server/ramp /norm/voice/v/{path} 0.6 0\n")
        });
        assert_eq!(newer_values(&writes.concat()), newer_values(""), "on {instrument}");
    }
}
