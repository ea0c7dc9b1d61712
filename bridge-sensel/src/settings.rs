//! Defaults, then the config file, then the environment, then flags.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::Parser;
use serde::Deserialize;
use stickslip_protocol::{DEFAULT_PORT, name};

use crate::bindings::{Binding, Device};
use crate::config_file;
use crate::ports::Ports;
use crate::touches::MEDIAN_PEAK_GRAMS;

/// Turns the contacts on Sensel Morphs into touch messages for stickslip
#[derive(Parser)]
#[command(name = "stickslip-sensel", version)]
pub struct Flags {
    /// Where the server listens [default: 127.0.0.1:7770]
    #[arg(long, value_name = "HOST:PORT", env = "STICKSLIP_SERVER")]
    server: Option<String>,
    /// The voice to play [default: tromba]
    #[arg(long, value_name = "NAME")]
    voice: Option<String>,
    /// The voice's pad [default: pad, and pad2 for a second Morph]
    #[arg(long, value_name = "NAME")]
    pad: Option<String>,
    /// Use only this Morph
    #[arg(long, value_name = "PATH|SERIAL")]
    device: Option<String>,
    /// Read settings from a TOML file
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Light the LEDs above each finger
    #[arg(long)]
    leds: bool,
    /// Print the Morphs that are plugged in, and what each would play
    #[arg(long)]
    pub list: bool,
    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL")]
    pub completions: Option<clap_complete::Shell>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct File {
    server: Option<String>,
    voice: Option<String>,
    pad: Option<String>,
    leds: bool,
    rate: Option<f64>,
    min_force: Option<f64>,
    half_force: Option<f64>,
    ports: Vec<String>,
    morph: Vec<Entry>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    #[serde(alias = "device")]
    serial: String,
    voice: Option<String>,
    pad: Option<String>,
}

pub struct Settings {
    pub server: String,
    pub bindings: Vec<Binding>,
    pub ports: Ports,
    pub leds: bool,
    /// Frames a second.
    pub rate: u16,
    /// Grams below which a contact is ignored.
    pub min_force: f64,
    /// Grams that give a pressure of 0.5.
    pub half_force: f64,
}

impl Settings {
    pub fn new(flags: &Flags) -> anyhow::Result<Self> {
        let file: File = match &flags.config {
            Some(path) => config_file::read(path).with_context(|| path.display().to_string())?,
            None => File::default(),
        };
        let server = flags.server.clone().or(file.server.clone());
        let server = server.unwrap_or(format!("127.0.0.1:{DEFAULT_PORT}"));
        let port = server
            .rsplit_once(':')
            .and_then(|(host, port)| port.parse::<u16>().ok().filter(|_| !host.is_empty()));
        ensure!(port.is_some_and(|port| port > 0), "the server is `{server}`, but must be HOST:PORT");
        let bindings = bindings(flags, &file)?;
        Ok(Self {
            server,
            ports: ports(&bindings, file.ports),
            bindings,
            leds: flags.leds || file.leds,
            rate: within("rate", file.rate.unwrap_or(250.0), 30.0, 1000.0)? as u16,
            min_force: within("min-force", file.min_force.unwrap_or(3.0), 1.0, 1000.0)?,
            half_force: within("half-force", file.half_force.unwrap_or(MEDIAN_PEAK_GRAMS), 5.0, 5000.0)?,
        })
    }
}

fn within(key: &str, value: f64, min: f64, max: f64) -> anyhow::Result<f64> {
    ensure!((min..=max).contains(&value), "`{key}` is {value}, but must be from {min} to {max}");
    Ok(value)
}

/// A search is needed only for a binding that names no path. The config file's ports replace the USB search.
fn ports(bindings: &[Binding], listed: Vec<String>) -> Ports {
    let mut named: Vec<_> =
        bindings.iter().filter_map(|binding| binding.device.path().map(str::to_owned)).collect();
    let searching = named.len() < bindings.len();
    let by_usb_id = searching && listed.is_empty();
    named.extend(listed.into_iter().filter(|_| searching));
    Ports { by_usb_id, named }
}

fn bindings(flags: &Flags, file: &File) -> anyhow::Result<Vec<Binding>> {
    let bind = |device, entry: Option<&Entry>, default_pad: &str| -> anyhow::Result<Binding> {
        let voice =
            flags.voice.as_ref().or(entry.and_then(|entry| entry.voice.as_ref())).or(file.voice.as_ref());
        let pad = flags.pad.as_ref().or(entry.and_then(|entry| entry.pad.as_ref())).or(file.pad.as_ref());
        let voice = name::fold(voice.map_or("tromba", String::as_str)).context("voice")?;
        let pad = name::fold(pad.map_or(default_pad, String::as_str)).context("pad")?;
        Ok(Binding { device, address: format!("/voice/{voice}/{pad}/touch") })
    };
    if let Some(device) = flags.device.as_deref().map(Device::parse).transpose()? {
        let entry =
            file.morph.iter().find(|entry| Device::parse(&entry.serial).is_ok_and(|own| own == device));
        return Ok(vec![bind(device, entry, "pad")?]);
    }
    if file.morph.is_empty() {
        let mut bindings = vec![bind(Device::Any, None, "pad")?, bind(Device::Any, None, "pad2")?];
        bindings.dedup_by(|second, first| second.address == first.address);
        return Ok(bindings);
    }
    let mut bindings: Vec<Binding> = Vec::new();
    for entry in &file.morph {
        let new = bind(Device::parse(&entry.serial)?, Some(entry), "pad")?;
        ensure!(bindings.iter().all(|old| old.device != new.device), "`{}` is listed twice", entry.serial);
        // Each Morph numbers its contacts from 0, so on one pad they would lift each other's fingers.
        let shared = bindings.iter().any(|old| old.address == new.address);
        ensure!(!shared, "two Morphs would play {}: give `{}` its own pad", new.address, entry.serial);
        bindings.push(new);
    }
    Ok(bindings)
}
