//! Notices an `output` that names channels which the mixer does not have.

use stickslip_engine::mixer::{Action, Gesture, Master, OUTPUT};

use crate::roster::{Roster, address};

/// What to tell the user, if the mixer has had to take the nearest channels for this action.
pub fn missing_channels(action: &Action, roster: &Roster, channels: usize) -> Option<String> {
    let Action::Play { voice, gesture: Gesture::Write { node, values } } = action else { return None };
    let is_room = *voice == Master::ID;
    let is_route = if is_room { Master::nodes()[*node].path == "room/output" } else { *node == OUTPUT };
    if !is_route {
        return None;
    }
    // The room's 0 follows the voices.
    let first = Some(values[0].round() as usize).filter(|&first| first > 0)?;
    let count = values.get(1).map_or(channels.min(2), |count| count.round() as usize);
    let last = Some(first + count - 1).filter(|&last| last > channels)?;
    let address = if is_room {
        "/server/room/output".into()
    } else {
        address(&roster.members().find(|member| member.handle.id == *voice)?.handle, OUTPUT)
    };
    let played = if first < channels { format!("{first} to {channels}") } else { channels.to_string() };
    Some(format!(
        "{address}: there is no channel {last}, so it plays on {played}. It needs --channels {last}"
    ))
}
