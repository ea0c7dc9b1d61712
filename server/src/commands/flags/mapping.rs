//! How MIDI plays: the flags that `midi` and `render` share.

use stickslip_sequencer::midi::{BendRange, Controller, KeySwitches, Mapping, Route};

#[derive(clap::Args)]
#[command(next_help_heading = "MIDI")]
pub struct MappingArgs {
    /// Play MIDI channel N (1 to 16) on a voice; channels not named are then silent
    #[arg(long = "channel", value_name = "N=VOICE")]
    routes: Vec<Route>,
    /// MPE: channel 1 is the master, and each note has one of the other channels
    #[arg(long)]
    mpe: bool,
    /// Semitones at full bend, until the sender sets it [default: 2, or 48 for an MPE note]
    #[arg(long, value_name = "SEMITONES")]
    bend_range: Option<BendRange>,
    /// Send controller N to an address; one without a leading slash is below the channel's voice. N= ignores it
    #[arg(long = "cc", value_name = "N=ADDRESS[:MIN:MAX]")]
    controllers: Vec<Controller>,
    /// Six keys from KEY up choose arco, spiccato, tremolo, pizzicato, flageolet and col legno, and play no notes
    #[arg(long, value_name = "KEY")]
    key_switches: Option<KeySwitches>,
}

impl MappingArgs {
    pub fn mapping(&self) -> Mapping {
        let mut mapping = Mapping::default();
        mapping.routes.clone_from(&self.routes);
        mapping.key_switches = self.key_switches;
        mapping.mpe = self.mpe;
        mapping.bend_range = self.bend_range;
        mapping.controllers.clone_from(&self.controllers);
        mapping
    }
}
