//! Listens to what a sink of PulseAudio or PipeWire plays.

use std::io::Read;
use std::process::Stdio;

use crate::support::{BOWED_HERTZ, Process, Server, Studio, pitch, rms, wait_until};

/// The labels of a card that has numbered outputs, and no surround sound.
pub const PLAIN_EIGHT: &str = "aux0,aux1,aux2,aux3,aux4,aux5,aux6,aux7";
const RATE: u32 = 48_000;

pub struct Monitor {
    recorder: Process,
    channels: usize,
}

impl Monitor {
    /// The next `seconds` of each channel.
    fn listen(&mut self, seconds: f64) -> Vec<Vec<f32>> {
        let mut bytes = vec![0; (seconds * f64::from(RATE)) as usize * self.channels * size_of::<f32>()];
        self.recorder.0.stdout.as_mut().unwrap().read_exact(&mut bytes).expect("the sink plays");
        let samples = || bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes);
        (0..self.channels).map(|channel| samples().skip(channel).step_by(self.channels).collect()).collect()
    }

    /// Waits until this output sounds, and the others are 60 dB below it.
    #[track_caller]
    pub fn wait_for_only(&mut self, output: usize) {
        wait_until(&format!("only output {output} sounds"), || {
            let mut levels: Vec<f32> = self.listen(0.05).iter().map(|samples| rms(samples)).collect();
            let own = levels.remove(output - 1);
            own > 1e-3 && levels.iter().all(|&level| level < 1e-3 * own)
        });
    }
}

impl Studio {
    /// `labels` are the sink's own, so that nothing is mixed.
    pub fn monitor(&self, sink: &str, labels: &str) -> Monitor {
        let channels = labels.split(',').count();
        let format = format!("--format=float32le --rate={RATE} --channels={channels} --channel-map={labels}");
        // The time limit ends a read from a sink that has stopped.
        let mut command =
            self.command(&format!("timeout 60 parec -d {sink}.monitor {format} --latency-msec=50"));
        Monitor { recorder: Process(command.stdout(Stdio::piped()).spawn().unwrap()), channels }
    }

    /// A quarter of a second has the right pitch and no gap, within a few tries.
    #[track_caller]
    pub fn assert_card_plays_the_harmonic(&self, sink: &str) {
        let mut monitor = self.monitor(sink, "front-left,front-right");
        wait_until("the card plays the right pitch", || {
            let samples = monitor.listen(0.25).remove(0);
            samples.chunks(200).all(|piece| rms(piece) > 1e-4)
                && (pitch(&samples, RATE) / BOWED_HERTZ - 1.0).abs() < 0.005
        });
    }

    /// The server's tromba is sounding, and the sink is called `card`.
    #[track_caller]
    pub fn assert_eight_channels_keep_apart(&self, server: &Server, labels: &str) {
        let mut monitor = self.monitor("card", labels);
        server.client().play("/voice/tromba/room 0");
        for output in 1..=8 {
            server.client().play(&format!("/voice/tromba/output {output} 1"));
            monitor.wait_for_only(output);
        }
    }
}
