//! A song's parts: each is one channel of one track, and has notes.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use stickslip_protocol::name::MAX_NAME_LENGTH;

use super::file::{File, Track};
use super::timeline::{Event, Kind};
use crate::midi::Mapping;
use crate::midi::channel::cc;

/// Channel 10, whose keys name drums in General MIDI.
pub const DRUMS: usize = 9;
/// A track may rename its instrument at every change of program. Only the first names are read.
const MOST_LABELS: usize = 64;

pub struct Part {
    /// All three from 0.
    pub track: usize,
    pub port: usize,
    pub channel: usize,
    /// The track's name, and then its instrument's.
    pub names: Vec<String>,
    /// How many notes it has on each key, and under each program.
    pub keys: BTreeMap<u8, usize>,
    pub programs: BTreeMap<u8, usize>,
    /// Whether its own track chooses a program, and whether its channel is ever panned off the centre.
    pub sets_its_program: bool,
    pub is_panned: bool,
}

impl Part {
    /// Its keys that play, with how often.
    pub fn played_keys(&self, mapping: &Mapping) -> impl Iterator<Item = (u8, usize)> {
        let is_switch =
            |key| mapping.key_switches.is_some_and(|switches| switches.articulation(key).is_some());
        self.keys.iter().map(|(&key, &count)| (key, count)).filter(move |&(key, _)| !is_switch(key))
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "track {}", self.track + 1)?;
        if let Some(name) = self.names.first() {
            write!(f, " \"{name}\"")?;
        }
        write!(f, ", channel {}", self.channel + 1)
    }
}

/// The port of each track, counted from 0. A track that names none is on the first.
pub fn ports(file: &File) -> Vec<usize> {
    let first: &[u8] = &[0];
    let named: BTreeSet<&[u8]> = file.tracks.iter().filter_map(|track| track.port).collect();
    let numbers: BTreeMap<&[u8], usize> = named.into_iter().zip(0..).collect();
    file.tracks.iter().map(|track| numbers.get(track.port.unwrap_or(first)).copied().unwrap_or(0)).collect()
}

/// In the order of the tracks, and within one of the channels.
pub fn find(file: &File, events: &[Event], ports: &[usize]) -> Vec<Part> {
    let mut parts = BTreeMap::new();
    let mut program_of_track = BTreeMap::new();
    let mut program_of_channel = BTreeMap::new();
    let mut panned = BTreeSet::new();
    for instant in events.chunk_by(|a, b| a.seconds == b.seconds) {
        for event in instant {
            let channel = (ports[event.track], event.channel());
            match event.kind() {
                Kind::Program(program) => {
                    program_of_track.insert((event.track, event.channel()), program);
                    program_of_channel.insert(channel, program);
                }
                // Programs differ in which of these two they take for the centre.
                Kind::Controller { number: cc::PAN, value: ..63 | 65.. } => _ = panned.insert(channel),
                _ => {}
            }
        }
        for event in instant {
            let Kind::NoteOn { key } = event.kind() else { continue };
            let (track, port, channel) = (event.track, ports[event.track], event.channel());
            let part = parts.entry((track, channel)).or_insert_with(|| Part {
                track,
                port,
                channel,
                names: Vec::new(),
                keys: BTreeMap::new(),
                programs: BTreeMap::new(),
                sets_its_program: false,
                is_panned: false,
            });
            *part.keys.entry(key).or_default() += 1;
            if let Some(&program) =
                program_of_track.get(&(track, channel)).or(program_of_channel.get(&(port, channel)))
            {
                *part.programs.entry(program).or_default() += 1;
            }
        }
    }

    let mut parts: Vec<Part> = parts.into_values().collect();
    let is_one_track = parts.iter().all(|part| part.track == parts[0].track);
    // A lone track of several channels holds the whole song, and is named for that.
    let is_named_for_the_song = is_one_track && parts.len() > 1;
    let decode = decoder(file);
    for part in &mut parts {
        part.sets_its_program = program_of_track.contains_key(&(part.track, part.channel));
        part.is_panned = panned.contains(&(part.port, part.channel));
        part.names =
            labels(&file.tracks[part.track], part.channel, is_named_for_the_song).map(&decode).collect();
        part.names.retain(|name| !name.is_empty());
    }
    parts
}

/// Those that are meant for the channel come first, and then the track's name before its instrument's.
fn labels<'a>(track: &Track<'a>, channel: usize, only_its_own: bool) -> impl Iterator<Item = &'a [u8]> {
    let mut labels: Vec<_> = track.labels.iter().take(MOST_LABELS).collect();
    labels.retain(|label| label.channel.map_or(!only_its_own, |own| own == channel));
    labels.sort_by_key(|label| (!label.is_track_name, label.channel.is_none()));
    labels.into_iter().map(|label| label.text)
}

/// Turns a name into text that is safe to print. A file has one encoding, so all its names tell of it.
fn decoder(file: &File) -> impl Fn(&[u8]) -> String {
    let short = |text: &'_ [u8]| text[..text.len().min(4 * MAX_NAME_LENGTH)].to_vec();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for label in file.tracks.iter().flat_map(|track| &track.labels).take(MOST_LABELS) {
        detector.feed(&short(label.text), false);
        detector.feed(b"\n", false);
    }
    let encoding = detector.guess(None, Utf8Detection::Allow);
    move |text| {
        let text = short(text);
        let (name, ..) = encoding.decode(&text);
        let letters = name.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
        letters.take(MAX_NAME_LENGTH).collect::<String>().trim().to_owned()
    }
}
