//! A MIDI file as the piece to render: its voices, by the flags or by a plan.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Error, Result};
use stickslip_engine::instrument::Setup;
use stickslip_engine::mixer::MAX_BLOCK;
use stickslip_sequencer::midi::{Mapping, TrackRoute};
use stickslip_sequencer::song::{self, Cast, CastVoice, Instruments, Performance, Plan, Setting, Song};
use tracing::{info, warn};

use crate::commands::flags::{EngineArgs, MappingArgs};
use crate::offline::{Offline, Sink};
use crate::storage::catalog::Catalog;

#[derive(clap::Args)]
pub struct SongArgs {
    /// Write a value before the piece starts, as in viola/pan=0.3 or /server/room/decay=2
    #[arg(long = "set", value_name = "ADDRESS=VALUE")]
    settings: Vec<Setting>,
    #[command(flatten)]
    midi: MappingArgs,
    /// Play track N of a MIDI file on a voice, or one channel of it; tracks not named are then silent
    #[arg(long = "track", value_name = "N[:CHANNEL]=VOICE")]
    tracks: Vec<TrackRoute>,
}

impl SongArgs {
    pub fn mapping(&self) -> Mapping {
        let mut mapping = self.midi.mapping();
        mapping.tracks.clone_from(&self.tracks);
        mapping
    }

    /// As the flags give it.
    pub fn cast(&self, engine: &EngineArgs) -> Cast {
        let mut cast = Cast::default();
        cast.voices.extend(
            engine.voice.iter().map(|voice| CastVoice::new(&voice.name, &voice.instrument, voice.count)),
        );
        cast.settings.clone_from(&self.settings);
        cast
    }
}

pub fn is_song(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["mid", "midi", "smf", "kar", "rmi"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Without `--voice` it makes a plan, and prints that.
pub fn prepare(path: &Path, args: &SongArgs, engine: &EngineArgs) -> Result<(Cast, Performance)> {
    let in_the_file = || path.display().to_string();
    let song = read(path).with_context(in_the_file)?;
    song.warnings().iter().for_each(|warning| warn!("{}: {warning}", path.display()));
    let mut cast = args.cast(engine);
    let mut mapping = args.mapping();
    if cast.voices.is_empty() {
        let setup = Setup { rate: engine.rate(), reference: engine.reference };
        let instruments = CatalogInstruments { catalog: Catalog::new(engine.instruments.as_deref())?, setup };
        let plan = Plan::new(&song, &mapping, &instruments).map_err(Error::msg).with_context(in_the_file)?;
        plan.reasons().iter().for_each(|reason| info!("{reason}"));
        info!("to change this plan, add its flags and edit them:\n{}", plan.flags());
        cast = plan.cast().clone();
        cast.settings.extend_from_slice(&args.settings);
        mapping = plan.mapping().clone();
    }
    let performance = Performance::new(&song, &mapping, &cast);
    Ok((cast, performance))
}

fn read(path: &Path) -> Result<Song> {
    let mut bytes = Vec::new();
    File::open(path)?.take(song::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Song::read(&bytes).map_err(Error::msg)
}

struct CatalogInstruments {
    catalog: Catalog,
    setup: Setup,
}

impl Instruments for CatalogInstruments {
    fn names(&self) -> Vec<String> {
        self.catalog.names()
    }

    fn pitches(&self, instrument: &str) -> Option<[f64; 2]> {
        match self.catalog.load(instrument, self.setup) {
            Ok(blueprint) => blueprint.interface().pitches,
            // The plan must not pass over a user's file in silence. Its voice will fail with the cause.
            Err(_) => Some([0.0, 127.0]),
        }
    }
}

/// Plays up to the block of a line that comes after the last note, and says whether anything is left to hear of it.
pub fn rings_until(sample: u64, offline: &mut Offline, sink: &mut impl Sink) -> Result<bool> {
    let block = MAX_BLOCK as u64;
    loop {
        let next = (offline.mixer.position() / block + 1) * block;
        if offline.sequencer.unfinished() == 0 && offline.mixer.is_silent() {
            return Ok(false);
        }
        if next > sample {
            return Ok(true);
        }
        offline.play_until(next, sink)?;
    }
}
