//! Writes FLAC, to a file or to a pipe.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use flac_codec::Error;
use flac_codec::encode::{FlacSampleWriter, Options};

pub const MOST_CHANNELS: usize = 8;

pub struct FlacWriter(FlacSampleWriter<FileOrPipe>);

impl FlacWriter {
    pub fn new(file: File, can_seek: bool, rate: u32, channels: usize, bits: u16) -> io::Result<Self> {
        let target = FileOrPipe { file: BufWriter::new(file), can_seek, is_at_the_head: false };
        let writer =
            FlacSampleWriter::new(target, Options::default(), rate, bits.into(), channels as u8, None);
        writer.map(Self).map_err(cause)
    }

    /// Takes whole frames, interleaved.
    pub fn write(&mut self, samples: &[i32]) -> io::Result<()> {
        self.0.write(samples).map_err(cause)
    }

    pub fn finish(self) -> io::Result<()> {
        match self.0.finalize() {
            Ok(()) | Err(Error::NoSamples) => Ok(()),
            Err(error) => Err(cause(error)),
        }
    }
}

fn cause(error: Error) -> io::Error {
    match error {
        Error::Io(error) => error,
        error => io::Error::other(error),
    }
}

/// The encoder ends by going back to the head of the file, to fill in the length and the checksum. A pipe keeps
/// its first head, which says that they are unknown.
struct FileOrPipe {
    file: BufWriter<File>,
    can_seek: bool,
    is_at_the_head: bool,
}

impl Write for FileOrPipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match (self.is_at_the_head, self.can_seek) {
            (false, _) => self.file.write(bytes),
            // The encoder never flushes, and an error must not be left in the buffer.
            (true, true) => self.file.get_mut().write(bytes),
            (true, false) => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for FileOrPipe {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        self.is_at_the_head = matches!(to, SeekFrom::Start(_));
        if self.can_seek { self.file.seek(to) } else { Ok(0) }
    }
}
