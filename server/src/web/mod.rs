//! What the server's port speaks over TCP: OSCQuery, and the web page. All of it runs on the main thread, and
//! is to the sequencer a client like any other.

mod connections;
mod guard;
mod mdns;
mod oscquery;
mod page;
mod rig;
mod site;
mod socket;
mod sound;

use std::sync::Arc;

use anyhow::{Context, Result};
use axum::routing::get;
use axum::{Router, middleware};
use tokio::task::JoinSet;

use crate::live::Server;
use mdns::Announcement;
use site::Site;

/// Dropping it closes the port to new connections.
pub struct Web {
    _listeners: JoinSet<()>,
    _announcement: Option<Announcement>,
}

pub fn start(server: &Server, announce: bool) -> Result<Web> {
    let site = Arc::new(Site::new(server.handle.clone(), server.address));
    // Only the page uses what is below `/web`, so that may change along with it.
    let router = Router::new()
        .route("/web/rig", get(rig::overview))
        .route("/web/rig/{voice}", get(rig::voice))
        .route("/web/osc", get(oscquery::open_for_page))
        .route("/web/sound", get(sound::open))
        .route("/web/{*file}", get(page::file))
        .fallback(get(oscquery::answer))
        .layer(middleware::from_fn_with_state(Arc::clone(&site), guard::check))
        .with_state(Arc::clone(&site));
    let _listeners = connections::accept(&server.listeners, router).context("cannot serve the web page")?;
    let _announcement = announce.then(|| Announcement::new(&site)).transpose().context("--mdns")?;
    let host = if site.address.ip().is_unspecified() {
        format!("localhost:{}", site.address.port())
    } else {
        site.address.to_string()
    };
    tracing::info!("play it in a browser at http://{host}/");
    Ok(Web { _listeners, _announcement })
}
