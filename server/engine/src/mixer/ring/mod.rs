//! A voice on a ring of three or more speakers. Its gains are worked out for every frame in which it moves, so
//! there are no steps to hear.

mod course;
mod law;
mod offset;

use std::ops::Range;

use super::config::{Buffer, MAX_BLOCK};
use super::fader::Fader;
use super::gesture::Gesture;
use super::nodes::{AZIMUTH, PANNER, SPREAD};
use super::pan::Narrowing;
use super::sound::Sound;
use course::Course;
use law::{Aim, Gains};
use offset::Offset;

/// The fewest speakers that make a ring.
pub const SMALLEST_RING: usize = 3;
/// From this spread up, a stereo voice has its whole image. Without any it is a point.
const SPREAD_OF_AN_IMAGE: f32 = 0.25;

/// The settings that place a voice on its ring.
#[derive(Clone, Copy)]
pub struct Placement {
    course: Course,
    spread: Fader,
    /// 1 once the azimuth has taken over from the pan.
    panner: Fader,
}

impl Placement {
    fn new(rate: f64) -> Self {
        Self { course: Course::new(rate), spread: Fader::new(0.0, rate), panner: Fader::new(0.0, rate) }
    }

    /// `node` is a place among the later nodes.
    pub fn apply(&mut self, node: usize, gesture: Gesture, in_silence: bool) {
        match node {
            AZIMUTH => {
                self.course.apply(gesture, in_silence || self.panner.glide.value() == 0.0);
                if !self.is_engaged() {
                    self.panner.apply(Gesture::write(gesture.node(), &[1.0]), in_silence);
                }
            }
            SPREAD => self.spread.apply(gesture, in_silence),
            _ => self.panner.apply(gesture, in_silence),
        }
    }

    pub fn fader(&self, node: usize) -> &Fader {
        match node {
            AZIMUTH => &self.course.fader,
            SPREAD => &self.spread,
            _ => &self.panner,
        }
    }

    pub fn is_engaged(&self) -> bool {
        self.fader(PANNER).glide.target() > 0.0
    }

    pub fn stop_ramps(&mut self) {
        [&mut self.course.fader, &mut self.spread, &mut self.panner].into_iter().for_each(Fader::stop_ramp);
    }

    fn is_still(&self) -> bool {
        self.course.is_still() && self.spread.glide.remaining() == 0 && self.panner.glide.remaining() == 0
    }

    fn next(&mut self) -> Aim {
        let [azimuth, former, former_share] = self.course.next();
        Aim {
            azimuth,
            former,
            former_share,
            spread: self.spread.glide.next(),
            engaged: self.panner.glide.next(),
        }
    }
}

pub struct Ring {
    pub placement: Placement,
    narrowing: Narrowing,
    offsets: [Offset; 2],
    /// For each frame of the block. All three are empty in a mixer with too few channels for a ring.
    aims: Vec<Aim>,
    middle: Vec<f32>,
    side: Vec<f32>,
}

impl Ring {
    pub fn new(channels: usize, rate: f64) -> Self {
        let frames = if channels >= SMALLEST_RING { MAX_BLOCK } else { 0 };
        Self {
            placement: Placement::new(rate),
            narrowing: Narrowing::new(rate),
            offsets: [Offset::new(rate); 2],
            aims: vec![Aim::default(); frames],
            middle: vec![0.0; frames],
            side: vec![0.0; frames],
        }
    }

    /// What [`Self::new`] allocates.
    pub fn bytes(channels: usize) -> usize {
        if channels >= SMALLEST_RING { MAX_BLOCK * (size_of::<Aim>() + 2 * size_of::<f32>()) } else { 0 }
    }

    /// Ends all smoothing, and forgets what it has heard.
    pub fn settle(&mut self) {
        self.placement.course.settle();
        self.placement.spread.settle();
        self.placement.panner.settle();
        self.narrowing.restart();
        self.fade_offsets(0);
    }

    /// The voice has been stopped, and its tail lasts so many frames.
    pub fn fade_offsets(&mut self, frames: usize) {
        self.offsets.iter_mut().for_each(|offset| offset.fade(frames));
    }

    /// Moves on by a span of the block. Where the azimuth places the voice, its signals lose their offset.
    pub fn advance(&mut self, span: Range<usize>, signals: [&mut [f32]; 2]) {
        if self.aims.is_empty() {
            return self.skip(span.len());
        }
        let aims = &mut self.aims[span];
        if self.placement.is_still() {
            aims.fill(self.placement.next());
        } else {
            aims.fill_with(|| self.placement.next());
        }
        for (signal, offset) in signals.into_iter().zip(&mut self.offsets) {
            for (sample, aim) in signal.iter_mut().zip(&*aims) {
                *sample -= aim.engaged * offset.next(*sample);
            }
        }
    }

    /// Takes the voice's signals over the same span, behind the faders and before they are panned.
    pub fn take(&mut self, span: Range<usize>, [first, second]: [&mut [f32]; 2]) {
        let Some(aims) = self.aims.get(span.clone()) else { return };
        let middle = &mut self.middle[span.clone()];
        if second.is_empty() {
            return middle.copy_from_slice(first);
        }
        for (frame, (aim, side)) in aims.iter().zip(&mut self.side[span]).enumerate() {
            if aim.engaged > 0.0 {
                let width = (aim.spread / SPREAD_OF_AN_IMAGE).min(1.0);
                [middle[frame], *side] = self.narrowing.next(first[frame], second[frame], width);
            }
        }
    }

    fn skip(&mut self, frames: usize) {
        let Placement { course, spread, panner } = &mut self.placement;
        [&mut course.fader, spread, panner].into_iter().for_each(|fader| fader.glide.skip(frames));
    }

    /// Adds a `share` of a span of the block to the buses of the ring's speakers.
    pub fn add_to(&self, sound: &Sound, speakers: &mut [Buffer], span: Range<usize>, share: f32) {
        let mut gains = Gains::SILENT;
        let mut start = span.start;
        for run in self.aims[span].chunk_by(|a, b| a == b) {
            let aim = run[0];
            let frames = start..start + run.len();
            start = frames.end;
            let add = |bus: &mut Buffer, signal: &[f32], gain: f32| {
                if gain != 0.0 {
                    let samples = bus[frames.clone()].iter_mut().zip(&signal[frames.clone()]);
                    samples.for_each(|(sum, sample)| *sum += gain * sample);
                }
            };
            for (bus, panned) in speakers.iter_mut().zip([&sound.left, &sound.right]) {
                add(bus, panned, share * (1.0 - aim.engaged));
            }
            if aim.engaged > 0.0 {
                gains.aim(aim, speakers.len());
                for (bus, (middle, side)) in speakers.iter_mut().zip(gains.middle.iter().zip(&gains.side)) {
                    add(bus, &self.middle, share * aim.engaged * middle);
                    add(bus, &self.side, share * aim.engaged * side);
                }
            }
        }
    }
}
