//! A film of a string for the page's slow motion: its shape and its bows' slip, sample by sample.
//!
//! Each frame is an ordinary `/server/get` with a time tag, so the film shows the very voice that is heard.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use axum::Json;
use axum::extract::{Path, State};
use serde::Serialize;
use stickslip_engine::interface::Part;
use stickslip_protocol::{Arg, Message, TimeTag, osc};
use stickslip_sequencer::Figure;
use tokio::time::timeout;

use super::site::Site;
use super::socket;
use crate::limits;
use crate::live::Handle;

/// More than one, so that the page can see where the motion repeats.
const PERIODS: f64 = 1.5;
/// Short enough that the whole film is given its samples at once, from one reading of the device's clock.
const LEAD_SECONDS: f64 = 0.07;
const ATTEMPTS: usize = 4;
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Serialize)]
pub struct Film {
    /// Seconds from one frame to the next.
    step: f64,
    /// By the path below the voice, the numbers of each frame. A bow's place and speed come only once.
    readings: BTreeMap<String, Vec<Vec<f64>>>,
}

/// `null` if there is no such string, or if the machine is too busy to take the frames in time.
pub async fn of_string(
    State(site): State<Arc<Site>>,
    Path((voice, string, hertz)): Path<(String, String, f64)>,
) -> Json<Option<Film>> {
    let Some(bows) = bows_on(&site.handle, &voice, &string) else { return Json(None) };
    let rate = site.handle.status().count(Figure::Rate) as f64;
    let samples = PERIODS * rate / hertz.max(limits::LOWEST_FILMED_HERTZ);
    let stride = (samples / limits::FILM_FRAMES as f64).ceil().max(1.0);
    let frames = ((samples / stride).ceil() as usize).max(2);
    let _turn = site.film_turn.lock().await;
    for _ in 0..ATTEMPTS {
        let Ok(film) =
            timeout(PATIENCE, shoot(&site.handle, &voice, &string, &bows, frames, stride / rate)).await
        else {
            break;
        };
        let shapes = film.readings.get(&format!("{string}/profile"));
        if shapes.is_some_and(|shapes| shapes.len() == frames && !came_late(shapes)) {
            return Json(Some(film));
        }
    }
    Json(None)
}

/// Nothing if the voice has no such string.
fn bows_on(handle: &Handle, voice: &str, string: &str) -> Option<Vec<String>> {
    let voices = handle.voices().borrow().clone();
    let parts = &voices.iter().find(|member| member.name() == voice)?.handle.blueprint.interface().parts;
    let string = parts.iter().find(|part| part.name == string && part.kind == "string")?;
    let rubs_it =
        |part: &&Part| part.kind == "bow" && part.places.iter().any(|place| place.part == string.name);
    Some(parts.iter().filter(rubs_it).map(|part| part.name.clone()).collect())
}

async fn shoot(
    handle: &Handle,
    voice: &str,
    string: &str,
    bows: &[String],
    frames: usize,
    step: f64,
) -> Film {
    let prefix = format!("/voice/{voice}/");
    // Whole addresses are looked up at once. A pattern for each frame would hold up the control thread.
    let get = |part: &str, key: &str| Message::new("/server/get", [format!("{prefix}{part}/{key}").into()]);
    let mut each_frame = vec![get(string, "profile")];
    each_frame.extend(bows.iter().map(|bow| get(bow, "slip")));
    let once: Vec<_> = bows.iter().flat_map(|bow| [get(bow, "position"), get(bow, "velocity")]).collect();

    let start = TimeTag::from(SystemTime::now()).plus_seconds(LEAD_SECONDS);
    let at_frame = |frame: usize, messages: &[Message]| {
        osc::encode_bundle(start.plus_seconds(frame as f64 * step), messages)
    };
    let mut questions: Vec<_> = (0..frames).map(|frame| at_frame(frame, &each_frame)).collect();
    questions.push(at_frame(frames, &[once, vec![Message::new("/server/sync", [])]].concat()));

    let (connection, mut replies) = handle.connect();
    connection.submit(&socket::bundle(&questions));
    let mut film = Film { step, readings: BTreeMap::new() };
    while let Some(packet) = replies.recv().await {
        for reply in osc::decode(&packet).into_iter().flatten().flat_map(|bundle| bundle.messages) {
            let Some(path) = reply.address.strip_prefix(&prefix) else { return film };
            let numbers = reply.args.iter().filter_map(Arg::number).collect();
            film.readings.entry(path.to_owned()).or_default().push(numbers);
        }
    }
    film
}

/// Frames that miss their time are taken together, on the first sample of a block.
fn came_late(shapes: &[Vec<f64>]) -> bool {
    shapes.windows(2).any(|pair| pair[0] == pair[1] && pair[0].iter().any(|&metres| metres != 0.0))
}
