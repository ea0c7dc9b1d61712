//! Decides which resonators share a kernel.

use crate::interaction::LinkKind;
use crate::layout::{Layout, Path};
use crate::vector::EIGHT;

/// Fewer strings than this are cheaper each across all the lanes.
const FEWEST_SIDE_BY_SIDE: usize = 3;

/// The resonators of each kernel. Strings that nothing slides along or stretches go side by side, with those
/// of like size on the same bridge.
/// Tables of modes come first, since they step before the strings that rest on them.
pub fn group_resonators(layout: &Layout, path: Path) -> Vec<Vec<usize>> {
    let lasting_ends = || {
        let lasting = layout.links.iter().filter(|link| !matches!(link.kind, LinkKind::Strike(_)));
        lasting.flat_map(|link| &link.ends)
    };
    let slid_along =
        |resonator: usize| lasting_ends().any(|(place, _)| place.movable && place.resonator == resonator);
    // Those that are only ever struck stay together, since their modes can lie dormant.
    let is_held = |resonator: usize| lasting_ends().any(|(place, _)| place.resonator == resonator);
    let mut groups = Vec::new();
    let mut strings = Vec::new();
    for index in 0..layout.resonators.len() {
        let stands_alone = slid_along(index) || layout.stretching.contains(&index);
        match layout.string(index).filter(|_| path == Path::Tuned && !stands_alone) {
            Some(build) => {
                strings.push((is_held(index), build.modes_in_band(&build.nominal, layout.rate), index));
            }
            None => groups.push(vec![index]),
        }
    }
    strings.sort_unstable_by(|a, b| b.cmp(a));
    let bridge = |&(.., string): &(bool, usize, usize)| {
        layout.bridge(string).map(|place| (place.resonator, place.spot.at[0].to_bits()))
    };
    strings.sort_by_key(bridge);
    for bank in strings.chunk_by(|a, b| bridge(a) == bridge(b)).flat_map(|alike| alike.chunks(EIGHT)) {
        let together = if bank.len() >= FEWEST_SIDE_BY_SIDE { EIGHT } else { 1 };
        groups.extend(bank.chunks(together).map(|group| group.iter().map(|&(.., index)| index).collect()));
    }
    groups.sort_by_key(|group| !layout.is_table(group[0]));
    groups
}
