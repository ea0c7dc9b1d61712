//! The kinds of argument that `/server` commands take. Each says what it is to clients, and how it is read.

use stickslip_protocol::pattern::Segment;
use stickslip_protocol::{Arg, Pattern, name};

use crate::limits;
use crate::values::{excerpt, finite, is_fired, shortened};

/// One argument of a [`ServerCommand`](crate::ServerCommand), as clients are told of it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct ServerArgument {
    pub name: &'static str,
    /// The OSC type to send: `i`, `f` or `s`. Either kind of number is taken for the other.
    pub tag: char,
    /// An SI symbol, or nothing.
    pub unit: &'static str,
    /// The words that it takes, if they are fixed.
    pub choices: &'static [&'static str],
    /// Whether it names an instrument. The driver knows which there are.
    pub is_instrument: bool,
    pub is_optional: bool,
}

/// It is given nothing if the message ends before the argument.
type Reader<T> = Box<dyn Fn(Option<&Arg>) -> Result<T, String> + Send + Sync>;

/// An argument whose value is a `T`.
pub struct Argument<T> {
    declaration: ServerArgument,
    read: Reader<T>,
}

impl<T: 'static> Argument<T> {
    pub fn new(
        name: &'static str,
        tag: char,
        read: impl Fn(&Arg) -> Result<T, String> + Send + Sync + 'static,
    ) -> Self {
        Self {
            declaration: ServerArgument {
                name,
                tag,
                unit: "",
                choices: &[],
                is_instrument: false,
                is_optional: false,
            },
            read: Box::new(move |arg| read(arg.ok_or_else(|| format!("{name} is missing"))?)),
        }
    }

    pub fn unit(mut self, unit: &'static str) -> Self {
        self.declaration.unit = unit;
        self
    }

    pub fn optional(self) -> Argument<Option<T>> {
        Argument {
            declaration: ServerArgument { is_optional: true, ..self.declaration },
            read: Box::new(move |arg| arg.map(|arg| (self.read)(Some(arg))).transpose()),
        }
    }

    /// Makes it optional, with a value for when it is left out.
    pub fn or(self, default: T) -> Self
    where
        T: Copy + Send + Sync,
    {
        self.optional().map(move |value| value.unwrap_or(default))
    }

    pub fn map<U>(self, convert: impl Fn(T) -> U + Send + Sync + 'static) -> Argument<U> {
        Argument { declaration: self.declaration, read: Box::new(move |arg| (self.read)(arg).map(&convert)) }
    }
}

/// Any finite number.
pub fn number(name: &'static str) -> Argument<f64> {
    Argument::new(name, 'f', move |arg| finite(arg, name))
}

/// A duration, which is clamped.
pub fn seconds(name: &'static str, longest: f64) -> Argument<f64> {
    number(name).unit("s").map(move |seconds| seconds.clamp(0.0, longest))
}

pub fn fade() -> Argument<f64> {
    seconds("fade", limits::FADE_SECONDS).or(0.0)
}

/// A whole number from 1 to `max`.
pub fn whole(name: &'static str, max: usize) -> Argument<usize> {
    Argument::new(name, 'i', move |arg| {
        let number = finite(arg, name)?.round();
        let fits = (1.0..=max as f64).contains(&number);
        fits.then_some(number as usize).ok_or_else(|| format!("{name} must be from 1 to {max}"))
    })
}

pub fn port() -> Argument<u16> {
    whole("port", u16::MAX.into()).map(|port| port as u16)
}

/// A name as voices and instruments have them, in lower case.
pub fn name(name: &'static str) -> Argument<String> {
    Argument::new(name, 's', move |arg| name::fold(text(arg, name)?).map_err(|error| error.to_string()))
}

pub fn instrument() -> Argument<String> {
    let mut argument = Argument::new("instrument", 's', |arg| {
        name::fold_instrument(text(arg, "instrument")?).map_err(|error| error.to_string())
    });
    argument.declaration.is_instrument = true;
    argument
}

/// An address, which may have wildcards.
pub fn pattern(name: &'static str) -> Argument<Pattern> {
    Argument::new(name, 's', move |arg| Pattern::parse(text(arg, name)?).map_err(|error| error.to_string()))
}

/// A voice's name, or a pattern of names.
pub fn voices() -> Argument<Segment> {
    Argument::new("voices", 's', |arg| {
        let text = text(arg, "voices")?;
        Segment::parse(text.strip_prefix("/voice/").unwrap_or(text)).map_err(|error| error.to_string())
    })
}

/// One of a few `words`. Each stands for the value in the same place.
pub fn choice<T: Copy + Send + Sync + 'static, const N: usize>(
    name: &'static str,
    words: &'static [&'static str; N],
    values: [T; N],
) -> Argument<T> {
    let mut argument = Argument::new(name, 's', move |arg| {
        let word = text(arg, &format!("the {name}"))?.to_ascii_lowercase();
        let place = words.iter().position(|known| *known == word);
        place
            .map(|place| values[place])
            .ok_or_else(|| format!("the {name} is `{}`, not {:?}", words.join("` or `"), excerpt(&word)))
    });
    argument.declaration.choices = words;
    argument
}

/// A name that cannot lead out of the record directory. Pd sends a take's number as a float.
pub fn file_name() -> Argument<String> {
    Argument::new("name", 's', |arg| {
        let text = arg.text().map(str::to_ascii_lowercase).or(arg.number().map(|number| number.to_string()));
        let text = text.unwrap_or_default();
        let stem = text.strip_suffix(".wav").or(text.strip_suffix(".score")).unwrap_or(&text);
        let rule = || {
            format!(
                "a name is up to {} letters, digits, `-` and `_`, and never a path",
                name::MAX_NAME_LENGTH
            )
        };
        name::is_plain(stem).then(|| stem.to_owned()).ok_or_else(rule)
    })
}

/// What `record` and `save` are given.
pub enum NameOrButton {
    Name(String),
    /// The number 1.
    Pressed,
    /// The number 0, or a text field that was cleared.
    LetGo,
}

/// The name that a button gives its first file. Programs that number their files from 1 find that one as they expect.
pub const BUTTON_NAME: &str = "1";

pub fn file_name_or_button() -> Argument<NameOrButton> {
    let name = file_name();
    Argument::new("name", 's', move |arg| match arg.number() {
        Some(0.0) => Ok(NameOrButton::LetGo),
        Some(1.0) => Ok(NameOrButton::Pressed),
        _ if arg.text() == Some("") => Ok(NameOrButton::LetGo),
        _ => (name.read)(Some(arg)).map(NameOrButton::Name),
    })
}

/// In an instrument's file `_` is the same as `-`, and so it is here.
pub fn preset_name() -> Argument<String> {
    file_name().map(|name| name.replace('_', "-"))
}

/// The word `replace`, or nothing.
pub fn replace() -> Argument<bool> {
    choice("option", &["replace"], [true]).or(false)
}

/// The first of a pair, in lower case.
pub fn key() -> Argument<String> {
    Argument::new("key", 's', read_key)
}

/// The second of a pair: a number or a word.
pub fn value() -> Argument<Arg> {
    Argument::new("value", 's', |arg| Ok(shortened(arg)))
}

fn read_key(arg: &Arg) -> Result<String, String> {
    Ok(excerpt(text(arg, "a key")?).to_ascii_lowercase())
}

fn text<'a>(arg: &'a Arg, what: &str) -> Result<&'a str, String> {
    arg.text().ok_or_else(|| format!("{what} must be text, not {arg}"))
}

/// All the arguments of a command: one [`Argument`], a tuple of them, or a [`Button`].
pub trait Arguments: Send + Sync + 'static {
    type Values;
    /// What the manual writes after the declared ones.
    const REST: &str = "";

    fn declarations(&self) -> Vec<ServerArgument>;

    fn read(&self, args: &[Arg]) -> Result<Self::Values, String>;
}

/// No arguments, but for the number that a controller's button sends. Its value is false when that is let go.
pub struct Button;

impl Arguments for Button {
    type Values = bool;

    fn declarations(&self) -> Vec<ServerArgument> {
        Vec::new()
    }

    fn read(&self, args: &[Arg]) -> Result<bool, String> {
        is_fired(args)
    }
}

impl<T: 'static> Arguments for Argument<T> {
    type Values = T;

    fn declarations(&self) -> Vec<ServerArgument> {
        vec![self.declaration]
    }

    fn read(&self, args: &[Arg]) -> Result<T, String> {
        let value = (self.read)(args.first())?;
        at_most(1, args).map(|()| value)
    }
}

/// Arguments, and after them up to so many pairs of a key and a value.
pub struct WithPairs<A>(pub A, pub usize);

impl<A: Arguments> Arguments for WithPairs<A> {
    type Values = (A::Values, Vec<(String, Arg)>);
    const REST: &str = " [key value]…";

    fn declarations(&self) -> Vec<ServerArgument> {
        self.0.declarations()
    }

    fn read(&self, args: &[Arg]) -> Result<Self::Values, String> {
        let (first, rest) = args.split_at(self.0.declarations().len().min(args.len()));
        let values = self.0.read(first)?;
        at_most(2 * self.1, rest)?;
        let pair = |pair: &[Arg]| {
            let key = read_key(&pair[0])?;
            let value = pair.get(1).ok_or_else(|| format!("{key:?} has no value"))?;
            Ok((key, shortened(value)))
        };
        Ok((values, rest.chunks(2).map(pair).collect::<Result<_, String>>()?))
    }
}

macro_rules! tuple_of_arguments {
    ($($place:tt $value:ident),+) => {
        impl<$($value: 'static),+> Arguments for ($(Argument<$value>),+) {
            type Values = ($($value),+);

            fn declarations(&self) -> Vec<ServerArgument> {
                vec![$(self.$place.declaration),+]
            }

            fn read(&self, args: &[Arg]) -> Result<Self::Values, String> {
                let values = ($((self.$place.read)(args.get($place))?),+);
                at_most([$($place),+].len(), args).map(|()| values)
            }
        }
    };
}

tuple_of_arguments!(0 A, 1 B);
tuple_of_arguments!(0 A, 1 B, 2 C);
tuple_of_arguments!(0 A, 1 B, 2 C, 3 D);

fn at_most(count: usize, args: &[Arg]) -> Result<(), String> {
    if args.len() <= count { Ok(()) } else { Err("too many arguments".into()) }
}
