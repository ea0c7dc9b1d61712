//! Tells every page what the server is in the middle of: the take, the demo, what is unsaved, and the mistakes in
//! watched files. It is worked out once for all of them, and only while one is open.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use super::site::Site;
use super::unsaved::Kept;
use crate::storage::record_directory::RecordDirectory;
use crate::storage::recordings;

const INTERVAL: Duration = Duration::from_millis(100);

/// What is compared with the rig, and the scene that it was read from.
struct Baseline {
    kept: Kept,
    scene: Option<Arc<str>>,
}

pub fn keep_up(site: Arc<Site>) -> impl Future<Output = ()> {
    // This is read before any client can have changed anything.
    let mut baseline = Baseline { kept: Kept::of_rig(&site.handle), scene: None };
    async move {
        loop {
            if site.state.receiver_count() > 0 {
                let site = Arc::clone(&site);
                let looking = spawn_blocking(move || {
                    publish(&site, &mut baseline);
                    baseline
                });
                let Ok(returned) = looking.await else { return };
                baseline = returned;
            } else {
                // The next page must not be told of the past.
                site.state.send_replace(String::new());
            }
            sleep(INTERVAL).await;
        }
    }
}

fn publish(site: &Site, baseline: &mut Baseline) {
    let activity = site.handle.activity();
    if let Some(scene) = &activity.scene
        && !baseline.scene.as_ref().is_some_and(|known| Arc::ptr_eq(known, scene))
    {
        let file = RecordDirectory::new(site.options.record_directory.clone()).read_scene(scene);
        baseline.kept = file.map(|(_, score)| Kept::of_scene(score)).unwrap_or_default();
        baseline.scene = activity.scene.clone();
    }
    let demo_voice = activity.demo.as_ref().map(|demo| demo.voice.as_str());
    let state = json!({
        "take": activity.take,
        "demo": activity.demo,
        "scene": activity.scene.as_deref(),
        "unsaved": baseline.kept.differences(&site.handle, demo_voice),
        "mistakes": activity.mistakes,
        "files": recordings::revision(&site.options.record_directory).to_string(),
    });
    let text = json!({ "COMMAND": "STATE", "DATA": state }).to_string();
    site.state.send_if_modified(|sent| std::mem::replace(sent, text) != *sent);
}
