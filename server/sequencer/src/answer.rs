//! What `get` and subscriptions ask for, and the messages that answer them. Making those messages can take
//! a while, so it is left to whoever sends them.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use stickslip_engine::interface::{Kind, NodeId, PROFILE_POINTS};
use stickslip_engine::mixer::{Master, OUTPUT, Reading, Snapshot, VoiceHandle, VoiceId};
use stickslip_protocol::{Arg, Message, Pattern};

use crate::budget::{Share, Tally};
use crate::client::Client;
use crate::master::{MasterPattern, master_message};
use crate::roster::{Roster, VoicePattern, address};
use crate::status::{Figure, Status};
use crate::tuning::VoiceTuning;
use crate::values::node_args;

/// With the longest address, a datagram of this many floats stays under 1,400 bytes.
pub const FLOATS_PER_DATAGRAM: usize = 224;
/// What a datagram costs beyond its floats. Its headers are charged high, as sending it takes time.
const DATAGRAM_BYTES: usize = 200;
/// A float and its type tag.
const FLOAT_BYTES: usize = 5;
const TUNING: &str = "tuning";

/// One address that can be read.
#[derive(Clone)]
pub enum Topic {
    Status(Figure),
    Master { node: NodeId, normalised: bool },
    Node { voice: VoiceHandle, node: NodeId, normalised: bool },
    Tuning { voice: VoiceHandle, tuning: VoiceTuning },
}

impl Topic {
    pub fn voice(&self) -> Option<VoiceId> {
        match self {
            Self::Status(_) | Self::Master { .. } => None,
            Self::Node { voice, .. } | Self::Tuning { voice, .. } => Some(voice.id),
        }
    }

    fn key(&self) -> (Option<VoiceId>, usize, bool) {
        match self {
            Self::Status(figure) => (None, *figure as usize, false),
            Self::Master { node, normalised } => (Some(Master::ID), *node, *normalised),
            Self::Node { voice, node, normalised } => (Some(voice.id), *node, *normalised),
            Self::Tuning { voice, .. } => (Some(voice.id), NodeId::MAX, false),
        }
    }

    /// About how much one answer puts on the network.
    pub fn bytes(&self) -> usize {
        let floats = match self {
            Self::Node { voice, node, .. } => match voice.node(*node).kind {
                Kind::Shape { columns, rows } => columns * rows,
                Kind::Profile => PROFILE_POINTS,
                _ => 1,
            },
            Self::Status(_) | Self::Master { .. } | Self::Tuning { .. } => 1,
        };
        floats * FLOAT_BYTES + floats.div_ceil(FLOATS_PER_DATAGRAM) * DATAGRAM_BYTES
    }
}

/// All that the pattern matches and that can be read.
pub fn topics(pattern: &Pattern, roster: &Roster) -> Result<Vec<Topic>, String> {
    let figures = Figure::ALL.iter().copied().filter(|figure| pattern.matches(figure.address()));
    let mut topics: Vec<_> = figures.map(Topic::Status).collect();
    if let Some(below @ MasterPattern { normalised, .. }) = MasterPattern::of(pattern) {
        topics.extend(below.nodes().map(|node| Topic::Master { node, normalised }));
    }
    if let Some(below @ VoicePattern { normalised, .. }) = VoicePattern::of(pattern) {
        let readable =
            roster.select(below)?.into_iter().filter(|(voice, node)| match voice.node(*node).kind {
                Kind::Parameter(_) => true,
                Kind::Command(_) => *node == OUTPUT && !normalised,
                _ => !normalised,
            });
        topics.extend(readable.map(|(voice, node)| Topic::Node { voice: voice.clone(), node, normalised }));
        // It answers with text, or with nothing, so a wildcard that expects numbers does not reach it.
        if matches!(below.path, [last] if last.literal() == Some(TUNING)) && !normalised {
            let members = roster.matching(below.voices).into_iter();
            let tunable = members.filter(|member| member.handle.find(TUNING).is_none());
            topics.extend(
                tunable.map(|member| Topic::Tuning {
                    voice: member.handle.clone(),
                    tuning: member.tuning.clone(),
                }),
            );
        }
    }
    Ok(topics)
}

enum Source {
    Status(Figure),
    Master {
        node: NodeId,
        normalised: bool,
    },
    Reading {
        index: usize,
        normalised: bool,
    },
    Tuning {
        voice: Arc<str>,
        tuning: VoiceTuning,
    },
    /// What a tuning was as the snapshot came back.
    Settled(Message),
}

/// An [`Answer`] that lacks its snapshot.
pub struct Question {
    entries: Vec<(Source, Vec<Client>)>,
    _bytes: Share,
}

/// Values that were all read on one sample, and the clients who asked for them.
pub struct Answer {
    question: Question,
    snapshot: Box<Snapshot>,
    status: Arc<Status>,
}

impl Question {
    /// Returns the snapshot that will answer it too. `tally` counts its bytes until they are sent.
    ///
    /// Each topic is read once and sent once to each client, however many ask for it, and however often.
    pub fn new<'a>(
        asked: impl IntoIterator<Item = (&'a Client, &'a [Topic])>,
        tally: &Tally,
    ) -> (Self, Box<Snapshot>) {
        let mut snapshot = Box::new(Snapshot::new(0));
        let mut entries = Vec::new();
        let mut places = HashMap::new();
        let mut bytes = 0;
        for (client, topic) in
            asked.into_iter().flat_map(|(client, topics)| topics.iter().map(move |topic| (client, topic)))
        {
            let place = *places.entry(topic.key()).or_insert_with(|| {
                let source = match *topic {
                    Topic::Status(figure) => Source::Status(figure),
                    Topic::Master { node, normalised } => Source::Master { node, normalised },
                    Topic::Node { ref voice, node, normalised } => {
                        Source::Reading { index: snapshot.watch(voice, node), normalised }
                    }
                    Topic::Tuning { ref voice, ref tuning } => {
                        Source::Tuning { voice: Arc::clone(&voice.name), tuning: tuning.clone() }
                    }
                };
                entries.push((source, Vec::new()));
                entries.len() - 1
            });
            if !entries[place].1.contains(client) {
                entries[place].1.push(client.clone());
                bytes += topic.bytes();
            }
        }
        // A profile is few floats on the network, but is drawn from all the modes of its string.
        (Self { entries, _bytes: tally.add(bytes.max(snapshot.bytes() / 2)) }, snapshot)
    }

    pub fn answer(mut self, snapshot: Box<Snapshot>, status: &Arc<Status>) -> Answer {
        for (source, _) in &mut self.entries {
            if let Source::Tuning { voice, tuning } = source {
                *source = Source::Settled(tuning.get().answer(voice));
            }
        }
        Answer { question: self, snapshot, status: Arc::clone(status) }
    }
}

impl Answer {
    /// Makes each message, and gives it to `send` with its receivers. Drawing shapes can take a while.
    pub fn deliver(&self, mut send: impl FnMut(&[Client], Message)) {
        static FRAMES: AtomicI32 = AtomicI32::new(0);
        let frame = FRAMES.fetch_add(1, Relaxed) & i32::MAX;
        for (source, clients) in &self.question.entries {
            match *source {
                Source::Status(figure) => {
                    send(clients, Message::new(figure.address(), [self.status.value(figure)]))
                }
                Source::Master { node, normalised } => {
                    send(clients, master_message(node, &self.snapshot.master(node), normalised))
                }
                // `Question::answer` has settled these.
                Source::Tuning { .. } => {}
                Source::Settled(ref message) => send(clients, message.clone()),
                Source::Reading { index, normalised } => {
                    messages(self.snapshot.reading(index), normalised, frame, |message| {
                        send(clients, message)
                    });
                }
            }
        }
    }
}

fn messages(
    reading: (&VoiceHandle, NodeId, Reading),
    normalised: bool,
    frame: i32,
    mut send: impl FnMut(Message),
) {
    let (voice, node, reading) = reading;
    let address = address(voice, node);
    let float = |metres: &f32| Arg::Float((*metres).into());
    match (reading, &voice.node(node).kind) {
        (Reading::Gone, _) => {}
        (Reading::Numbers(values), Kind::Parameter(parameter)) if normalised => {
            send(Message::new(format!("/norm{address}"), [parameter.range.fader_of(values[0]).into()]));
        }
        (Reading::Numbers(values), _) => send(Message::new(address, node_args(voice, node, &values))),
        (Reading::Captured(state), &Kind::Shape { columns, rows }) => {
            for (index, run) in voice.draw(node, state).chunks(FLOATS_PER_DATAGRAM).enumerate() {
                let head = [frame, (index * FLOATS_PER_DATAGRAM) as i32, columns as i32, rows as i32];
                send(Message::new(&address, head.map(Arg::from).into_iter().chain(run.iter().map(float))));
            }
        }
        (Reading::Captured(state), _) => {
            send(Message::new(address, voice.draw(node, state).iter().map(float)))
        }
    }
}
