use stickslip_protocol::name::{fold, nearest, suggestion};

#[test]
fn names_fold_their_capitals_and_start_with_a_letter() {
    assert_eq!(fold("Drone-2").unwrap(), "drone-2");
    for wrong in ["", "1st", "-a", "a b", "a_b", "a/b", "violín", &"a".repeat(65)] {
        assert!(fold(wrong).is_err(), "{wrong}");
    }
}

#[test]
fn a_slip_or_an_abbreviation_finds_its_name() {
    let valid = ["tromba-marina", "gap", "gain", "stiffness", "force"];
    for (wrong, right) in [("stifness", "stiffness"), ("GPA", "gap"), ("tromba", "tromba-marina")] {
        assert_eq!(nearest(wrong, valid), Some(right));
    }
    assert_eq!(suggestion("froce", valid), "; did you mean `force`?");
    assert_eq!(suggestion("trumpet", valid), "");
}
