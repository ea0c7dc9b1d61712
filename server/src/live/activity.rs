//! What the server is in the middle of, as every page shows it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

#[derive(Clone, Default)]
pub struct Activity {
    pub take: Option<TakeProgress>,
    pub demo: Option<DemoProgress>,
    /// The scene that was last saved or loaded. Each save and load makes a new `Arc`.
    pub scene: Option<Arc<str>>,
    /// What `--watch` cannot load, by instrument.
    pub mistakes: BTreeMap<String, String>,
}

#[derive(Clone, Serialize)]
pub struct TakeProgress {
    pub name: String,
    pub seconds: u64,
}

#[derive(Clone, Serialize)]
pub struct DemoProgress {
    pub instrument: String,
    pub voice: String,
    pub seconds: u64,
    pub length: f64,
}
