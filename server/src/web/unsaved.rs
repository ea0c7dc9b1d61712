//! Finds what a scene that was saved now would hold, and the last one does not.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;
use stickslip_engine::interface::{Kind, Node, NodeId, Role};
use stickslip_engine::mixer::{Master, OUTPUT};
use stickslip_protocol::Arg;
use stickslip_protocol::score::Score;
use stickslip_sequencer::{Member, master_message, node_args};

use crate::live::Handle;

/// A value that has been through one of OSC's 32-bit floats is still the same one.
const ROUNDING: f64 = 1e-6;

/// A tuning is compared by its names.
const TUNING: &str = "tuning";

/// By their paths. What is absent has its default.
type Values = HashMap<String, Vec<Arg>>;

#[derive(Default)]
struct KeptVoice {
    instrument: String,
    count: usize,
    values: Values,
}

/// A scene, or the rig as the server started.
#[derive(Default)]
pub struct Kept {
    voices: HashMap<String, KeptVoice>,
    master: Values,
}

#[derive(Default, Serialize)]
pub struct Differences {
    added: Vec<String>,
    removed: Vec<String>,
    /// The paths of each voice's settings.
    voices: BTreeMap<String, Vec<String>>,
    /// The paths below `/server`.
    master: Vec<String>,
}

/// One value of a scene.
struct Setting<'a> {
    path: &'a str,
    present: Vec<Arg>,
    default: Vec<Arg>,
}

impl Kept {
    pub fn of_rig(handle: &Handle) -> Self {
        let changed = |settings: Vec<Setting>| {
            let changed = settings.into_iter().filter(|setting| setting.present != setting.default);
            changed.map(|setting| (setting.path.to_owned(), setting.present)).collect()
        };
        let members = handle.voices().borrow().clone();
        let voices = members.iter().map(|member| {
            let values = changed(voice_settings(member));
            let kept = KeptVoice { instrument: member.instrument.to_string(), count: member.count, values };
            (member.name().to_owned(), kept)
        });
        Self { voices: voices.collect(), master: changed(master_settings(handle)) }
    }

    /// Only the lines that a saved scene has are understood, so what another score sets may count as unsaved.
    pub fn of_scene(score: Score) -> Self {
        let mut kept = Self::default();
        for mut message in score.flatten().take_while(|line| line.seconds == 0.0).map(|line| line.message) {
            // No setting that is compared has more arguments, and a line can hold a megabyte of them.
            message.args.truncate(3);
            message.args.shrink_to_fit();
            let word = |index: usize| message.args.get(index).and_then(Arg::text).unwrap_or_default();
            if message.address == "/server/add" {
                let voice = kept.voices.entry(word(0).to_lowercase()).or_default();
                voice.instrument = word(1).to_lowercase();
                voice.count = message.args.get(2).and_then(Arg::number).unwrap_or(1.0) as usize;
            } else if let Some(path) = message.address.strip_prefix("/server/") {
                kept.master.insert(path.to_owned(), message.args);
            } else if let Some((name, path)) =
                message.address.strip_prefix("/voice/").and_then(|below| below.split_once('/'))
                && let Some(voice) = kept.voices.get_mut(name)
            {
                if path == "tuning-table" {
                    let names = message.args.iter().take_while(|arg| arg.text().is_some()).cloned();
                    voice.values.insert(TUNING.to_owned(), names.collect());
                } else {
                    voice.values.insert(path.to_owned(), message.args);
                }
            }
        }
        kept
    }

    /// `passing` is a voice that is no part of the user's work.
    pub fn differences(&self, handle: &Handle, passing: Option<&str>) -> Differences {
        let members = handle.voices().borrow().clone();
        let mut found = Differences {
            master: differing(master_settings(handle), &self.master),
            ..Differences::default()
        };
        let unwritten = Values::new();
        for member in members.iter().filter(|member| Some(member.name()) != passing) {
            let is_same =
                |kept: &&KeptVoice| *kept.instrument == *member.instrument && kept.count == member.count;
            let kept = self.voices.get(member.name()).filter(is_same);
            if kept.is_none() {
                found.added.push(member.name().to_owned());
            }
            let paths = differing(voice_settings(member), kept.map_or(&unwritten, |kept| &kept.values));
            if !paths.is_empty() {
                found.voices.insert(member.name().to_owned(), paths);
            }
        }
        let is_gone = |name: &&String| members.binary_search_by_key(&name.as_str(), Member::name).is_err();
        found.removed = self.voices.keys().filter(is_gone).cloned().collect();
        found.removed.sort();
        found
    }
}

fn voice_settings(member: &Member) -> Vec<Setting<'_>> {
    let voice = &member.handle;
    let default_of = |id: NodeId, node: &Node| match &node.kind {
        Kind::Parameter(parameter) if parameter.role == Role::Setting => Some(vec![parameter.default]),
        _ => (id == OUTPUT).then(|| vec![1.0]),
    };
    let settings = voice.nodes().filter_map(|(id, node)| {
        let default = node_args(voice, id, &default_of(id, node)?);
        Some(Setting { path: &node.path, present: node_args(voice, id, &voice.mirrored(id)), default })
    });
    let names = member.tuning().names().iter().map(|name| name.as_str().into()).collect();
    settings.chain([Setting { path: TUNING, present: names, default: Vec::new() }]).collect()
}

fn master_settings(handle: &Handle) -> Vec<Setting<'static>> {
    let setting = |(id, node): (NodeId, &'static Node)| Setting {
        path: &node.path,
        present: master_message(id, &handle.master(id), false).args,
        default: master_message(id, &Master::default(id), false).args,
    };
    Master::nodes().iter().enumerate().map(setting).collect()
}

/// An argument that was left out, such as the count of `output`, is not compared.
fn differing(settings: Vec<Setting>, kept: &Values) -> Vec<String> {
    let is_same = |(a, b): (&Arg, &Arg)| match a.number().zip(b.number()) {
        Some((a, b)) => (a - b).abs() <= ROUNDING * a.abs(),
        None => a == b,
    };
    let differs = |setting: &&Setting| {
        let kept = kept.get(setting.path).unwrap_or(&setting.default);
        let lacks_a_name = setting.path == TUNING && kept.len() != setting.present.len();
        lacks_a_name || !kept.iter().zip(&setting.present).all(is_same)
    };
    settings.iter().filter(differs).map(|setting| setting.path.to_owned()).collect()
}
