use proptest::prelude::*;
use stickslip_protocol::score::{Line, Score, Writer};
use stickslip_protocol::{Arg, Message};

fn lines(text: impl AsRef<[u8]>) -> Vec<Line> {
    Score::read(text.as_ref()).unwrap().map(Result::unwrap).collect()
}

fn meaning(text: &str) -> Vec<String> {
    lines(text).iter().map(|line| format!("{} {}", line.seconds, line.message)).collect()
}

#[test]
fn a_score_as_people_type_it_reads_like_a_clean_one() {
    let clean = ["0 /server/add t tromba-marina", "0 /voice/t/pan -0.5", "2.5 /voice/t/bow/force 0"];
    let typed = "\u{feff}# a piece\r\n\r\n  2.5\t/Voice/T/bow/force/\t0 ; # lift\r\n\
                 0.0 /server/add t \"tromba-marina\";\r\n;\r\n-0 /voice/t/pan −.5";
    assert_eq!(meaning(typed), clean);
    assert_eq!(lines(typed).iter().map(|line| line.number).collect::<Vec<_>>(), [4, 6, 3]);
}

#[test]
fn a_mistake_gets_its_line_and_cause() {
    for (line, cause) in [
        ("0,5 /a", "decimal comma"),
        ("0 /a 0,5", "decimal comma"),
        ("0 /a 0\\,5", "decimal comma"),
        ("0 /a 1, 2", "spaces between values"),
        ("/a 1", "starts with its time"),
        ("-1 /a", "not between 0 and"),
        ("1e30 /a", "not between 0 and"),
        ("1", "an address must follow"),
        ("1 a", "starts with `/`"),
        ("1 /a nan", "not a finite number"),
        ("1 /a 1e999", "not a finite number"),
        ("1 /a \"b", "never closed"),
        ("1 /a; 2 /b;", "one message a line"),
    ] {
        let error = Score::read(format!("0 /fine\n\n{line}").as_bytes()).err().unwrap().to_string();
        assert!(error.starts_with("line 3: ") && error.contains(cause), "{line}: {error}");
    }
}

#[test]
fn a_score_too_long_for_memory_comes_out_in_order() {
    let count = 20_000;
    let padding = "x".repeat(1000);
    let text: String =
        (0..count).map(|index| format!("{} /a {index} #{padding}\n", index * 7919 % 1000)).collect();
    let score = Score::read(text.as_bytes()).unwrap();
    assert_eq!((score.message_count(), score.seconds()), (count, 999.0));
    let lines: Vec<Line> = score.map(Result::unwrap).collect();
    assert_eq!(lines.len(), count);
    assert!(lines.is_sorted_by(|a, b| (a.seconds, a.number) < (b.seconds, b.number)));
    assert!(lines.iter().all(|line| line.message.args == [Arg::Int(line.number as i64 - 1)]));
}

#[test]
fn the_writer_refuses_what_no_score_can_hold() {
    let mut writer = Writer::new(Vec::new(), 48_000);
    assert!(writer.write(0, &Message::new("/a", [f64::NAN.into()])).is_err());
    assert!(writer.write(0, &Message::new("/a", [Arg::Blob(vec![1])])).is_err());
    writer.comment("two\nlines").unwrap();
    writer.write(480_000, &Message::new("/a", [0.1f32.into(), "1".into()])).unwrap();
    assert_eq!(writer.into_inner(), b"# two\n# lines\n10 /a 0.1 \"1\"\n");
}

proptest! {
    #![proptest_config(crate::seeded(1000))]

    #[test]
    fn samples_and_values_read_back_exactly(
        rate in prop::sample::select(&[8_000u32, 44_100, 48_000, 96_000, 768_000]),
        sample in 0..80_000_000_000u64,
        args in prop::collection::vec(prop_oneof![
            any::<i64>().prop_map(Arg::Int),
            any::<f64>().prop_map(Arg::from),
            any::<f32>().prop_map(Arg::from),
            "(?s).{0,6}|[0-9,;#\" e.-]{0,4}".prop_map(Arg::from),
        ], 0..5),
    ) {
        let message = Message::new("/voice/{a,b}/x", args);
        let mut writer = Writer::new(Vec::new(), rate);
        writer.write(sample, &message).unwrap();
        let read: Vec<_> = lines(writer.into_inner()).into_iter().map(|line| (line.sample(rate), line.message)).collect();
        prop_assert_eq!(read, [(sample, message)]);
    }
}
