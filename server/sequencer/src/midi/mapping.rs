//! The user's choices of how MIDI plays, and how each is written as text.

use std::str::FromStr;

use stickslip_protocol::Pattern;
use stickslip_protocol::score::parse_arg;

pub const CHANNELS: usize = 16;
/// Controllers from here up are channel mode messages, such as all-notes-off.
const FIRST_MODE_MESSAGE: u8 = 120;

/// The default leaves every channel to the driver, and every controller its usual meaning.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Mapping {
    /// If there are any, the other channels are silent.
    pub routes: Vec<Route>,
    /// Whether channel 1 starts as the master of an MPE zone of all the others.
    pub mpe: bool,
    /// It holds until the sender sets its own.
    pub bend_range: Option<BendRange>,
    pub controllers: Vec<Controller>,
}

/// A channel that plays a voice, written `N=VOICE`.
#[derive(Debug, Clone, PartialEq)]
pub struct Route {
    /// From 0.
    pub(super) channel: usize,
    /// A name or a pattern.
    pub(super) voice: String,
}

/// How far a full bend goes, written in semitones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BendRange {
    pub(super) semitones: f64,
}

/// A controller that writes to an address, written `N=ADDRESS[:MIN:MAX]`.
#[derive(Debug, Clone, PartialEq)]
pub struct Controller {
    pub(super) number: u8,
    /// Without a leading slash, it is below the channel's voice.
    pub(super) address: String,
    pub(super) min: f64,
    pub(super) max: f64,
}

impl FromStr for Route {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (channel, voice) = text.split_once('=').ok_or("write it as N=VOICE")?;
        let channel = channel.parse::<usize>().ok().filter(|channel| (1..=CHANNELS).contains(channel));
        let pattern = Pattern::parse(&format!("/{voice}")).map_err(|error| error.to_string())?;
        let [voice] = pattern.segments() else { return Err("a voice's name has no slash".into()) };
        if let Some(name) = voice.literal() {
            stickslip_protocol::name::fold(name).map_err(|error| error.to_string())?;
        }
        Ok(Self { channel: channel.ok_or("channels are 1 to 16")? - 1, voice: voice.as_str().to_owned() })
    }
}

impl FromStr for BendRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let semitones = number(text)?;
        if (0.0..=96.0).contains(&semitones) {
            Ok(Self { semitones })
        } else {
            Err("the range is 0 to 96".into())
        }
    }
}

impl FromStr for Controller {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORM: &str = "write it as N=ADDRESS or N=ADDRESS:MIN:MAX";
        let (index, target) = text.split_once('=').ok_or(FORM)?;
        let index = index.parse().ok().filter(|&index| index < FIRST_MODE_MESSAGE);
        let (address, min, max) = match target.split(':').collect::<Vec<_>>()[..] {
            [address] if !address.is_empty() => (address, 0.0, 1.0),
            [address, min, max] if !address.is_empty() => (address, number(min)?, number(max)?),
            _ => return Err(FORM.into()),
        };
        let added_slash = if address.starts_with('/') { "" } else { "/" };
        let pattern =
            Pattern::parse(&format!("{added_slash}{address}")).map_err(|error| error.to_string())?;
        let address = pattern.as_str()[added_slash.len()..].to_owned();
        Ok(Self { number: index.ok_or("controllers are 0 to 119")?, address, min, max })
    }
}

fn number(text: &str) -> Result<f64, String> {
    parse_arg(text).map_err(|error| error.to_string())?.number().ok_or(format!("`{text}` is not a number"))
}
