//! `stickslip bench`. Each figure is one line, `name value  # what it is`, for people and for `scripts/bench`.

mod ensemble;
mod figure;
mod instruments;
mod live;
mod offline;
mod performance;
mod spikes;
mod stalls;
mod stepper;
mod udp_client;
mod usage;

use anyhow::Result;
use clap::ValueEnum;
use stickslip_engine::instrument::Library;
use stickslip_physics::Vectors;

use crate::process::print_line;
use crate::storage::catalog::VoiceOption;

#[derive(clap::Args)]
pub struct BenchArgs {
    /// Built-in instruments, or paths of instrument files. With a count, every copy plays [default: all the built-ins]
    #[arg(value_name = "INSTRUMENT[:COUNT]", conflicts_with = "ensemble", value_parser = voice_of)]
    instruments: Vec<VoiceOption>,
    /// Measure many voices together instead [default: every row]
    #[arg(long, value_name = "ROW", num_args = 0..)]
    ensemble: Option<Vec<Row>>,
    /// Samples a second, for all but the live measurements and the spikes
    #[arg(long, value_name = "HZ", default_value_t = 44_100, value_parser = super::flags::rate_parser())]
    rate: u32,
    /// Measure the plain double-precision path
    #[arg(long, conflicts_with = "ensemble")]
    reference: bool,
    #[command(flatten)]
    vectors: super::flags::VectorsArgs,
}

fn voice_of(instrument: &str) -> Result<VoiceOption, String> {
    format!("v={instrument}").parse()
}

/// They run in this order.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Row {
    /// Of a tromba's voice, and of a violin's copy
    Memory,
    /// A voice's cost among 10 and among 100
    Scaling,
    /// 64 voices on two threads, against one
    Threads,
    /// One voice of 64 violins on two threads, against one
    SectionThreads,
    /// What the room costs
    Room,
    /// What each kind of message adds to a block of 64, at half load
    Spikes,
    /// Live: the blocks of 64 trombas, and the time from a datagram to its sound
    Latency,
    /// Live: the blocks of 60 string players on one thread
    Orchestra,
    /// Live: the blocks of 256 trombas on two threads
    Trombas,
    /// Live: what subscribers cost
    Streams,
    /// Live: the delay of a release beside a blocked log, a long score, slow builds and a flood of patterns
    Stalls,
}

impl Row {
    fn measure(self, rate: u32) -> Result<()> {
        match self {
            Self::Memory => ensemble::memory(rate),
            Self::Scaling => ensemble::scaling(rate),
            Self::Threads => ensemble::voices_on_threads(rate),
            Self::SectionThreads => ensemble::copies_on_threads(rate),
            Self::Room => ensemble::room(rate),
            Self::Spikes => spikes::run(),
            Self::Latency => live::blocks_and_latency(),
            Self::Orchestra => live::orchestra(),
            Self::Trombas => live::trombas(),
            Self::Streams => live::streams(),
            Self::Stalls => stalls::run(),
        }
    }
}

pub fn run(args: &BenchArgs) -> Result<()> {
    args.vectors.choose();
    print_line(format_args!("The vectors are {}.", Vectors::current().name()))?;
    if let Some(chosen) = &args.ensemble {
        let mut rows = Row::value_variants().iter().filter(|row| chosen.is_empty() || chosen.contains(row));
        return rows.try_for_each(|row| row.measure(args.rate));
    }
    let all: Vec<_> = Library::new(None).names().iter().map(|name| VoiceOption::single("v", name)).collect();
    instruments::run(
        if args.instruments.is_empty() { &all } else { &args.instruments },
        args.rate,
        args.reference,
    )
}
