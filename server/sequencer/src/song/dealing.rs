//! Which voice each part of a song plays.

use std::collections::{BTreeMap, BTreeSet};

use super::part::{DRUMS, Part};
use crate::midi::Mapping;

pub fn has_routes(mapping: &Mapping) -> bool {
    !mapping.routes.is_empty() || !mapping.tracks.is_empty()
}

/// By the mapping's routes if it has any, and otherwise among `voices` in turn.
pub fn deal(parts: &[Part], mapping: &Mapping, voices: &[&str]) -> Vec<Option<String>> {
    if has_routes(mapping) { by_routes(parts, mapping) } else { in_turn(parts, voices) }
}

/// The narrowest route wins. That of a whole track leaves out the drums beside its other channels.
fn by_routes(parts: &[Part], mapping: &Mapping) -> Vec<Option<String>> {
    let voice_of = |part: &Part, is_drums: bool| {
        let of_track = |channel| {
            let route =
                mapping.tracks.iter().rfind(|route| (route.track, route.channel) == (part.track, channel));
            route.map(|route| &route.voice)
        };
        let of_whole_track = of_track(None).filter(|_| !is_drums);
        of_track(Some(part.channel)).or(of_whole_track).or(mapping.voice_of(part.channel)).cloned()
    };
    let tracks = parts.chunk_by(|a, b| a.track == b.track);
    tracks
        .flat_map(|track| track.iter().map(|part| voice_of(part, part.channel == DRUMS && track.len() > 1)))
        .collect()
}

/// Each channel takes the next voice. Voices that are left over go to further ports, and then to the tracks that
/// share a channel.
fn in_turn(parts: &[Part], voices: &[&str]) -> Vec<Option<String>> {
    let has_only_drums = parts.iter().all(|part| part.channel == DRUMS);
    let played = || parts.iter().filter(|part| has_only_drums || part.channel != DRUMS);
    let channels: BTreeSet<_> = played().map(|part| part.channel).collect();
    let place = |part: &Part| (if voices.len() > channels.len() { part.port } else { 0 }, part.channel);
    let mut tracks_by_place: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    played().for_each(|part| tracks_by_place.entry(place(part)).or_default().push(part.track));

    let mut spare = voices.len().saturating_sub(tracks_by_place.len());
    let mut turns = voices.iter().cycle();
    let mut dealt = BTreeMap::new();
    for ((_, channel), tracks) in tracks_by_place {
        let mut voice = turns.next();
        for (rank, track) in tracks.into_iter().enumerate() {
            if rank > 0 && spare > 0 {
                spare -= 1;
                voice = turns.next();
            }
            dealt.insert((track, channel), voice);
        }
    }
    parts.iter().map(|part| Some((*dealt.get(&(part.track, part.channel))?)?.to_string())).collect()
}
