//! Reads a TOML file in any common encoding, with its keys in any letter case.

use std::fs::File;
use std::path::Path;

use anyhow::{anyhow, ensure};
use serde::de::DeserializeOwned;
use stickslip_protocol::toml_text;
use toml::de::{DeTable, DeValue, Deserializer, Error};

const MAX_BYTES: u64 = 1 << 20;

pub fn read<T: DeserializeOwned>(path: &Path) -> anyhow::Result<T> {
    let text = toml_text::read(File::open(path)?, MAX_BYTES)?;
    let mut table = DeTable::parse(&text).map_err(|error| explain(&text, &error))?;
    fold_keys(table.get_mut())?;
    T::deserialize(Deserializer::from(table)).map_err(|error| explain(&text, &error))
}

fn fold_keys(table: &mut DeTable) -> anyhow::Result<()> {
    for (mut key, mut value) in std::mem::take(table) {
        if let DeValue::Array(items) = value.get_mut() {
            for item in items.iter_mut() {
                if let DeValue::Table(inner) = item.get_mut() {
                    fold_keys(inner)?;
                }
            }
        }
        let folded = key.get_ref().to_lowercase().replace('_', "-");
        *key.get_mut() = folded.clone().into();
        ensure!(table.insert(key, value).is_none(), "`{folded}` is spelled in two ways");
    }
    Ok(())
}

fn explain(text: &str, error: &Error) -> anyhow::Error {
    let start = error.span().map_or(0, |span| span.start);
    let index = text.bytes().take(start).filter(|&byte| byte == b'\n').count();
    let cause = text.lines().nth(index).and_then(toml_text::likely_mistake).unwrap_or(error.message());
    anyhow!("line {}: {cause}", index + 1)
}
