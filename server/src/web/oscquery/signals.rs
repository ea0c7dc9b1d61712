//! The present values of signals, which only the audio thread knows.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use stickslip_engine::interface::Kind;
use stickslip_protocol::{Arg, Message, osc};
use stickslip_sequencer::Member;

use super::scope::{Scope, VoiceNode};
use crate::live::Handle;

/// After this a tree goes out without them.
const PATIENCE: Duration = Duration::from_secs(2);

pub type Signals = HashMap<String, Vec<Arg>>;

/// It also waits until earlier messages have taken effect, so that a client reads what it has just written.
pub async fn read(handle: &Handle, scope: &Scope, voices: &[Member]) -> Signals {
    let mut signals = Signals::new();
    if !matches!(scope.attribute, None | Some("CONTENTS" | "VALUE")) {
        return signals;
    }
    let is_wanted = |node: &VoiceNode| match node.kind() {
        Kind::Signal { .. } => true,
        Kind::Profile => node.segments().count() == scope.path.len(),
        _ => false,
    };
    let patterns: BTreeSet<_> =
        scope.nodes(voices).filter(is_wanted).map(|node| pattern(node, scope)).collect();
    let (connection, mut replies) = handle.connect();
    for pattern in patterns {
        connection.submit(&osc::encode(&Message::new("/server/get", [pattern.into()])));
    }
    connection.submit(&osc::encode(&Message::new("/server/sync", [])));
    let collect = async {
        while let Some(packet) = replies.recv().await {
            for reply in osc::decode(&packet).into_iter().flatten().flat_map(|bundle| bundle.messages) {
                if reply.address == "/server/synced" {
                    return;
                }
                signals.insert(reply.address, reply.args);
            }
        }
    };
    tokio::time::timeout(PATIENCE, collect).await.ok();
    signals
}

/// Wildcards for the voice and the part, where the request leaves them open, keep the questions few.
fn pattern(node: VoiceNode, scope: &Scope) -> String {
    let open = scope.path.len().max(1)..node.segments().count() - 1;
    let segments = node.segments().enumerate();
    segments.flat_map(|(depth, name)| ["/", if open.contains(&depth) { "*" } else { name }]).collect()
}
