//! Says which of a song's notes will not sound as written, why, and what to do about it.

use std::collections::BTreeSet;

use super::dealing::has_routes;
use super::lanes::{Lanes, MOST_LANES};
use super::part::{DRUMS, Part};
use super::reading::Song;
use super::survey::Survey;
use crate::midi::{CHANNELS, Mapping};

/// A list of parts in a warning names no more than these.
const MOST_NAMED: usize = 16;

/// As in "1 note is" and "2 notes are".
pub fn notes_are(count: usize) -> String {
    if count == 1 { "1 note is".into() } else { format!("{count} notes are") }
}

pub fn describe(song: &Song, mapping: &Mapping, lanes: &Lanes, survey: &Survey) -> Vec<String> {
    let mut warnings = Vec::new();
    let parts = || song.parts.iter().zip(lanes.of_parts.iter().copied());
    let notes_of = |parts: &[&Part]| {
        parts.iter().flat_map(|part| part.played_keys(mapping)).map(|(_, count)| count).sum()
    };
    let route_to = |part: &Part| {
        let is_alone = |same: fn(&Part) -> usize| {
            song.parts.iter().filter(|other| same(other) == same(part)).count() == 1
        };
        match (part.track + 1, part.channel + 1) {
            (_, channel) if is_alone(|part| part.channel) => format!("--channel {channel}=VOICE"),
            (track, _) if is_alone(|part| part.track) => format!("--track {track}=VOICE"),
            (track, channel) => format!("--track {track}:{channel}=VOICE"),
        }
    };

    let (mut drums, mut unrouted, mut crowded) = (Vec::new(), Vec::new(), Vec::new());
    for (part, lane) in parts().filter(|&(_, lane)| survey.unheard[lane].unrouted > 0) {
        match part.channel {
            _ if lane / CHANNELS == MOST_LANES => crowded.push(part),
            DRUMS => drums.push(part),
            _ => unrouted.push(part),
        }
    }
    let beside = if has_routes(mapping) {
        ", beside the flags that give the other parts their voices"
    } else {
        ", beside such a flag for each other part"
    };
    if let Some(first) = drums.first() {
        warnings.push(format!(
            "{} left out, since channel 10 is taken for drums. To play them, add {}{beside}",
            notes_are(notes_of(&drums)),
            route_to(first)
        ));
    }
    if let Some(first) = unrouted.first() {
        warnings.push(format!(
            "{} left out, since no voice plays {}. To give a part a voice, add a flag such as {}{beside}",
            notes_are(notes_of(&unrouted)),
            list(&unrouted),
            route_to(first)
        ));
    }
    if !crowded.is_empty() {
        warnings.push(format!(
            "{} left out, since one channel can play at most {MOST_LANES} voices and ports: {}. Move those to other channels",
            notes_are(notes_of(&crowded)),
            list(&crowded)
        ));
    }

    let muted: Vec<&Part> =
        parts().filter(|&(_, lane)| survey.unheard[lane].muted > 0).map(|(part, _)| part).collect();
    if !muted.is_empty() {
        warnings.push(format!(
            "{} silent, since the song has volume, expression or breath at 0 on {}. To ignore those, add --cc 7= --cc 11= --cc 2=",
            notes_are(survey.unheard.iter().map(|unheard| unheard.muted).sum()),
            list(&muted)
        ));
    }
    let endless: Vec<&Part> =
        parts().filter(|(_, lane)| survey.endless.contains_key(lane)).map(|(part, _)| part).collect();
    if !endless.is_empty() {
        let keys: BTreeSet<u8> = survey.endless.values().flatten().copied().collect();
        warnings.push(format!(
            "{} held to the end of the file for want of a note-off, on {}. Look there for the keys {keys:?}",
            notes_are(survey.endless.values().map(Vec::len).sum()),
            list(&endless)
        ));
    }
    let has_no_notes = |track: &usize| song.parts.iter().all(|part| part.track != *track);
    for track in mapping.tracks.iter().map(|route| route.track).filter(has_no_notes) {
        warnings.push(format!(
            "--track {} names a track without notes. Tracks are counted from 1, with the tempo track",
            track + 1
        ));
    }
    if song.parts.is_empty() {
        warnings.push("the song has no notes".into());
    }
    warnings
}

/// `voices` are those that the parts were to have.
pub fn of_shared_lanes(song: &Song, lanes: &Lanes, voices: &[Option<String>]) -> Option<String> {
    let parts = song.parts.iter().zip(voices).zip(&lanes.of_parts);
    let overruled: Vec<&Part> = parts
        .filter(|&((_, voice), &lane)| lane / CHANNELS < MOST_LANES && lanes.voices[lane] != *voice)
        .map(|((part, _), _)| part)
        .collect();
    (!overruled.is_empty()).then(|| {
        format!(
            "with MPE, tracks on the same port and channel all play the first one's voice, and no flag can part {}. Export those as a file of their own",
            list(&overruled)
        )
    })
}

pub fn list(parts: &[&Part]) -> String {
    let named: Vec<String> = parts.iter().take(MOST_NAMED).map(ToString::to_string).collect();
    let more = parts.len() - named.len();
    named.join("; ") + &if more > 0 { format!("; and {more} more") } else { String::new() }
}
