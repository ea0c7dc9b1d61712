//! The closing summary: what did not sound as it was written, and what to do about it.

use std::collections::BTreeMap;

use stickslip_engine::mixer::Master;
use stickslip_engine::voice::Mishap;
use stickslip_protocol::pattern::Segment;
use stickslip_sequencer::Member;
use stickslip_sequencer::song::{Cast, CastVoice, Demand, Performance};
use tracing::{info, warn};

use crate::limits;
use crate::offline::Offline;

/// Decibels. Less limiting than this is not heard, and would be printed as 0.0.
const NOTICEABLE: f64 = 0.05;

/// What is known of a song before it is played.
pub struct SongSummary {
    warnings: Vec<String>,
    demands: BTreeMap<String, Demand>,
}

impl SongSummary {
    pub fn of(performance: &Performance) -> Self {
        Self { warnings: performance.warnings().to_vec(), demands: performance.demands().clone() }
    }

    /// The most notes that a voice holds at once, or nothing if it gets none.
    fn most_at_once(&self, voice: &str) -> Option<usize> {
        let reaches = |pattern: &str| Segment::parse(pattern).is_ok_and(|pattern| pattern.matches(voice));
        let demands = self.demands.iter().filter(|(pattern, _)| reaches(pattern));
        demands.map(|(_, demand)| demand.most_at_once).reduce(|a, b| a + b)
    }

    fn of_voice(&self, voice: &CastVoice, member: &Member) -> Vec<String> {
        let CastVoice { name, instrument, .. } = voice;
        let Some(most_at_once) = self.most_at_once(name) else {
            let is_fed = member.handle.blueprint.inputs().next().is_some();
            let idle = format!(
                "the voice {name} is idle. Give it notes with --track N={name} or --channel N={name}, or leave it out"
            );
            return Vec::from_iter((!is_fed).then_some(idle));
        };
        let notes = |mishap| match member.handle.mishaps(mishap) {
            0 => None,
            1 => Some(format!("{name}: 1 note was")),
            count => Some(format!("{name}: {count} notes were")),
        };
        let [lowest, highest] = member.handle.blueprint.interface().pitches.unwrap_or_default();
        let moved = notes(Mishap::Moved).map(|notes| {
            format!(
                "{notes} moved by octaves, since {instrument} plays from {lowest} to {highest}. Choose an instrument \
                 with the range, or add --key-switches KEY if they are switches"
            )
        });
        let stolen = notes(Mishap::Stolen).map(|notes| {
            format!(
                "{notes} stolen by others, and cut short or not heard. {}",
                more_copies(voice, member, most_at_once)
            )
        });
        let unarticulated = notes(Mishap::Articulation).map(|notes| {
            format!("{notes} played as usual, since {instrument} lacks the articulation of their program or key switch. The violin family has them all")
        });
        let unmapped = notes(Mishap::SilentKey).map(|notes| {
            format!("{notes} left out, since the tuning leaves their keys silent. Use a keyboard map without an `x` there")
        });
        [moved, stolen, unarticulated, unmapped].into_iter().flatten().collect()
    }
}

fn more_copies(voice: &CastVoice, member: &Member, most_at_once: usize) -> String {
    let players =
        member.handle.find("notes/players").and_then(|node| member.handle.mirrored(node).first().copied());
    let needed = (most_at_once * players.unwrap_or(1.0) as usize).max(voice.count + 1);
    if needed > limits::COUNT {
        return format!(
            "It would need a count of {needed}, and a voice has at most {}: share its parts among more voices",
            limits::COUNT
        );
    }
    format!(
        "The song needs a count of {needed}: --voice {}",
        CastVoice::new(&voice.name, &voice.instrument, needed)
    )
}

/// For a score it says only whether the peak was limited.
pub fn print(song: Option<&SongSummary>, cast: &Cast, offline: &Offline) {
    let mut lines = Vec::new();
    if let Some(song) = song {
        lines.clone_from(&song.warnings);
        for voice in &cast.voices {
            lines.extend(
                offline
                    .sequencer
                    .roster()
                    .get(&voice.name)
                    .into_iter()
                    .flat_map(|member| song.of_voice(voice, member)),
            );
        }
    }
    lines.extend(limiting(offline));
    lines.iter().for_each(|line| warn!("{line}"));
    if song.is_some() && lines.is_empty() {
        info!("every note was played as written, and the peak was not limited");
    }
}

fn limiting(offline: &Offline) -> Option<String> {
    let overload = offline.mixer.overload()?;
    let decibels = -20.0 * overload.limited_by.log10();
    let gain = offline.sequencer.master().mirrored(Master::GAIN)[0] * overload.cured_by;
    // Two digits, rounded down.
    let scale = 10_f64.powi(1 - gain.log10().floor() as i32);
    (decibels >= NOTICEABLE).then(|| {
        format!(
            "the peak was limited by {decibels:.1} dB. To leave it whole, add --set /server/gain={}",
            (gain * scale).floor() / scale
        )
    })
}
