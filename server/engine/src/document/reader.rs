//! Reads a document's values as the types that they should have.

use stickslip_protocol::name;

use super::{Content, LoadError, Value};

impl Value {
    fn expected(&self, wanted: &str) -> LoadError {
        let found = match &self.content {
            Content::Number(_) => "a number",
            Content::Text(_) => "text",
            Content::Flag(_) => "true or false",
            Content::List(_) => "a list",
            Content::Table(_) => "a table",
        };
        self.error(format!("expected {wanted}, found {found}"))
    }

    pub fn number(&self) -> Result<f64, LoadError> {
        match self.content {
            Content::Number(number) if number.is_finite() => Ok(number),
            Content::Number(_) => Err(self.error("a number must be finite")),
            _ => Err(self.expected("a number")),
        }
    }

    pub fn number_within(&self, min: f64, max: f64) -> Result<f64, LoadError> {
        let number = self.number()?;
        let show = |number: f64| match number.abs() {
            0.0 | 1e-3..1e6 => format!("{number}"),
            _ => format!("{number:e}"),
        };
        match (min..=max).contains(&number) {
            true => Ok(number),
            false => {
                Err(self.error(format!("{} is not between {} and {}", show(number), show(min), show(max))))
            }
        }
    }

    pub fn pair_within(&self, min: f64, max: f64) -> Result<[f64; 2], LoadError> {
        match self.list()? {
            [first, second] => Ok([first.number_within(min, max)?, second.number_within(min, max)?]),
            [_, _, _] | [_, _, _, _] => {
                Err(self.error("expected two numbers; a decimal comma splits a number in two"))
            }
            _ => Err(self.error("expected a list of two numbers")),
        }
    }

    /// A pair whose first number is no greater than its second.
    pub fn span_within(&self, min: f64, max: f64) -> Result<[f64; 2], LoadError> {
        let [low, high] = self.pair_within(min, max)?;
        if low <= high { Ok([low, high]) } else { Err(self.error("the lower number comes first")) }
    }

    pub fn flag(&self) -> Result<bool, LoadError> {
        if let Content::Flag(flag) = self.content { Ok(flag) } else { Err(self.expected("true or false")) }
    }

    pub fn text(&self) -> Result<&str, LoadError> {
        if let Content::Text(text) = &self.content { Ok(text) } else { Err(self.expected("text in quotes")) }
    }

    /// Text that names something, spelt as keys are.
    pub fn name(&self) -> Result<String, LoadError> {
        Ok(self.text()?.to_lowercase().replace('_', "-"))
    }

    pub fn choice(&self, choices: &[&str]) -> Result<usize, LoadError> {
        let name = self.name()?;
        choices.iter().position(|choice| *choice == name).ok_or_else(|| {
            self.error(format!(
                "`{name}` is not one of {}{}",
                choices.join(", "),
                name::suggestion(&name, choices)
            ))
        })
    }

    pub fn list(&self) -> Result<&[Value], LoadError> {
        if let Content::List(items) = &self.content { Ok(items) } else { Err(self.expected("a list")) }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.content, Content::List(_))
    }

    /// A list's items, or else the value alone.
    pub fn one_or_many(&self) -> &[Value] {
        self.list().unwrap_or(std::slice::from_ref(self))
    }

    pub fn entries(&self) -> Result<&[(String, Value)], LoadError> {
        if let Content::Table(entries) = &self.content { Ok(entries) } else { Err(self.expected("a table")) }
    }

    pub fn require(&self, key: &str) -> Result<&Value, LoadError> {
        self.entries()?;
        self.get(key).ok_or_else(|| self.error(format!("`{key}` is missing")))
    }

    pub fn allow_only(&self, keys: &[&str]) -> Result<(), LoadError> {
        match self.entries()?.iter().find(|(key, _)| !keys.contains(&key.as_str())) {
            Some((key, value)) => Err(value.error(format!("unknown key{}", name::suggestion(key, keys)))),
            None => Ok(()),
        }
    }

    /// In a row, a list has an item for each member. Anything else serves them all.
    pub fn of_member(&self, member: usize, row: Option<usize>) -> Result<&Value, LoadError> {
        match (self.list(), row) {
            (Ok(items), Some(members)) if items.len() == members => Ok(&items[member]),
            (Ok(items), Some(members)) => {
                Err(self.error(format!("the row has {members} members, but the list has {}", items.len())))
            }
            _ => Ok(self),
        }
    }
}
