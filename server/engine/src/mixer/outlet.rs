//! Where the buses leave the mixer: as interleaved frames, for the device and for the taps.

use super::config::{Buffer, Config, MAX_BLOCK};
use super::leftover::Leftover;
use super::output::{Output, Overload};
use super::tap::{Tap, TapSlot};

pub struct Outlet {
    outputs: Vec<Output>,
    listener: Option<Box<Tap>>,
    recorder: Option<Box<Tap>>,
    /// A take has filters of its own, so that they can start empty, as its replay's do, with no click in the hall.
    take_outputs: Vec<Output>,
    take_frames: Vec<f32>,
    /// It is heard, but was silenced before the take began.
    unrecorded: Leftover,
}

impl Outlet {
    pub fn new(config: &Config) -> Self {
        let outputs = vec![Output::new(config.rate, config.limiter); config.channels];
        Self {
            take_outputs: outputs.clone(),
            outputs,
            listener: None,
            recorder: None,
            take_frames: vec![0.0; MAX_BLOCK * config.channels],
            unrecorded: Leftover::new(config.channels),
        }
    }

    pub fn has_died_away(&self) -> bool {
        self.unrecorded.is_over() && self.outputs.iter().all(Output::has_died_away)
    }

    pub fn overload(&self) -> Option<Overload> {
        self.outputs.iter().filter_map(Output::overload).min_by(|a, b| a.cured_by.total_cmp(&b.cured_by))
    }

    /// The take goes on from what is being heard.
    pub fn begin_take_in_sound(&mut self) {
        self.take_outputs.clone_from_slice(&self.outputs);
    }

    /// The take starts from nothing. Returns the place for what must still be heard of earlier sounds.
    pub fn begin_take_in_silence(&mut self) -> &mut Leftover {
        self.take_outputs.iter_mut().for_each(Output::clear);
        &mut self.unrecorded
    }

    pub fn swap_tap(&mut self, slot: TapSlot, tap: &mut Option<Box<Tap>>) {
        match slot {
            TapSlot::Recorder => std::mem::swap(tap, &mut self.recorder),
            TapSlot::Listener => std::mem::swap(tap, &mut self.listener),
        }
    }

    pub fn record_input(&mut self, frames: &[f32]) {
        if let Some(recorder) = &mut self.recorder {
            recorder.write_input(frames);
        }
    }

    pub fn write(&mut self, buses: &mut [Buffer], out: &mut [f32]) {
        if let Some(recorder) = &mut self.recorder {
            let frames = &mut self.take_frames[..out.len()];
            interleave(buses, &mut self.take_outputs, frames);
            recorder.write(frames);
        }
        self.unrecorded.add_to(buses, out.len() / buses.len());
        interleave(buses, &mut self.outputs, out);
        if let Some(listener) = &mut self.listener {
            listener.write(out);
        }
    }
}

fn interleave(buses: &[Buffer], outputs: &mut [Output], out: &mut [f32]) {
    for (channel, (bus, output)) in buses.iter().zip(outputs).enumerate() {
        for (frame, &sample) in out.chunks_exact_mut(buses.len()).zip(bus) {
            frame[channel] = output.next(sample);
        }
    }
}
