//! What the server's port speaks over TCP: OSCQuery, and the web page. All of it runs on the main thread, and
//! is to the sequencer a client like any other.

mod connections;
mod downloads;
mod film;
mod gallery;
mod guard;
mod mdns;
mod origin;
mod oscquery;
mod page;
mod rig;
mod site;
mod socket;
mod sound;
mod state;
mod unsaved;

use std::sync::Arc;

use anyhow::{Context, Result};
use axum::routing::{delete, get, post};
use axum::{Router, middleware};
use tokio::task::JoinSet;

use crate::live::Server;
use mdns::Announcement;
pub use origin::Origin;
pub use site::Options;
use site::Site;

/// Dropping it closes the port to new connections.
pub struct Web {
    _tasks: JoinSet<()>,
    _announcement: Option<Announcement>,
}

pub fn start(server: &Server, options: Options) -> Result<Web> {
    let site = Arc::new(Site::new(server, options));
    // What is below `/web` is for the page, so that may change along with it.
    let router = Router::new()
        .route("/web/rig", get(rig::overview))
        .route("/web/mix", get(rig::mix))
        .route("/web/rig/{voice}", get(rig::voice))
        .route("/web/film/{voice}/{string}/{hertz}", get(film::of_string))
        .route("/web/instruments", get(gallery::instruments))
        .route("/web/demo", delete(gallery::stop_demo))
        .route("/web/demo/{instrument}", post(gallery::play_demo))
        .route("/web/recordings", get(downloads::list))
        .route("/web/recordings/{file}", get(downloads::file))
        .route("/web/osc", get(oscquery::open_for_page))
        .route("/web/sound", get(sound::open))
        .route("/web/{*file}", get(page::file))
        .fallback(get(oscquery::answer))
        .layer(middleware::from_fn_with_state(Arc::clone(&site), guard::check))
        .with_state(Arc::clone(&site));
    let mut tasks = connections::accept(&server.listeners, router).context("cannot serve the web page")?;
    tasks.spawn(state::keep_up(Arc::clone(&site)));
    let _announcement =
        site.options.announce.then(|| Announcement::new(&site)).transpose().context("--mdns")?;
    let host = if site.address.ip().is_unspecified() {
        format!("localhost:{}", site.address.port())
    } else {
        site.address.to_string()
    };
    tracing::info!("play it in a browser at http://{host}/");
    Ok(Web { _tasks: tasks, _announcement })
}
