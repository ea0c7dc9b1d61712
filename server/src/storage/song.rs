//! Standard MIDI files, as lines of a score.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::Path;

use anyhow::{Context, anyhow, bail, ensure};
use midly::live::LiveEvent;
use midly::{Format, Header, MetaMessage, MidiMessage, Timing, TrackEventKind};
use stickslip_protocol::score::Line;
use stickslip_sequencer::midi::{Mapper, Mapping};

const MAX_BYTES: usize = 16 << 20;
/// A file's tempo until it sets one: 120 beats a minute.
const USUAL_SECONDS_PER_BEAT: f64 = 0.5;
/// Channel 10, whose keys name drums in General MIDI.
const DRUMS: usize = 9;

pub fn is_song(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["mid", "midi", "smf", "kar", "rmi"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

struct Event {
    seconds: f64,
    channel: usize,
    message: MidiMessage,
}

impl Event {
    /// As a port would deliver it.
    fn bytes(&self) -> Vec<u8> {
        let event = LiveEvent::Midi { channel: (self.channel as u8).into(), message: self.message };
        let mut bytes = Vec::new();
        event.write_std(&mut bytes).expect("a vector takes any bytes");
        bytes
    }
}

pub struct Song {
    events: Vec<Event>,
    mapper: Mapper,
    seconds: f64,
}

impl Song {
    /// Without `--channel`, the channels that have notes are dealt to `voices` in turn.
    pub fn read(file: impl Read, mapping: &Mapping, voices: &[String]) -> anyhow::Result<Self> {
        let mut bytes = Vec::new();
        file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() <= MAX_BYTES, "a MIDI file has at most {} MB", MAX_BYTES >> 20);
        ensure!(!voices.is_empty(), "a song needs a voice to play it, such as --voice v=bowed-string:6");
        let (header, ticked) = parse(&bytes).context("cannot read it as a MIDI file")?;
        let (mut events, seconds) = timeline(header, ticked)?;
        drop_stale_note_offs(&mut events);
        let mut dealt = deal(&events, mapping, voices);
        // A channel without notes may be the master of an MPE zone, so it gets a voice too.
        let mapper =
            Mapper::new(mapping, |channel| dealt.remove(&channel).unwrap_or(voices.first()).cloned());
        Ok(Self { mapper, events, seconds })
    }

    /// The time of its last event.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Notes still held at the end are released there.
    pub fn lines(self) -> impl Iterator<Item = Line> {
        let Self { events, mut mapper, seconds: end } = self;
        events.into_iter().map(Some).chain([None]).flat_map(move |event| {
            let (seconds, messages) = match event {
                Some(event) => (event.seconds, mapper.map(&event.bytes())),
                None => (end, mapper.release_all()),
            };
            messages.into_iter().map(move |message| Line { number: 0, seconds, message })
        })
    }
}

/// Each event of every track, with its tick.
type Ticked<'a> = Vec<(u64, TrackEventKind<'a>)>;

/// It allows the liberties that sequencers take, and refuses whatever would lose a note.
fn parse(bytes: &[u8]) -> anyhow::Result<(Header, Ticked<'_>)> {
    let cause = |error: midly::Error| anyhow!("{}", error.kind());
    let (header, tracks) = midly::parse(bytes).map_err(cause)?;
    let (mut missing, mut ticked) = (tracks.size_hint().0, Vec::new());
    for track in tracks {
        let mut track = match track {
            // Padding follows the last track.
            Err(_) if missing == 0 => break,
            track => track.map_err(cause)?,
        };
        missing = missing.saturating_sub(1);
        let (mut tick, mut status) = (0, None);
        while let Some(event) = track.next().transpose().map_err(cause)? {
            tick += u64::from(event.delta.as_int());
            ticked.push((tick, event.kind));
            if event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack) {
                break;
            }
            // By the standard a meta event ends running status, but many files carry it on.
            status = track.running_status().or(status);
            *track.running_status_mut() = status;
        }
    }
    ensure!(missing == 0, "it lacks {missing} of its tracks");
    Ok((header, ticked))
}

/// The events in time order, and the time at which the longest track ends.
fn timeline(header: Header, mut ticked: Ticked) -> anyhow::Result<(Vec<Event>, f64)> {
    ensure!(header.format != Format::Sequential, "format 2 holds separate songs: export it as format 0 or 1");
    let (mut seconds_per_tick, ticks_per_beat) = match header.timing {
        Timing::Metrical(ticks) if ticks > 0 => {
            (USUAL_SECONDS_PER_BEAT / f64::from(ticks.as_int()), Some(f64::from(ticks.as_int())))
        }
        Timing::Timecode(frames, ticks) if ticks > 0 => {
            (1.0 / (f64::from(frames.as_f32()) * f64::from(ticks)), None)
        }
        _ => bail!("the file's unit of time is zero"),
    };
    ticked.sort_by_key(|(tick, _)| *tick);
    // Times count from the last change of tempo, so rounding does not add up.
    let (mut tempo_tick, mut tempo_seconds, mut seconds) = (0, 0.0, 0.0);
    let mut events = Vec::new();
    for (tick, kind) in ticked {
        seconds = tempo_seconds + (tick - tempo_tick) as f64 * seconds_per_tick;
        match (kind, ticks_per_beat) {
            (TrackEventKind::Midi { channel, message }, _) => {
                events.push(Event { seconds, channel: channel.as_int().into(), message });
            }
            (TrackEventKind::Meta(MetaMessage::Tempo(microseconds)), Some(ticks)) => {
                (tempo_tick, tempo_seconds) = (tick, seconds);
                seconds_per_tick = f64::from(microseconds.as_int()) * 1e-6 / ticks;
            }
            _ => {}
        }
    }
    Ok((events, seconds))
}

/// A repeated key is often written as the new note's start and then the old note's end, which would cut the
/// new one short. So where notes on one key overlap, only the last end counts.
fn drop_stale_note_offs(events: &mut Vec<Event>) {
    let mut histories: BTreeMap<_, Vec<(usize, bool)>> = BTreeMap::new();
    for (index, event) in events.iter().enumerate() {
        let (key, starts) = match event.message {
            MidiMessage::NoteOn { key, vel } => (key, vel > 0),
            MidiMessage::NoteOff { key, .. } => (key, false),
            _ => continue,
        };
        histories.entry((event.channel, key)).or_default().push((index, starts));
    }
    let mut stale = BTreeSet::new();
    for history in histories.values() {
        let mut open = 0usize;
        let mut ends_left = history.iter().filter(|(_, starts)| !starts).count();
        let mut starts_left = history.len() - ends_left;
        for &(index, starts) in history {
            if starts {
                (open, starts_left) = (open + 1, starts_left - 1);
                continue;
            }
            (open, ends_left) = (open.saturating_sub(1), ends_left - 1);
            // A file that lacks an end must not hold its note for ever.
            if open > 0 && ends_left >= open + starts_left {
                stale.insert(index);
            }
        }
    }
    let mut indices = 0..;
    events.retain(|_| indices.next().is_some_and(|index| !stale.contains(&index)));
}

/// The voice of each channel that has notes, or nothing if it is left out.
fn deal<'a>(
    events: &[Event],
    mapping: &Mapping,
    voices: &'a [String],
) -> BTreeMap<usize, Option<&'a String>> {
    let notes = events.iter().filter(|event| matches!(event.message, MidiMessage::NoteOn { .. }));
    let mut used: BTreeSet<usize> = notes.map(|event| event.channel).collect();
    let mut dealt = BTreeMap::new();
    if used.len() > 1 && used.remove(&DRUMS) {
        dealt.insert(DRUMS, None);
        if mapping.routes.is_empty() && !mapping.mpe {
            tracing::info!("channel 10 is taken for drums and left out, unless it is part of an MPE zone");
        }
    }
    for (channel, voice) in used.into_iter().zip(voices.iter().cycle()) {
        dealt.insert(channel, Some(voice));
    }
    dealt
}
