//! The notes and touches that a connection holds down, so that they end when it does.

use std::time::SystemTime;

use stickslip_protocol::{Arg, Message, TimeTag, osc};

use crate::limits;
use crate::live::Connection;

struct Hold {
    release: Message,
    id: f64,
    /// A note that is still to come cannot be released before its time.
    start: TimeTag,
    /// When a message that is still to come will release it or take its place.
    end: Option<TimeTag>,
}

/// Oldest first.
#[derive(Default)]
pub struct Held(Vec<Hold>);

impl Held {
    pub fn observe(&mut self, packet: &[u8], server: &Connection) {
        for bundle in osc::decode(packet).unwrap_or_default() {
            let now = TimeTag::from(SystemTime::now());
            let is_to_come = !bundle.time.is_immediate() && is_after(bundle.time, now);
            let time = if is_to_come { bundle.time } else { now };
            for mut release in bundle.messages {
                let Some((id, grip)) = id_and_grip(&release) else { continue };
                for old in &mut self.0 {
                    if old.id == id && old.release.address == release.address && old.lasts_at(time) {
                        old.end = Some(time);
                    }
                }
                self.0.retain(|old| !old.has_ended(now));
                if std::mem::replace(&mut release.args[grip], Arg::Int(0)).number() > Some(0.0) {
                    self.0.push(Hold { release, id, start: time, end: None });
                }
                self.make_room(now, server);
            }
        }
    }

    pub fn release_all(self, server: &Connection) {
        let now = SystemTime::now().into();
        self.0.into_iter().filter(|hold| !hold.has_ended(now)).for_each(|hold| hold.let_go(now, server));
    }

    /// One that will end by itself is only forgotten.
    fn make_room(&mut self, now: TimeTag, server: &Connection) {
        if self.0.len() > limits::HELD {
            match self.0.iter().rposition(|hold| hold.end.is_some()) {
                Some(ending) => drop(self.0.remove(ending)),
                None => self.0.remove(0).let_go(now, server),
            }
        }
    }
}

impl Hold {
    fn has_ended(&self, time: TimeTag) -> bool {
        self.end.is_some_and(|end| !is_after(end, time))
    }

    fn lasts_at(&self, time: TimeTag) -> bool {
        !is_after(self.start, time) && !self.has_ended(time)
    }

    fn let_go(self, now: TimeTag, server: &Connection) {
        let time = if is_after(self.start, now) { self.start } else { TimeTag::IMMEDIATELY };
        server.submit(&osc::encode_bundle(time, &[self.release]));
    }
}

fn is_after(time: TimeTag, other: TimeTag) -> bool {
    time.seconds_after(other) > 0.0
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
