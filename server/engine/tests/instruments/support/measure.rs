use std::f64::consts::TAU;

#[derive(Clone, PartialEq)]
pub struct Signal {
    pub samples: Vec<f64>,
    pub rate: f64,
}

pub fn hertz(pitch: f64) -> f64 {
    440.0 * ((pitch - 69.0) / 12.0).exp2()
}

pub fn cents(frequency: f64, wanted: f64) -> f64 {
    1200.0 * (frequency / wanted).log2()
}

pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum()
}

impl Signal {
    pub fn between(&self, from: f64, to: f64) -> Self {
        let samples = self.samples[(from * self.rate) as usize..(to * self.rate) as usize].to_vec();
        Self { samples, ..*self }
    }

    pub fn mean(&self) -> f64 {
        self.samples.iter().sum::<f64>() / self.samples.len() as f64
    }

    pub fn least(&self) -> f64 {
        self.samples.iter().copied().fold(f64::MAX, f64::min)
    }

    pub fn most(&self) -> f64 {
        self.samples.iter().copied().fold(f64::MIN, f64::max)
    }

    pub fn peak(&self) -> f64 {
        self.most().max(-self.least())
    }

    pub fn swing(&self) -> f64 {
        self.most() - self.least()
    }

    fn centred(&self) -> Vec<f64> {
        let mean = self.mean();
        self.samples.iter().map(|sample| sample - mean).collect()
    }

    /// In dB, without the offset.
    pub fn level(&self) -> f64 {
        let squares: f64 = self.centred().iter().map(|sample| sample * sample).sum();
        10.0 * (squares / self.samples.len() as f64).log10()
    }

    /// From one sample to the next.
    pub fn changes(&self) -> Self {
        Self { samples: self.samples.windows(2).map(|pair| pair[1] - pair[0]).collect(), ..*self }
    }

    /// The first peak of the autocorrelation that is nearly as high as any, down to `lowest` hertz. It is
    /// refined over more and more periods. A signal without a period gives 0.
    pub fn pitch(&self, lowest: f64) -> f64 {
        let samples = Autocorrelation(self.centred());
        let curve: Vec<f64> = (0..(self.rate / lowest) as usize).map(|lag| samples.at(lag)).collect();
        let lags = (1..curve.len() - 1).skip_while(|&lag| curve[lag] > 0.0);
        let peaks = lags.filter(|&lag| curve[lag] > curve[lag - 1].max(curve[lag + 1]));
        let peaks: Vec<_> = peaks.map(|lag| samples.summit(lag)).collect();
        let best = peaks.iter().map(|peak| peak.1).fold(0.5, f64::max);
        let Some(&(period, _)) = peaks.iter().find(|peak| peak.1 > 0.9 * best) else { return 0.0 };
        self.rate / samples.refined(period)
    }

    /// The same, if it is known to be within a semitone and a half of this frequency. Three periods are enough.
    pub fn pitch_near(&self, frequency: f64) -> f64 {
        let samples = Autocorrelation(self.centred());
        let period = self.rate / frequency;
        self.rate / samples.refined(samples.peak_near(period, 0.1 * period))
    }

    /// Cents from a MIDI pitch, at this many even steps of a span of seconds.
    pub fn contour(&self, pitch: f64, [from, to]: [f64; 2], steps: usize) -> Self {
        let frequency = hertz(pitch);
        let half = (2.0 / frequency).max(0.01);
        let rate = steps as f64 / (to - from);
        let off = |step: usize| {
            let at = from + (step as f64 + 0.5) / rate;
            cents(self.between(at - half, at + half).pitch_near(frequency), frequency)
        };
        Self { samples: (0..steps).map(off).collect(), rate }
    }

    /// The level of each span of these seconds.
    pub fn envelope(&self, seconds: f64) -> Self {
        let spans = self.samples.chunks_exact((seconds * self.rate) as usize);
        let level = |span: &[f64]| Self { samples: span.to_vec(), ..*self }.level();
        Self { samples: spans.map(level).collect(), rate: 1.0 / seconds }
    }

    /// In dB: it rises with the centre of the spectrum.
    pub fn brightness(&self) -> f64 {
        self.changes().level() - self.level()
    }

    fn windowed(&self) -> Vec<f64> {
        let length = self.samples.len() as f64;
        let shaped = |(index, sample): (usize, f64)| {
            sample * 2.0 / length * (1.0 - (TAU * index as f64 / length).cos())
        };
        self.centred().into_iter().enumerate().map(shaped).collect()
    }

    /// Of the partial at this frequency.
    pub fn amplitude(&self, frequency: f64) -> f64 {
        amplitude(&self.windowed(), frequency / self.rate)
    }

    /// The frequency of the strongest partial within a share of `near`.
    pub fn partial(&self, near: f64, share: f64) -> f64 {
        let windowed = self.windowed();
        let (mut best, mut reach, mut step) = (near, share * near, self.rate / windowed.len() as f64);
        for _ in 0..6 {
            let count = (reach / step).ceil() as i32;
            let tried = (-count..=count).map(|index| best + f64::from(index) * step);
            let tried = tried.map(|frequency| (frequency, amplitude(&windowed, frequency / self.rate)));
            (best, reach, step) = (tried.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0, step, step / 4.0);
        }
        best
    }

    /// Cents from a MIDI pitch: the middle one of the first five partials' errors. It is for short notes, where a mode
    /// of the body that still rings, or pulls one partial aside, would mislead the autocorrelation.
    pub fn middle_partial(&self, pitch: f64) -> f64 {
        let error = |number: f64| cents(self.partial(number * hertz(pitch), 0.07), number * hertz(pitch));
        let mut errors = [1.0, 2.0, 3.0, 4.0, 5.0].map(error);
        errors.sort_by(f64::total_cmp);
        errors[2]
    }

    /// Through a Butterworth high-pass of the sixth order.
    pub fn above(&self, frequency: f64) -> Self {
        let (sin, cos) = (TAU * frequency / self.rate).sin_cos();
        let mut samples = self.centred();
        for pole in [1.0, 3.0, 5.0] {
            let width = sin * (pole * TAU / 24.0).cos();
            let [mut x1, mut x2, mut y1, mut y2] = [0.0; 4];
            for sample in &mut samples {
                let fed = 0.5 * (1.0 + cos) * (*sample - 2.0 * x1 + x2);
                let out = (fed + 2.0 * cos * y1 - (1.0 - width) * y2) / (1.0 + width);
                (x1, x2, y1, y2, *sample) = (*sample, x1, out, y1, out);
            }
        }
        Self { samples, ..*self }
    }

    /// The level in a third of an octave, through three resonant filters, once they have settled.
    pub fn band(&self, centre: f64) -> f64 {
        let (sin, cos) = (TAU * centre / self.rate).sin_cos();
        let width = 0.22 * sin;
        let mut samples = self.centred();
        for _ in 0..3 {
            let [mut x1, mut x2, mut y1, mut y2] = [0.0; 4];
            for sample in &mut samples {
                let out = (width * (*sample - x2) + 2.0 * cos * y1 - (1.0 - width) * y2) / (1.0 + width);
                (x1, x2, y1, y2, *sample) = (*sample, x1, out, y1, out);
            }
        }
        Self { samples: samples.split_off(samples.len() / 4), ..*self }.level()
    }
}

struct Autocorrelation(Vec<f64>);

impl Autocorrelation {
    fn window(&self) -> &[f64] {
        &self.0[..(self.0.len() / 2).min(8192)]
    }

    fn at(&self, lag: usize) -> f64 {
        let window = self.window();
        let later = &self.0[lag..][..window.len()];
        2.0 * dot(window, later) / (dot(window, window) + dot(later, later))
    }

    /// The lag and height of a peak, between samples.
    fn summit(&self, lag: usize) -> (f64, f64) {
        let [before, at, after] = [lag - 1, lag, lag + 1].map(|lag| self.at(lag));
        let offset = 0.5 * (before - after) / (before - 2.0 * at + after);
        (lag as f64 + offset, at - 0.25 * (before - after) * offset)
    }

    fn peak_near(&self, lag: f64, reach: f64) -> f64 {
        let lags = ((lag - reach) as usize..=(lag + reach) as usize + 1).map(|lag| (lag, self.at(lag)));
        let highest = lags.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
        // At the end of the reach there may be only a slope.
        self.summit(highest).0.clamp(highest as f64 - 1.0, highest as f64 + 1.0)
    }

    fn refined(&self, mut period: f64) -> f64 {
        let mut count = 2.0;
        while (count + 1.0) * period < self.window().len() as f64 {
            period = self.peak_near(count * period, 0.1 * period) / count;
            count *= 2.0;
        }
        period
    }
}

/// Goertzel's recurrence.
fn amplitude(windowed: &[f64], cycles_per_sample: f64) -> f64 {
    let factor = 2.0 * (TAU * cycles_per_sample).cos();
    let (last, before) =
        windowed.iter().fold((0.0, 0.0), |(last, before), value| (value + factor * last - before, last));
    f64::sqrt((last * last + before * before - factor * last * before).max(0.0))
}
