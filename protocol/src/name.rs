//! The rules for names and addresses, and help for those who mistype one.

/// The longest name of a voice or part, in characters.
pub const MAX_NAME_LENGTH: usize = 64;
/// The longest address or pattern, in bytes.
pub const MAX_ADDRESS_LENGTH: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NameError {
    #[error("`{0}` is not a valid name: use a letter, then letters, digits or hyphens")]
    Spelling(String),
    #[error("a name has at most {MAX_NAME_LENGTH} characters")]
    TooLong,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AddressError {
    #[error("the address is empty")]
    Empty,
    #[error("an address starts with `/`")]
    NoSlash,
    #[error("an address has at most {MAX_ADDRESS_LENGTH} bytes")]
    TooLong,
    #[error("an address cannot contain {0:?}")]
    Character(char),
}

/// Checks the name of a voice or part, and returns it in lower case. Names match `[a-z][a-z0-9-]*`, since
/// Pd cannot route on a number.
pub fn fold(name: &str) -> Result<String, NameError> {
    if name.chars().count() > MAX_NAME_LENGTH {
        return Err(NameError::TooLong);
    }
    let valid = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '-');
    if valid { Ok(name.to_ascii_lowercase()) } else { Err(NameError::Spelling(name.to_owned())) }
}

/// Checks the name of an instrument, and returns it in lower case. It is a file's name, and never part of an
/// address, so it may also have `_` and begin with a digit.
pub fn fold_instrument(name: &str) -> Result<String, NameError> {
    if is_plain(name) { Ok(name.to_ascii_lowercase()) } else { fold(name) }
}

/// Whether a file that messages name may be called so: letters, digits, `-` and `_`, which never make a path.
pub fn is_plain(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter))
        && name.len() <= MAX_NAME_LENGTH
}

/// Checks an address or pattern, and returns it in lower case without trailing slashes.
pub fn fold_address(address: &str) -> Result<String, AddressError> {
    if address.is_empty() {
        return Err(AddressError::Empty);
    }
    if address.len() > MAX_ADDRESS_LENGTH {
        return Err(AddressError::TooLong);
    }
    let path = address.strip_prefix('/').ok_or(AddressError::NoSlash)?;
    match path.chars().find(|&letter| !letter.is_ascii_graphic() || matches!(letter, '#' | ';' | '"')) {
        Some(letter) => Err(AddressError::Character(letter)),
        None => Ok(address[..=path.trim_end_matches('/').len()].to_ascii_lowercase()),
    }
}

/// The valid name that `wrong` most resembles, unless none is close.
pub fn nearest<S: AsRef<str>>(wrong: &str, valid: impl IntoIterator<Item = S>) -> Option<S> {
    if wrong.is_empty() || wrong.len() > MAX_ADDRESS_LENGTH {
        return None;
    }
    let wrong = wrong.to_lowercase();
    valid
        .into_iter()
        .filter_map(|name| Some((distance(&wrong, name.as_ref())?, name)))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}

/// The end of an error message: "; did you mean `gap`?", or nothing when no valid name is close.
pub fn suggestion<S: AsRef<str>>(wrong: &str, valid: impl IntoIterator<Item = S>) -> String {
    nearest(wrong, valid).map(|name| format!("; did you mean `{}`?", name.as_ref())).unwrap_or_default()
}

/// Slips of the finger rank before abbreviations, such as `tromba` for `tromba-marina`.
fn distance(wrong: &str, name: &str) -> Option<(bool, usize)> {
    let edits = strsim::osa_distance(wrong, name);
    let slip = edits <= wrong.len().max(name.len()).div_ceil(3);
    let abbreviation = wrong.len().min(name.len()) >= 3 && (name.contains(wrong) || wrong.contains(name));
    (slip || abbreviation).then_some((!slip, edits))
}
