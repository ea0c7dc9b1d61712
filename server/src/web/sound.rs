//! The sound, for the page's scopes and its Listen button. It has a WebSocket of its own, so that it never
//! waits behind pictures.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::ws::Message;
use axum::extract::{State, WebSocketUpgrade};
use axum::response::Response;
use stickslip_sequencer::Figure;
use tokio::sync::broadcast::error::RecvError;

use super::site::Site;
use super::socket::{self, Ending, Reader, Writer};
use crate::live::Handle;

pub async fn open(State(site): State<Arc<Site>>, upgrade: WebSocketUpgrade) -> Response {
    let handle = site.handle.clone();
    socket::upgrade(&site, upgrade, |mut writer, mut reader| async move {
        let Err(ending) = tokio::select! {
            ending = wait_for_end(&mut reader) => ending,
            ending = stream(&mut writer, &handle) => ending,
        };
        socket::close(writer, ending).await;
    })
}

async fn wait_for_end(reader: &mut Reader) -> Result<Infallible, Ending> {
    loop {
        socket::receive(reader).await?;
    }
}

async fn stream(writer: &mut Writer, handle: &Handle) -> Result<Infallible, Ending> {
    let mut sound = handle.listen();
    let mut pings = tokio::time::interval(socket::PING_INTERVAL);
    loop {
        let message = tokio::select! {
            _ = pings.tick() => Message::Ping(Default::default()),
            piece = sound.recv() => match piece {
                Ok(samples) => Message::binary(packet(&samples, handle)),
                // A listener that has fallen behind goes on from the present.
                Err(RecvError::Lagged(_)) => {
                    sound = sound.resubscribe();
                    continue;
                }
                Err(RecvError::Closed) => return Err(None),
            },
        };
        socket::send(writer, vec![message]).await?;
    }
}

/// Little-endian floats: the rate, then left and right in turn. Odd channels go left and even ones right.
fn packet(samples: &[f32], handle: &Handle) -> Vec<u8> {
    let rate = handle.status().count(Figure::Rate) as f32;
    let stereo = samples.chunks_exact(handle.channels()).flat_map(|frame| match frame {
        &[mono] => [mono; 2],
        _ => [0, 1].map(|side| frame[side..].iter().step_by(2).sum()),
    });
    [rate].into_iter().chain(stereo).flat_map(f32::to_le_bytes).collect()
}
