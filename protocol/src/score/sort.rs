//! A merge sort through a temporary file, for scores too long to hold in memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Arc;

/// How much is sorted in memory before it goes to the file as one run.
const RUN_BYTES: usize = 8 << 20;

/// A line of a score, ordered by its time and then by its place in the file.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Record {
    /// The bits of a float that is not negative, which sort as the float does.
    pub time: u64,
    pub number: usize,
    pub text: String,
}

impl Record {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        for field in [self.time, self.number as u64, self.text.len() as u64] {
            out.write_all(&field.to_le_bytes())?;
        }
        out.write_all(self.text.as_bytes())
    }

    fn read(run: &mut impl BufRead) -> io::Result<Option<Self>> {
        if run.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut fields = [[0; 8]; 3];
        run.read_exact(fields.as_flattened_mut())?;
        let [time, number, length] = fields.map(u64::from_le_bytes);
        let text = io::read_to_string(run.take(length))?;
        Ok(Some(Self { time, number: number as usize, text }))
    }
}

#[derive(Default)]
pub struct Sorter {
    held: Vec<Record>,
    held_bytes: usize,
    runs: Vec<Run>,
}

impl Sorter {
    pub fn push(&mut self, record: Record) -> io::Result<()> {
        self.held_bytes += size_of::<Record>() + record.text.capacity();
        self.held.push(record);
        if self.held_bytes >= RUN_BYTES { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> io::Result<()> {
        let (file, start) = match self.runs.last() {
            Some(last) => (last.file.clone(), last.unread.end),
            None => (Arc::new(tempfile::tempfile()?), 0),
        };
        self.held.sort_unstable();
        self.held_bytes = 0;
        let mut out = BufWriter::new(&*file);
        self.held.drain(..).try_for_each(|record| record.write(&mut out))?;
        let end = out.into_inner()?.stream_position()?;
        self.runs.push(Run { file, unread: start..end });
        Ok(())
    }

    pub fn finish(self) -> io::Result<Sorted> {
        let heads = self.held.into_iter().map(|record| Reverse((record, None))).collect();
        let mut sorted = Sorted { heads, runs: self.runs.into_iter().map(BufReader::new).collect() };
        (0..sorted.runs.len()).try_for_each(|run| sorted.refill(run))?;
        Ok(sorted)
    }
}

pub struct Sorted {
    /// The records that never went to the file, and the next one of each run with that run's index.
    heads: BinaryHeap<Reverse<(Record, Option<usize>)>>,
    runs: Vec<BufReader<Run>>,
}

impl Sorted {
    pub fn pop(&mut self) -> io::Result<Option<Record>> {
        let Some(Reverse((record, run))) = self.heads.pop() else { return Ok(None) };
        if let Some(run) = run {
            self.refill(run)?;
        }
        Ok(Some(record))
    }

    fn refill(&mut self, run: usize) -> io::Result<()> {
        self.heads.extend(Record::read(&mut self.runs[run])?.map(|record| Reverse((record, Some(run)))));
        Ok(())
    }
}

/// A sorted stretch of the file. Runs share one file, since a Mac lets a program open few.
struct Run {
    file: Arc<File>,
    unread: Range<u64>,
}

impl Read for Run {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(self.unread.start))?;
        let count = file.take(self.unread.end - self.unread.start).read(buffer)?;
        self.unread.start += count as u64;
        Ok(count)
    }
}
