//! What the server's port speaks over TCP: OSCQuery, and the web page. All of it runs on the main thread, and
//! is to the sequencer a client like any other.

mod connections;
mod guard;
mod mdns;
mod oscquery;
mod page;
mod rig;
mod socket;
mod sound;

use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::{Context, Result};
use axum::routing::get;
use axum::{Router, middleware};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use crate::budget::Tally;
use crate::limits;
use crate::serve::{Handle, Server};
use mdns::Announcement;

/// Dropping it closes the port to new connections.
pub struct Web {
    _listeners: JoinSet<()>,
    _announcement: Option<Announcement>,
}

/// What every request can see.
struct Site {
    handle: Handle,
    address: SocketAddr,
    /// This machine's name, in lower case.
    machine: String,
    websockets: Arc<Semaphore>,
    /// A large tree takes much memory to make, so they are made one at a time.
    tree_turn: Arc<Semaphore>,
    unread_bytes: Tally,
}

impl Site {
    fn name(&self) -> String {
        format!("stickslip on {:.40} port {}", self.short_machine(), self.address.port())
    }

    fn short_machine(&self) -> &str {
        self.machine.split('.').next().unwrap_or_default()
    }

    /// The machine's own `.local` name belongs to the system's responder.
    fn mdns_host(&self) -> String {
        format!("stickslip-{:.50}.local", self.short_machine())
    }
}

pub fn start(server: &Server, announce: bool) -> Result<Web> {
    let site = Arc::new(Site {
        handle: server.handle.clone(),
        address: server.address,
        machine: gethostname::gethostname().to_string_lossy().to_lowercase(),
        websockets: Arc::new(Semaphore::new(limits::WEBSOCKETS)),
        tree_turn: Arc::new(Semaphore::new(1)),
        unread_bytes: Tally::default(),
    });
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
