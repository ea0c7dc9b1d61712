//! A song with a voice for each part, as the lines of a score.

use std::collections::BTreeMap;

use stickslip_protocol::score::Line;

use super::cast::Cast;
use super::dealing::{deal, has_routes};
use super::lanes::{Lanes, Routed};
use super::losses;
use super::pairing;
use super::reading::Song;
use super::survey::{Demand, Survey};
use super::timeline::Kind;
use crate::midi::{Mapper, Mapping};

pub struct Performance {
    events: Vec<Routed>,
    mapper: Mapper,
    /// Seconds to the end of the file, where the notes that have none of their own end.
    end: f64,
    pub(super) survey: Survey,
    warnings: Vec<String>,
}

impl Performance {
    /// Without routes in the mapping, the parts are dealt to the cast's voices in turn.
    pub fn new(song: &Song, mapping: &Mapping, cast: &Cast) -> Self {
        let names: Vec<&str> = cast.voices.iter().map(|voice| voice.name.as_str()).collect();
        Self::with_voices(song, mapping, cast, &deal(&song.parts, mapping, &names))
    }

    /// `voices` are those of the song's parts.
    pub(super) fn with_voices(
        song: &Song,
        mapping: &Mapping,
        cast: &Cast,
        voices: &[Option<String>],
    ) -> Self {
        let first_voice = cast.voices.first().map(|voice| &voice.name).filter(|_| !has_routes(mapping));
        let idle_voice = |channel| mapping.voice_of(channel).or(first_voice).cloned();
        let lanes = Lanes::new(&song.parts, voices, mapping.mpe || song.has_zones, idle_voice);

        let mut events: Vec<Routed> =
            song.events.iter().map(|&event| lanes.route(event, song.ports[event.track])).collect();
        events.retain(|routed| routed.ports != 0);
        pairing::mend(&mut events);
        let has_copies =
            |name: &String| cast.voices.iter().any(|voice| voice.name == *name && voice.count > 1);
        let ties: Vec<bool> =
            lanes.voices.iter().map(|voice| !voice.as_ref().is_some_and(has_copies)).collect();
        pairing::order_instants(&mut events, mapping.key_switches, |lane| ties[lane]);
        pairing::mark_notes_apart(&mut events, &lanes.voices);
        let end = events.last().map_or(song.end, |last| last.event.seconds.max(song.end));

        let mapper = || {
            let mut mapper = Mapper::with_voices(mapping, lanes.voices.clone());
            if !song.has_zones {
                lanes.of_parts.iter().for_each(|&lane| mapper.expect_notes(lane));
            }
            let is_seated =
                |voice: &&String| cast.settings.iter().any(|setting| setting.writes(voice, "pan"));
            lanes.voices.iter().flatten().filter(is_seated).for_each(|voice| mapper.keep_seat(voice));
            mapper
        };
        let mut survey = Survey::of(&events, end, mapper());
        // A controller that the user has mapped may draw a bow with no note.
        let is_mapped = |routed: &&Routed| matches!(routed.event.kind(), Kind::Controller { number, .. } if mapping.sends(number));
        survey.last_end =
            events.iter().rfind(is_mapped).map_or(0.0, |routed| routed.event.seconds).max(survey.last_end);
        let mut warnings = Vec::from_iter(losses::of_shared_lanes(song, &lanes, voices));
        warnings.extend(losses::describe(song, mapping, &lanes, &survey));
        Self { events, mapper: mapper(), end, survey, warnings }
    }

    /// When its last note ends. Later lines concern only what still rings.
    pub fn seconds(&self) -> f64 {
        self.survey.last_end
    }

    /// What it asks of each voice or pattern of voices that has notes.
    pub fn demands(&self) -> &BTreeMap<String, Demand> {
        &self.survey.demands
    }

    /// The notes that will not sound as written for a reason in the song or its routes, each with the remedy.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn lines(self) -> impl Iterator<Item = Line> {
        let Self { events, mut mapper, end, .. } = self;
        events.into_iter().map(Some).chain([None]).flat_map(move |routed| {
            let (seconds, messages) = match routed {
                Some(routed @ Routed { event, .. }) => (
                    event.seconds,
                    routed
                        .ports()
                        .flat_map(|port| mapper.map_on(port, &event.bytes, routed.is_apart))
                        .collect(),
                ),
                None => (end, mapper.end_notes()),
            };
            messages.into_iter().map(move |message| Line { number: 0, seconds, message })
        })
    }
}
