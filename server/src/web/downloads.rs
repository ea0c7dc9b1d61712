//! Lists the record directory for the page, and hands out its files.

use std::fs::File;
use std::io::{self, Read, Take};
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use futures_util::stream;
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use super::connections::Progress;
use super::site::Site;
use crate::storage::recordings::{self, Recording};

const PIECE_BYTES: u64 = 64 << 10;
/// A slow build holds a sync up, and has nothing to do with the files.
const CLOSING_PATIENCE: Duration = Duration::from_secs(1);

pub async fn list(State(site): State<Arc<Site>>) -> Result<Json<Vec<Recording>>, StatusCode> {
    let_takes_close(&site).await;
    let listing = spawn_blocking(move || recordings::list(&site.options.record_directory));
    listing.await.map(Json).map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)
}

pub async fn file(
    State(site): State<Arc<Site>>,
    Extension(progress): Extension<Progress>,
    Path(name): Path<String>,
) -> Response {
    let_takes_close(&site).await;
    let kind = mime_guess::from_path(&name).first_or_octet_stream().to_string();
    let opening = spawn_blocking(move || recordings::open(&site.options.record_directory, &name));
    let Ok(Some((file, length))) = opening.await else {
        return (StatusCode::NOT_FOUND, "the record directory has no such take or scene\n").into_response();
    };
    // A take that is still being recorded grows past the length that was announced.
    let pieces = stream::try_unfold(file.take(length), move |rest| {
        progress.note();
        next_piece(rest)
    });
    // The browser takes the name from the address, so no file's name is written into a header.
    let headers = [
        (header::CONTENT_TYPE, kind),
        (header::CONTENT_LENGTH, length.to_string()),
        (header::CONTENT_DISPOSITION, "attachment".to_owned()),
    ];
    (headers, Body::from_stream(pieces)).into_response()
}

/// A take that has just been stopped is whole once a sync has come back.
async fn let_takes_close(site: &Site) {
    timeout(CLOSING_PATIENCE, site.handle.sync()).await.ok();
}

async fn next_piece(mut rest: Take<File>) -> io::Result<Option<(Vec<u8>, Take<File>)>> {
    let reading = spawn_blocking(move || {
        let mut piece = Vec::new();
        rest.by_ref().take(PIECE_BYTES).read_to_end(&mut piece)?;
        Ok((!piece.is_empty()).then_some((piece, rest)))
    });
    reading.await?
}
