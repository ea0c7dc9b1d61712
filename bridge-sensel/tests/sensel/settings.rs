use std::collections::BTreeSet;

use crate::rig::firmware::{Finger, MOVE};
use crate::rig::{Rig, SERIAL, wait_until};

const TWO_MORPHS: &str = r#"ports = ["a", "b", "c"]
voice = "sitar"

[[morph]]
serial = "SM00000000002"

[[morph]]
serial = "SM00000000001"
voice = "drum"
pad = "pad2"
"#;

fn finger(id: u8) -> [Finger; 1] {
    [(id, MOVE, 9.0, 9.0, 99.0)]
}

fn routes(rig: &mut Rig, ids: &[u8]) -> Vec<String> {
    let routes = rig.until_down(ids).into_iter().map(|touch| format!("{} {}", touch.id, touch.address));
    routes.collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn morphs_are_bound_by_serial_number_and_a_stranger_is_left_alone() {
    let mut rig = Rig::new();
    let morphs = [("a", 1), ("b", 2), ("c", 3)]
        .map(|(port, id)| rig.plug(port, &format!("SM0000000000{id}"), &finger(id)));
    rig.start(TWO_MORPHS, &[]);
    assert_eq!(routes(&mut rig, &[1, 2]), ["1 /voice/drum/pad2/touch", "2 /voice/sitar/pad/touch"]);
    rig.wait_for_log("is left alone");
    assert_eq!(morphs[2].firmware().writes, 0);
}

#[test]
fn a_second_morph_takes_the_second_pad_and_gets_it_back() {
    let mut rig = Rig::new();
    let first = rig.plug("a", SERIAL, &[]);
    rig.start("ports = ['a', 'b']", &["--voice", "Dulcimer"]);
    wait_until(|| first.firmware().is_scanning());
    let second = rig.plug("b", "SM00000000002", &finger(2));
    assert_eq!(routes(&mut rig, &[2]), ["2 /voice/dulcimer/pad2/touch"]);
    drop((first, second));
    rig.until_down(&[]);
    rig.wait_for_log("lost SM00000000001");
    rig.wait_for_log("lost SM00000000002");
    let _second = rig.plug("a", "SM00000000002", &finger(2));
    assert_eq!(routes(&mut rig, &[2]), ["2 /voice/dulcimer/pad2/touch"]);
}

#[test]
fn the_list_is_the_same_however_the_config_was_saved() {
    let rig = Rig::new();
    let morph = rig.plug("a", SERIAL, &[]);
    let port = rig.path("a").canonicalize().unwrap();
    let expected = format!("{SERIAL}  {}  firmware 0.19.298  /voice/drum/pad2/touch\n", port.display());
    let typed = TWO_MORPHS.replace("voice = ", "\tVoice\t=\t").replace("morph", "MORPH").replace("SM", "sm");
    let windows = format!("\u{feff}rate = 125.0;\n{typed}").replace('\n', "\r\n");
    for config in [TWO_MORPHS.into(), windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()] {
        let output = rig.command(config, &["--list"]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), expected);
    }
    assert_eq!(morph.firmware().writes, 0);
}

#[test]
fn a_wrong_setting_gets_one_line_and_a_failing_exit() {
    for (config, cause) in [
        ("\nvoic = 'a'", "sensel.toml: line 2: unknown field `voic`"),
        ("min-force = 2,5", "line 1: a number has a comma"),
        ("rate = 5000", "`rate` is 5000, but must be from 30 to 1000"),
        ("half-force = nan", "`half-force` is NaN"),
        ("voice = '1st'", "`1st` is not a valid name"),
        ("[[morph]]\npad = 'pad'", "missing field `serial`"),
        ("[[morph]]\nserial = 'ttyACM0'", "neither a path nor a serial number"),
        ("[[morph]]\nserial = 'SM1'\n[[morph]]\nserial = 'SM2'", "two Morphs would play"),
    ] {
        let output = Rig::new().command(config, &["--list"]).output().unwrap();
        let log = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success() && log.contains(cause) && log.lines().count() == 1,
            "{config}: {log}"
        );
    }
}
