//! The flags that say what a render writes, and what follows from them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use stickslip_engine::mixer::Config;
use stickslip_protocol::Pattern;

use super::trace;
use crate::storage::flac;
use crate::storage::sound_file::{Container, SoundFormat};
use crate::storage::wav::{self, FLOAT_BITS};

const FLAC_BITS: u16 = 24;

#[derive(clap::Args)]
pub struct OutputArgs {
    /// The sound file to write, WAV or FLAC by its name. `-` sends WAV to standard output
    #[arg(short, long, value_name = "OUT.wav|OUT.flac|-")]
    pub output: PathBuf,
    /// The size of a sample. 16 and 24 are dithered, and 32 is float [default: 32, or 24 in FLAC]
    #[arg(long, value_parser = PossibleValuesParser::new(["16", "24", "32"]).try_map(|bits| bits.parse::<u16>()))]
    bits: Option<u16>,
    /// Also write each voice and the room into this folder. They add up to the mix before the limiter
    #[arg(long, value_name = "DIR")]
    pub stems: Option<PathBuf>,
    /// Write a parameter or signal to the CSV file
    #[arg(long, value_name = "ADDRESS", value_parser = trace::parse_address)]
    pub trace: Vec<Pattern>,
    /// The CSV file [default: beside the sound file]
    #[arg(long, value_name = "CSV", requires = "trace")]
    trace_out: Option<PathBuf>,
    /// The CSV file's rows a second [default: one for every sample]
    #[arg(long, value_name = "HZ", requires = "trace", allow_negative_numbers = true)]
    pub trace_rate: Option<f64>,
}

impl OutputArgs {
    /// Whether the sound goes to standard output.
    pub fn is_piped(&self) -> bool {
        ["-", "/dev/stdout"].iter().any(|name| self.output.as_os_str() == *name)
    }

    /// A name or a number of channels that suits no format gets WAV, with a warning.
    pub fn format(
        &self,
        &Config { rate, channels, .. }: &Config,
        frames: Option<u64>,
    ) -> Result<SoundFormat> {
        let name = self.output.display();
        let extension = self.output.extension().map(|extension| extension.to_string_lossy().to_lowercase());
        let container = match extension.as_deref() {
            Some("flac") if channels <= flac::MOST_CHANNELS => Container::Flac,
            Some("flac") => {
                let most = flac::MOST_CHANNELS;
                tracing::warn!("{name} will hold WAV, since FLAC has {most} channels at most: name it .wav");
                Container::Wav
            }
            _ if !wav::suits_name(&self.output) => {
                tracing::warn!(
                    "{name} will hold WAV, whatever its name says: the formats are .wav and .flac"
                );
                Container::Wav
            }
            _ => Container::Wav,
        };
        let is_flac = container == Container::Flac;
        let bits = self.bits.unwrap_or(if is_flac { FLAC_BITS } else { FLOAT_BITS });
        ensure!(!is_flac || bits != FLOAT_BITS, "FLAC holds no floats: give --bits 16 or 24, or write WAV");
        Ok(SoundFormat { container, rate, channels, bits, frames })
    }

    /// Refuses to write over any of the `sources`, each of which comes with what it is.
    pub fn claim(&self, sources: [(&Option<PathBuf>, &'static str); 2]) -> Result<FilesInUse> {
        let trace_path = self.trace_path()?;
        // The other files may be meant to go into it too.
        if let Some(folder) = &self.stems {
            fs::create_dir_all(folder)
                .with_context(|| format!("--stems: cannot make the folder {}", folder.display()))?;
        }
        let mut in_use = FilesInUse::default();
        for (path, what) in sources {
            in_use.0.extend(path.as_deref().map(|path| (resolved(path), what)));
        }
        if !self.is_piped() {
            in_use.claim(&self.output, "output")?;
        }
        trace_path.iter().try_for_each(|path| in_use.claim(path, "trace"))?;
        Ok(in_use)
    }

    /// Nothing if nothing is traced.
    pub fn trace_path(&self) -> Result<Option<PathBuf>> {
        if self.trace.is_empty() {
            return Ok(None);
        }
        ensure!(
            self.trace_out.is_some() || !self.is_piped(),
            "--trace needs --trace-out when the sound is piped"
        );
        Ok(Some(self.trace_out.clone().unwrap_or_else(|| self.output.with_extension("csv"))))
    }
}

/// The files that a render reads or has begun to write, so that it writes over none of them.
#[derive(Default)]
pub struct FilesInUse(Vec<(PathBuf, &'static str)>);

impl FilesInUse {
    pub fn has(&self, path: &Path) -> bool {
        let place = resolved(path);
        self.0.iter().any(|(used, _)| *used == place)
    }

    /// Adds one that is to be written.
    pub fn claim(&mut self, path: &Path, what: &'static str) -> Result<()> {
        let place = resolved(path);
        let is_device = fs::metadata(path).is_ok_and(|found| !found.is_file());
        if let Some((_, other)) = self.0.iter().find(|(used, _)| *used == place && !is_device) {
            anyhow::bail!("the {what} would overwrite the {other}, {}", path.display());
        }
        self.0.push((place, what));
        Ok(())
    }
}

/// One spelling for each file, whether it exists yet or not.
fn resolved(path: &Path) -> PathBuf {
    let in_its_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_its_folder).unwrap_or_else(|| path.to_owned())
}
