//! What a voice has only one of, however many channels play it: its legato pedal and its pan.

use std::collections::{BTreeMap, BTreeSet};

use stickslip_protocol::{Arg, Message};

use super::channel::Channel;

/// What the server was last told. A channel that has played no note has no say, since its voice may take none.
#[derive(Default)]
pub struct Voices {
    slurring: BTreeSet<String>,
    pans: BTreeMap<String, f64>,
    /// Those that the user has placed.
    pub seated: BTreeSet<String>,
}

impl Voices {
    /// Its pan is sent again even if it is the same, since a scene or a new server may have another by now.
    pub fn forget_pan(&mut self, voice: &str) {
        self.pans.remove(voice);
    }

    /// The pedal is down while that of any of its channels is, and the pan is the mean of theirs.
    pub fn update(&mut self, channels: &[Channel], out: &mut Vec<Message>) {
        let mut slurring = BTreeSet::new();
        let mut pans: BTreeMap<&String, Vec<f64>> = BTreeMap::new();
        for channel in channels {
            let Some(voice) = &channel.played else { continue };
            let master = channel.master.map_or(channel, |master| &channels[master]);
            if channel.controls.legato || master.controls.legato {
                slurring.insert(voice.clone());
            }
            if let Some(pan) = master.patch.pan.filter(|_| !self.seated.contains(voice)) {
                pans.entry(voice).or_default().push(pan);
            }
        }

        let lifted = self.slurring.difference(&slurring).map(|voice| (voice, 0.0));
        let pressed = slurring.difference(&self.slurring).map(|voice| (voice, 1.0));
        for (voice, value) in lifted.chain(pressed) {
            out.push(Message::new(format!("/voice/{voice}/notes/legato"), [Arg::Float(value)]));
        }
        self.slurring = slurring;

        for (voice, all) in pans {
            let pan = all.iter().sum::<f64>() / all.len() as f64;
            if self.pans.insert(voice.clone(), pan) != Some(pan) {
                out.push(Message::new(format!("/voice/{voice}/pan"), [pan.into()]));
            }
        }
    }
}
