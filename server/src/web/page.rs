//! The page's files, which are part of the program.

use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

macro_rules! embed {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../clients/web/page/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = embed![
    "animation.js",
    "canvas.js",
    "dom.js",
    "icon.svg",
    "index.html",
    "instrument.js",
    "main.js",
    "numbers.js",
    "panel/adding.js",
    "panel/controls.js",
    "panel/fader.js",
    "panel/tabs.js",
    "play/face.js",
    "play/ids.js",
    "play/keyboard.js",
    "play/pads.js",
    "play/touches.js",
    "play/zone.js",
    "scopes/fourier.js",
    "scopes/friction.js",
    "scopes/level.js",
    "scopes/output.js",
    "scopes/spectrum.js",
    "scopes/waveform.js",
    "server/link.js",
    "server/osc.js",
    "server/socket.js",
    "server/sound.js",
    "server/speaker.js",
    "server/voice.js",
    "stage/contact.js",
    "stage/gauge.js",
    "stage/marks.js",
    "stage/sheet.js",
    "stage/stage.js",
    "stage/strings.js",
    "stage/tube.js",
    "style/base.css",
    "style/layout.css",
    "style/panel.css",
    "style/play.css",
];

/// The page loads nothing from elsewhere, runs no text as code, and cannot be framed. Safari has not always
/// counted a WebSocket as `'self'`.
const POLICY: &str = "default-src 'self'; connect-src 'self' ws:; base-uri 'none'; frame-ancestors 'none'";

pub fn index() -> Response {
    serve("index.html")
}

pub async fn file(Path(name): Path<String>) -> Response {
    serve(&name)
}

fn serve(name: &str) -> Response {
    let Some(&(_, text)) = FILES.iter().find(|(known, _)| *known == name) else {
        return (StatusCode::NOT_FOUND, "the page has no such file\n").into_response();
    };
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    ([(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, POLICY)], text).into_response()
}
