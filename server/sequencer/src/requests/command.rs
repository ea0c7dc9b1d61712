//! The declaration of a `/server` command. Parsing, errors, the reference and OSCQuery all read it.

use stickslip_protocol::Arg;

use super::argument::{Arguments, ServerArgument};
use crate::client::Client;
use crate::request::{Ignored, Request};

/// What a command does as a line of a score.
#[derive(Clone, Copy)]
pub enum InScores {
    Allowed,
    Refused,
    /// Without arguments it does nothing, and with any it is refused.
    IgnoredIfBare,
}

type Parser<R> = Box<dyn Fn(&[Arg]) -> Result<Box<R>, String> + Send + Sync>;

/// A command below `/server/`. The same declaration serves a [`VoiceCommand`](crate::VoiceCommand).
pub struct ServerCommand<R: ?Sized = dyn Request> {
    name: &'static str,
    help: &'static str,
    arguments: Vec<ServerArgument>,
    rest: &'static str,
    in_scores: InScores,
    parser: Parser<R>,
}

impl<R: ?Sized + 'static> ServerCommand<R> {
    /// `request` gets the value of each of the `arguments`, checked and in its own type.
    pub(crate) fn declare<A: Arguments>(
        name: &'static str,
        help: &'static str,
        arguments: A,
        request: fn(A::Values) -> Box<R>,
    ) -> Self {
        Self {
            name,
            help,
            arguments: arguments.declarations(),
            rest: A::REST,
            in_scores: InScores::Allowed,
            parser: Box::new(move |args| arguments.read(args).map(request)),
        }
    }

    pub(crate) fn in_scores(self, in_scores: InScores) -> Self {
        Self { in_scores, ..self }
    }

    /// The last segment of its address.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in a line.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// In order. Those that are optional come last.
    pub fn arguments(&self) -> &[ServerArgument] {
        &self.arguments
    }

    /// The arguments as the manual writes them: `voice instrument [count [fade]]`.
    pub fn usage(&self) -> String {
        let word = |argument: &ServerArgument| {
            let bracket = if argument.is_optional { "[" } else { "" };
            match argument.choices {
                [] => format!("{bracket}{}", argument.name),
                choices => format!("{bracket}{}", choices.join("|")),
            }
        };
        let words: Vec<_> = self.arguments.iter().map(word).collect();
        let optional = self.arguments.iter().filter(|argument| argument.is_optional).count();
        words.join(" ") + &"]".repeat(optional) + self.rest
    }

    /// An error says what it takes.
    pub(crate) fn read(&self, args: &[Arg]) -> Result<Box<R>, String> {
        (self.parser)(args).map_err(|cause| {
            if self.arguments.is_empty() { cause } else { format!("{cause} (it takes: {})", self.usage()) }
        })
    }
}

impl ServerCommand {
    /// [Declares](Self::declare) one below `/server/`.
    pub(crate) fn new<A: Arguments>(
        name: &'static str,
        help: &'static str,
        arguments: A,
        request: fn(A::Values) -> Box<dyn Request>,
    ) -> Self {
        Self::declare(name, help, arguments, request)
    }

    pub(crate) fn parse(&self, args: &[Arg], client: &Client) -> Result<Box<dyn Request>, String> {
        if client.is_score() {
            match self.in_scores {
                InScores::Allowed => {}
                InScores::IgnoredIfBare if args.is_empty() => return Ok(Box::new(Ignored)),
                InScores::IgnoredIfBare | InScores::Refused => {
                    return Err("a score cannot use this command".into());
                }
            }
        }
        self.read(args)
    }
}
