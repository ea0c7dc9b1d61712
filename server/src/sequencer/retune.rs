//! The two ways in which a mixer ends: the device comes back at another rate, or the program stops.

use stickslip_engine::mixer::{self, MAX_BLOCK, Mixer};
use stickslip_protocol::Message;

use super::outbox::Outbox;
use super::perform::{Draft, Order};
use super::scene::{self, Hands};
use super::{Client, Sequencer, TakeFiles};
use crate::status::Figure;

const LAST_FADE_SECONDS: f64 = 0.1;

impl Sequencer {
    /// Builds every voice again for another rate, with its settings and with the bows lifted. A take goes
    /// on in a new file.
    pub fn retune(&mut self, mut old: Mixer, rate: u32) -> Mixer {
        self.drain(&mut old);
        let take = self.take_path().map(TakeFiles::create_sequel);
        self.end_take();
        self.drain(&mut old);

        let mut scene: Vec<Message> = Vec::new();
        for member in self.roster.members() {
            let voice = &member.handle;
            scene.push(scene::add_message(member, 0.0));
            let nodes = scene::state_nodes(voice, Hands::Lifted);
            scene.extend(nodes.map(|node| scene::write_message(voice, node, &voice.mirrored(node))));
        }
        self.config.rate = rate;
        self.status.set(Figure::Rate, rate.into());
        let (mixer, link) = mixer::new(self.config);
        (self.outbox, self.order, self.time.position) = (Outbox::new(link), Order::default(), 0);
        self.roster.clear();

        let waiting = self.waiting.take();
        let client = Client::source("the change of rate");
        match take {
            Some(Ok(files)) => self.record_into(files),
            Some(Err(reason)) => self.refuse(&client, "/server/record", reason),
            None => {}
        }
        self.submit(&client, None, scene);
        waiting.into_iter().for_each(|batch| self.admit(batch));
        mixer
    }

    /// Runs a mixer that has no device until all its events are back.
    fn drain(&mut self, mixer: &mut Mixer) {
        let mut unheard = vec![0.0; MAX_BLOCK * self.config.channels];
        while self.unfinished() > 0 {
            mixer.process(&mut unheard);
            self.collect_reports();
            self.outbox.flush(mixer.position());
        }
    }

    /// Drops all that is still to come, and fades every voice out.
    pub fn fade_out(&mut self) {
        self.cancel_queued();
        self.waiting.take();
        let mut draft = Draft::default();
        self.remove_if(|_| true, LAST_FADE_SECONDS, &mut draft);
        self.send(draft, false);
    }

    pub fn is_faded_out(&self) -> bool {
        self.roster.is_mixer_empty()
    }

    pub fn end_take(&mut self) {
        let mut draft = Draft::default();
        self.stop_recording(&mut draft);
        self.send(draft, false);
    }

    pub fn is_recording(&self) -> bool {
        self.take_path().is_some()
    }

    /// Closes a take even if the audio thread has stopped and cannot end it.
    pub fn close(&mut self) {
        self.close_take(self.time.position);
    }
}
