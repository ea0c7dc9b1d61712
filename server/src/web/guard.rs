//! Keeps other sites' pages out. A browser lets any page open a WebSocket to this port, and by pointing its
//! own name at this machine a page can read from it too.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::site::Site;
use crate::heap;

pub async fn check(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    let guest = request.headers().get(header::ORIGIN).filter(|origin| is_allowed(&site, origin)).cloned();
    let mut response = match objection(&site, request.headers(), guest.is_some()) {
        Some(reason) => (StatusCode::FORBIDDEN, reason).into_response(),
        None if guest.is_some() && request.method() == Method::OPTIONS => preflight(request.headers()),
        None => answer_within_memory(request, next).await,
    };
    let headers = response.headers_mut();
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    if let Some(origin) = guest {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        headers.insert(header::VARY, HeaderValue::from_static("Origin"));
    }
    response
}

/// Many requests can be under way when memory runs short, so it is asked again before an answer is kept.
async fn answer_within_memory(request: Request, next: Next) -> Response {
    let response = if heap::is_short() { None } else { Some(next.run(request).await) };
    let refusal = || (StatusCode::SERVICE_UNAVAILABLE, format!("{}\n", heap::SHORT)).into_response();
    response.filter(|_| !heap::is_short()).unwrap_or_else(refusal)
}

fn is_allowed(site: &Site, origin: &HeaderValue) -> bool {
    site.options.origins.iter().any(|allowed| allowed.as_str().as_bytes() == origin.as_bytes())
}

/// A browser asks first if a request has headers of its own, or goes from a public site to a private address.
fn preflight(asked: &HeaderMap) -> Response {
    let mut headers = HeaderMap::new();
    headers.insert(header::ACCESS_CONTROL_ALLOW_METHODS, HeaderValue::from_static("GET, POST, DELETE"));
    headers.insert("access-control-allow-private-network", HeaderValue::from_static("true"));
    if let Some(names) = asked.get(header::ACCESS_CONTROL_REQUEST_HEADERS) {
        headers.insert(header::ACCESS_CONTROL_ALLOW_HEADERS, names.clone());
    }
    (StatusCode::NO_CONTENT, headers).into_response()
}

/// Browsers always send these headers where they matter, so a request without them is some other program's.
fn objection(site: &Site, headers: &HeaderMap, is_allowed: bool) -> Option<&'static str> {
    let text = |name| headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).to_lowercase());
    let host = text("host");
    if host.as_ref().is_some_and(|host| !is_own(site, host)) {
        return Some("the Host header names another machine: use this one's IP address\n");
    }
    let is_foreign = match text("origin") {
        Some(origin) => host.is_none() || origin.strip_prefix("http://") != host.as_deref(),
        // An image or a script has no origin to show. A link from elsewhere is welcome.
        None => {
            matches!(text("sec-fetch-site").as_deref(), Some("cross-site" | "same-site"))
                && text("sec-fetch-dest").as_deref() != Some("document")
        }
    };
    (is_foreign && !is_allowed)
        .then_some("the request comes from a page of another origin, which --allow-origin does not name\n")
}

/// Any IP address passes, as only a name can be made to point elsewhere.
fn is_own(site: &Site, host: &str) -> bool {
    let Ok(authority) = host.parse::<Authority>() else { return false };
    let name = authority.host().trim_end_matches('.');
    let short = site.short_machine();
    name.parse::<Ipv4Addr>().is_ok()
        || name.trim_matches(['[', ']']).split('%').next().is_some_and(|ip| ip.parse::<Ipv6Addr>().is_ok())
        || ["localhost", &site.machine, short, &format!("{short}.local")].contains(&name)
        || [site.mdns_host(), site.second_mdns_host()].iter().any(|announced| announced == name)
}
