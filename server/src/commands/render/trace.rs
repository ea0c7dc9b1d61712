//! `--trace`: a CSV file with one row for each sample.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::{Context, Result, bail, ensure};
use stickslip_engine::interface::{Kind, NodeId};
use stickslip_engine::mixer::VoiceId;
use stickslip_protocol::Pattern;
use stickslip_sequencer::Roster;

use crate::offline::Offline;

struct Column {
    address: Pattern,
    source: Option<(VoiceId, NodeId)>,
    was_found: bool,
}

impl Column {
    fn find(&mut self, roster: &Roster) -> Result<()> {
        let address = self.address.as_str();
        let (name, path) = split(address).unwrap_or_default();
        self.source = None;
        let Some(voice) = roster.get(name).map(|member| &member.handle) else { return Ok(()) };
        let Some(node) = voice.find(path) else {
            // An instrument that replaces the traced one need not have the same parts.
            ensure!(self.was_found, "--trace {address}: {}", roster.explain_miss(&self.address));
            return Ok(());
        };
        let is_number = matches!(voice.node(node).kind, Kind::Parameter(_) | Kind::Signal { .. });
        ensure!(is_number, "--trace {address}: only parameters and signals of one number can be traced");
        (self.source, self.was_found) = (Some((voice.id, node)), true);
        Ok(())
    }
}

fn split(address: &str) -> Option<(&str, &str)> {
    address.strip_prefix("/voice/")?.split_once('/')
}

pub fn parse_address(text: &str) -> Result<Pattern> {
    let address = Pattern::parse(text)?;
    let is_plain = address.is_literal() && !text.contains(',') && split(address.as_str()).is_some();
    is_plain.then_some(address).context("give one address of a voice, such as /voice/t/bow/slip")
}

pub struct Trace {
    out: BufWriter<File>,
    columns: Vec<Column>,
    roster_version: u64,
}

impl Trace {
    pub fn new(file: File, addresses: &[Pattern]) -> Result<Self> {
        let mut out = BufWriter::new(file);
        writeln!(out, "time,{}", addresses.iter().map(Pattern::as_str).collect::<Vec<_>>().join(","))?;
        let column = |address: &Pattern| Column { address: address.clone(), source: None, was_found: false };
        Ok(Self { out, columns: addresses.iter().map(column).collect(), roster_version: 0 })
    }

    /// The row of the sample that was just rendered. A voice that is not there leaves its cells empty.
    pub fn write_row(&mut self, Offline { sequencer, mixer, .. }: &Offline) -> Result<()> {
        let roster = sequencer.roster();
        if std::mem::replace(&mut self.roster_version, roster.version()) != roster.version() {
            self.columns.iter_mut().try_for_each(|column| column.find(roster))?;
        }
        write!(self.out, "{:.9}", (mixer.position() - 1) as f64 / f64::from(mixer.config().rate))?;
        for column in &self.columns {
            match column.source.and_then(|(voice, node)| mixer.read(voice, node)) {
                Some(value) => write!(self.out, ",{value:?}")?,
                None => write!(self.out, ",")?,
            }
        }
        Ok(writeln!(self.out)?)
    }

    pub fn finish(mut self, roster: &Roster) -> Result<()> {
        if let Some(Column { address, .. }) = self.columns.iter().find(|column| !column.was_found) {
            bail!("--trace {}: {}", address.as_str(), roster.explain_miss(address));
        }
        Ok(self.out.flush()?)
    }
}
