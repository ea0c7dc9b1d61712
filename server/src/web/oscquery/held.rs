//! The notes and touches that a connection holds down, so that they end when it does.

use std::time::SystemTime;

use stickslip_protocol::{Arg, Message, TimeTag, osc};

use crate::limits;
use crate::live::Connection;

struct Hold {
    release: Message,
    id: f64,
    /// A note that is still to come cannot be released before its time.
    time: TimeTag,
}

/// Oldest first.
#[derive(Default)]
pub struct Held(Vec<Hold>);

impl Held {
    pub fn observe(&mut self, packet: &[u8], server: &Connection) {
        for bundle in osc::decode(packet).unwrap_or_default() {
            for mut release in bundle.messages {
                let Some((id, grip)) = id_and_grip(&release) else { continue };
                self.0.retain(|old| old.id != id || old.release.address != release.address);
                if std::mem::replace(&mut release.args[grip], Arg::Int(0)).number() > Some(0.0) {
                    self.0.push(Hold { release, id, time: bundle.time });
                }
                if self.0.len() > limits::HELD {
                    self.0.remove(0).let_go(server);
                }
            }
        }
    }

    pub fn release_all(self, server: &Connection) {
        self.0.into_iter().for_each(|hold| hold.let_go(server));
    }
}

impl Hold {
    fn let_go(self, server: &Connection) {
        let is_to_come = !self.time.is_immediate() && self.time.seconds_after(SystemTime::now().into()) > 0.0;
        let time = if is_to_come { self.time } else { TimeTag::IMMEDIATELY };
        server.submit(&osc::encode_bundle(time, &[self.release]));
    }
}

/// For a note or a touch: what tells it from others, and which argument lets it go.
fn id_and_grip(message: &Message) -> Option<(f64, usize)> {
    let (id, grip) = match (message.segments().last()?, message.args.len()) {
        ("note", 2) => (0, 1),
        ("note", 3) => (2, 1),
        ("touch", 4..=6) => (0, 3),
        _ => return None,
    };
    let is_valid = message.args.iter().all(|arg| arg.number().is_some_and(f64::is_finite));
    is_valid.then_some((message.args[id].number()?, grip))
}
