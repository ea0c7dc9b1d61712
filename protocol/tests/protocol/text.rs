use proptest::prelude::*;
use stickslip_protocol::score::{Score, ScoreError};
use stickslip_protocol::text::{MAX_LINE_LENGTH, TextError};
use stickslip_protocol::toml_text;

fn decode(bytes: &[u8]) -> Result<String, TextError> {
    toml_text::read(bytes, 2 << 20)
}

#[test]
fn every_way_of_saving_reads_alike() {
    let clean = "# violín 𝄞\n\nlength = 1.9\n";
    for ending in ["\n", "\r\n", "\r"] {
        let text = clean.replace('\n', ending);
        let marked = format!("\u{feff}{text}");
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), text.trim_end().as_bytes(), marked.as_bytes(), &little, &big] {
            assert_eq!(decode(bytes).unwrap(), clean);
        }
    }
}

#[test]
fn a_file_with_latin_1_letters_opens() {
    assert_eq!(decode(b"name = 'viol\xedn' # \xb5m").unwrap(), "name = 'viol\u{fffd}n' # \u{fffd}m\n");
    assert_eq!(Score::read(&b"0 /a # viol\xedn\n1 /b"[..]).unwrap().message_count(), 2);
}

#[test]
fn a_byte_that_cannot_be_read_is_named_as_the_cause() {
    let line = decode(b"gap = \x961").unwrap();
    assert!(toml_text::likely_mistake(&line).unwrap().contains("save the file as UTF-8"));
    let error = Score::read(&b"0 /a\n1\xa0/b"[..]).err().unwrap().to_string();
    assert!(error.starts_with("line 2: this is not a text file in UTF-8"), "{error}");
    let unmarked: Vec<u8> = "gap = 1".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(decode(&unmarked).unwrap_err().to_string().contains("byte-order mark"));
}

#[test]
fn no_break_spaces_and_marks_between_joined_files_are_cleaned_away() {
    let typed = "gap\u{a0}=\u{a0}1\u{a0};\n\u{feff}[bow]\non =\u{a0}\"a;\u{a0}#\";\n";
    assert_eq!(decode(typed.as_bytes()).unwrap(), "gap = 1\n[bow]\non = \"a;\u{a0}#\"\n");
    assert_eq!(Score::read("0\u{a0}/a\n\u{feff}1 /b".as_bytes()).unwrap().message_count(), 2);
}

#[test]
fn what_is_not_text_is_refused_with_its_line() {
    let error = decode(b"a line of text, and then a zero\n\0").unwrap_err().to_string();
    assert!(error.starts_with("line 2: this is not a text file"), "{error}");
    assert!(decode(&vec![b'a'; MAX_LINE_LENGTH + 1]).is_err());
    assert!(decode("é".repeat(MAX_LINE_LENGTH).as_bytes()).is_ok());
    assert!(matches!(
        Score::read(std::io::repeat(b'a')).err(),
        Some(ScoreError::Text(TextError::LineTooLong(1)))
    ));
}

#[test]
fn semicolons_go_from_the_ends_of_lines_but_not_from_comments() {
    assert_eq!(decode(b"# one;\n[bow];\nforce = 1; \n;\n").unwrap(), "# one;\n[bow]\nforce = 1\n\n");
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn strings_of_every_kind_stay_as_they_are(
        line in "[a;# \t\u{a0}\u{feff}]{0,6}",
        lines in "[a;# \t\n\u{a0}\u{feff}]{0,12}",
        ending in "(;|; |\u{a0})?",
    ) {
        let strings =
            [format!("'{line}'"), format!("\"\\\"{line}\""), format!("'''{lines}'''"), format!("\"\"\"{lines}\"\"\"")];
        for string in strings {
            let typed = format!("# it's \"\"\"\nkey = {string}{ending}\nlist = [{string},{string}]{ending}\n");
            let clean = format!("# it's \"\"\"\nkey = {string}\nlist = [{string},{string}]\n");
            prop_assert_eq!(decode(typed.as_bytes()).unwrap(), clean);
        }
    }
}
