//! OSCQuery: every address as JSON over HTTP, and its values over a WebSocket.

mod held;
mod keyboard;
mod listens;
mod method;
mod mirrored;
mod scope;
mod session;
mod signals;
mod tree;

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::extract::{State, WebSocketUpgrade};
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Map, Value, json};
use stickslip_sequencer::budget::Share;

use super::site::Site;
use super::{page, socket};
use crate::limits;
use scope::Scope;
use session::{Delivery, Session};

const REQUIRED_ATTRIBUTES: [&str; 3] = ["FULL_PATH", "CONTENTS", "TYPE"];
const OPTIONAL_ATTRIBUTES: [&str; 8] =
    ["ACCESS", "VALUE", "RANGE", "DESCRIPTION", "EXTENDED_TYPE", "UNIT", "CLIPMODE", "OVERLOADS"];
const OTHER_EXTENSIONS: [&str; 5] = ["HTML", "LISTEN", "PATH_CHANGED", "PATH_ADDED", "PATH_REMOVED"];

type Refusal = (StatusCode, String);

pub async fn answer(
    State(site): State<Arc<Site>>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
    uri: Uri,
    headers: HeaderMap,
) -> Response {
    if let Ok(upgrade) = upgrade {
        return open(&site, upgrade, Delivery::Single);
    }
    let accepted = headers.get(header::ACCEPT).and_then(|accept| accept.to_str().ok()).unwrap_or_default();
    let is_browser = uri.path() == "/" && accepted.starts_with("text/html");
    // Some HTTP libraries can only write a query as `?VALUE=`.
    let query = uri.query().unwrap_or_default().trim_end_matches('=').to_ascii_uppercase();
    let attribute = match query.as_str() {
        "HOST_INFO" => return Json(host_info(&site)).into_response(),
        "HTML" => return page::index(),
        name => match REQUIRED_ATTRIBUTES.into_iter().chain(OPTIONAL_ATTRIBUTES).find(|known| *known == name)
        {
            None if is_browser => return page::index(),
            None if !name.is_empty() => return unknown_attribute(),
            attribute => attribute,
        },
    };
    describe(site, Scope::new(uri.path(), attribute)).await.into_response()
}

pub async fn open_for_page(State(site): State<Arc<Site>>, upgrade: WebSocketUpgrade) -> Response {
    open(&site, upgrade, Delivery::Bundled)
}

fn open(site: &Site, upgrade: WebSocketUpgrade, delivery: Delivery) -> Response {
    let state = (delivery == Delivery::Bundled).then(|| site.state.subscribe());
    let session = Session::new(site.handle.clone(), delivery, state);
    socket::upgrade(site, upgrade, |writer, reader| session.run(writer, reader))
}

fn unknown_attribute() -> Response {
    let known = [&REQUIRED_ATTRIBUTES[..], &OPTIONAL_ATTRIBUTES].concat().join(", ");
    (StatusCode::BAD_REQUEST, format!("ask for HOST_INFO, HTML or one of: {known}\n")).into_response()
}

/// Without `OSC_IP` a client uses the address at which it found the server, which is always right.
fn host_info(site: &Site) -> Value {
    let extensions = OPTIONAL_ATTRIBUTES.into_iter().chain(OTHER_EXTENSIONS);
    json!({
        "NAME": site.name(),
        "EXTENSIONS": extensions.map(|name| (name.to_owned(), Value::Bool(true))).collect::<Map<_, _>>(),
        "OSC_PORT": site.address.port(),
        "OSC_TRANSPORT": "UDP",
    })
}

async fn describe(site: Arc<Site>, scope: Scope) -> Result<Response, Refusal> {
    let failure = |_| (StatusCode::INTERNAL_SERVER_ERROR, "the answer could not be made\n".to_owned());
    let voices = site.handle.voices().borrow().clone();
    let count = scope.nodes(&voices).count();
    if count > limits::TREE_NODES {
        let reason = format!("an answer has at most {} addresses: ask for one voice\n", limits::TREE_NODES);
        return Err((StatusCode::BAD_REQUEST, reason));
    }
    let signals = signals::read(&site.handle, &scope, &voices).await;
    let turn = Arc::clone(&site.tree_turn).acquire_owned().await;
    if site.unread_bytes.total() > limits::TREE_BYTES {
        return Err((StatusCode::SERVICE_UNAVAILABLE, "too many answers are under way\n".into()));
    }
    // The main thread also carries the page's gestures, and a large tree would hold them up.
    let making = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        let node = tree::build(&scope, &site.handle, &voices, &signals);
        let node = node.ok_or((StatusCode::NOT_FOUND, "no such address\n".to_owned()))?;
        if scope.attribute == Some("VALUE") && !node.method.is_readable() {
            return Ok(StatusCode::NO_CONTENT.into_response());
        }
        let json = node.into_json(scope.attribute);
        let body = Bytes::from_owner(Unread { _share: site.unread_bytes.add(json.len()), json });
        Ok(([(header::CONTENT_TYPE, "application/json")], body).into_response())
    });
    making.await.map_err(failure)?
}

/// An answer that counts against the limit until its last byte has left.
struct Unread {
    json: Vec<u8>,
    _share: Share,
}

impl AsRef<[u8]> for Unread {
    fn as_ref(&self) -> &[u8] {
        &self.json
    }
}
