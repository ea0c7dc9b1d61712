//! The page's files, which are part of the program.

use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use include_dir::{Dir, include_dir};

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../clients/web/page");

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
    let Some(file) = FILES.get_file(name) else {
        return (StatusCode::NOT_FOUND, "the page has no such file\n").into_response();
    };
    let kind = mime_guess::from_path(name).first_or_octet_stream();
    let charset = if kind.type_() == mime_guess::mime::TEXT { "; charset=utf-8" } else { "" };
    let kind = format!("{kind}{charset}");
    ([(header::CONTENT_TYPE, kind.as_str()), (header::CONTENT_SECURITY_POLICY, POLICY)], file.contents())
        .into_response()
}
