//! Instrument files: how they combine, and how a wrong one is refused.

use stickslip_engine::instrument::Library;

use crate::support::{Rig, TUNED, assert_near, cents, hertz, load};

const STRING: &str = "[string]\ntype = 'string'\nlength = 0.5\nfrequency = 200\n";
const PICKUP: &str = "[out]\ntype = 'pickup'\non = 'string'\nat = 0.1\ngain = 1000\n";

#[test]
fn a_wrong_file_is_refused_with_its_line_and_cause() {
    let plate =
        "[body]\ntype = 'plate'\nlength = 9\nwidth = 9\nthickness = 0.001\ndensity = 500\nstiffness = 1e5";
    for (added, line, cause) in [
        (
            "[bow]\ntype = 'bow'\non = 'string'\nfrction = 'soft'",
            13,
            "`bow.frction`: unknown key; did you mean `friction`?",
        ),
        ("[bow]\ntype = 'bow'\non = 'strng'", 12, "is called `strng`; did you mean `string`?"),
        ("[bow]\ntype = 'bow'", 10, "`on` is missing"),
        ("[bow]\ntype = 'bowe'", 11, "did you mean `bow`?"),
        ("[bead]\ntype = 'mass'\nmass = -0.1", 12, "-0.1 is not between"),
        ("[bead]\ntype = 'mass'\nmass = 0,1", 12, "decimal comma"),
        ("[bead]\ntype = 'mass'\nmass = nan", 12, "finite"),
        (&format!("{plate}\nspacing = 0.01"), 17, "the grid is too large"),
        (
            &format!("[row]\ntype = 'string'\nlength = 9\nmodes = 4096\nfrequencies = {:?}", [5; 20]),
            13,
            "at most 65536 modes",
        ),
        ("[gain]\ntype = 'mass'\nmass = 1", 10, "cannot name a part"),
        (
            "[knob]\ntype = 'control'\ndrives = [{ to = 'string/radius', curve = [0, 1] }]",
            12,
            "no live parameter `radius`",
        ),
        ("[notes]\nby = 'out'", 11, "no bow, pluck or hammer is called `out`"),
    ] {
        let error = load(&format!("{STRING}{PICKUP}{added}"), TUNED).err().unwrap().to_string();
        assert!(error.contains(&format!("mine.toml:{line}: ")) && error.contains(cause), "{error}");
    }
    assert!(load(STRING, TUNED).err().unwrap().to_string().contains("no `pickup`"));
    assert!(load("format = 2", TUNED).err().unwrap().to_string().contains("reads format 1"));
}

#[test]
fn extending_merges_tables_replaces_lists_and_can_take_a_part_out() {
    let rig = Rig::edited("tromba-marina", "rattle = false\nstring.frequency = 40", TUNED);
    assert_eq!([rig.get("string/frequency"), rig.get("string/length")], [40.0, 1.9]);
    assert_eq!(rig.blueprint.interface().find("rattle/gap"), None);
    let rig = Rig::edited("bowed-sitar", "bowed.frequencies = [200, 300]", TUNED);
    assert_eq!(rig.get("bowed2/frequency"), 300.0);
}

#[test]
fn a_users_file_does_not_reach_a_built_in_that_extends_its_namesake() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tromba-marina.toml"), "extends = 'bowed-string'").unwrap();
    let trumscheit = Library::new(Some(folder.path().into())).load("trumscheit", TUNED).unwrap();
    assert!(trumscheit.files().is_empty());
}

#[test]
fn files_that_extend_in_a_circle_or_too_deep_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, parent: &str| {
        std::fs::write(folder.path().join(format!("{name}.toml")), format!("extends = '{parent}'")).unwrap()
    };
    write("a", "b");
    write("b", "a");
    write("c0", "bowed-string");
    (1..=8).for_each(|depth| write(&format!("c{depth}"), &format!("c{}", depth - 1)));
    let library = Library::new(Some(folder.path().into()));
    let error = |name| library.load(name, TUNED).err().unwrap().to_string();
    assert!(error("a").contains("circle") && error("c8").contains("at most 8"));
    assert!(library.load("c7", TUNED).is_ok());
}

#[test]
fn a_reloaded_voice_keeps_its_gestures_and_notes_and_takes_the_new_values() {
    let (mut old, mut new) =
        (Rig::new("bowed-string"), Rig::edited("bowed-string", "string.frequency = 440", TUNED));
    new.voice.inherit(&old.send("bow", &[0.25, 1.0, 0.1]).wait(0.1).voice);
    assert!(cents(new.wait(1.0).play(0.2).pitch(150.0), 434.3).abs() < 5.0);
    let mut new = Rig::new("metal-string");
    new.voice.inherit(&old.send("note", &[64.0, 0.8]).wait(0.1).voice);
    assert!(cents(new.wait(0.3).play(0.2).pitch(150.0), hertz(64.0)).abs() < 3.0);
}

#[test]
fn a_reload_does_not_strike_a_held_note_again() {
    let (mut old, mut new) = (Rig::new("hammered-dulcimer"), Rig::new("hammered-dulcimer"));
    new.voice.inherit(&old.send("note", &[60.0, 0.8]).wait(0.1).voice);
    assert_eq!(new.play(0.1).peak(), 0.0);
}

/// The blocks of TOML on the manual's page, between two headings.
pub fn manuals_blocks(from: &str, to: &str) -> Vec<&'static str> {
    let page = include_str!("../../../../docs/writing-instruments.md");
    let part = &page[page.find(from).unwrap()..page.find(to).unwrap()];
    part.split("```toml\n").skip(1).map(|block| block.split("```").next().unwrap()).collect()
}

#[test]
fn the_manuals_concert_fiddle_slurs_plucks_and_plays_from_its_pad() {
    let folder = tempfile::tempdir().unwrap();
    for (name, from, to) in
        [("skin-fiddle", "## 1.", "## A concert"), ("concert-fiddle", "## A concert", "## A body of")]
    {
        std::fs::write(folder.path().join(format!("{name}.toml")), manuals_blocks(from, to).concat())
            .unwrap();
    }
    let blueprint = Library::new(Some(folder.path().into())).load("concert-fiddle", TUNED).unwrap();
    let mut rig = Rig { voice: blueprint.voice("v", 1), blueprint, rate: TUNED.rate.into() };
    assert_eq!(rig.choices("notes/articulation"), ["arco", "spiccato", "tremolo", "pizzicato", "flageolet"]);
    let assert_plays = |rig: &mut Rig, pitch: f64, direction: f64| {
        let off = rig.play(0.9).contour(pitch, [0.45, 0.81], 12).mean();
        assert!(off.abs() < 6.0 && rig.get("bow/velocity").signum() == direction, "{pitch}: {off} cents");
    };
    assert_plays(rig.on(55.0).wait(0.3).on(57.0).wait(0.02).off(55.0), 57.0, 1.0);
    assert_plays(rig.off(57.0).set("pad/timeout", 0.0).send("pad/touch", &[1.0, 0.52, 0.5, 0.5]), 60.0, -1.0);
    rig.send("pad/touch", &[1.0, 0.52, 0.5, 0.0]).wait(0.6).articulate("pizzicato").on(62.0);
    assert!(rig.wait(0.02).play(0.15).middle_partial(62.0).abs() < 15.0 && rig.get("bow/force") == 0.0);
}

#[test]
fn the_manuals_tine_is_plucked_and_bowed() {
    let text = manuals_blocks("## A bar or", "## Your own").concat();
    for articulation in ["pizzicato", "arco"] {
        let sound = Rig::of_text(&text, TUNED).articulate(articulation).on(69.0).wait(0.3).play(0.3);
        assert!((sound.partial(440.0, 0.1) - 440.0).abs() < 1.0, "{articulation}");
        assert!((-40.0..-15.0).contains(&sound.level()), "{articulation}: {} dB", sound.level());
    }
}

#[test]
fn the_manuals_body_of_modes_is_a_whole_file() {
    let mut rig = Rig::of_text(&manuals_blocks("## A body of", "## A bar or").concat(), TUNED);
    assert!(
        rig.voice.is_stereo()
            && rig.send("pizzicato", &[0.2, 0.5]).play(0.3).middle_partial(55.0).abs() < 5.0
    );
}

#[test]
fn the_manuals_strings_ring_on_after_a_drum() {
    let mut rig = Rig::of_text(manuals_blocks("## Sound from", "## Reference")[0], TUNED);
    let thump: Vec<f32> = (0..96).map(|n| 0.5 * (n as f32 * std::f32::consts::PI / 96.0).sin()).collect();
    let ringing = rig.play_with(0.6, &thump).between(0.3, 0.6);
    assert!(ringing.peak() > 0.01, "{}", ringing.peak());
    for hertz in [110.0, 165.0, 220.0] {
        assert_near(ringing.partial(hertz, 0.05), hertz, 0.003, "a string's pitch");
    }
}

/// Each of its steps adds to those before it.
#[test]
fn the_manuals_instrument_builds_step_by_step_and_plays_in_tune() {
    let mut text = String::new();
    for step in manuals_blocks("## 1.", "## A concert") {
        text += step;
        load(&text, TUNED).unwrap();
    }
    for pitch in [48.0, 57.0, 66.0] {
        let sound = Rig::of_text(&text, TUNED).send("note", &[pitch, 0.8]).wait(0.5).play(0.3);
        assert!(
            cents(sound.pitch(60.0), hertz(pitch)).abs() < 3.0 && (0.05..0.7).contains(&sound.peak()),
            "{pitch}: {}",
            sound.peak()
        );
    }
    let mut rig = Rig::of_text(&text, TUNED);
    let [buzz] = rig
        .set("pad/timeout", 0.0)
        .send("pad/touch", &[1.0, 0.3, 0.5, 0.5, 0.0, 0.5])
        .wait(1.0)
        .trace(0.2, ["buzz/force"]);
    assert!(buzz.most() > 0.0 && rig.set("rasp", 0.0).wait(0.2).trace(0.2, ["buzz/force"])[0].most() == 0.0);
}

#[test]
fn a_ramp_goes_on_through_a_reload() {
    let mut old = Rig::new("tromba-marina");
    old.send("bow", &[0.13, 0.5, 0.2]).wait(0.1).ramp("bow/force", 0.0, 0.4).wait(0.1);
    let mut new = Rig::new("tromba-marina");
    new.voice.inherit(&old.voice);
    assert_near(new.wait(0.1).get("bow/force"), 0.25, 0.01, "halfway down");
    assert_eq!(new.wait(0.21).get("bow/force"), 0.0);
}

#[test]
fn a_reload_keeps_a_bowed_note_whatever_the_next_articulation_and_one_that_has_just_come() {
    let mut old = Rig::new("violin");
    old.on(64.0)
        .wait(0.1)
        .articulate("pizzicato")
        .wait(0.1)
        .articulate("arco")
        .on(71.0)
        .articulate("pizzicato");
    let mut new = Rig::new("violin");
    new.voice.inherit(&old.voice);
    assert_eq!(new.wait(0.3).bowed_strings(), [2, 3]);
}

#[test]
fn a_control_gives_a_switch_the_same_choice_from_the_file_and_live() {
    for value in [0.1, 0.2, 0.3, 0.45, 0.9] {
        let with = |value| {
            let drives = "[{ to = 'bow/friction', curve = [0, 4] }]";
            let edits = format!("law = {{ type = 'control', value = {value}, drives = {drives} }}");
            Rig::edited("bowed-string", &edits, TUNED)
        };
        let [from_file, live] = [with(value), with(0.0)].map(|mut rig| {
            if rig.get("law/value") != value {
                rig.set("law", value);
            }
            (rig.get("bow/friction"), rig.send("bow", &[0.25, 1.0, 0.1]).play(0.05))
        });
        assert!(from_file == live && live.0 == (4.0 * value).round(), "{value}");
    }
}

#[test]
fn the_modes_that_a_files_pitches_add_count_towards_the_limit() {
    let file = |lowest: u32| {
        let string = "type = 'string', length = 9, stiffness = 0, modes = 4096";
        format!(
            "row = {{ {string}, frequencies = {:?}, range.frequency = [5, 6] }}
            other = {{ {string}, frequency = 30, range.frequency = [30, 31] }}
            string = {{ {string}, frequency = 2000, range.frequency = [1900, 2100] }}
            pluck = {{ type = 'pluck', on = 'string' }}
            notes = {{ by = 'pluck', pitches = [{lowest}, 96] }}
            {PICKUP}",
            [5; 15]
        )
    };
    load(&file(90), TUNED).unwrap();
    let error = load(&file(0), TUNED).err().unwrap().to_string();
    assert!(error.contains("notes.pitches") && error.contains("at most 65536 modes"), "{error}");
}
