//! The addresses of the mix's own settings, such as `/server/room/decay`.

use stickslip_engine::interface::{Kind, NodeId};
use stickslip_engine::mixer::Master;
use stickslip_protocol::pattern::Segment;
use stickslip_protocol::{Arg, Message, Pattern};

/// A pattern below `/server` or `/norm/server`.
#[derive(Clone, Copy)]
pub struct MasterPattern<'a> {
    pub normalised: bool,
    pub path: &'a [Segment],
}

impl<'a> MasterPattern<'a> {
    /// Only the word itself reaches `/server`, so a wildcard that was meant for voices never does.
    pub fn of(pattern: &'a Pattern) -> Option<Self> {
        let normalised = pattern.segments().first()?.literal() == Some("norm");
        let (root, path) = pattern.segments()[usize::from(normalised)..].split_first()?;
        (root.literal() == Some("server")).then_some(Self { normalised, path })
    }

    /// Below `/norm` there are only those of one number.
    pub fn nodes(self) -> impl Iterator<Item = NodeId> {
        let matches = Master::nodes().iter().enumerate().filter(move |(_, node)| {
            let has_fader = matches!(node.kind, Kind::Parameter(_));
            path_matches(self.path, &node.path) && (has_fader || !self.normalised)
        });
        matches.map(|(id, _)| id)
    }
}

/// Whether the segments of a pattern match a node's path.
pub fn path_matches(segments: &[Segment], path: &str) -> bool {
    // From the end, since the last segment is the one that rules most nodes out.
    let mut names = path.rsplit('/');
    segments.iter().rev().all(|segment| names.next().is_some_and(|name| segment.matches(name)))
        && names.next().is_none()
}

pub fn address(node: NodeId) -> String {
    format!("/server/{}", Master::nodes()[node].path)
}

/// The message that shows a node of the [`Master`] holding these numbers, or that sets it to them.
pub fn master_message(node: NodeId, values: &[f64], normalised: bool) -> Message {
    match &Master::nodes()[node].kind {
        Kind::Parameter(parameter) if normalised => {
            Message::new(format!("/norm{}", address(node)), [parameter.range.fader_of(values[0]).into()])
        }
        Kind::Parameter(_) => Message::new(address(node), [values[0].into()]),
        // The only other node names channels.
        _ => Message::new(address(node), values.iter().map(|value| Arg::Int(value.round() as i64))),
    }
}
