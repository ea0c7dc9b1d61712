//! Messages and the lines of scores become requests. What cannot is refused here.

use std::sync::Arc;

use stickslip_engine::mixer::Master;
use stickslip_protocol::pattern::Segment;
use stickslip_protocol::score::Line;
use stickslip_protocol::{Arg, Message, Pattern, name};

use crate::client::Client;
use crate::limits;
use crate::master::MasterPattern;
use crate::request::{Ignored, Item, Request};
use crate::requests::{PlayScore, Reload, Write, dirt_command, server_commands, voice_commands};
use crate::rig::Rig;
use crate::roster::VoicePattern;
use crate::scores::Player;

/// What a request takes, with its place in a queue; and for each argument, and each letter of a name with wildcards.
const REQUEST_BYTES: usize = 400;
const ARGUMENT_BYTES: usize = 96;
const WILDCARD_BYTES: usize = 120;
/// No request keeps more arguments than a table of pitches has.
const MOST_KEPT: usize = 130;

pub fn message(client: Client, message: Message, rig: &mut Rig) -> Option<Item> {
    match request(&message, &client) {
        Ok(request) => {
            let bytes = bytes_of_request(&message);
            let mut item = Item::new(client, message.address, request);
            item.request_bytes = bytes;
            Some(item)
        }
        Err(reason) => {
            rig.refuse(&client, &message.address, reason);
            None
        }
    }
}

/// Requests keep no blob and no long text, so what counts is their patterns.
fn bytes_of_request(message: &Message) -> usize {
    let argument =
        message.args.first().and_then(Arg::text).filter(|text| text.len() <= name::MAX_ADDRESS_LENGTH);
    let texts = [message.address.as_str()].into_iter().chain(argument);
    let of_name = |name: &str| {
        let per_letter = if name.contains(['*', '?', '[', '{']) { WILDCARD_BYTES } else { 4 };
        size_of::<Segment>() + name.len() * per_letter
    };
    let names = texts.flat_map(|text| text.strip_prefix('/').unwrap_or(text).split('/'));
    REQUEST_BYTES + message.args.len().min(MOST_KEPT) * ARGUMENT_BYTES + names.map(of_name).sum::<usize>()
}

fn request(message: &Message, client: &Client) -> Result<Box<dyn Request>, String> {
    if let Some(name) = message.address.strip_prefix("/server/") {
        let Some(command) = server_commands().iter().find(|command| command.name() == name) else {
            return server_setting(message, name);
        };
        return command.parse(&message.args, client);
    }
    if let Some(name) = message.address.strip_prefix("/dirt/") {
        if name != dirt_command().name() {
            return Err("only /dirt/play is understood: give Tidal's target `oHandshake = False`".into());
        }
        return dirt_command().parse(&message.args, client);
    }
    // Two programs that answered each other's errors would never stop.
    if message.address == "/error" {
        return Ok(Box::new(Ignored));
    }
    let address = Pattern::parse(&message.address).map_err(|error| error.to_string())?;
    if let Some(VoicePattern { voices, path: [last], .. }) = VoicePattern::of(&address)
        && last.literal() == Some("reload")
    {
        return Reload::parse(voices, &message.args);
    }
    if let Some(VoicePattern { voices, path: [last], normalised: false }) = VoicePattern::of(&address)
        && let Some(command) = voice_commands().iter().find(|command| last.literal() == Some(command.name()))
    {
        return Ok(command.parse_for(&address, voices, &message.args));
    }
    Ok(Box::new(Write::new(address, &message.args)))
}

/// What is below `/server` and is no command can still be one of the mix's settings.
fn server_setting(message: &Message, name: &str) -> Result<Box<dyn Request>, String> {
    let is_setting =
        |address: &Pattern| MasterPattern::of(address).is_some_and(|below| below.nodes().next().is_some());
    if let Some(address) = Pattern::parse(&message.address).ok().filter(is_setting) {
        return Ok(Box::new(Write::new(address, &message.args)));
    }
    let commands = server_commands().iter().map(|command| command.name());
    let settings = Master::nodes().iter().map(|node| node.path.as_str());
    Err(format!("no such command{}", name::suggestion(name, commands.chain(settings))))
}

/// A score's lines at time 0, and then the request to play the rest.
pub fn score_opening(mut player: Player, rig: &mut Rig) -> Vec<Item> {
    let mut items = score_instant(&mut player, 0.0, limits::BUNDLE_WRITES, rig);
    items.extend(PlayScore::rest_of(player));
    items
}

/// The next lines of a score, as long as their time is `seconds`, and up to `most` of them.
pub fn score_instant(player: &mut Player, seconds: f64, most: usize, rig: &mut Rig) -> Vec<Item> {
    let mut items = Vec::new();
    let mut bytes = 0;
    for _ in 0..most {
        if player.next_seconds() != Some(seconds) || bytes >= limits::OPENING_BYTES {
            break;
        }
        match player.next_line() {
            Some(Ok(Line { number, message: line, .. })) => {
                let client = Client::Line { source: Arc::clone(&player.source), number };
                items.extend(message(client, line, rig).inspect(|item| bytes += item.bytes()));
            }
            Some(Err(error)) => rig.refuse(&Client::source(&player.source), "", error.to_string()),
            None => break,
        }
    }
    items
}
