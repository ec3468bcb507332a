//! What the tests of sorting and of ZipNum sets share.

use cdxkit::index::sort::{Error, Event, Input, Output, Report, Sorter};
use std::io::{self, Read, Write};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Job {
    Sort,
    Merge,
}

pub const JOBS: [Job; 2] = [Job::Sort, Job::Merge];

impl Job {
    /// The result, and each bad line as `input: line N: cause`.
    pub fn run(self, sorter: &Sorter, inputs: Vec<Input>, output: Output) -> (Result<Report, Error>, Vec<String>) {
        let mut bad_lines = Vec::new();
        let notify = |event: Event| {
            if let Event::BadLine { input, error, .. } = event {
                bad_lines.push(format!("{input}: {error}"));
            }
        };
        match self {
            Self::Sort => (sorter.sort(inputs, output, notify), bad_lines),
            Self::Merge => (sorter.merge(inputs, output, notify), bad_lines),
        }
    }

    /// The output for inputs that have no bad lines.
    pub fn text(self, sorter: &Sorter, texts: &[impl AsRef<[u8]>]) -> Result<String, Error> {
        let mut out = Vec::new();
        let (result, bad_lines) = self.run(sorter, streams(texts), Output::stream(&mut out));
        assert_eq!(bad_lines, [""; 0]);
        result.map(|_| String::from_utf8(out).unwrap())
    }
}

/// Inputs named `in0`, `in1` and so on.
pub fn streams(texts: &[impl AsRef<[u8]>]) -> Vec<Input<'_>> {
    texts.iter().enumerate().map(|(number, text)| Input::stream(format!("in{number}"), text.as_ref())).collect()
}

/// Sorts all lines in memory.
pub fn sorted(text: &[u8]) -> Vec<u8> {
    let mut lines: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();
    lines.sort_by_key(|line| &line[..line.len() - 1]);
    lines.concat()
}

pub fn inflate(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    flate2::read::MultiGzDecoder::new(bytes).read_to_end(&mut text).map(|_| text)
}

pub fn file_names(folder: impl AsRef<Path>) -> Vec<String> {
    let entries = folder.as_ref().read_dir().unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// A stream that takes a few bytes a call and has `room` for so many. Then it fails once, or takes nothing once.
pub struct Cramped {
    pub bytes: Vec<u8>,
    room: Option<usize>,
    has_error: bool,
}

impl Cramped {
    pub fn new(room: usize, has_error: bool) -> Self {
        Self { bytes: Vec::new(), room: Some(room), has_error }
    }
}

impl Write for Cramped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.room.take_if(|room| *room == self.bytes.len()).is_some() {
            return if self.has_error { Err(io::ErrorKind::StorageFull.into()) } else { Ok(0) };
        }
        let count = self.room.map_or(bytes.len(), |room| (room - self.bytes.len()).min(7)).min(bytes.len());
        self.bytes.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
