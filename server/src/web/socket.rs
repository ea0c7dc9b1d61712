//! What both kinds of WebSocket share: their limits, and noticing that a client has vanished.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::WebSocketUpgrade;
use axum::extract::ws::{CloseFrame, Message, WebSocket, close_code};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use futures_util::stream::{SplitSink, SplitStream};
use futures_util::{SinkExt, StreamExt};
use stickslip_protocol::{TimeTag, osc};
use tokio::time::timeout;

use super::site::Site;
use crate::limits;

/// Every client answers a ping by itself, so even an idle one is heard from.
pub const PING_INTERVAL: Duration = Duration::from_secs(2);
const READ_BUFFER_BYTES: usize = 4 << 10;
const CLOSING_TIME: Duration = Duration::from_secs(1);
/// The most that a closing frame holds.
const REASON_BYTES: usize = 123;

pub type Writer = SplitSink<WebSocket, Message>;
pub type Reader = SplitStream<WebSocket>;

/// Why a session ended, if the client is to be told.
pub type Ending = Option<String>;

pub fn upgrade<Session: Future<Output = ()> + Send + 'static>(
    site: &Site,
    upgrade: WebSocketUpgrade,
    session: impl FnOnce(Writer, Reader) -> Session + Send + 'static,
) -> Response {
    let Ok(place) = Arc::clone(&site.websockets).try_acquire_owned() else {
        let reason = format!("there are already {} WebSockets\n", limits::WEBSOCKETS);
        return (StatusCode::SERVICE_UNAVAILABLE, reason).into_response();
    };
    upgrade
        .read_buffer_size(READ_BUFFER_BYTES)
        .max_frame_size(limits::WEBSOCKET_MESSAGE_BYTES)
        .max_message_size(limits::WEBSOCKET_MESSAGE_BYTES)
        .on_upgrade(|socket| async move {
            let (writer, reader) = socket.split();
            session(writer, reader).await;
            drop(place);
        })
}

pub async fn receive(reader: &mut Reader) -> Result<Message, Ending> {
    match timeout(limits::WEB_PATIENCE, reader.next()).await {
        Ok(None | Some(Ok(Message::Close(_)))) => Err(None),
        Ok(Some(Ok(message))) => Ok(message),
        Ok(Some(Err(error))) => Err(Some(error.to_string())),
        Err(_) => Err(Some(format!("no ping was answered for {} s", limits::WEB_PATIENCE.as_secs()))),
    }
}

pub async fn send(writer: &mut Writer, messages: Vec<Message>) -> Result<(), Ending> {
    for message in messages {
        writer.feed(message).await.map_err(|_| None)?;
    }
    writer.flush().await.map_err(|_| None)
}

/// Several OSC packets as one.
pub fn bundle(packets: &[Vec<u8>]) -> Vec<u8> {
    let mut bundle = osc::encode_bundle(TimeTag::IMMEDIATELY, &[]);
    for packet in packets {
        bundle.extend((packet.len() as u32).to_be_bytes());
        bundle.extend_from_slice(packet);
    }
    bundle
}

pub async fn close(mut writer: Writer, ending: Ending) {
    let farewell = async {
        if let Some(mut reason) = ending {
            reason.retain(|letter| letter.is_ascii());
            reason.truncate(REASON_BYTES);
            writer
                .send(Message::Close(Some(CloseFrame { code: close_code::POLICY, reason: reason.into() })))
                .await?;
        }
        writer.close().await
    };
    timeout(CLOSING_TIME, farewell).await.ok();
}
