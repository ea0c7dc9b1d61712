//! The user's choices of how MIDI plays, and how each is written as text.

use std::str::FromStr;

use stickslip_protocol::Pattern;
use stickslip_protocol::score::parse_arg;

use super::channel::ARTICULATIONS;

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
    /// They are for songs, and win over `routes`.
    pub tracks: Vec<TrackRoute>,
    pub key_switches: Option<KeySwitches>,
}

impl Mapping {
    /// Whether the user has given this controller an address.
    pub(crate) fn sends(&self, number: u8) -> bool {
        self.controllers.iter().any(|controller| controller.number == number && controller.address.is_some())
    }

    /// The voice that the user has named for a channel, counted from 0.
    pub(crate) fn voice_of(&self, channel: usize) -> Option<&String> {
        self.routes.iter().rfind(|route| route.channel == channel).map(|route| &route.voice)
    }
}

/// A channel that plays a voice, written `N=VOICE`.
#[derive(Debug, Clone, PartialEq)]
pub struct Route {
    /// From 0.
    pub(crate) channel: usize,
    /// A name or a pattern.
    pub(crate) voice: String,
}

/// A song's track that plays a voice, written `N=VOICE`, or `N:CHANNEL=VOICE` for one of its channels.
#[derive(Debug, Clone, PartialEq)]
pub struct TrackRoute {
    /// Both from 0.
    pub(crate) track: usize,
    pub(crate) channel: Option<usize>,
    pub(crate) voice: String,
}

/// Keys that choose the articulations in place of playing, written as the lowest of them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KeySwitches {
    lowest: u8,
}

impl KeySwitches {
    /// The articulation that a key chooses, counted from 1.
    pub(crate) fn articulation(self, key: u8) -> Option<u8> {
        key.checked_sub(self.lowest).filter(|&above| above < ARTICULATIONS).map(|above| above + 1)
    }
}

/// How far a full bend goes, written in semitones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BendRange {
    pub(super) semitones: f64,
}

/// A controller that writes to an address, written `N=ADDRESS[:MIN:MAX]`. As `N=`, it does nothing.
#[derive(Debug, Clone, PartialEq)]
pub struct Controller {
    pub(super) number: u8,
    /// Without a leading slash, it is below the channel's voice.
    pub(super) address: Option<String>,
    pub(super) min: f64,
    pub(super) max: f64,
}

impl FromStr for Route {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (channel, voice) = text.split_once('=').ok_or("write it as N=VOICE")?;
        Ok(Self { channel: channel_number(channel)?, voice: voice_pattern(voice)? })
    }
}

impl FromStr for TrackRoute {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (place, voice) = text.split_once('=').ok_or("write it as N=VOICE or N:CHANNEL=VOICE")?;
        let (track, channel) =
            place.split_once(':').map_or((place, None), |(track, channel)| (track, Some(channel)));
        let track = track.parse::<usize>().ok().and_then(|track| track.checked_sub(1));
        Ok(Self {
            track: track.ok_or("tracks are counted from 1")?,
            channel: channel.map(channel_number).transpose()?,
            voice: voice_pattern(voice)?,
        })
    }
}

impl FromStr for KeySwitches {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let highest = 128 - ARTICULATIONS;
        let lowest = text.parse().ok().filter(|&key| key <= highest);
        Ok(Self { lowest: lowest.ok_or(format!("the lowest switch is a key from 0 to {highest}"))? })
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
        let number_of_controller = index.ok_or("controllers are 0 to 119")?;
        if target.is_empty() {
            return Ok(Self { number: number_of_controller, address: None, min: 0.0, max: 1.0 });
        }
        let (address, min, max) = match target.split(':').collect::<Vec<_>>()[..] {
            [address] => (address, 0.0, 1.0),
            [address, min, max] if !address.is_empty() => (address, number(min)?, number(max)?),
            _ => return Err(FORM.into()),
        };
        let added_slash = if address.starts_with('/') { "" } else { "/" };
        let pattern =
            Pattern::parse(&format!("{added_slash}{address}")).map_err(|error| error.to_string())?;
        let address = pattern.as_str()[added_slash.len()..].to_owned();
        Ok(Self { number: number_of_controller, address: Some(address), min, max })
    }
}

fn number(text: &str) -> Result<f64, String> {
    parse_arg(text).map_err(|error| error.to_string())?.number().ok_or(format!("`{text}` is not a number"))
}

/// From 0.
fn channel_number(text: &str) -> Result<usize, String> {
    let channel = text.parse::<usize>().ok().filter(|channel| (1..=CHANNELS).contains(channel));
    Ok(channel.ok_or("channels are 1 to 16")? - 1)
}

fn voice_pattern(text: &str) -> Result<String, String> {
    let pattern = Pattern::parse(&format!("/{text}")).map_err(|error| error.to_string())?;
    let [voice] = pattern.segments() else { return Err("a voice's name has no slash".into()) };
    if let Some(name) = voice.literal() {
        stickslip_protocol::name::fold(name).map_err(|error| error.to_string())?;
    }
    Ok(voice.as_str().to_owned())
}
