//! All that a render writes: the mix, the stems and the trace. No file takes its name until every one is whole.

use std::io;

use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};
use stickslip_engine::mixer::MAX_BLOCK;

use super::ending::{Fade, Tail};
use super::input::TakenChannels;
use super::output_args::{FilesInUse, OutputArgs};
use super::stems::StemFiles;
use super::trace::Trace;
use crate::offline::{Offline, Sink};
use crate::process::{self, StandardOutput};
use crate::storage::partial_file::PartialFile;
use crate::storage::sound_file::SoundFile;

pub struct OutputFiles {
    sound: SoundFile,
    stems: Option<StemFiles>,
    trace: Option<Trace>,
    /// Set once the last message has been played.
    tail: Option<Tail>,
    fade: Fade,
    /// It shows only on a terminal, and goes when it is dropped.
    progress: ProgressBar,
    taken: TakenChannels,
}

/// What is known of a render before it begins.
pub struct Job {
    pub in_use: FilesInUse,
    /// Up to the last message, or to the end if the length was given.
    pub frames: u64,
    pub is_length_given: bool,
    /// Where the sound goes, if it is piped.
    pub pipe: Option<StandardOutput>,
}

impl OutputFiles {
    pub fn create(args: &OutputArgs, job: Job, offline: &mut Offline) -> Result<Self> {
        process::survive_size_limit();
        let format = args.format(offline.mixer.config(), job.is_length_given.then_some(job.frames))?;

        let trace = args
            .trace_path()?
            .map(|path| Trace::create(&path, &args.trace, args.trace_rate, format.rate))
            .transpose()?;
        let stems =
            args.stems.as_ref().map(|folder| StemFiles::new(folder, format, job.in_use)).transpose()?;
        if stems.is_some() {
            offline.mixer.keep_stems();
        }
        let sound = match job.pipe {
            Some(pipe) => SoundFile::new("to standard output".into(), pipe.file, pipe.can_seek, format, 0)?,
            None => SoundFile::create(&args.output, format, 0)?,
        };
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")?;
        let progress = ProgressBar::new(job.frames).with_style(style);
        Ok(Self {
            sound,
            stems,
            trace,
            tail: None,
            fade: Fade::default(),
            progress,
            taken: TakenChannels::default(),
        })
    }

    /// Plays on from the last message until the sound is over. The last ramp arrives at `ramps_end` seconds.
    pub fn ring_out(&mut self, ramps_end: f64, offline: &mut Offline) -> Result<()> {
        self.tail = Some(Tail::new(&offline.mixer, ramps_end));
        while offline.sequencer.unfinished() > 0 || !offline.mixer.has_died_away() {
            let position = offline.mixer.position();
            self.fade = self.tail.as_ref().map(|tail| tail.fade_from(position)).unwrap_or_default();
            if let Some(end) = self.fade.end() {
                return offline.play_until(end, self);
            }
            offline.play_until(position + MAX_BLOCK as u64, self)?;
        }
        Ok(())
    }

    pub fn finish(self, offline: &Offline) -> Result<()> {
        self.progress.finish_and_clear();
        offline.input.iter().for_each(|input| self.taken.warn_of_the_others(input));
        let mut whole = Vec::new();
        let has_other_files = self.has_other_files();
        whole.extend(self.trace.map(|trace| trace.finish(offline.sequencer.roster())).transpose()?);
        whole.extend(self.stems.map(StemFiles::finish).transpose()?.into_iter().flatten());
        whole.extend(self.sound.finish().map_err(|error| explain(error, has_other_files))?);
        whole.into_iter().try_for_each(PartialFile::keep)
    }

    fn has_other_files(&self) -> bool {
        self.stems.is_some() || self.trace.is_some()
    }
}

/// A reader that closes the pipe has heard enough, and that is no failure unless other files are lost by it.
fn explain(error: anyhow::Error, has_other_files: bool) -> anyhow::Error {
    let is_closed =
        error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe);
    if is_closed && has_other_files {
        return anyhow!("the pipe was closed before the end, so no stems and no trace were written");
    }
    error
}

impl Sink for OutputFiles {
    fn next_look(&self) -> Option<u64> {
        self.trace.as_ref().map(Trace::next_row)
    }

    fn write(&mut self, samples: &[f32], offline: &Offline) -> Result<()> {
        let mixer = &offline.mixer;
        let channels = mixer.config().channels;
        let start = mixer.position() - (samples.len() / channels) as u64;
        let written = self.sound.write(&self.fade.applied(samples, start, channels));
        written.map_err(|error| explain(error, self.has_other_files()))?;
        if let Some((files, stems)) = self.stems.as_mut().zip(mixer.stems()) {
            files.write(stems, start, &self.fade)?;
        }
        if mixer.position().is_multiple_of(MAX_BLOCK as u64) {
            self.progress.set_position(mixer.position());
        }
        self.tail.iter_mut().for_each(|tail| tail.hear(samples, mixer));
        self.taken.note(offline.sequencer.roster());
        self.trace.as_mut().map_or(Ok(()), |trace| trace.write_row_if_due(offline))
    }
}
