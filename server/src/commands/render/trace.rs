//! `--trace`: a CSV file with a row for each sample, or for some at an even rate.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use stickslip_engine::interface::{Kind, NodeId};
use stickslip_engine::mixer::{Mixer, VoiceId};
use stickslip_protocol::Pattern;
use stickslip_sequencer::Roster;

use crate::offline::Offline;
use crate::storage::partial_file::PartialFile;

const SLOWEST_HERTZ: f64 = 0.001;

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
    /// For messages.
    name: String,
    partial: PartialFile,
    out: BufWriter<File>,
    columns: Vec<Column>,
    roster_version: u64,
    /// At least 1.
    frames_per_row: f64,
    rows: u64,
}

impl Trace {
    /// Without `hertz`, each sample has a row.
    pub fn create(path: &Path, addresses: &[Pattern], hertz: Option<f64>, rate: u32) -> Result<Self> {
        let hertz = hertz.unwrap_or(rate.into());
        let is_possible = (SLOWEST_HERTZ..=rate.into()).contains(&hertz);
        ensure!(
            is_possible,
            "--trace-rate goes from {SLOWEST_HERTZ} to the sample rate, {rate}, and is not {hertz}"
        );
        let name = path.display().to_string();
        let (partial, file) = PartialFile::create(path)?;
        let mut out = BufWriter::new(file);
        let heading = addresses.iter().map(Pattern::as_str).collect::<Vec<_>>().join(",");
        writeln!(out, "time,{heading}").with_context(|| format!("cannot write {name}"))?;
        let column = |address: &Pattern| Column { address: address.clone(), source: None, was_found: false };
        let columns = addresses.iter().map(column).collect();
        Ok(Self {
            name,
            partial,
            out,
            columns,
            roster_version: 0,
            frames_per_row: f64::from(rate) / hertz,
            rows: 0,
        })
    }

    /// Where the mixer will stand once it has rendered the sample of the next row.
    pub fn next_row(&self) -> u64 {
        (self.rows as f64 * self.frames_per_row).round() as u64 + 1
    }

    pub fn write_row_if_due(&mut self, Offline { sequencer, mixer, .. }: &Offline) -> Result<()> {
        let roster = sequencer.roster();
        if std::mem::replace(&mut self.roster_version, roster.version()) != roster.version() {
            self.columns.iter_mut().try_for_each(|column| column.find(roster))?;
        }
        if mixer.position() < self.next_row() {
            return Ok(());
        }
        self.rows += 1;
        self.write_row(mixer).with_context(|| format!("cannot write {}", self.name))
    }

    /// That of the sample that was just rendered. A voice that is not there leaves its cells empty.
    fn write_row(&mut self, mixer: &Mixer) -> io::Result<()> {
        write!(self.out, "{:.9}", (mixer.position() - 1) as f64 / f64::from(mixer.config().rate))?;
        for column in &self.columns {
            match column.source.and_then(|(voice, node)| mixer.read(voice, node)) {
                Some(value) => write!(self.out, ",{value:?}")?,
                None => write!(self.out, ",")?,
            }
        }
        writeln!(self.out)
    }

    /// Returns what is still to be kept under its name.
    pub fn finish(mut self, roster: &Roster) -> Result<PartialFile> {
        if let Some(Column { address, .. }) = self.columns.iter().find(|column| !column.was_found) {
            bail!("--trace {}: {}", address.as_str(), roster.explain_miss(address));
        }
        self.out.flush().with_context(|| format!("cannot write {}", self.name))?;
        Ok(self.partial)
    }
}
