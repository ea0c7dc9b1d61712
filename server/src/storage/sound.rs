//! Reads WAV and FLAC files of any rate, depth and number of channels, a block at a time.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};

use super::wav_head::Head;

const UNKNOWN_FORMAT: &str = "this is not a WAV or FLAC file that can be read: convert it to one";

pub struct SoundReader {
    pub rate: u32,
    pub channels: usize,
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    /// Where the next packet should start, in the decoder's frames.
    position: u64,
    /// The last block, and then the start of a frame that is not yet whole.
    samples: Vec<f32>,
}

impl SoundReader {
    pub fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would wait for ever.
        ensure!(path.metadata()?.is_file(), "not an ordinary file");
        let mut file = File::open(path)?;
        let head = Head::read(&mut file)?;
        let source = Box::new(ReadOnlySource::new(Cursor::new(head.bytes).chain(file)));
        let stream = MediaSourceStream::new(source, Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(|error| match error {
                Error::Unsupported(_) => anyhow!(UNKNOWN_FORMAT),
                error => anyhow!("this is not a WAV or FLAC file that can be read ({error})"),
            })?;
        let track = format.default_track(TrackType::Audio);
        let codec =
            track.and_then(|track| track.codec_params.as_ref()?.audio()).context("it holds no sound")?;
        let rate = codec.sample_rate.filter(|&rate| rate > 0).context("it names no sample rate")?;
        let channels = head.channels.or(codec.channels.as_ref().map(|channels| channels.count()));
        let channels = channels.filter(|&count| count > 0).context("it has no channels")?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &Default::default())
            .map_err(|_| {
                anyhow!("its samples are coded in an unknown way: save it as PCM or float WAV, or as FLAC")
            })?;
        Ok(Self { rate, channels, format, decoder, position: 0, samples: Vec::new() })
    }

    /// The next frames, interleaved, with full scale at 1. A file that was cut off ends where it was cut.
    pub fn next_block(&mut self) -> Result<Option<&[f32]>> {
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(None),
            Err(Error::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
            Err(error) => bail!("the file is damaged ({error})"),
        };
        // The reader passes over a frame whose checksum is wrong, which would join two moments that are apart.
        let seconds = self.position as f64 / f64::from(self.rate);
        ensure!(packet.pts.get() as u64 <= self.position, "the file is damaged at {seconds:.3} s");
        self.samples.drain(..self.in_whole_frames());
        let decoded =
            self.decoder.decode(&packet).map_err(|error| anyhow!("the file is damaged ({error})"))?;
        let start = self.samples.len();
        self.samples.resize(start + decoded.samples_interleaved(), 0.0);
        decoded.copy_to_slice_interleaved(&mut self.samples[start..]);
        self.position += decoded.frames() as u64;
        Ok(Some(&self.samples[..self.in_whole_frames()]))
    }

    fn in_whole_frames(&self) -> usize {
        self.samples.len() - self.samples.len() % self.channels
    }
}
