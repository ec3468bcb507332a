//! Merges as many sorted inputs as can be open at once, and checks their order.

use super::intake::{Feed, Intake};
use super::run::{Run, Spool};
use super::tournament::Tournament;
use super::{Error, Input, Sorter, merge};

/// Well below the lowest usual open-file limit, 256, of which the caller needs some too.
const MOST_OPEN: usize = 48;

/// The buffers of a reader and of its gzip decoder, and room for a long line.
const COST: usize = 512 << 10;

pub(super) fn fan_in(sorter: &Sorter) -> usize {
    (sorter.memory / COST).clamp(2, MOST_OPEN)
}

/// How far the open inputs may grow. The rest of the budget is for their decoders and the next long line.
fn allowance(sorter: &Sorter) -> usize {
    COST.max(sorter.memory / 2)
}

/// An input that stands at a record.
struct Head<'a> {
    feed: Feed<'a>,
    line: Vec<u8>,
    /// How many headers stood above its first record.
    headers: usize,
    header_size: usize,
}

impl AsRef<[u8]> for Head<'_> {
    fn as_ref(&self) -> &[u8] {
        &self.line
    }
}

impl Head<'_> {
    /// The memory that the input's own lines have claimed.
    fn growth(&self) -> usize {
        self.line.capacity() + self.feed.reader.buffer_size() + self.header_size
    }

    fn advance(&mut self, intake: &mut Intake<'_>) -> Result<bool, Error> {
        let previous = self.feed.reader.line();
        let is_in_order = intake.next(&mut self.feed, |line| {
            let is_in_order = *self.line <= *line;
            line.clone_into(&mut self.line);
            is_in_order
        })?;
        let Feed { name, reader, .. } = &self.feed;
        match is_in_order {
            Some(false) => Err(Error::OutOfOrder { input: name.clone(), line: reader.line() }),
            _ if reader.headers().len() > self.headers => {
                Err(Error::LateHeader { input: name.clone(), line: previous })
            }
            _ => Ok(is_in_order.is_some()),
        }
    }

    fn into_run(mut self, intake: &mut Intake<'_>, spool: &mut Spool<'_>) -> Result<Run, Error> {
        spool.write(|run| {
            run.push(&self.line)?;
            while self.advance(intake)? {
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
pub(super) struct Group<'a> {
    heads: Vec<Head<'a>>,
    runs: Vec<Run>,
}

impl<'a> Group<'a> {
    pub(super) fn open(
        sorter: &Sorter,
        intake: &mut Intake<'_>,
        inputs: impl Iterator<Item = Input<'a>>,
    ) -> Result<Self, Error> {
        let (mut heads, mut runs, mut spool, mut growth) = (Vec::new(), Vec::new(), sorter.spool(), 0);
        for input in inputs {
            let mut feed = intake.open(input)?;
            let line = intake.next(&mut feed, <[u8]>::to_vec)?;
            intake.gather(&feed)?;
            let Some(line) = line else { continue };
            // The reader keeps each header twice, in allocations of its own.
            let header_size = feed.reader.headers().iter().map(|header| 2 * (header.len() + 64)).sum();
            let head = Head { headers: feed.reader.headers().len(), header_size, feed, line };
            if growth + head.growth() > allowance(sorter) {
                runs.push(head.into_run(intake, &mut spool)?);
            } else {
                growth += head.growth();
                heads.push(head);
            }
        }
        Ok(Self { heads, runs })
    }

    /// Gives all lines to `each`, in order.
    pub(super) fn merge(
        mut self,
        sorter: &Sorter,
        intake: &mut Intake<'_>,
        mut each: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut growth: usize = self.heads.iter().map(Head::growth).sum();
        let mut tournament = Tournament::new(self.heads);
        while let Some(head) = tournament.winner().filter(|_| self.runs.is_empty() && growth <= allowance(sorter)) {
            each(&head.line)?;
            growth -= head.growth();
            let has_line = head.advance(intake)?;
            growth += if has_line { head.growth() } else { 0 };
            tournament.replay(has_line);
        }
        let mut spool = sorter.spool();
        for head in tournament.into_sources() {
            self.runs.push(head.into_run(intake, &mut spool)?);
        }
        merge::runs(sorter, self.runs, each)
    }
}
