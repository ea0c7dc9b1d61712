//! ALSA cards whose samples cpal cannot make, such as the three bytes of many on USB.
//!
//! ALSA's `plug` converts the samples. It gets the card's own rate and channels, so it changes nothing else.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};

use alsa::pcm::{Access, Format, Frames, HwParams, IO};
use alsa::{PCM, ValueOr};
use anyhow::{Result, anyhow};
use stickslip_priority as priority;

use super::config::needed_channels;
use crate::audio::options::Options;
use crate::audio::stream::{Running, State};
use crate::audio::system::frames::{Reader, Writer};
use crate::audio::system::host::Direction;

/// As many as cpal takes.
const PERIODS: Frames = 2;
/// How soon the thread notices that it is to stop, if the card hangs.
const WAIT_MILLISECONDS: u32 = 100;

pub struct Card {
    pub rate: u32,
    pub width: usize,
    pcm: PCM,
    block: usize,
}

impl Card {
    /// Nothing if cpal can run the card as it is.
    pub fn open(id: &str, direction: Direction, options: &Options) -> Result<Option<Self>> {
        let way =
            if direction == Direction::Output { alsa::Direction::Playback } else { alsa::Direction::Capture };
        let (width, rate) = {
            let bare = PCM::new(id, way, true).map_err(explain)?;
            let offer = HwParams::any(&bare)?;
            let most = offer.get_channels_max()?;
            let needed = needed_channels(direction, options, most as usize)? as u32;
            let width = (needed..most).find(|&width| offer.test_channels(width).is_ok()).unwrap_or(most);
            offer.set_channels(width)?;
            let of_cpal = [Format::float(), Format::s32(), Format::s24(), Format::s16()];
            if of_cpal.into_iter().any(|format| offer.test_format(format).is_ok())
                && offer.test_access(Access::RWInterleaved).is_ok()
            {
                return Ok(None);
            }
            (width, offer.set_rate_near(options.rate, ValueOr::Nearest)?)
        };
        let pcm = PCM::new(&format!("plug:{{SLAVE=\"{id}\"}}"), way, true).map_err(explain)?;
        let block = configure(&pcm, width, rate, options.block as Frames)?;
        Ok(Some(Self { rate, width: width as usize, pcm, block }))
    }

    pub fn play(self, mut writer: Writer) -> Result<Box<dyn Running>> {
        let mut samples = vec![0.0; self.block * self.width];
        let mut written = samples.len();
        self.run("audio", priority::for_sound, move |card| {
            if written == samples.len() {
                writer.fill(&mut samples, |sample| sample);
                written = 0;
            }
            written += card.width * card.floats().writei(&samples[written..])?;
            Ok(())
        })
    }

    pub fn record(self, mut reader: Reader) -> Result<Box<dyn Running>> {
        let mut samples = vec![0.0; self.block * self.width];
        self.run("capture", priority::for_capture, move |card| {
            let frames = card.floats().readi(&mut samples)?;
            reader.take(&samples[..frames * card.width], |sample| sample);
            Ok(())
        })
    }

    /// Unlike `io_f32`, this does not allocate to check the format.
    fn floats(&self) -> IO<'_, f32> {
        // SAFETY: `configure` has chosen floats, and each transfer drops this before the next begins.
        unsafe { self.pcm.io_unchecked() }
    }

    /// Calls `transfer` whenever the card is ready for it.
    fn run(
        self,
        name: &str,
        raise_priority: fn(),
        mut transfer: impl FnMut(&Self) -> alsa::Result<()> + Send + 'static,
    ) -> Result<Box<dyn Running>> {
        let is_wanted = Arc::new(AtomicBool::new(true));
        let goes_on = Arc::clone(&is_wanted);
        let thread = thread::Builder::new().name(name.into()).spawn(move || -> alsa::Result<()> {
            raise_priority();
            while goes_on.load(Relaxed) {
                // A card starts with its first transfer, also after it has run dry or over.
                let is_stopped = self.pcm.state() == alsa::pcm::State::Prepared;
                let is_ready = if is_stopped { Ok(true) } else { self.pcm.wait(Some(WAIT_MILLISECONDS)) };
                match is_ready.and_then(|is_ready| if is_ready { transfer(&self) } else { Ok(()) }) {
                    Err(error) if error.errno() != libc::EAGAIN => self.pcm.try_recover(error, true)?,
                    Ok(()) | Err(_) => {}
                }
            }
            Ok(())
        })?;
        Ok(Box::new(Transfers { is_wanted, thread: Some(thread) }))
    }
}

/// Returns the frames in a block.
fn configure(pcm: &PCM, width: u32, rate: u32, block: Frames) -> alsa::Result<usize> {
    let hardware = HwParams::any(pcm)?;
    hardware.set_access(Access::RWInterleaved)?;
    hardware.set_format(Format::float())?;
    hardware.set_channels(width)?;
    hardware.set_rate(rate, ValueOr::Nearest)?;
    let block = hardware.set_period_size_near(block, ValueOr::Nearest)?;
    let buffer = hardware.set_buffer_size_near(PERIODS * block)?;
    pcm.hw_params(&hardware)?;
    let software = pcm.sw_params_current()?;
    let is_output = pcm.info()?.get_stream() == alsa::Direction::Playback;
    software.set_start_threshold(if is_output { buffer.min(PERIODS * block) } else { 1 })?;
    software.set_avail_min(block)?;
    pcm.sw_params(&software)?;
    Ok(block as usize)
}

fn explain(error: alsa::Error) -> anyhow::Error {
    match error.errno() {
        libc::ENOENT | libc::ENODEV => anyhow!("ALSA finds no sound card for it"),
        libc::EBUSY | libc::EAGAIN => anyhow!("another program is using it"),
        code => std::io::Error::from_raw_os_error(code).into(),
    }
}

struct Transfers {
    is_wanted: Arc<AtomicBool>,
    thread: Option<JoinHandle<alsa::Result<()>>>,
}

impl Running for Transfers {
    fn check(&mut self) -> State {
        if self.thread.as_ref().is_none_or(JoinHandle::is_finished) { State::Lost } else { State::Working }
    }
}

impl Drop for Transfers {
    /// The card is free when this returns.
    fn drop(&mut self) {
        self.is_wanted.store(false, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}
