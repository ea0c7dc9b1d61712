//! The contacts in a frame, in the Morph's raw units.

/// The content bit for contacts.
pub const CONTACTS: u8 = 0x04;
const MAX_CONTACTS: usize = 16;
const BASE_BYTES: usize = 10;
/// The optional groups of a record, by bit: ellipse, deltas, bounding box and peak.
const GROUP_BYTES: [usize; 4] = [6, 8, 8, 6];

/// What the raw units mean.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The width and the height.
    pub extent: [f64; 2],
    pub per_gram: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Start,
    Move,
    /// Its force is not zero: it repeats the last one.
    End,
}

#[derive(Debug)]
pub struct Contact {
    pub id: u8,
    pub state: State,
    /// From the left and from the top.
    pub position: [u16; 2],
    pub force: u16,
}

#[derive(Debug)]
pub struct Frame {
    /// The Morph's own clock, which wraps every 72 minutes.
    pub microseconds: u32,
    pub contacts: Vec<Contact>,
}

impl Frame {
    /// Goes by the masks in the frame, not by what was asked for.
    pub fn parse(data: &[u8]) -> Result<Self, &'static str> {
        let (&[content, _counter, clock @ .., fields, count], rest) =
            data.split_first_chunk::<8>().ok_or("a frame is too short")?;
        if content & CONTACTS == 0 || fields >> GROUP_BYTES.len() != 0 {
            return Err("a frame has no contacts in a known layout");
        }
        let groups = GROUP_BYTES.iter().enumerate().filter(|(bit, _)| fields >> bit & 1 == 1);
        let size = BASE_BYTES + groups.map(|(_, bytes)| bytes).sum::<usize>();
        let length = size * usize::from(count);
        if usize::from(count) > MAX_CONTACTS
            || rest.len() < length
            || (content == CONTACTS && rest.len() > length)
        {
            return Err("a frame's count of contacts is wrong");
        }
        let contacts = rest[..length].chunks(size).filter_map(contact).collect();
        Ok(Self { microseconds: u32::from_le_bytes(clock), contacts })
    }
}

fn contact(record: &[u8]) -> Option<Contact> {
    let word = |at: usize| u16::from_le_bytes([record[at], record[at + 1]]);
    let state = match record[1] {
        1 => State::Start,
        2 => State::Move,
        3 => State::End,
        _ => return None,
    };
    Some(Contact { id: record[0], state, position: [word(2), word(4)], force: word(6) })
}
