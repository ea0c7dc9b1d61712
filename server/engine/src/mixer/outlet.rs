//! Where the buses leave the mixer: as interleaved frames, for the device and for the taps.

use super::config::{Buffer, Config};
use super::output::Output;
use super::tap::{Tap, TapSlot};

pub struct Outlet {
    outputs: Vec<Output>,
    recorder: Option<Box<Tap>>,
    listener: Option<Box<Tap>>,
}

impl Outlet {
    pub fn new(config: &Config) -> Self {
        let outputs = vec![Output::new(config.rate, config.limiter); config.channels];
        Self { outputs, recorder: None, listener: None }
    }

    pub fn has_died_away(&self) -> bool {
        self.outputs.iter().all(Output::has_died_away)
    }

    pub fn clear(&mut self) {
        self.outputs.iter_mut().for_each(Output::clear);
    }

    pub fn swap_tap(&mut self, slot: TapSlot, tap: &mut Option<Box<Tap>>) {
        match slot {
            TapSlot::Recorder => std::mem::swap(tap, &mut self.recorder),
            TapSlot::Listener => std::mem::swap(tap, &mut self.listener),
        }
    }

    pub fn write(&mut self, buses: &[Buffer], out: &mut [f32]) {
        interleave(buses, &mut self.outputs, out);
        self.recorder.iter_mut().chain(&mut self.listener).for_each(|tap| tap.write(out));
    }
}

fn interleave(buses: &[Buffer], outputs: &mut [Output], out: &mut [f32]) {
    for (channel, (bus, output)) in buses.iter().zip(outputs).enumerate() {
        for (frame, &sample) in out.chunks_exact_mut(buses.len()).zip(bus) {
            frame[channel] = output.next(sample);
        }
    }
}
