//! Messages and the lines of scores become requests. What cannot is refused here.

use std::sync::Arc;

use stickslip_engine::mixer::Master;
use stickslip_protocol::score::Line;
use stickslip_protocol::{Message, Pattern, name};

use crate::client::Client;
use crate::limits;
use crate::master::MasterPattern;
use crate::request::{Ignored, Item, Request};
use crate::requests::{PlayScore, Reload, Write, dirt_command, server_commands, voice_commands};
use crate::rig::Rig;
use crate::roster::VoicePattern;
use crate::scores::Player;

pub fn message(client: Client, message: Message, rig: &mut Rig) -> Option<Item> {
    match request(&message, &client) {
        Ok(request) => Some(Item::new(client, message.address, request)),
        Err(reason) => {
            rig.refuse(&client, &message.address, reason);
            None
        }
    }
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
    for _ in 0..most {
        if player.next_seconds() != Some(seconds) {
            break;
        }
        match player.next_line() {
            Some(Ok(Line { number, message: line, .. })) => {
                let client = Client::Line { source: Arc::clone(&player.source), number };
                items.extend(message(client, line, rig));
            }
            Some(Err(error)) => rig.refuse(&Client::source(&player.source), "", error.to_string()),
            None => break,
        }
    }
    items
}
