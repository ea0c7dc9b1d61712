use std::path::Path;

#[derive(PartialEq)]
pub struct Sound {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
}

impl Sound {
    pub fn read(path: &Path) -> Self {
        let mut reader = hound::WavReader::open(path).unwrap();
        let spec = reader.spec();
        let samples: Vec<f32> = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => {
                let scale = 2_f32.powi(i32::from(spec.bits_per_sample) - 1);
                reader.samples::<i32>().map(|sample| sample.unwrap() as f32 / scale).collect()
            }
        };
        let count = usize::from(spec.channels);
        let channel = |index| samples.iter().skip(index).step_by(count).copied().collect();
        Self { rate: spec.sample_rate, channels: (0..count).map(channel).collect() }
    }

    pub fn seconds(&self) -> f64 {
        self.channels[0].len() as f64 / f64::from(self.rate)
    }

    pub fn between(&self, channel: usize, from: f64, to: f64) -> &[f32] {
        let frame = |seconds: f64| (seconds * f64::from(self.rate)).round() as usize;
        &self.channels[channel][frame(from)..frame(to)]
    }

    pub fn last(&self, seconds: f64) -> &[f32] {
        self.between(0, self.seconds() - seconds, self.seconds())
    }

    /// The first frame that is not 0.
    pub fn onset(&self, channel: usize) -> usize {
        self.channels[channel].iter().position(|&sample| sample != 0.0).expect("there is sound")
    }
}

pub fn peak(samples: &[f32]) -> f32 {
    assert!(samples.iter().all(|sample| sample.is_finite()));
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

pub fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt()
}

/// From 30 to 300 Hz, by the first peak of the autocorrelation that is nearly as high as any.
pub fn pitch(samples: &[f32], rate: u32) -> f64 {
    let (shortest, longest) = (rate as usize / 300, rate as usize / 30);
    let window = &samples[..samples.len() - longest];
    let likeness =
        |lag: usize| window.iter().zip(&samples[lag..]).step_by(4).map(|(a, b)| a * b).sum::<f32>();
    let curve: Vec<f32> = (shortest..longest).map(likeness).collect();
    let best = curve.iter().copied().fold(0.0, f32::max);
    let first = curve.windows(3).position(|run| run[1] > 0.9 * best && run[1] >= run[0].max(run[2])).unwrap();
    f64::from(rate) / (shortest + first + 1) as f64
}
