//! The voices and instruments, as the page needs them to draw and to make its controls.

use std::sync::Arc;

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use serde_json::{Value, json};
use stickslip_engine::interface::{Kind, Node, Range, Role, Taper};

use super::site::Site;

pub async fn overview(State(site): State<Arc<Site>>) -> Result<Json<Value>, StatusCode> {
    let voices = site.handle.voices().borrow().clone();
    let voices = voices
        .iter()
        .map(|voice| json!({ "name": voice.name(), "instrument": *voice.instrument, "count": voice.count }));
    let voices: Vec<_> = voices.collect();
    // This reads every instrument's file.
    let instruments = tokio::task::spawn_blocking(move || {
        let catalog = site.handle.catalog();
        let describe = |name: &String| json!({ "name": name, "description": catalog.library.description(name).unwrap_or_default() });
        catalog.names().iter().map(describe).collect::<Vec<_>>()
    });
    let instruments = instruments.await.map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)?;
    Ok(Json(json!({ "voices": voices, "instruments": instruments })))
}

/// `null` if the voice has gone, which the page is about to hear anyway.
pub async fn voice(State(site): State<Arc<Site>>, Path(name): Path<String>) -> Json<Option<Value>> {
    let voices = site.handle.voices().borrow().clone();
    Json(voices.iter().find(|voice| voice.name() == name).map(|voice| {
        let interface = voice.handle.blueprint.interface();
        json!({
            "name": name,
            "instrument": *voice.instrument,
            "description": interface.description,
            "parts": interface.parts,
            "pitches": interface.pitches,
            "parameters": voice.handle.nodes().filter_map(|(_, node)| parameter(node)).collect::<Vec<_>>(),
        })
    }))
}

fn parameter(node: &Node) -> Option<Value> {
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
        "choices": parameter.choices,
        "gesture": matches!(parameter.role, Role::Gesture | Role::Grip),
    }))
}
