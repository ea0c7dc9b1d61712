//! From the bytes that a MIDI port would deliver to messages.

use stickslip_sequencer::midi::Mapper;

use crate::support::{hex, mapping};

/// Each step is MIDI events apart by commas, and the messages that they must cause.
fn check_all(flags: &str, steps: &[(&str, &str)]) {
    check_but(&[], flags, steps);
}

/// The same, without what the mapping says beside the messages that any client has.
fn check(flags: &str, steps: &[(&str, &str)]) {
    check_but(&["notes/key", "notes/channel", "notes/pedal"], flags, steps);
}

fn check_but(left_out: &[&str], flags: &str, steps: &[(&str, &str)]) {
    let mut mapper = Mapper::new(&mapping(flags), 1, |_| Some("*".into()));
    for (midi, expected) in steps {
        let found: Vec<_> = midi
            .split(',')
            .flat_map(|event| mapper.map(0, &hex(event)))
            .filter(|message| !left_out.iter().any(|path| message.address.ends_with(path)))
            .map(|message| message.to_string().trim_start_matches("/voice/").to_owned())
            .collect();
        assert_eq!(found.join(", "), *expected, "after {midi}");
    }
}

#[test]
fn keys_play_every_voice_and_velocity_zero_releases() {
    check(
        "",
        &[
            ("90 3c 7f, 91 3c 7f", "*/note 60 1.0 1060, */note 60 1.0 2060"),
            ("90 3c 00, 81 3c 40", "*/note 60 0.0 1060, */note 60 0.0 2060"),
            ("80 3c 40, f8, fe, c0 05, f0 7e f7, 90 3c, 3c", ""),
        ],
    );
}

#[test]
fn named_channels_play_their_voices_and_others_are_silent() {
    check("--channel 2=Cello", &[("90 3c 7f", ""), ("91 3c 7f", "cello/note 60 1.0 2060")]);
}

#[test]
fn the_wheel_bends_the_channels_notes_and_those_that_start_later() {
    check(
        "--channel 1=v --channel 2=v",
        &[
            ("90 3c 7f, 91 40 7f", "v/note 60 1.0 1060, v/note 64 1.0 2064"),
            ("e0 7f 7f", "v/bend 2.0 1060"),
            ("90 43 7f", "v/note 67 1.0 1067, v/bend 2.0 1067"),
            ("e0 00 00", "v/bend -2.0 1060, v/bend -2.0 1067"),
            ("a0 43 7f", "v/pressure 1.0 1067"),
            ("b0 79 00", "v/bend 0.0 1060, v/bend 0.0 1067, v/pressure 0.0 1067"),
        ],
    );
}

#[test]
fn the_sender_may_set_the_bend_range() {
    check(
        "--bend-range 12",
        &[
            ("e0 7f 7f, 90 3c 7f", "*/note 60 1.0 1060, */bend 12.0 1060"),
            ("b0 65 00, b0 64 00, b0 06 07, b0 26 32", "*/bend 7.0 1060, */bend 7.5 1060"),
            ("b0 63 01, b0 62 08, b0 06 40", ""),
        ],
    );
}

#[test]
fn each_mpe_note_has_its_own_expression_and_the_master_adds_to_all() {
    check(
        "--mpe --channel 1=v",
        &[
            ("b1 4a 00, 91 3c 7f", "v/note 60 1.0 2060, v/timbre 0.0 2060"),
            ("b2 4a 40, 92 3c 7f", "v/note 60 1.0 3060"),
            ("e1 00 20, d2 7f", "v/bend -24.0 2060, v/pressure 1.0 3060"),
            ("e0 7f 7f", "v/bend -22.0 2060, v/bend 2.0 3060"),
            ("b0 40 7f, 81 3c 00, e1 00 40", ""),
            ("b0 40 00", "v/note 60 0.0 2060"),
            ("b0 7b 00", "v/note 60 0.0 3060"),
        ],
    );
}

#[test]
fn a_controller_may_announce_its_zones() {
    check(
        "--channel 1=low --channel 16=high",
        &[
            ("b0 65 00, b0 64 06, b0 06 07, bf 65 00, bf 64 06, bf 06 07", ""),
            ("97 3c 7f, 98 3c 7f", "low/note 60 1.0 8060, high/note 60 1.0 9060"),
            ("b1 65 00, b1 64 00, b1 06 18, e7 00 00, e8 00 00", "low/bend -24.0 8060, high/bend -48.0 9060"),
            ("e8 00 40, bf 06 00, 88 3c 00", "high/bend 0.0 9060, high/note 60 0.0 9060"),
        ],
    );
}

#[test]
fn the_pedal_holds_notes_through_all_notes_off_but_not_all_sound_off() {
    check(
        "",
        &[
            ("b0 40 7f, 90 3c 7f, 80 3c 00", "*/note 60 1.0 1060"),
            ("90 3c 7f", "*/note 60 0.0 1060, */note 60 1.0 1060"),
            ("b0 7b 00", ""),
            ("b0 40 00", "*/note 60 0.0 1060"),
            ("b0 40 7f, 90 3e 7f, b0 78 00", "*/note 62 1.0 1062, */note 62 0.0 1062"),
            ("90 40 7f, ff", "*/note 64 1.0 1064, */note 64 0.0 1064"),
        ],
    );
}

#[test]
fn controllers_reach_any_address_in_place_of_their_usual_meaning() {
    check(
        "--channel 1=v --cc 1=/norm/voice/v/gain --cc 74=bow/force:2:-1 --cc 74=/voice/w/pan:-1:1",
        &[
            ("90 3c 7f, b5 01 7f", "v/note 60 1.0 1060, /norm/voice/v/gain 1.0"),
            ("b0 4a 00", "v/bow/force 2.0, w/pan -1.0"),
            ("b5 4a 7f", "w/pan 1.0"),
        ],
    );
}

#[test]
fn the_legato_pedal_is_down_before_the_note_and_until_the_voices_last_channel_lifts_it() {
    check(
        "--channel 1=v --channel 2=v --channel 3=w",
        &[
            ("b0 44 7f, b2 44 7f", ""),
            ("90 3c 7f", "v/notes/legato 1.0, v/note 60 1.0 1060"),
            ("b0 44 40, b1 44 7f, 91 3e 7f, b0 44 3f", "v/note 62 1.0 2062"),
            ("b1 79 00", "v/notes/legato 0.0"),
            ("b0 44 7f", "v/notes/legato 1.0"),
            ("ff", "v/note 60 0.0 1060, v/note 62 0.0 2062, v/notes/legato 0.0"),
        ],
    );
    check("--mpe", &[("b0 44 7f, 93 3c 7f", "*/notes/legato 1.0, */note 60 1.0 4060")]);
    check("--cc 68=mute", &[("b0 44 7f, 90 3c 7f", "*/mute 1.0, */note 60 1.0 1060")]);
}

#[test]
fn volume_expression_breath_and_modulation_belong_to_their_channel() {
    check_all(
        "",
        &[
            ("b0 07 00, 91 40 7f", "*/notes/key 2064 2, */note 64 1.0 2064"),
            ("90 3c 7f", "*/notes/key 1060 1, */note 60 1.0 1060, */notes/channel 1 0.0 1.0 0.0 0.0"),
            ("b1 0b 00", "*/notes/channel 2 1.0 0.0 0.0 0.0"),
            ("b1 79 00", "*/notes/channel 2 1.0 1.0 0.0 0.0"),
            ("b1 02 00", "*/notes/channel 2 1.0 0.0 0.0 0.0"),
            ("b0 79 00, b0 01 7f", "*/notes/channel 1 0.0 1.0 50.0 0.0"),
        ],
    );
    check_all(
        "--cc 7= --cc 11=mute",
        &[("b0 07 00, b0 0b 00, 90 3c 7f", "*/mute 0.0, */notes/key 1060 1, */note 60 1.0 1060")],
    );
}

#[test]
fn a_voice_takes_the_mean_pan_of_its_channels_and_a_value_of_128_is_127() {
    check(
        "",
        &[
            ("b0 0a 80, 90 3c 7f", "*/pan 1.0, */note 60 1.0 1060"),
            ("b1 0a 00, 91 3c 7f", "*/pan 0.0, */note 60 1.0 2060"),
            // The server may have been started again since.
            ("b1 0a 00", "*/pan 0.0"),
        ],
    );
}

#[test]
fn the_masters_wheel_bends_an_mpe_note_that_the_pedal_holds_and_its_own_no_longer_does() {
    check(
        "--mpe",
        &[
            ("b0 40 7f, 91 40 7f, 81 40 00", "*/note 64 1.0 2064"),
            ("e1 7f 7f", ""),
            ("e0 7f 7f", "*/bend 2.0 2064"),
            ("e0 00 40", "*/bend 0.0 2064"),
        ],
    );
}

#[test]
fn programs_and_key_switches_choose_the_articulation_of_later_notes() {
    check_all(
        "--key-switches 12",
        &[
            ("c0 2d, 90 3c 7f", "*/notes/key 1060 1 4, */note 60 1.0 1060"),
            ("c0 2c, 90 3d 7f", "*/notes/key 1061 1 3, */note 61 1.0 1061"),
            ("90 0d 7f, 80 0d 00, 90 3e 7f", "*/notes/key 1062 1 2, */note 62 1.0 1062"),
            ("c0 28, 90 12 7f", "*/notes/key 1018 1, */note 18 1.0 1018"),
        ],
    );
    check("", &[("90 0d 7f", "*/note 13 1.0 1013")]);
}

#[test]
fn portamento_slides_from_the_last_key_or_from_the_one_named() {
    check_all(
        "",
        &[
            ("b0 41 7f, b0 05 7f, 90 3c 7f", "*/notes/key 1060 1, */note 60 1.0 1060"),
            ("90 43 7f", "*/notes/key 1067 1 0 0 2.0 60, */note 67 1.0 1067"),
            ("b0 41 00, b0 54 30, 90 40 7f", "*/notes/key 1064 1 0 0 2.0 48, */note 64 1.0 1064"),
            ("90 41 7f", "*/notes/key 1065 1, */note 65 1.0 1065"),
        ],
    );
}

#[test]
fn coarse_tuning_transposes_and_fine_tuning_bends() {
    check(
        "",
        &[
            ("b0 65 00, b0 64 02, b0 06 45, 90 3c 7f", "*/note 65 1.0 1060"),
            ("b0 06 40, b0 64 01, b0 06 60", "*/bend 0.5 1060"),
            ("80 3c 00", "*/note 65 0.0 1060"),
        ],
    );
}

#[test]
fn the_sostenuto_pedal_holds_only_the_keys_that_were_down() {
    check_all(
        "",
        &[
            ("90 3c 7f, b0 42 7f, 80 3c 00", "*/notes/key 1060 1, */note 60 1.0 1060, */notes/pedal 1060"),
            ("90 40 7f, 80 40 00", "*/notes/key 1064 1, */note 64 1.0 1064, */note 64 0.0 1064"),
            ("b0 42 00", "*/note 60 0.0 1060"),
        ],
    );
}

#[test]
fn the_reset_ahead_of_a_song_undoes_the_last_songs_fade_out_and_program() {
    for reset in ["ff", "f0 7e 7f 09 01 f7", "f0 41 10 42 12 40 00 7f 00 41 f7", "f0 43 10 4c 00 00 7e 00 f7"]
    {
        let events = format!("b0 07 00, c0 2d, {reset}, 90 3c 7f");
        check_all("", &[(&events, "*/notes/key 1060 1, */note 60 1.0 1060")]);
    }
}
