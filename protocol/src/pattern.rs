//! OSC 1.0 address patterns: `?`, `*`, `[a-z]`, `[!a-z]` and `{one,two}`.
//!
//! The matcher never backtracks. It keeps the set of places in the name that the pattern so far can reach,
//! one bit for each, so a match costs at most the pattern's length times the name's.

use crate::name::{AddressError, fold_address};

/// One bit for each place in a name, its end included.
type Places = u128;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PatternError {
    #[error(transparent)]
    Address(#[from] AddressError),
    #[error("the pattern has a `{0}` that is never closed")]
    Unclosed(char),
    #[error("the pattern has a `{0}` that closes nothing")]
    Unopened(char),
}

/// A whole address pattern. A plain address is a pattern that matches only itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    text: String,
    segments: Vec<Segment>,
}

impl Pattern {
    /// Capitals are folded and trailing slashes dropped.
    pub fn parse(text: &str) -> Result<Self, PatternError> {
        let text = fold_address(text)?;
        let segments = text.split('/').skip(1).map(Segment::parse).collect::<Result<_, _>>()?;
        Ok(Self { text, segments })
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// For walking a tree of names level by level.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    pub fn is_literal(&self) -> bool {
        self.segments.iter().all(|segment| segment.literal().is_some())
    }

    pub fn matches(&self, address: &str) -> bool {
        let Some(path) = address.strip_prefix('/') else { return false };
        let mut names = path.split('/');
        self.segments.iter().all(|segment| names.next().is_some_and(|name| segment.matches(name)))
            && names.next().is_none()
    }
}

/// The part of a pattern between two slashes, which matches names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    text: String,
    /// Empty for a plain name.
    tokens: Vec<Token>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Token {
    AnyRun,
    /// One bit for each ASCII character that is accepted.
    OneOf(u128),
    Words(Vec<String>),
}

impl Segment {
    /// Capitals are folded.
    pub fn parse(text: &str) -> Result<Self, PatternError> {
        if text.len() > crate::name::MAX_ADDRESS_LENGTH {
            return Err(AddressError::TooLong.into());
        }
        if let Some(letter) = text.chars().find(|letter| !letter.is_ascii()) {
            return Err(AddressError::Character(letter).into());
        }
        let text = text.to_ascii_lowercase();
        let plain = !text.contains(['*', '?', '[', ']', '{', '}']);
        let tokens = if plain { Vec::new() } else { tokens(&text)? };
        Ok(Self { text, tokens })
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The one name that this matches, when it has no wildcard.
    pub fn literal(&self) -> Option<&str> {
        self.tokens.is_empty().then_some(&self.text)
    }

    /// Wildcards match names of up to 127 bytes, which is more than a valid name has.
    pub fn matches(&self, name: &str) -> bool {
        if let Some(literal) = self.literal() {
            return literal == name;
        }
        if name.len() >= Places::BITS as usize {
            return false;
        }
        let reached = self.tokens.iter().try_fold(1, |places, token| {
            Some(token.advance(places, name.as_bytes())).filter(|&places| places != 0)
        });
        reached.is_some_and(|places| places >> name.len() & 1 == 1)
    }
}

impl Token {
    /// The places that this token can reach from any of `places`, which is not empty.
    fn advance(&self, places: Places, name: &[u8]) -> Places {
        let first = places.trailing_zeros() as usize;
        let starts = (first..=name.len()).filter(|at| places >> at & 1 == 1);
        match self {
            Self::AnyRun => Places::MAX << first,
            Self::OneOf(set) => starts
                .filter(|&at| name.get(at).is_some_and(|&byte| byte.is_ascii() && set >> byte & 1 == 1))
                .fold(0, |reached, at| reached | 1 << (at + 1)),
            Self::Words(words) => starts
                .flat_map(|at| words.iter().map(move |word| (at, word.as_bytes())))
                .filter(|(at, word)| name[*at..].starts_with(word))
                .fold(0, |reached, (at, word)| reached | 1 << (at + word.len())),
        }
    }
}

fn tokens(mut text: &str) -> Result<Vec<Token>, PatternError> {
    let mut tokens = Vec::new();
    while let Some(letter) = text.chars().next() {
        text = &text[1..];
        let mut enclosed = |close| {
            let (inside, after) = text.split_once(close).ok_or(PatternError::Unclosed(letter))?;
            text = after;
            Ok::<_, PatternError>(inside)
        };
        tokens.push(match letter {
            '*' => Token::AnyRun,
            '?' => Token::OneOf(u128::MAX),
            '[' => Token::OneOf(character_set(enclosed(']')?.as_bytes())),
            '{' => Token::Words(enclosed('}')?.split(',').map(str::to_owned).collect()),
            ']' | '}' => return Err(PatternError::Unopened(letter)),
            _ => Token::OneOf(1 << letter as u32),
        });
    }
    Ok(tokens)
}

fn character_set(inside: &[u8]) -> u128 {
    let negated = inside.starts_with(b"!");
    let mut rest = &inside[usize::from(negated)..];
    let mut set = 0;
    loop {
        let (from, to, after) = match rest {
            [from, b'-', to, after @ ..] => (*from.min(to), *from.max(to), after),
            [only, after @ ..] => (*only, *only, after),
            [] => return if negated { !set } else { set },
        };
        set = (from..=to).fold(set, |set, byte| set | 1 << byte);
        rest = after;
    }
}
