//! Messages as the sequencer holds them: checked as far as that is possible without knowing the voices.

use stickslip_engine::interface::MAX_ARGUMENTS;
use stickslip_engine::voice::Curve;
use stickslip_protocol::pattern::Segment;
use stickslip_protocol::{Arg, Message, Pattern, name};

use super::Client;
use super::arguments::{Arguments, is_fired};
use super::builder::Build;
use super::player::Player;
use super::roster::VoicePattern;
use super::scene::Scene;
use super::take::TakeFiles;
use crate::limits;

pub struct ServerCommand {
    /// Below `/server/`.
    pub name: &'static str,
    /// Square brackets hold what is optional.
    pub arguments: &'static str,
    pub help: &'static str,
}

const fn command(name: &'static str, arguments: &'static str, help: &'static str) -> ServerCommand {
    ServerCommand { name, arguments, help }
}

pub const SERVER_COMMANDS: [ServerCommand; 12] = [
    command(
        "add",
        "voice instrument [count [fade]]",
        "Starts a voice from the file as it is now, or replaces one. `count` is its polyphony",
    ),
    command(
        "remove",
        "voices [fade]",
        "Fades out the voices that a name or pattern matches, then frees them",
    ),
    command("get", "pattern", "Each match answers on its own address"),
    command("ramp", "address target seconds [lin|exp]", "Moves a parameter, until any later write to it"),
    command(
        "sync",
        "[id]",
        "Answers `/server/synced id` once all that was sent before has taken effect, future bundles aside",
    ),
    command("panic", "", "Lifts every bow, silences every voice, and cancels what is scheduled"),
    command(
        "subscribe",
        "pattern [hz [port]]",
        "Streams the matches, at 30 Hz by default, for 60 s. Sending it again renews it",
    ),
    command("unsubscribe", "[pattern]", "Ends one subscription, or all of the sender's"),
    command("reply-port", "port", "Sends this socket's answers to another port of its host"),
    command(
        "record",
        "[name]",
        "Records sound and messages into the record directory. Without a name it stops",
    ),
    command(
        "save",
        "name",
        "Writes the voices and their values, bows lifted, as a score in the record directory",
    ),
    command("load", "name [fade]", "Builds a saved scene, then crosses over to it. Unchanged voices ring on"),
];

pub const DEFAULT_HERTZ: f64 = 30.0;

/// A request with what is needed to refuse it.
pub struct Item {
    pub client: Client,
    pub address: String,
    pub request: Request,
}

pub enum Request {
    /// A panic that overtakes it leaves it only its settings.
    Write {
        target: Pattern,
        args: Vec<Arg>,
        only_settings: bool,
    },
    Ramp {
        target: Pattern,
        value: f64,
        seconds: f64,
        curve: Curve,
    },
    Add(Add),
    Reload {
        voices: Segment,
        adds: Option<Vec<Add>>,
    },
    Remove {
        voices: Segment,
        fade: f64,
    },
    Get(Pattern),
    Sync(Option<Arg>),
    Panic {
        cancel: bool,
    },
    Subscribe {
        pattern: Pattern,
        hertz: f64,
        port: Option<u16>,
        leased: bool,
    },
    Unsubscribe(Option<Pattern>),
    ReplyPort(u16),
    Record(String),
    RecordInto(TakeFiles),
    StopRecording,
    Save(String),
    Load {
        name: String,
        fade: f64,
        scene: Option<Result<Scene, String>>,
    },
    /// The rest of a score, whose time starts now.
    Play(Player),
    Nothing,
}

pub struct Add {
    pub name: String,
    pub instrument: String,
    pub count: usize,
    pub fade: f64,
    pub build: Option<Build>,
}

impl Request {
    pub fn parse(message: &Message, client: &Client) -> Result<Self, String> {
        if let Some(command) = message.address.strip_prefix("/server/") {
            return Self::server(command, &message.args, client);
        }
        // Two programs that answered each other's errors would never stop.
        if message.address == "/error" {
            return Ok(Self::Nothing);
        }
        let target = Pattern::parse(&message.address).map_err(|error| error.to_string())?;
        if let Some(VoicePattern { voices, path: [last], .. }) = VoicePattern::of(&target)
            && last.literal() == Some("reload")
        {
            let reload = Self::Reload { voices: voices.clone(), adds: None };
            return Ok(if is_fired(&message.args)? { reload } else { Self::Nothing });
        }
        // One too many is enough for the refusal, and a future bundle must not hoard memory.
        let args = message.args.iter().take(MAX_ARGUMENTS + 1).map(|arg| match arg {
            Arg::Text(text) => Arg::Text(text.chars().take(name::MAX_NAME_LENGTH).collect()),
            Arg::Blob(_) => Arg::Blob(Vec::new()),
            number => number.clone(),
        });
        Ok(Self::Write { target, args: args.collect(), only_settings: false })
    }

    fn server(name: &str, args: &[Arg], client: &Client) -> Result<Self, String> {
        let Some(command) = SERVER_COMMANDS.iter().find(|command| command.name == name) else {
            let names = SERVER_COMMANDS.iter().map(|command| command.name);
            return Err(format!("no such command{}", name::suggestion(name, names)));
        };
        if name == "panic" {
            return Ok(if is_fired(args)? {
                Self::Panic { cancel: !client.is_score() }
            } else {
                Self::Nothing
            });
        }
        if client.is_score() {
            match name {
                // The last line of every take.
                "record" if args.is_empty() => return Ok(Self::Nothing),
                "record" | "save" | "load" | "subscribe" => {
                    return Err("a score cannot use this command".into());
                }
                _ => {}
            }
        }
        let mut args = Arguments::new(args);
        Self::with_arguments(name, &mut args)
            .and_then(|request| args.finish().map(|()| request))
            .map_err(|cause| format!("{cause} (it takes: {})", command.arguments))
    }

    fn with_arguments(name: &str, args: &mut Arguments) -> Result<Self, String> {
        let fade = |args: &mut Arguments| {
            Ok::<_, String>(
                args.optional(|args| args.number("fade"))?.unwrap_or(0.0).clamp(0.0, limits::FADE_SECONDS),
            )
        };
        Ok(match name {
            "add" => Self::Add(Add {
                name: args.name("voice")?,
                instrument: args.name("instrument")?,
                count: args.optional(|args| args.whole("count", limits::COUNT))?.unwrap_or(1),
                fade: fade(args)?,
                build: None,
            }),
            "remove" => Self::Remove { voices: args.voices()?, fade: fade(args)? },
            "get" => Self::Get(args.pattern("pattern")?),
            "ramp" => Self::Ramp {
                target: args.pattern("address")?,
                value: args.number("target")?,
                seconds: args.number("seconds")?.clamp(0.0, limits::RAMP_SECONDS),
                curve: args.optional(Arguments::curve)?.unwrap_or(Curve::Linear),
            },
            "sync" => Self::Sync(args.optional(Arguments::id)?),
            "subscribe" => Self::Subscribe {
                pattern: args.pattern("pattern")?,
                hertz: args.optional(|args| args.number("hz"))?.unwrap_or(DEFAULT_HERTZ),
                port: args.optional(Arguments::port)?,
                leased: true,
            },
            "unsubscribe" => Self::Unsubscribe(args.optional(|args| args.pattern("pattern"))?),
            "reply-port" => Self::ReplyPort(args.port()?),
            "record" => args.optional(Arguments::file_name)?.map_or(Self::StopRecording, Self::Record),
            "save" => Self::Save(args.file_name()?),
            "load" => Self::Load { name: args.file_name()?, fade: fade(args)?, scene: None },
            _ => unreachable!("`{name}` is declared, and not parsed"),
        })
    }

    pub fn builds(&self) -> bool {
        matches!(self, Self::Add(_) | Self::Reload { .. } | Self::Load { .. })
    }

    /// The voices that must be built before it can take effect.
    pub fn adds(&mut self) -> Vec<&mut Add> {
        match self {
            Self::Add(add) => vec![add],
            Self::Reload { adds: Some(adds), .. } => adds.iter_mut().collect(),
            Self::Load { scene: Some(Ok(scene)), .. } => {
                scene.items.iter_mut().flat_map(|item| item.request.adds()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Takes out what would start a sound after a panic.
    pub fn disarm(&mut self) {
        match self {
            Self::Write { only_settings, .. } => *only_settings = true,
            Self::Ramp { .. } | Self::Play(_) => *self = Self::Nothing,
            Self::Load { scene: Some(Ok(scene)), .. } => {
                scene.items.iter_mut().for_each(|item| item.request.disarm())
            }
            _ => {}
        }
    }
}
