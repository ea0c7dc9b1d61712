//! The voices and the mix, as the page needs them to draw and to make its controls.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use serde_json::{Value, json};
use stickslip_engine::interface::{Kind, Node, Range, Role, Taper};
use stickslip_engine::mixer::{Master, OUTPUT};
use stickslip_sequencer::Member;
use tokio::time::timeout;

use super::gallery;
use super::site::Site;

/// After this, values go out without waiting for earlier messages, which a slow build may be holding up.
const SETTLING_PATIENCE: Duration = Duration::from_millis(500);

/// The mix, and the instruments too. That reads every instrument's file, so the page asks for them apart.
pub async fn overview(State(site): State<Arc<Site>>) -> Result<Json<Value>, StatusCode> {
    let Json(instruments) = gallery::instruments(State(site.clone())).await?;
    let mut overview = mix(State(site)).await;
    overview["instruments"] = instruments.into();
    Ok(overview)
}

pub async fn mix(State(site): State<Arc<Site>>) -> Json<Value> {
    let voices = site.handle.voices().borrow().clone();
    let master = Master::nodes().iter().enumerate();
    let master = master.filter_map(|(id, node)| parameter(node, &site.handle.master(id)));
    let room_output = Master::nodes().iter().position(|node| node.path == "room/output");
    Json(json!({
        "voices": voices.iter().map(strip).collect::<Vec<_>>(),
        "master": master.collect::<Vec<_>>(),
        "roomOutput": room_output.map(|id| site.handle.master(id).to_vec()),
        "channels": site.handle.channels(),
        "hasDevice": site.has_device.load(std::sync::atomic::Ordering::Relaxed),
        "hasDefaultVoice": site.options.has_default_voice,
    }))
}

/// A voice with the parameters of its place in the mix.
fn strip(voice: &Member) -> Value {
    let own = voice.handle.blueprint.interface();
    let nodes = voice.handle.nodes().filter(|(_, node)| own.find(&node.path).is_none());
    let parameters = nodes.filter_map(|(id, node)| parameter(node, &voice.handle.mirrored(id)));
    json!({
        "name": voice.name(),
        "instrument": *voice.instrument,
        "count": voice.count,
        "tuning": voice.tuning().names(),
        "keyPitches": key_pitches(voice),
        "output": voice.handle.mirrored(OUTPUT)[..],
        "parameters": parameters.collect::<Vec<_>>(),
    })
}

/// `null` if the voice has gone, which the page is about to hear anyway.
pub async fn voice(State(site): State<Arc<Site>>, Path(name): Path<String>) -> Json<Option<Value>> {
    // A voice that has just started has its file's values until the rest of its scene has taken effect.
    timeout(SETTLING_PATIENCE, site.handle.sync()).await.ok();
    let voices = site.handle.voices().borrow().clone();
    Json(voices.iter().find(|voice| voice.name() == name).map(|voice| {
        let interface = voice.handle.blueprint.interface();
        let nodes = voice.handle.nodes();
        let parameters = nodes.filter_map(|(id, node)| parameter(node, &voice.handle.mirrored(id)));
        json!({
            "name": name,
            "instrument": *voice.instrument,
            "count": voice.count,
            "tuning": voice.tuning().names(),
            "keyPitches": key_pitches(voice),
            "output": voice.handle.mirrored(OUTPUT)[..],
            "description": interface.description,
            "parts": interface.parts,
            "pitches": interface.pitches,
            "harmonicStrings": voice.handle.blueprint.strings_played_in_harmonics().collect::<Vec<_>>(),
            "parameters": parameters.collect::<Vec<_>>(),
        })
    }))
}

/// With these a page can undo a change of tuning, whatever has become of the files. Equal temperament needs none.
fn key_pitches(voice: &Member) -> Vec<Option<f64>> {
    let tuning = voice.tuning();
    if tuning.names().is_empty() { Vec::new() } else { tuning.temperament().pitches().to_vec() }
}

fn parameter(node: &Node, values: &[f64]) -> Option<Value> {
    let Kind::Parameter(parameter) = &node.kind else { return None };
    let Range { min, max, unit, taper } = parameter.range;
    let taper = match taper {
        Taper::Linear => "linear",
        Taper::Logarithmic => "logarithmic",
        Taper::Cubic => "cubic",
    };
    Some(json!({
        "path": node.path,
        "help": node.help,
        "min": min,
        "max": max,
        "unit": unit,
        "taper": taper,
        "initial": parameter.default,
        "value": values.first(),
        "choices": parameter.choices,
        "gesture": matches!(parameter.role, Role::Gesture | Role::Grip),
        "setting": parameter.role == Role::Setting,
    }))
}
