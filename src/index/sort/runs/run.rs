//! Runs of sorted lines, in a temporary file or still in memory.

use super::chunk::Chunk;
use crate::index::sort::options::Options;
use crate::source::read_exactly;
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The least and the most that is read from a run at a time, unless a line is longer.
const LEAST_BUFFER: usize = 16 << 10;
const MOST_BUFFER: usize = 64 << 10;
const WRITE_BUFFER: usize = 256 << 10;

/// A file with no name, so that nothing is left of it however the process ends.
struct Temporary {
    file: File,
    folder: PathBuf,
}

fn in_folder(error: io::Error, folder: &Path) -> io::Error {
    io::Error::new(error.kind(), format!("a temporary file in {}: {error}", folder.display()))
}

/// Writes runs one after another into one file, so that their number is not held to the open-file limit.
pub(crate) struct Spool<'a> {
    folder: Option<&'a Path>,
    file: Option<Arc<Temporary>>,
}

impl<'a> Spool<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self { folder: options.temporary_folder.as_deref(), file: None }
    }

    /// Switches to a new file if `run` is in the current one, so that the old file is freed with its last run.
    pub(crate) fn leave(&mut self, run: &Run) {
        self.file.take_if(|own| matches!(&run.place, Place::File(file, _) if Arc::ptr_eq(own, file)));
    }

    fn file(&mut self) -> io::Result<Arc<Temporary>> {
        if let Some(file) = &self.file {
            return Ok(file.clone());
        }
        // On WebAssembly, asking for the system's folder panics.
        let default = || if cfg!(target_family = "wasm") { "/tmp".into() } else { std::env::temp_dir() };
        let folder = self.folder.map_or_else(default, PathBuf::from);
        let file = tempfile::tempfile_in(&folder).map_err(|error| in_folder(error, &folder))?;
        Ok(self.file.insert(Arc::new(Temporary { file, folder })).clone())
    }

    /// Makes a run of the lines that `fill` writes.
    pub(crate) fn write<E: From<io::Error>>(
        &mut self,
        fill: impl FnOnce(&mut RunWriter<'_>) -> Result<(), E>,
    ) -> Result<Run, E> {
        let temporary = self.file()?;
        let (mut file, folder) = (&temporary.file, &*temporary.folder);
        let start = file.seek(io::SeekFrom::End(0)).map_err(|error| in_folder(error, folder))?;
        let mut writer = RunWriter { file: BufWriter::with_capacity(WRITE_BUFFER, file), folder, size: 0, longest: 0 };
        fill(&mut writer)?;
        writer.file.flush().map_err(|error| in_folder(error, folder))?;
        Ok(Run { longest: writer.longest, place: Place::File(temporary.clone(), start..start + writer.size) })
    }

    pub(crate) fn spill(&mut self, chunk: &Chunk) -> io::Result<Run> {
        self.write(|run| chunk.lines(0).try_for_each(|line| run.push(&line[..line.len() - 1])))
    }
}

pub(crate) struct RunWriter<'a> {
    file: BufWriter<&'a File>,
    folder: &'a Path,
    size: u64,
    longest: usize,
}

impl RunWriter<'_> {
    #[inline]
    pub(crate) fn push(&mut self, line: &[u8]) -> io::Result<()> {
        self.size += line.len() as u64 + 1;
        self.longest = self.longest.max(line.len());
        self.file.write_all(line).and_then(|()| self.file.write_all(b"\n")).map_err(|it| in_folder(it, self.folder))
    }
}

pub(crate) struct Run {
    place: Place,
    pub(crate) longest: usize,
}

/// Where a run's unread lines are.
enum Place {
    File(Arc<Temporary>, Range<u64>),
    Memory(Box<Chunk>, usize),
}

impl From<Chunk> for Run {
    fn from(chunk: Chunk) -> Self {
        Self { longest: chunk.longest, place: Place::Memory(Box::new(chunk), 0) }
    }
}

impl Run {
    /// The least memory needed to read this run.
    pub(crate) fn cost(&self) -> usize {
        LEAST_BUFFER.max(self.longest + 1) + self.chunk().map_or(0, Chunk::size)
    }

    pub(crate) fn chunk(&self) -> Option<&Chunk> {
        match &self.place {
            Place::File(..) => None,
            Place::Memory(chunk, _) => Some(chunk),
        }
    }

    /// Opens the run for reading, with up to `spare` bytes of buffer beyond its cost.
    pub(crate) fn open(self, spare: usize) -> RunReader {
        let size = LEAST_BUFFER.saturating_add(spare).min(MOST_BUFFER).max(self.longest + 1);
        RunReader { place: self.place, buffer: vec![0; size], line: 0..0, next: 0, end: 0 }
    }
}

/// Reads the lines of a run, one at a time.
pub(crate) struct RunReader {
    place: Place,
    buffer: Vec<u8>,
    line: Range<usize>,
    next: usize,
    end: usize,
}

impl AsRef<[u8]> for RunReader {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        &self.buffer[self.line.clone()]
    }
}

impl RunReader {
    /// Moves to the next line, and says whether there is one.
    #[inline]
    pub(crate) fn advance(&mut self) -> io::Result<bool> {
        loop {
            if let Some(length) = memchr::memchr(b'\n', &self.buffer[self.next..self.end]) {
                self.line = self.next..self.next + length;
                self.next += length + 1;
                return Ok(true);
            }
            if !self.fill()? {
                return Ok(false);
            }
        }
    }

    fn fill(&mut self) -> io::Result<bool> {
        self.buffer.copy_within(self.next..self.end, 0);
        (self.line, self.next, self.end) = (0..0, 0, self.end - self.next);
        match &mut self.place {
            Place::File(_, rest) if rest.is_empty() && self.end == 0 => return Ok(false),
            Place::File(temporary, rest) => {
                let room = &mut self.buffer[self.end..];
                let count = (rest.end - rest.start).min(room.len() as u64) as usize;
                let result = match count {
                    0 => Err(io::Error::new(io::ErrorKind::InvalidData, "it does not hold what was written")),
                    _ => read_exactly(&temporary.file, rest.start, &mut room[..count]),
                };
                result.map_err(|error| in_folder(error, &temporary.folder))?;
                rest.start += count as u64;
                self.end += count;
            }
            // Fetching many scattered lines in one loop lets their cache misses overlap.
            Place::Memory(chunk, taken) => {
                for line in chunk.lines(*taken) {
                    let Some(room) = self.buffer.get_mut(self.end..self.end + line.len()) else { break };
                    room.copy_from_slice(line);
                    self.end += line.len();
                    *taken += 1;
                }
            }
        }
        Ok(self.end > 0)
    }
}
