//! The flags that `midi` and `render` share.

use stickslip_protocol::Pattern;
use stickslip_protocol::score::parse_arg;

pub const CHANNELS: usize = 16;
/// Controllers from here up are channel mode messages, such as all-notes-off.
const FIRST_MODE_MESSAGE: u8 = 120;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "MIDI")]
pub struct MappingArgs {
    /// Play MIDI channel N (1 to 16) on a voice; channels not named are then silent
    #[arg(long = "channel", value_name = "N=VOICE", value_parser = route)]
    pub routes: Vec<Route>,
    /// MPE: channel 1 is the master, and each note has one of the other channels
    #[arg(long)]
    pub mpe: bool,
    /// Semitones at full bend, until the sender sets it [default: 2, or 48 for an MPE note]
    #[arg(long, value_name = "SEMITONES", value_parser = bend_range)]
    pub bend_range: Option<f64>,
    /// Send controller N to an address; one without a leading slash is below the channel's voice
    #[arg(long = "cc", value_name = "N=ADDRESS[:MIN:MAX]", value_parser = controller)]
    pub controllers: Vec<Controller>,
}

impl MappingArgs {
    pub fn is_empty(&self) -> bool {
        self.routes.is_empty() && !self.mpe && self.bend_range.is_none() && self.controllers.is_empty()
    }
}

#[derive(Clone)]
pub struct Route {
    /// From 0.
    pub channel: usize,
    /// A name or a pattern.
    pub voice: String,
}

#[derive(Clone)]
pub struct Controller {
    pub number: u8,
    pub address: String,
    pub min: f64,
    pub max: f64,
}

fn route(text: &str) -> Result<Route, String> {
    let (channel, voice) = text.split_once('=').ok_or("write it as N=VOICE")?;
    let channel = channel.parse::<usize>().ok().filter(|channel| (1..=CHANNELS).contains(channel));
    let pattern = Pattern::parse(&format!("/{voice}")).map_err(|error| error.to_string())?;
    let [voice] = pattern.segments() else { return Err("a voice's name has no slash".into()) };
    if let Some(name) = voice.literal() {
        stickslip_protocol::name::fold(name).map_err(|error| error.to_string())?;
    }
    Ok(Route { channel: channel.ok_or("channels are 1 to 16")? - 1, voice: voice.as_str().to_owned() })
}

fn bend_range(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|range| (0.0..=96.0).contains(range)).ok_or("the range is 0 to 96".into())
}

fn controller(text: &str) -> Result<Controller, String> {
    const FORM: &str = "write it as N=ADDRESS or N=ADDRESS:MIN:MAX";
    let (index, target) = text.split_once('=').ok_or(FORM)?;
    let index = index.parse().ok().filter(|&index| index < FIRST_MODE_MESSAGE);
    let (address, min, max) = match target.split(':').collect::<Vec<_>>()[..] {
        [address] if !address.is_empty() => (address, 0.0, 1.0),
        [address, min, max] if !address.is_empty() => (address, number(min)?, number(max)?),
        _ => return Err(FORM.into()),
    };
    let added_slash = if address.starts_with('/') { "" } else { "/" };
    let pattern = Pattern::parse(&format!("{added_slash}{address}")).map_err(|error| error.to_string())?;
    let address = pattern.as_str()[added_slash.len()..].to_owned();
    Ok(Controller { number: index.ok_or("controllers are 0 to 119")?, address, min, max })
}

fn number(text: &str) -> Result<f64, String> {
    parse_arg(text).map_err(|error| error.to_string())?.number().ok_or(format!("`{text}` is not a number"))
}
