//! Merges as many sorted inputs as can be open at once, and checks their order.

use super::error::Error;
use super::input_reader::{InputReader, OpenInput};
use super::options::Options;
use super::queue::Queued;
use super::runs::merge;
use super::runs::run::{Run, Spool};
use super::runs::tournament::Tournament;

/// The most inputs open at once: well below the lowest usual open-file limit, 256, which the caller shares.
const MOST_OPEN: usize = 48;

/// The memory for one open input: the buffers of its reader and gzip decoder, and room for a long line.
const MEMORY_PER_INPUT: usize = 512 << 10;

pub(super) fn fan_in(options: &Options) -> usize {
    (options.memory / MEMORY_PER_INPUT).clamp(2, MOST_OPEN)
}

/// The memory that the lines and headers of open inputs may take. The rest of the budget is for their decoders and
/// the next long line.
fn allowance(options: &Options) -> usize {
    MEMORY_PER_INPUT.max(options.memory / 2)
}

/// An open input of a merge, and its current line.
struct SortedInput<'a> {
    opened: OpenInput<'a>,
    line: Vec<u8>,
    /// How many headers stood above its first record.
    headers: usize,
    header_size: usize,
}

impl AsRef<[u8]> for SortedInput<'_> {
    fn as_ref(&self) -> &[u8] {
        &self.line
    }
}

impl SortedInput<'_> {
    /// The memory that the input's own lines have claimed.
    fn growth(&self) -> usize {
        self.line.capacity() + self.opened.reader.buffer_size() + self.header_size
    }

    fn advance(&mut self, input_reader: &mut InputReader<'_>) -> Result<bool, Error> {
        let previous = self.opened.reader.line();
        let is_in_order = input_reader.next(&mut self.opened, |line| {
            let is_in_order = *self.line <= *line;
            line.clone_into(&mut self.line);
            is_in_order
        })?;
        let OpenInput { name, reader, .. } = &self.opened;
        match is_in_order {
            Some(false) => Err(Error::OutOfOrder { input: name.clone(), line: reader.line() }),
            _ if reader.headers().len() > self.headers => {
                Err(Error::LateHeader { input: name.clone(), line: previous })
            }
            _ => Ok(is_in_order.is_some()),
        }
    }

    fn into_run(mut self, input_reader: &mut InputReader<'_>, spool: &mut Spool<'_>) -> Result<Run, Error> {
        spool.write(|run| {
            run.push(&self.line)?;
            while self.advance(input_reader)? {
                run.push(&self.line)?;
            }
            Ok(())
        })
    }
}

/// Inputs whose headers have been read.
///
/// If long lines in many of them outgrow the budget, they are copied to runs, one at a time. The
/// longest line of a run is known, so runs can be merged within the budget.
pub(super) struct MergeGroup<'a> {
    sources: Vec<SortedInput<'a>>,
    runs: Vec<Run>,
}

impl<'a> MergeGroup<'a> {
    pub(super) fn open(
        options: &Options,
        input_reader: &mut InputReader<'_>,
        inputs: impl Iterator<Item = Queued<'a>>,
    ) -> Result<Self, Error> {
        let (mut sources, mut runs, mut spool, mut growth) = (Vec::new(), Vec::new(), Spool::new(options), 0);
        for input in inputs {
            let Some(mut opened) = input_reader.open(input, None)? else { continue };
            let line = input_reader.next(&mut opened, <[u8]>::to_vec)?;
            input_reader.collect_headers(&opened)?;
            let Some(line) = line else { continue };
            // The reader keeps each header twice, in allocations of its own.
            let header_size = opened.reader.headers().iter().map(|header| 2 * (header.len() + 64)).sum();
            let source = SortedInput { headers: opened.reader.headers().len(), header_size, opened, line };
            if growth + source.growth() > allowance(options) {
                runs.push(source.into_run(input_reader, &mut spool)?);
            } else {
                growth += source.growth();
                sources.push(source);
            }
        }
        Ok(Self { sources, runs })
    }

    /// Gives all lines to `each`, in order.
    pub(super) fn merge(
        mut self,
        options: &Options,
        input_reader: &mut InputReader<'_>,
        mut each: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut growth: usize = self.sources.iter().map(SortedInput::growth).sum();
        let mut tournament = Tournament::new(self.sources);
        while let Some(source) = tournament.winner().filter(|_| self.runs.is_empty() && growth <= allowance(options)) {
            each(&source.line)?;
            growth -= source.growth();
            let has_line = source.advance(input_reader)?;
            growth += if has_line { source.growth() } else { 0 };
            tournament.replay(has_line);
        }
        let mut spool = Spool::new(options);
        for source in tournament.into_sources() {
            self.runs.push(source.into_run(input_reader, &mut spool)?);
        }
        merge::runs(options, self.runs, each)
    }
}
