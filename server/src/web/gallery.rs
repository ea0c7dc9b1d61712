//! The instruments that a page offers, and their demos.

use std::sync::Arc;

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use serde_json::{Value, json};
use stickslip_engine::instrument::Library;
use stickslip_protocol::name;
use stickslip_protocol::score::Score;

use super::site::Site;
use crate::storage::catalog::Catalog;

pub async fn instruments(State(site): State<Arc<Site>>) -> Result<Json<Vec<Value>>, StatusCode> {
    let turn = Arc::clone(&site.gallery_turn).acquire_owned().await;
    // This reads every instrument's file.
    let listing = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        let catalog = site.handle.catalog();
        catalog.names().iter().map(|name| describe(name, catalog)).collect()
    });
    listing.await.map(Json).map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)
}

fn describe(name: &str, catalog: &Catalog) -> Value {
    let demo = Library::demo(name);
    let shelf = match demo {
        Some(_) if Library::is_concert(name) => "concert",
        Some(_) => "published",
        None => "own",
    };
    let description = match name::fold_instrument(name) {
        Ok(_) => catalog.description(name).map_err(|error| error.to_string()),
        Err(_) => Err(format!(
            "Rename {name}.toml to play it: a name has up to {} of the letters a to z, digits, `-` and `_`, and \
             begins with a letter or digit",
            name::MAX_NAME_LENGTH
        )),
    };
    json!({
        "name": name,
        "shelf": shelf,
        "description": description.as_deref().unwrap_or_default(),
        "mistake": description.as_ref().err(),
        "isMisnamed": name::fold_instrument(name).is_err(),
        "count": demo.and_then(count_in).unwrap_or(1.0),
    })
}

/// A demo begins by adding its voice, with as many copies as the instrument is usually played with.
fn count_in(demo: &str) -> Option<f64> {
    Score::read(demo.as_bytes()).ok()?.next()?.ok()?.message.args.get(2)?.number()
}

pub async fn play_demo(State(site): State<Arc<Site>>, Path(instrument): Path<String>) -> StatusCode {
    if Library::demo(&instrument).is_none() {
        return StatusCode::NOT_FOUND;
    }
    site.handle.play_demo(Some(instrument));
    StatusCode::NO_CONTENT
}

pub async fn stop_demo(State(site): State<Arc<Site>>) -> StatusCode {
    site.handle.play_demo(None);
    StatusCode::NO_CONTENT
}
