//! A TOML file as a tree in which every value knows its file, line and key.

mod reader;

use std::collections::HashMap;
use std::fmt::Display;
use std::sync::Arc;

use stickslip_protocol::toml_text;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// One line that names the file, the line, the key and the cause.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{text}")]
pub struct LoadError {
    text: String,
    is_lack_of_memory: bool,
}

impl LoadError {
    pub(crate) fn new(text: String) -> Self {
        Self { text, is_lack_of_memory: false }
    }

    pub(crate) fn for_lack_of_memory(self) -> Self {
        Self { is_lack_of_memory: true, ..self }
    }

    /// Whether the file may load once voices have gone.
    pub fn is_lack_of_memory(&self) -> bool {
        self.is_lack_of_memory
    }
}

pub type Outcome<T = ()> = Result<T, LoadError>;

#[derive(Debug, Clone)]
pub struct Value {
    pub content: Content,
    file: Arc<str>,
    line: usize,
    /// With dots, from the top of the file.
    path: Arc<str>,
}

#[derive(Debug, Clone)]
pub enum Content {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Value>),
    /// In the order of the file, with keys in lower case.
    Table(Vec<(String, Value)>),
}

struct File<'a> {
    label: Arc<str>,
    text: &'a str,
    line_starts: Vec<usize>,
}

/// The longest key that a message repeats in full.
const MOST_SHOWN: usize = 120;
/// Bytes that an allocation takes beyond its contents.
const ALLOCATION: usize = 32;

impl File<'_> {
    fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn blank(&self, offset: usize, path: Arc<str>) -> Value {
        Value { content: Content::Flag(false), file: self.label.clone(), line: self.line_of(offset), path }
    }

    fn table(&self, table: &DeTable, place: &Value) -> Result<Content, LoadError> {
        let mut items: Vec<_> = table.iter().collect();
        items.sort_by_key(|(key, _)| key.span().start);
        let mut seen = std::collections::HashSet::new();
        let entry = |(key, value): (&Spanned<std::borrow::Cow<str>>, &Spanned<DeValue>)| {
            let folded = key.get_ref().to_lowercase().replace('_', "-");
            let path =
                if place.path.is_empty() { folded.clone() } else { format!("{}.{folded}", place.path) };
            let path: String = path.chars().take(MOST_SHOWN).collect();
            let value = self.value(value, self.blank(key.span().start, path.into()))?;
            if seen.insert(folded.clone()) {
                Ok((folded, value))
            } else {
                Err(value.error("it is given twice"))
            }
        };
        items.into_iter().map(entry).collect::<Result<_, _>>().map(Content::Table)
    }

    fn value(&self, value: &Spanned<DeValue>, place: Value) -> Result<Value, LoadError> {
        let number =
            |number: Option<f64>| number.map(Content::Number).ok_or_else(|| place.error("it is too large"));
        let item =
            |item: &Spanned<DeValue>| self.value(item, self.blank(item.span().start, place.path.clone()));
        let content = match value.get_ref() {
            DeValue::String(text) => {
                if text.contains(char::REPLACEMENT_CHARACTER) {
                    tracing::warn!("{}", place.error("a letter cannot be read: save the file as UTF-8"));
                }
                Content::Text(text.trim().to_owned())
            }
            DeValue::Integer(whole) => {
                number(i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64))?
            }
            DeValue::Float(float) => number(float.as_str().parse().ok())?,
            DeValue::Boolean(flag) => Content::Flag(*flag),
            DeValue::Datetime(_) => return Err(place.error("a date has no meaning here")),
            DeValue::Array(items) => {
                if may_have_decimal_comma(items) {
                    let doubt = format!(
                        "read as {} values; write a point for a decimal comma, or a space after each comma",
                        items.len()
                    );
                    tracing::warn!("{}", place.error(doubt));
                }
                Content::List(items.iter().map(item).collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => self.table(table, &place)?,
        };
        Ok(Value { content, ..place })
    }

    fn syntax_error(&self, error: &toml::de::Error) -> LoadError {
        let line = self.line_of(error.span().map_or(0, |span| span.start));
        let text = self.text[self.line_starts[line - 1]..].lines().next().unwrap_or("");
        let cause = toml_text::likely_mistake(text).unwrap_or(error.message());
        LoadError::new(format!("{}:{line}: {}", self.label, cause.replace('\n', "; ")))
    }
}

/// `[110, 164,81]` is valid TOML, and three numbers. But only some of its commas lack a space, so two may be meant.
fn may_have_decimal_comma(items: &[Spanned<DeValue>]) -> bool {
    let touch = |pair: &[Spanned<DeValue>]| pair[0].span().end + 1 == pair[1].span().start;
    let splits_a_number = |pair: &[Spanned<DeValue>]| touch(pair) && pair[0].get_ref().is_integer();
    items.windows(2).any(splits_a_number) && !items.windows(2).all(touch)
}

impl Value {
    pub fn parse(label: &str, text: &str) -> Result<Self, LoadError> {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let file = File { label: label.into(), text, line_starts };
        let table = DeTable::parse(text).map_err(|error| file.syntax_error(&error))?;
        let top = file.blank(0, "".into());
        Ok(Self { content: file.table(table.get_ref(), &top)?, ..top })
    }

    /// Tables merge by key, and anything else replaces what is under it.
    pub fn over(self, under: Self) -> Self {
        let (own, mut merged) = match (self.content, under.content) {
            (Content::Table(own), Content::Table(inherited)) => (own, inherited),
            (content, _) => return Self { content, ..self },
        };
        let places: HashMap<String, usize> = merged.iter().map(|(key, _)| key.clone()).zip(0..).collect();
        for (key, value) in own {
            if let Some(&place) = places.get(&key) {
                let inherited = &mut merged[place].1;
                let content = std::mem::replace(&mut inherited.content, Content::Flag(false));
                *inherited = value.over(Self { content, ..inherited.clone() });
            } else {
                merged.push((key, value));
            }
        }
        Self { content: Content::Table(merged), ..self }
    }

    /// A table with these of its keys, and no others.
    pub fn with_only(&self, keys: &[&str]) -> Self {
        let kept = keys.iter().filter_map(|&key| Some((key.to_owned(), self.get(key)?.clone())));
        Self {
            content: Content::Table(kept.collect()),
            file: self.file.clone(),
            line: self.line,
            path: self.path.clone(),
        }
    }

    /// About the memory that it takes, with all that is in it.
    pub fn bytes(&self) -> usize {
        let of_entry = |(key, value): &(String, Value)| {
            size_of::<String>() + key.len() + value.path.len() + 2 * ALLOCATION + value.bytes()
        };
        // A list that was collected may have room for as much again.
        2 * size_of::<Self>()
            + match &self.content {
                Content::Number(_) | Content::Flag(_) => 0,
                Content::Text(text) => ALLOCATION + text.len(),
                Content::List(items) => 2 * size_of::<Self>() + items.iter().map(Self::bytes).sum::<usize>(),
                Content::Table(entries) => {
                    4 * size_of::<Self>() + entries.iter().map(of_entry).sum::<usize>()
                }
            }
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        let Content::Table(entries) = &self.content else { return None };
        entries.iter().find(|(own, _)| own == key).map(|(_, value)| value)
    }

    /// Whether one file gave both, and neither is inherited from another.
    pub fn is_in_the_file_of(&self, other: &Self) -> bool {
        self.file == other.file
    }

    pub fn error(&self, cause: impl Display) -> LoadError {
        let key = if self.path.is_empty() { String::new() } else { format!("`{}`: ", self.path) };
        let message = format!("{}:{}: {key}{cause}", self.file, self.line);
        LoadError::new(
            message.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).take(600).collect(),
        )
    }
}
