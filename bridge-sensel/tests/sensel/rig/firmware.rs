//! A Morph's side of the protocol: a table of registers and five transactions.

use std::collections::VecDeque;
use std::io::{self, Read};

pub const START: u8 = 1;
pub const MOVE: u8 = 2;
pub const END: u8 = 3;

/// Id, state, x and y in millimetres, and grams.
pub type Finger = (u8, u8, f64, f64, f64);

pub fn frame(microseconds: u32, fingers: &[Finger]) -> Vec<u8> {
    let mut data = [&[4, 0][..], &microseconds.to_le_bytes(), &[0, fingers.len() as u8]].concat();
    for &(id, state, x, y, grams) in fingers {
        data.extend([id, state]);
        data.extend(
            [x * 256.0, y * 256.0, grams * 8.0, 40.0].iter().flat_map(|&raw| (raw as u16).to_le_bytes()),
        );
    }
    data
}

/// What happens to one answer to a request for a frame.
#[derive(Clone, Copy, Debug)]
pub enum Damage {
    StrayByteBefore,
    StrayByteAfter,
    BadChecksum,
    HugeLength,
    WrongCount,
    Refusal,
    CutShort,
    /// Registers return to their defaults, as after a dip in the power.
    Reboot,
}

pub struct Firmware {
    pub registers: [u8; 256],
    pub leds: Vec<u8>,
    /// Frames to send, each with its damage. After them, `resting` repeats.
    pub script: VecDeque<(Vec<u8>, Option<Damage>)>,
    pub resting: Vec<Finger>,
    pub silent: bool,
    pub writes: usize,
    pub frames_sent: u32,
    serial: String,
    unwritten_leds: usize,
}

fn default_registers() -> [u8; 256] {
    let mut registers = [0; 256];
    let values: [(usize, &[u8]); 12] = [
        (0x00, b"S3NS31"),
        (0x06, &[1, 0, 19, 42, 1, 1, 3, 0, 1]),
        (0x10, &[185, 0, 105, 0]),
        (0x14, &230_000u32.to_le_bytes()),
        (0x18, &130_000u32.to_le_bytes()),
        (0x20, &[0xd0, 0x07, 0, 1, 7, 0]),
        (0x28, &[0x0f]),
        (0x40, &[16, 1]),
        (0x47, &[24, 0, 0, 0, 1]),
        (0x57, &[1]),
        (0x81, &[1, 100, 0, 24]),
        (0xa0, &[8, 3, 0, 4]),
    ];
    values.iter().for_each(|(at, value)| registers[*at..][..value.len()].copy_from_slice(value));
    registers
}

fn sum(data: &[u8]) -> u8 {
    data.iter().map(|&byte| u32::from(byte)).sum::<u32>() as u8
}

fn packet(header: &[u8], data: &[u8]) -> Vec<u8> {
    [header, &(data.len() as u16).to_le_bytes(), data, &[sum(data)]].concat()
}

fn take(host: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; count];
    host.read_exact(&mut bytes).map(|()| bytes)
}

fn take_checked(host: &mut impl Read, count: usize) -> io::Result<Option<Vec<u8>>> {
    let data = take(host, count)?;
    Ok((take(host, 1)? == [sum(&data)]).then_some(data))
}

impl Firmware {
    pub fn new(serial: &str) -> Self {
        Self {
            registers: default_registers(),
            leds: vec![0; 24],
            script: VecDeque::new(),
            resting: Vec::new(),
            silent: false,
            writes: 0,
            frames_sent: 0,
            serial: serial.into(),
            unwritten_leds: 0,
        }
    }

    pub fn is_scanning(&self) -> bool {
        self.registers[0x25] == 1
    }

    /// Reads one request and returns its answer.
    pub fn answer(&mut self, host: &mut impl Read) -> io::Result<Vec<u8>> {
        if std::mem::take(&mut self.unwritten_leds) > 0 {
            let length = take(host, 2)?[0];
            let chunk = take_checked(host, length.into())?.filter(|chunk| chunk.len() == self.leds.len());
            return Ok(vec![chunk.map(|chunk| self.leds = chunk).map_or(8, |()| 7)]);
        }
        let [direction, register, size] = take(host, 3)?[..] else { unreachable!() };
        let span = usize::from(register)..usize::from(register) + usize::from(size);
        Ok(match (direction, register, size) {
            (0x81, 0x0f, 0) => packet(&[3, register, 0], &[self.serial.as_bytes(), &[0xff; 3]].concat()),
            (0x81, 0x80, 0) => packet(&[3, register, 0], &self.leds),
            (0x81, 0x26, 0) if self.is_scanning() && self.registers[0x24] == 4 => self.next_frame(),
            (0x81, _, 0) => vec![4, register],
            (0x81, ..) => packet(&[1, register], &self.registers[span]),
            (0x01, 0x80, 0) => {
                let width = take(host, 1)?[0];
                self.unwritten_leds = take_checked(host, width.into())?.map_or(0, |total| total[0].into());
                vec![if self.unwritten_leds > 0 { 7 } else { 8 }, register]
            }
            _ => {
                let Some(data) = take_checked(host, size.into())? else { return Ok(vec![6, register]) };
                self.writes += 1;
                self.registers[span].copy_from_slice(&data);
                if register == 0xe0 {
                    (self.registers, self.leds) = (default_registers(), vec![0; 24]);
                }
                vec![5, register]
            }
        })
    }

    fn next_frame(&mut self) -> Vec<u8> {
        self.frames_sent += 1;
        let resting = || (frame(self.frames_sent * 4000, &self.resting), None);
        let (mut data, damage) = self.script.pop_front().unwrap_or_else(resting);
        if let Some(Damage::WrongCount) = damage {
            data[7] += 1;
        }
        let mut answer = packet(&[3, 0x26, 0], &data);
        match damage {
            Some(Damage::StrayByteBefore) => answer.insert(0, 0x55),
            Some(Damage::StrayByteAfter) => answer.push(3),
            Some(Damage::BadChecksum) => answer[6] ^= 0x10,
            Some(Damage::HugeLength) => answer[4] = 0xff,
            Some(Damage::Refusal) => answer = vec![4],
            Some(Damage::CutShort) => answer.truncate(9),
            Some(Damage::Reboot) => self.registers = default_registers(),
            Some(Damage::WrongCount) | None => {}
        }
        answer
    }
}
