//! A MIDI keyboard that is plugged into a browser. The page sends its bytes, and the server's mapper reads them.
//!
//! `/web/midi/route VOICE MPE` says what it plays, `/web/midi/event BYTE…` is one event, and `/web/midi/release`
//! lets go of everything.

use stickslip_protocol::{Arg, Message, TimeTag, name, osc};
use stickslip_sequencer::midi::{Mapper, Mapping};

use crate::live::Connection;

/// The mapper plays this name, so that it outlasts a change of voice, and keeps the zones and bend ranges that a
/// keyboard announces only once.
const STAND_IN: &str = "keyboard";
/// The page merges all its inputs.
const PORT: usize = 0;

#[derive(Default)]
pub struct Keyboard(Option<Route>);

struct Route {
    voice: String,
    is_mpe: bool,
    mapper: Mapper,
}

impl Keyboard {
    /// Returns whether the packet was for the keyboard.
    pub fn hear(&mut self, packet: &[u8], server: &Connection) -> bool {
        if !packet.starts_with(b"/web/midi/") {
            return false;
        }
        let mut messages = osc::decode(packet).into_iter().flatten().flat_map(|bundle| bundle.messages);
        let Some(Message { address, args }) = messages.next() else { return false };
        match (address.as_str(), &args[..], &mut self.0) {
            ("/web/midi/route", [Arg::Text(voice), mpe], _) if name::fold(voice).is_ok() => {
                self.route(voice, mpe.number() == Some(1.0), server)
            }
            ("/web/midi/event", bytes, Some(route)) => {
                let bytes: Vec<u8> = bytes.iter().filter_map(Arg::number).map(|byte| byte as u8).collect();
                let messages = route.mapper.map(PORT, &bytes);
                route.send(messages, server);
            }
            ("/web/midi/release", [], _) => self.release_all(server),
            _ => return false,
        }
        true
    }

    /// Ends every note, centres the wheels and lifts the pedals.
    pub fn release_all(&mut self, server: &Connection) {
        if let Some(route) = &mut self.0 {
            let messages = route.mapper.release(PORT);
            route.send(messages, server);
        }
    }

    fn route(&mut self, voice: &str, is_mpe: bool, server: &Connection) {
        self.release_all(server);
        let kept = self.0.take().filter(|old| old.is_mpe == is_mpe).map(|old| old.mapper);
        let mapper = kept.unwrap_or_else(|| {
            let mut mapping = Mapping::default();
            mapping.mpe = is_mpe;
            Mapper::new(&mapping, 1, |_| Some(STAND_IN.into()))
        });
        self.0 = Some(Route { voice: voice.to_owned(), is_mpe, mapper });
    }
}

impl Route {
    fn send(&self, mut messages: Vec<Message>, server: &Connection) {
        for message in &mut messages {
            message.address = message.address.replacen(STAND_IN, &self.voice, 1);
        }
        if !messages.is_empty() {
            server.submit(&osc::encode_bundle(TimeTag::IMMEDIATELY, &messages));
        }
    }
}
