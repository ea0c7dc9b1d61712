//! The config file, the environment and the flags; and the mistakes that stop a server from starting.

use stickslip_physics::Vectors;

use crate::support::{Folder, Server, fails_with, succeeds};

const CONFIG: &str = "audio = \"null\"\nport = 0\nrate = 44100\nno-limiter = true\nvoice = [\"a=tromba-marina\", \"b=bowed-string:2\"]\n";

fn start(config: impl AsRef<[u8]>, variables: &[(&str, &str)], flags: &str) -> (f64, Vec<String>) {
    let folder = Folder::new();
    folder.write("rig/rig.toml", config);
    folder.write("rig/own.toml", "format = 1\nextends = \"tromba-marina\"\n");
    let mut command = folder.stickslip(&format!("serve --config rig/rig.toml {flags}"));
    let server = Server::spawn(command.envs(variables.iter().copied()), folder);
    (server.client().get("/status/rate"), server.client().voices())
}

#[test]
fn flags_beat_the_environment_which_beats_the_file() {
    let variables = [("STICKSLIP_RATE", "32000"), ("STICKSLIP_UNKNOWN", "1")];
    assert_eq!(start(CONFIG, &[], ""), (44_100.0, vec!["a".into(), "b".into()]));
    assert_eq!(start(CONFIG, &variables, "").0, 32_000.0);
    assert_eq!(
        start(CONFIG, &variables, "--rate 24000 --voice c=tromba-marina"),
        (24_000.0, vec!["c".into()])
    );
}

#[test]
fn a_config_file_as_people_save_it_reads_like_a_clean_one() {
    let typed = "\u{feff}\tAudio\t= \"Null\";\r\n\r\nPORT = 0\r\nRate = 44100.0\r\nno_limiter = true\r\nvoice = \"A=own.toml\"\r\n";
    let utf16: Vec<u8> = typed.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(start(typed, &[], ""), (44_100.0, vec!["a".into()]));
    assert_eq!(start(utf16, &[], ""), (44_100.0, vec!["a".into()]));
}

#[test]
fn a_path_in_a_config_file_keeps_its_no_break_space() {
    let folder = Folder::new();
    folder.write("rig.toml", format!("{CONFIG}record-dir\u{a0}= 'my\u{a0}takes;';\n"));
    let server = Server::spawn(&mut folder.stickslip("serve --config rig.toml"), folder);
    server.client().play("/server/save scene");
    assert!(server.folder.path("my\u{a0}takes;/scene.score").exists());
}

#[test]
fn a_list_with_uneven_spaces_opens_with_a_word_on_decimal_commas() {
    let folder = Folder::new();
    folder.write(
        "own.toml",
        "extends = 'bowed-string'\nrow = { type = 'string', length = 1, frequencies = [110,220, 330] }\n",
    );
    let server = Server::start_in(folder, &["--voice", "v=own.toml"]);
    assert_eq!(
        [1, 2, 3].map(|n| server.client().get(&format!("/voice/v/row{n}/frequency"))),
        [110.0, 220.0, 330.0]
    );
    server.wait_for_log("own.toml:2: `row.frequencies`: read as 3 values");
}

#[test]
fn a_wrong_setting_is_one_clear_line() {
    let folder = Folder::new();
    let serve = || folder.stickslip("serve --config rig.toml");
    fails_with(&mut serve(), &["rig.toml"]);
    for (line, words) in [
        ("chanels = 2", &["rig.toml", "line 6", "did you mean `channels`"][..]),
        ("channels = 0", &["line 6", "channels", "64"]),
        ("block = 1,024", &["line 6", "comma"]),
        ("watch = \"perhaps\"", &["line 6", "true or false"]),
        ("device = ", &["line 6"]),
        ("RATE = 48000", &["set twice"]),
        ("[web]\nport = 1", &["line 6", "`web`"]),
    ] {
        folder.write("rig.toml", format!("{CONFIG}{line}\n"));
        fails_with(&mut serve(), words);
    }
    folder.write("rig.toml", [CONFIG.as_bytes(), b"record-dir = 'enregistr\xe9'"].concat());
    fails_with(&mut serve(), &["line 6", "UTF-8"]);
    folder.write("rig.toml", CONFIG);
    fails_with(serve().env("STICKSLIP_BLOCK", "many"), &["STICKSLIP_BLOCK", "many"]);
    fails_with(serve().args(["--instruments", "absent"]), &["absent"]);
}

#[test]
fn a_port_in_use_is_one_clear_line() {
    let server = Server::start(&[]);
    let port = server.port.to_string();
    fails_with(server.folder.stickslip("serve --audio null --port").arg(&port), &[&port, "in use"]);
}

#[test]
fn vectors_are_chosen_by_flag_or_variable_and_a_set_that_the_processor_lacks_is_refused() {
    let folder = Folder::new();
    folder.write("in.score", "0 /server/add v bowed-string\n0 /voice/v/note 60 0.8");
    let render = |flags: &str, variable: &str| {
        let mut command = folder.stickslip(&format!("render in.score -o out.wav --seconds 0.2 {flags}"));
        succeeds(command.env("STICKSLIP_VECTORS", variable));
        folder.sound("out.wav").channels
    };
    let sets: Vec<_> = Vectors::available().map(Vectors::name).collect();
    let narrowest = render(&format!("--vectors {}", sets[0].to_uppercase()), "");
    assert!(render("", sets[0]) == narrowest);
    assert_eq!(render("", "") == narrowest, sets.len() == 1);

    let lacking = if cfg!(target_arch = "x86_64") { "neon" } else { "avx2" };
    for command in ["serve --audio null --port 0", "render in.score -o out.wav", "bench"] {
        let flagged = folder.stickslip(&format!("{command} --vectors {lacking}")).output().unwrap();
        let said = String::from_utf8_lossy(&flagged.stderr);
        assert!(!flagged.status.success() && said.contains("this processor has only"), "{said}");
        fails_with(folder.stickslip(command).env("STICKSLIP_VECTORS", lacking), &["this processor has only"]);
    }
}

#[test]
fn the_reference_takes_the_path_of_a_file() {
    let folder = Folder::new();
    folder.write("mine.toml", "extends = 'bowed-string'");
    assert!(succeeds(&mut folder.stickslip("reference mine.toml")).contains("`bow/force`"));
}
