//! The voices, and how they are simulated and mixed.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use clap::builder::RangedU64ValueParser;
use stickslip_engine::memory::MEGABYTE;
use stickslip_engine::mixer::MAX_CHANNELS;

use super::vectors::VectorsArgs;
use crate::driver::Folders;
use crate::limits;
use crate::process::address_space_cap;
use crate::storage::catalog::VoiceOption;
use crate::storage::tunings::TuningFolder;

const DEFAULT_RATE: u32 = 48_000;

/// What `serve` and `render` share.
#[derive(Args, Debug, Clone)]
pub struct EngineArgs {
    /// Start a voice. The instrument is a name or a path, and COUNT is its polyphony
    #[arg(long, value_name = "NAME=INSTRUMENT[:COUNT]")]
    pub voice: Vec<VoiceOption>,
    /// Offer each DIR/NAME.toml as the instrument NAME
    #[arg(long, value_name = "DIR")]
    pub instruments: Option<PathBuf>,
    /// Offer each DIR/NAME.scl as the scale NAME, and each DIR/NAME.kbm as a keyboard map
    #[arg(long, value_name = "DIR")]
    pub tunings: Option<PathBuf>,
    /// Where takes, scenes and presets are kept
    #[arg(long, value_name = "DIR", default_value_os_t = Folders::default().records)]
    pub record_dir: PathBuf,
    /// Samples a second. JACK and some devices set their own [default: 48000, or a Mac's device's own]
    #[arg(long = "rate", value_name = "HZ", value_parser = rate_parser())]
    pub given_rate: Option<u32>,
    /// Output channels
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = from_one_to(MAX_CHANNELS))]
    pub channels: usize,
    /// Threads for the voices [default: every core to render, all but one to serve]
    #[arg(long, value_name = "N", value_parser = from_one_to(limits::THREADS))]
    pub threads: Option<usize>,
    /// The most memory for voices and instruments [default: 2048 to serve, no limit to render]
    #[arg(long, value_name = "MB", value_parser = from_one_to(u32::MAX as usize))]
    pub memory: Option<usize>,
    #[command(flatten)]
    pub vectors: VectorsArgs,
    /// Use the plain double-precision path, which keeps an energy ledger
    #[arg(long)]
    pub reference: bool,
    /// Let the output pass full scale
    #[arg(long)]
    pub no_limiter: bool,
}

impl EngineArgs {
    pub fn rate(&self) -> u32 {
        self.given_rate.unwrap_or(DEFAULT_RATE)
    }

    /// In bytes. Without the flag it is the `usual`, or half of what `ulimit -v` allows if that is less.
    pub fn memory_limit(&self, usual: usize) -> usize {
        match self.memory {
            Some(megabytes) => megabytes.saturating_mul(MEGABYTE),
            None => address_space_cap().map_or(usual, |cap| usual.min(cap / 2)),
        }
    }

    pub fn folders(&self) -> Result<Folders> {
        Ok(Folders {
            records: self.record_dir.clone(),
            tunings: TuningFolder::open(self.tunings.as_deref())?,
        })
    }
}

pub fn rate_parser() -> RangedU64ValueParser<u32> {
    RangedU64ValueParser::new().range(u64::from(*limits::RATES.start())..=u64::from(*limits::RATES.end()))
}

fn from_one_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}
