use stickslip_protocol::text::{MAX_LINE_LENGTH, TextError};
use stickslip_protocol::toml_text;

fn decode(bytes: &[u8]) -> Result<String, TextError> {
    toml_text::read(bytes, 2 << 20)
}

#[test]
fn every_way_of_saving_reads_alike() {
    let clean = "# violín 𝄞\n\nlength = 1.9\n";
    for mark in ["", "\u{feff}"] {
        for ending in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", clean.replace('\n', ending));
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), text.trim_end().as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).unwrap(), clean);
            }
        }
    }
}

#[test]
fn latin_1_letters_and_no_break_spaces_are_read() {
    assert_eq!(decode(b"gap\xa0= 1 # viol\xedn").unwrap(), "gap = 1 # violín\n");
}

#[test]
fn what_is_not_text_is_refused_with_its_line() {
    let error = decode(b"a line of text, and then a zero\n\0").unwrap_err().to_string();
    assert!(error.starts_with("line 2: this is not a text file"), "{error}");
    assert!(decode(&vec![b'a'; MAX_LINE_LENGTH + 1]).is_err());
}

#[test]
fn semicolons_go_from_the_ends_of_lines_but_not_from_comments() {
    assert_eq!(decode(b"# one;\n[bow];\nforce = 1; \n;\n").unwrap(), "# one;\n[bow]\nforce = 1\n\n");
}
