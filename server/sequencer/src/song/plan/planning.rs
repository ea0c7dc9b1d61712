//! A voice for each part, with its copies and its seat, and the level of the whole.

use std::collections::BTreeMap;

use stickslip_protocol::name;

use super::choice::{Choice, Clues, Instruments};
use super::roles::notes_per_copy;
use crate::limits;
use crate::midi::Mapping;
use crate::song::cast::{Cast, CastVoice};
use crate::song::dealing::{deal, has_routes};
use crate::song::losses::list;
use crate::song::part::{DRUMS, Part};
use crate::song::performance::Performance;
use crate::song::reading::Song;

/// A section has this many players, or fewer if its chords would then take more copies than this.
const SECTION_PLAYERS: usize = 6;
const SECTION_COPIES: usize = 32;
/// The pan of the outer seats, and the most that lies between two neighbours.
const OUTER_SEAT: f64 = 0.6;
const SEAT_WIDTH: f64 = 0.7;
/// The highest sample that notes of a power of 1 reach, with the room and in an outer seat.
const PEAK_OF_FULL_POWER: f64 = 0.4;
/// The limiter begins here.
const WANTED_PEAK: f64 = 0.8;

/// The voices that a song gets when the user names none. It is made of flags, so that the user can take it over.
pub struct Plan {
    cast: Cast,
    mapping: Mapping,
    flags: Vec<String>,
    reasons: Vec<String>,
}

/// The parts that one voice plays, as indices, and the name that the user's routes give it.
struct Group {
    parts: Vec<usize>,
    name: Option<String>,
}

impl Plan {
    /// If the mapping has routes, it plans the voices that they name.
    pub fn new(song: &Song, mapping: &Mapping, instruments: &dyn Instruments) -> Result<Self, String> {
        if song.parts.is_empty() {
            return Err("the song has no notes".into());
        }
        let groups = if has_routes(mapping) {
            groups_by_routes(song, mapping)?
        } else {
            groups_by_parts(song, mapping)
        };
        if groups.len() > limits::VOICES {
            return Err(format!(
                "it has more than {} parts: deal them to fewer with --voice",
                limits::VOICES
            ));
        }
        let parts_of =
            |group: &Group| -> Vec<&Part> { group.parts.iter().map(|&part| &song.parts[part]).collect() };
        let (most_at_once, most_power) = rehearse(song, mapping, &groups);
        let choose = |(group, &most_at_once): (&Group, &usize)| {
            Clues::of(&parts_of(group), group.name.as_deref(), mapping).choose(instruments, most_at_once > 2)
        };
        let choices: Vec<Choice> = groups.iter().zip(&most_at_once).map(choose).collect();
        let names = voice_names(&groups, &choices);
        let seats = seats(&choices, instruments);
        let is_panned = song.parts.iter().any(|part| part.is_panned);
        let most_copies = limits::COUNT.min(limits::COPIES / groups.len());

        let mut plan =
            Self { cast: Cast::default(), mapping: mapping.clone(), flags: Vec::new(), reasons: Vec::new() };
        for (index, (choice, name)) in choices.iter().zip(&names).enumerate() {
            let parts = parts_of(&groups[index]);
            let copies =
                most_at_once[index].div_ceil(notes_per_copy(&choice.instrument)).clamp(1, most_copies);
            let players =
                if choice.is_section { (SECTION_COPIES / copies).clamp(2, SECTION_PLAYERS) } else { 1 };
            let players = players.min(most_copies / copies);
            plan.add_voice(CastVoice::new(name, &choice.instrument, copies * players));
            if !has_routes(mapping) && parts.len() < song.parts.len() {
                plan.add_routes(song, &parts, name)?;
            }
            if seats[index] != 0.0 && !is_panned {
                plan.add_setting(format!("{name}/pan={}", seats[index]))?;
            }
            if players > 1 {
                plan.add_setting(format!("{name}/notes/players={players}"))?;
            }
            if let Some(articulation) = choice.articulation {
                plan.add_setting(format!("{name}/notes/articulation={articulation}"))?;
            }
            plan.reasons.push(format!(
                "{name} plays {}: {}, by its {}",
                list(&parts),
                choice.instrument,
                choice.reason
            ));
        }
        let gain = WANTED_PEAK / (PEAK_OF_FULL_POWER * most_power.sqrt());
        if gain < 1.0 {
            plan.add_setting(format!("/server/gain={}", ((gain * 100.0).floor() / 100.0).max(0.01)))?;
        }
        Ok(plan)
    }

    pub fn cast(&self) -> &Cast {
        &self.cast
    }

    /// The user's, with the plan's routes.
    pub fn mapping(&self) -> &Mapping {
        &self.mapping
    }

    /// What the user would add to the command line for the same sound. None of it needs quoting.
    pub fn flags(&self) -> String {
        self.flags.join(" ")
    }

    /// For each voice, what it plays and why it has its instrument.
    pub fn reasons(&self) -> &[String] {
        &self.reasons
    }

    fn add_voice(&mut self, voice: CastVoice) {
        self.flags.push(format!("--voice {voice}"));
        self.cast.voices.push(voice);
    }

    fn add_setting(&mut self, setting: String) -> Result<(), String> {
        self.cast.settings.push(setting.parse()?);
        self.flags.push(format!("--set {setting}"));
        Ok(())
    }

    /// The `parts` are of one track.
    fn add_routes(&mut self, song: &Song, parts: &[&Part], voice: &str) -> Result<(), String> {
        let track = parts[0].track;
        let of_track = song.parts.iter().filter(|part| part.track == track).count();
        if of_track == parts.len() && (of_track == 1 || parts.iter().all(|part| part.channel != DRUMS)) {
            return self.add_track_route(format!("{}={voice}", track + 1));
        }
        for channel in parts.iter().map(|part| part.channel + 1) {
            if of_track == song.parts.len() {
                self.mapping.routes.push(format!("{channel}={voice}").parse()?);
                self.flags.push(format!("--channel {channel}={voice}"));
            } else {
                self.add_track_route(format!("{}:{channel}={voice}", track + 1))?;
            }
        }
        Ok(())
    }

    fn add_track_route(&mut self, route: String) -> Result<(), String> {
        self.mapping.tracks.push(route.parse()?);
        self.flags.push(format!("--track {route}"));
        Ok(())
    }
}

/// Each part has a voice of its own, except in an MPE song, and where a notation program has given one instrument's
/// track a channel for each technique. Drums are left out, unless there is nothing else.
fn groups_by_parts(song: &Song, mapping: &Mapping) -> Vec<Group> {
    let all = || (0..song.parts.len()).collect();
    if mapping.mpe || song.has_zones {
        return vec![Group { parts: all(), name: None }];
    }
    let clues = |part: usize| Clues::of(&[&song.parts[part]], None, mapping);
    let mut played: Vec<usize> = all();
    played.retain(|&part| !clues(part).is_unpitched());
    if played.is_empty() {
        played = all();
    }
    let is_one_player = |&a: &usize, &b: &usize| {
        let [first, second] = [a, b].map(|part| &song.parts[part]);
        first.track == second.track && first.names == second.names && clues(a).names_one_instrument()
    };
    played.chunk_by(is_one_player).map(|parts| Group { parts: parts.into(), name: None }).collect()
}

fn groups_by_routes(song: &Song, mapping: &Mapping) -> Result<Vec<Group>, String> {
    let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (part, voice) in deal(&song.parts, mapping, &[]).into_iter().enumerate() {
        let Some(voice) = voice else { continue };
        let voice = name::fold(&voice)
            .map_err(|_| format!("the pattern `{voice}` needs voices to match: add --voice"))?;
        groups.entry(voice).or_default().push(part);
    }
    if groups.is_empty() {
        let parts: Vec<&Part> = song.parts.iter().collect();
        return Err(format!("no --track or --channel names a part with notes. Those are {}", list(&parts)));
    }
    let mut groups: Vec<_> =
        groups.into_iter().map(|(name, parts)| Group { parts, name: Some(name) }).collect();
    groups.sort_by_key(|group| group.parts[0]);
    Ok(groups)
}

/// The most notes that each group holds at once, and the most power of all together.
fn rehearse(song: &Song, mapping: &Mapping, groups: &[Group]) -> (Vec<usize>, f64) {
    let name = |index: usize| groups[index].name.clone().unwrap_or(format!("v{index}"));
    let mut voices = vec![None; song.parts.len()];
    for (index, group) in groups.iter().enumerate() {
        group.parts.iter().for_each(|&part| voices[part] = Some(name(index)));
    }
    let cast = Cast { voices: vec![CastVoice::new(&name(0), "", 1)], ..Cast::default() };
    let survey = Performance::with_voices(song, mapping, &cast, &voices).survey;
    let most_at_once = |index| survey.demands.get(&name(index)).map_or(1, |demand| demand.most_at_once);
    ((0..groups.len()).map(most_at_once).collect(), survey.most_power)
}

/// That of its instrument, with a number if there are several.
fn voice_names(groups: &[Group], choices: &[Choice]) -> Vec<String> {
    let name = |(index, choice): (usize, &Choice)| {
        let alike =
            |among: &[Choice]| among.iter().filter(|other| other.instrument == choice.instrument).count();
        match &groups[index].name {
            Some(name) => name.clone(),
            None if alike(choices) == 1 => choice.instrument.clone(),
            None => format!("{:.60}{}", choice.instrument, alike(&choices[..=index])),
        }
    };
    choices.iter().enumerate().map(name).collect()
}

/// From the highest instrument on the left to the lowest on the right, as a quartet sits.
fn seats(choices: &[Choice], instruments: &dyn Instruments) -> Vec<f64> {
    let lowest: Vec<f64> = choices
        .iter()
        .map(|choice| instruments.pitches(&choice.instrument).map_or(0.0, |[lowest, _]| lowest))
        .collect();
    let mut order: Vec<usize> = (0..choices.len()).collect();
    order.sort_by(|&a, &b| lowest[b].total_cmp(&lowest[a]));
    let gaps = (choices.len() - 1) as f64;
    let width = SEAT_WIDTH.min(2.0 * OUTER_SEAT / gaps);
    let mut seats = vec![0.0; choices.len()];
    for (place, voice) in order.into_iter().enumerate() {
        seats[voice] = ((place as f64 - gaps / 2.0) * width * 100.0).round() / 100.0;
    }
    seats
}
