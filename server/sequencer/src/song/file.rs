//! The bytes of a Standard MIDI File, as tracks of events. It mends what sequencers commonly get wrong and says so,
//! and it looks no further into an event that is not used than its length.

use std::ops::Range;

const HEADER: &[u8] = b"MThd";
const TRACK: &[u8] = b"MTrk";
/// A chunk's name and length.
const CHUNK_HEAD: usize = 8;
/// A RIFF or MacBinary wrapper puts the header within this many bytes.
const LONGEST_WRAPPER: usize = 4096;

mod meta {
    pub const TRACK_NAME: u8 = 0x03;
    pub const INSTRUMENT_NAME: u8 = 0x04;
    pub const DEVICE_NAME: u8 = 0x09;
    pub const CHANNEL_PREFIX: u8 = 0x20;
    pub const PORT: u8 = 0x21;
    pub const END_OF_TRACK: u8 = 0x2f;
    pub const TEMPO: u8 = 0x51;
}

#[derive(Clone, Copy)]
pub enum Timing {
    TicksPerBeat(f64),
    TicksPerSecond(f64),
}

/// A track's or an instrument's name, in an encoding that the file does not state.
pub struct Label<'a> {
    pub text: &'a [u8],
    pub is_track_name: bool,
    /// The one that it is meant for, if not all.
    pub channel: Option<usize>,
}

#[derive(Default)]
pub struct Track<'a> {
    /// Each channel message with its tick. One that has a single value ends in 0.
    pub events: Vec<(u64, [u8; 3])>,
    /// Microseconds a beat, from a tick on.
    pub tempos: Vec<(u64, u32)>,
    pub labels: Vec<Label<'a>>,
    /// The number or the name of its port.
    pub port: Option<&'a [u8]>,
    pub last_tick: u64,
    /// The places in the file of values above 127.
    too_high: Vec<usize>,
}

pub struct File<'a> {
    pub timing: Timing,
    pub tracks: Vec<Track<'a>>,
    /// What was mended.
    pub warnings: Vec<String>,
    /// Whether some of it is missing.
    pub is_cut_off: bool,
}

pub fn read(bytes: &[u8]) -> Result<File<'_>, String> {
    if bytes.is_empty() {
        return Err("the file is empty".into());
    }
    let start = find(HEADER, bytes, 0..LONGEST_WRAPPER).ok_or("it does not begin with `MThd`")?;
    let header = bytes.get(start + CHUNK_HEAD..start + CHUNK_HEAD + 6).ok_or("it ends within its header")?;
    let [format, declared, division] = [0, 2, 4].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
    let mut file =
        File { timing: timing(division)?, tracks: Vec::new(), warnings: Vec::new(), is_cut_off: false };

    let mut place = start + CHUNK_HEAD + header.len();
    let mut ill_measured = Vec::new();
    while let Some(body) = next_track(bytes, place) {
        if file.tracks.len() == usize::from(u16::MAX) {
            return Err(format!("it has more than {} tracks", u16::MAX));
        }
        let number = file.tracks.len() + 1;
        let (track, ending) = read_chunk(bytes, body.clone());
        place = match ending {
            Ending::Marked(end) if end == body.end || (end < body.end && is_padded(bytes, end..body.end)) => {
                body.end
            }
            Ending::Unmarked(end) if end == body.end => end,
            Ending::Marked(end) => {
                ill_measured.push(number);
                end
            }
            Ending::Unmarked(end) | Ending::Cut(end) => {
                let tick = track.last_tick;
                file.is_cut_off = true;
                file.warnings.push(format!(
                    "track {number} is cut off at byte {end}, so it plays only to tick {tick}"
                ));
                end
            }
            Ending::Damaged { at, cause } => {
                return Err(format!("track {number}, byte {at}, tick {}: {cause}", track.last_tick));
            }
        };
        file.tracks.push(track);
    }

    if format == 2 && file.tracks.len() > 1 {
        return Err("format 2 holds separate songs: export it as format 0 or 1".into());
    }
    if let Some(number) = ill_measured.first() {
        let others = in_all(ill_measured.len(), "tracks");
        file.warnings
            .push(format!("track {number} is not as long as it says{others}; it is played to its own end"));
    }
    if file.tracks.len() < usize::from(declared) {
        file.is_cut_off = true;
        file.warnings.push(format!("the file ends after {} of its {declared} tracks", file.tracks.len()));
    }
    let mut too_high = file
        .tracks
        .iter()
        .zip(1..)
        .flat_map(|(track, number)| track.too_high.iter().map(move |at| (number, at)));
    if let Some((number, &at)) = too_high.next() {
        let others = in_all(too_high.count() + 1, "such values");
        file.warnings.push(format!(
            "track {number}, byte {at}: the value {} is read as 127, the most that MIDI has{others}",
            bytes[at]
        ));
    }
    Ok(file)
}

fn in_all(count: usize, things: &str) -> String {
    if count > 1 { format!(" ({count} {things} in all)") } else { String::new() }
}

fn timing(division: u16) -> Result<Timing, String> {
    match division.to_be_bytes() {
        [0 | 0x80..=0xff, 0] => Err("its unit of time is zero".into()),
        [0..0x80, _] => Ok(Timing::TicksPerBeat(division.into())),
        [negated, ticks] => {
            let frames = match negated.wrapping_neg() {
                29 => 30.0 / 1.001,
                frames => f64::from(frames),
            };
            Ok(Timing::TicksPerSecond(frames * f64::from(ticks)))
        }
    }
}

fn find(word: &[u8], bytes: &[u8], within: Range<usize>) -> Option<usize> {
    let searched = bytes.get(within.start..within.end.min(bytes.len()))?;
    Some(within.start + searched.windows(word.len()).position(|window| window == word)?)
}

/// Where the next track says that its events are. Other chunks and padding are passed over.
fn next_track(bytes: &[u8], from: usize) -> Option<Range<usize>> {
    let start = find(TRACK, bytes, from..bytes.len())? + CHUNK_HEAD;
    let length = u32::from_be_bytes(bytes.get(start - 4..start)?.try_into().ok()?);
    Some(start..start.saturating_add(length as usize))
}

/// Whether what follows a track's end within its chunk is there, and holds no further track.
fn is_padded(bytes: &[u8], rest: Range<usize>) -> bool {
    rest.end <= bytes.len() && find(TRACK, bytes, rest.start..rest.end + TRACK.len() - 1).is_none()
}

/// How a track's events end, and where in the file.
enum Ending {
    /// With an end-of-track event.
    Marked(usize),
    /// Without one, but after a whole event.
    Unmarked(usize),
    /// Within an event.
    Cut(usize),
    Damaged {
        at: usize,
        cause: &'static str,
    },
}

/// A chunk's length is believed if the next track or the file's end is there. Otherwise its events are read up to
/// the next track.
fn read_chunk(bytes: &[u8], body: Range<usize>) -> (Track<'_>, Ending) {
    if bytes.get(body.end..).is_some_and(|after| after.is_empty() || after.starts_with(TRACK)) {
        return Reader::read(bytes, body);
    }
    let next = find(TRACK, bytes, body.start..bytes.len()).unwrap_or(bytes.len());
    match Reader::read(bytes, body.start..next) {
        marked @ (_, Ending::Marked(_)) => marked,
        _ => Reader::read(bytes, body.start..body.end.min(next)),
    }
}

struct Reader<'a> {
    /// The file, up to the track's limit.
    bytes: &'a [u8],
    place: usize,
    /// By the standard a meta event ends running status, but many files carry it on.
    status: Option<u8>,
    channel_prefix: Option<usize>,
    track: Track<'a>,
}

impl<'a> Reader<'a> {
    fn read(bytes: &'a [u8], within: Range<usize>) -> (Track<'a>, Ending) {
        let bytes = &bytes[..within.end];
        let mut reader =
            Self { bytes, place: within.start, status: None, channel_prefix: None, track: Track::default() };
        while reader.place < bytes.len() {
            if let Err(ending) = reader.event() {
                return (reader.track, ending);
            }
        }
        (reader.track, Ending::Unmarked(bytes.len()))
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], Ending> {
        let taken = self.bytes.get(self.place..self.place + count).ok_or(Ending::Cut(self.bytes.len()))?;
        self.place += count;
        Ok(taken)
    }

    fn byte(&mut self) -> Result<u8, Ending> {
        Ok(self.take(1)?[0])
    }

    /// Seven bits a byte, with the eighth set in all but the last.
    fn number(&mut self) -> Result<usize, Ending> {
        let at = self.place;
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.byte()?;
            number = number << 7 | usize::from(byte & 0x7f);
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Ending::Damaged { at, cause: "a time or a length has more than four bytes" })
    }

    fn data(&mut self) -> Result<&'a [u8], Ending> {
        let length = self.number()?;
        self.take(length)
    }

    fn value(&mut self) -> Result<u8, Ending> {
        let value = self.byte()?;
        if value > 127 {
            self.track.too_high.push(self.place - 1);
        }
        Ok(value.min(127))
    }

    fn event(&mut self) -> Result<(), Ending> {
        let tick = self.track.last_tick + self.number()? as u64;
        let at = self.place;
        match self.byte()? {
            ..0x80 => {
                self.place = at;
                let status =
                    self.status.ok_or(Ending::Damaged { at, cause: "an event has no status byte" })?;
                self.channel_message(tick, status)?;
            }
            status @ 0x80..0xf0 => self.channel_message(tick, status)?,
            0xf0 | 0xf7 => _ = self.data()?,
            // A recorder may have left a port's timecode, song position or clock in the file.
            0xf1 | 0xf3 => _ = self.take(1)?,
            0xf2 => _ = self.take(2)?,
            0xf4..0xf7 | 0xf8..0xff => {}
            0xff => self.meta_event(tick)?,
        }
        self.track.last_tick = tick;
        Ok(())
    }

    fn channel_message(&mut self, tick: u64, status: u8) -> Result<(), Ending> {
        let first = self.value()?;
        let second = if matches!(status, 0xc0..0xe0) { 0 } else { self.value()? };
        self.status = Some(status);
        self.channel_prefix = None;
        self.track.events.push((tick, [status, first, second]));
        Ok(())
    }

    fn meta_event(&mut self, tick: u64) -> Result<(), Ending> {
        match (self.byte()?, self.data()?) {
            (meta::END_OF_TRACK, _) => {
                self.track.last_tick = tick;
                return Err(Ending::Marked(self.place));
            }
            (meta::TEMPO, &[high, middle, low, ..]) => {
                self.track.tempos.push((tick, u32::from_be_bytes([0, high, middle, low])));
            }
            (kind @ (meta::TRACK_NAME | meta::INSTRUMENT_NAME), text) => {
                let is_track_name = kind == meta::TRACK_NAME;
                self.track.labels.push(Label { text, is_track_name, channel: self.channel_prefix });
            }
            (meta::CHANNEL_PREFIX, &[channel]) => {
                self.channel_prefix = (channel < 16).then_some(channel.into())
            }
            (meta::PORT | meta::DEVICE_NAME, port) => _ = self.track.port.get_or_insert(port),
            _ => {}
        }
        Ok(())
    }
}
