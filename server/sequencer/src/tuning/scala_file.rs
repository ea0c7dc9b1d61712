//! What the files of scales and of keyboard maps have in common: one value a line, and comments after `!`.

use crate::values::excerpt;

/// The two kinds of file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScalaKind {
    Scale,
    Keymap,
}

impl ScalaKind {
    /// Without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Scale => "scl",
            Self::Keymap => "kbm",
        }
    }
}

/// A `.scl` or `.kbm` file that has been read, and not parsed yet.
pub struct ScalaFile {
    name: String,
    text: String,
}

/// A line that is neither blank nor a comment.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    file: &'a str,
    number: usize,
    /// Without its comment, and without the spaces around it.
    pub text: &'a str,
    /// Whether any line above it is blank.
    pub is_below_a_blank: bool,
}

impl ScalaFile {
    pub(crate) fn bytes(&self) -> usize {
        self.text.capacity()
    }

    /// `name` is the file's, without its folder. Errors begin with it.
    pub fn new(name: &str, text: &str) -> Self {
        // Word processors and web pages have a minus sign of their own.
        Self { name: name.to_owned(), text: text.replace('−', "-") }
    }

    /// Its name without the extension, as messages have it.
    pub(super) fn stem(&self) -> String {
        self.name.rsplit_once('.').map_or(&*self.name, |(stem, _)| stem).to_lowercase()
    }

    pub(super) fn lines(&self) -> Vec<Line<'_>> {
        // DOS ends a file with a control character.
        let is_blank = |letter: char| letter.is_whitespace() || letter.is_control();
        let mut is_below_a_blank = false;
        let mut lines = Vec::new();
        for (index, whole) in self.text.lines().enumerate() {
            let text = whole.split('!').next().unwrap_or_default().trim_matches(is_blank);
            if !text.is_empty() {
                lines.push(Line { file: &self.name, number: index + 1, text, is_below_a_blank });
            }
            is_below_a_blank |= whole.chars().all(is_blank);
        }
        lines
    }

    /// The error for a file that ends too soon.
    pub(super) fn lacks(&self, what: &str) -> String {
        format!("{}:{}: the file ends before {what}", self.name, self.text.lines().count().max(1))
    }
}

impl Line<'_> {
    pub fn error(&self, cause: impl std::fmt::Display) -> String {
        format!("{}:{}: {cause}", self.file, self.number)
    }

    pub fn expected(&self, what: &str) -> String {
        let has_decimal_comma =
            self.word().as_bytes().windows(3).any(|run| matches!(run, [b'0'..=b'9', b',', b'0'..=b'9']));
        let hint = if has_decimal_comma { "; write a decimal point, and no other separator" } else { "" };
        self.error(format!("expected {what}, not {:?}{hint}", excerpt(self.text)))
    }

    /// Its value. What follows that is a remark.
    pub fn word(&self) -> &str {
        self.text.split_whitespace().next().unwrap_or_default().trim_end_matches([',', ';'])
    }

    pub fn whole_number(&self) -> Option<i64> {
        self.word().parse().ok()
    }

    pub fn whole_number_within(&self, what: &str, least: i64, most: i64) -> Result<i64, String> {
        let number = self.whole_number().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| self.expected(&format!("{what}, as a whole number from {least} to {most}")))
    }
}
