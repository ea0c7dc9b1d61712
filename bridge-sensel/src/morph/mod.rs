//! A driver for the Morph's contacts and LEDs, over its serial protocol.

mod frame;
mod leds;
mod link;

pub use frame::{Contact, Frame, Scale, State};
use leds::Leds;
pub use link::Fault;
use link::Link;

mod register {
    pub const MAGIC: u8 = 0x00;
    pub const VERSIONS: u8 = 0x06;
    pub const SERIAL: u8 = 0x0f;
    pub const WIDTH: u8 = 0x14;
    pub const HEIGHT: u8 = 0x18;
    pub const FRAME_RATE: u8 = 0x20;
    pub const BUFFERED_FRAMES: u8 = 0x22;
    pub const DETAIL: u8 = 0x23;
    pub const CONTENT: u8 = 0x24;
    pub const SCANNING: u8 = 0x25;
    pub const FRAME: u8 = 0x26;
    pub const MIN_FORCE: u8 = 0x47;
    pub const CONTACT_FIELDS: u8 = 0x4b;
    pub const DYNAMIC_BASELINE: u8 = 0x57;
    pub const LEDS: u8 = 0x80;
    pub const LED_SIZE: u8 = 0x81;
    pub const LED_BRIGHTEST: u8 = 0x82;
    pub const LED_COUNT: u8 = 0x84;
    pub const LENGTH_SHIFT: u8 = 0xa0;
    pub const FORCE_SHIFT: u8 = 0xa1;
    pub const RESET: u8 = 0xe0;
}

const MAGIC: [u8; 6] = *b"S3NS31";
const MEDIUM_DETAIL: u8 = 1;
const LOW_DETAIL: u8 = 2;
const FASTEST_AT_MEDIUM_DETAIL: u16 = 250;
/// Older firmware does not keep LEDs lit, and the oldest loses the ends of contacts while they are written.
const FIRST_FIRMWARE_WITH_LEDS: (u8, u8, u16) = (0, 14, 120);

pub struct Sensor {
    pub scale: Scale,
    /// Present when they are wanted and they work.
    pub leds: Option<Leds>,
}

pub struct Morph {
    link: Link,
    pub serial: String,
    /// Major, minor and build.
    pub firmware: (u8, u8, u16),
}

impl Morph {
    /// Reads its identity and changes nothing.
    pub fn open(path: &str) -> Result<Self, Fault> {
        let mut link = Link::open(path)?;
        greet(&mut link)?;
        let serial = link.read_variable(register::SERIAL)?;
        let serial = serial.into_iter().take_while(u8::is_ascii_graphic).map(char::from).collect();
        let [_protocol, major, minor, low, high, ..] = link.read::<9>(register::VERSIONS)?;
        Ok(Self { link, serial, firmware: (major, minor, u16::from_le_bytes([low, high])) })
    }

    /// Writes every setting that matters, since the documented defaults and the real ones differ.
    pub fn start(&mut self, rate: u16, min_grams: f64, with_leds: bool) -> Result<Sensor, Fault> {
        self.link.write(register::RESET, &[1])?;
        let scale = self.scale()?;
        let leds = if with_leds { self.leds()? } else { None };
        let detail = if rate > FASTEST_AT_MEDIUM_DETAIL { LOW_DETAIL } else { MEDIUM_DETAIL };
        self.link.write(register::CONTENT, &[frame::CONTACTS])?;
        self.link.write(register::CONTACT_FIELDS, &[0])?;
        self.link.write(register::BUFFERED_FRAMES, &[0])?;
        // Left on, it would slowly take the force away from a finger that holds a note.
        self.link.write(register::DYNAMIC_BASELINE, &[0])?;
        self.link.write(register::DETAIL, &[detail])?;
        self.link.write(register::FRAME_RATE, &rate.to_le_bytes())?;
        self.link.write(register::MIN_FORCE, &((min_grams * scale.per_gram) as u16).to_le_bytes())?;
        self.link.write(register::SCANNING, &[1])?;
        if self.link.read(register::DETAIL)? != [detail] {
            tracing::warn!("{} did not keep its scan detail, and may run below {rate} Hz", self.serial);
        }
        Ok(Sensor { scale, leds })
    }

    /// Waits for the next scan.
    pub fn frame(&mut self) -> Result<Frame, Fault> {
        Frame::parse(&self.link.read_variable(register::FRAME)?).map_err(Fault::Garbled)
    }

    pub fn light(&mut self, leds: Leds, levels: &[u16]) -> Result<(), Fault> {
        self.link.write_variable(register::LEDS, &leds.bytes(levels))
    }

    /// Brings the line back into step after a garbled answer.
    pub fn resynchronise(&mut self) -> Result<(), Fault> {
        greet(&mut self.link)
    }

    /// Leaves the Morph as it is when plugged in.
    pub fn stop(&mut self, sensor: &Sensor) -> Result<(), Fault> {
        if let Some(leds) = sensor.leds {
            self.light(leds, &vec![0; leds.count])?;
        }
        self.link.write(register::SCANNING, &[0])?;
        self.link.write(register::RESET, &[1])
    }

    fn scale(&mut self) -> Result<Scale, Fault> {
        let mut unit = |register| self.link.read(register).map(|[shift]| 2f64.powi(shift.into()));
        let (per_millimetre, per_gram) = (unit(register::LENGTH_SHIFT)?, unit(register::FORCE_SHIFT)?);
        let micrometres =
            [self.link.read(register::WIDTH)?, self.link.read(register::HEIGHT)?].map(u32::from_le_bytes);
        if micrometres.contains(&0) {
            return Err(Fault::Garbled("the sensor has no size"));
        }
        Ok(Scale { extent: micrometres.map(|side| f64::from(side) / 1000.0 * per_millimetre), per_gram })
    }

    fn leds(&mut self) -> Result<Option<Leds>, Fault> {
        let [count] = self.link.read(register::LED_COUNT)?.map(usize::from);
        let brightest = u16::from_le_bytes(self.link.read(register::LED_BRIGHTEST)?);
        let [bytes_each] = self.link.read(register::LED_SIZE)?.map(usize::from);
        if count == 0 || !(1..=2).contains(&bytes_each) || self.firmware < FIRST_FIRMWARE_WITH_LEDS {
            tracing::warn!("{} cannot light its LEDs; newer firmware may help", self.serial);
            return Ok(None);
        }
        let brightest = if bytes_each == 1 { brightest.min(u8::MAX.into()) } else { brightest };
        Ok(Some(Leds { count, bytes_each, brightest }))
    }
}

/// The rest of an old answer may arrive after the drain, so a garbled greeting is tried again.
fn greet(link: &mut Link) -> Result<(), Fault> {
    for _ in 0..3 {
        link.drain()?;
        match link.read(register::MAGIC) {
            Ok(MAGIC) => return Ok(()),
            Ok(_) | Err(Fault::Garbled(_)) => {}
            Err(fault) => return Err(fault),
        }
    }
    Err(Fault::Garbled("the device does not answer as a Morph does"))
}
