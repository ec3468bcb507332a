//! The options, and the steps of a sort and of a merge.

use super::error::Error;
use super::input::Input;
use super::input_reader::InputReader;
use super::merge_group::{self, MergeGroup};
use super::options::Options;
use super::output::{OpenOutput, Output};
use super::queue::queue;
use super::report::{Event, Report};
use super::runs::batch::{Batch, Batcher};
use super::runs::run::{Run, Spool};
use super::runs::{chunk, merge, pool};
use crate::Limits;
use crate::cdx::Legend;
use std::path::Path;

const LEAST_MEMORY: usize = 4 << 10;

/// Sorts or merges indexes in byte order, as `LC_ALL=C sort` does, within a memory budget.
///
/// Records keep their bytes. The legend and the headers come first, once. Blank lines, comments
/// and lines that cannot be read are left out; each of the last is an [`Event::BadLine`].
///
/// ```
/// use cdxkit::index::sort::{Event, Input, Output, Sorter};
///
/// let monday = " CDX N b s\norg,example)/b 2024 200\norg,example)/a 2024 404\n";
/// let tuesday = " CDX N b s\norg,example)/a 2024 404\ncut short\n";
/// let inputs = [Input::stream("monday", monday.as_bytes()), Input::stream("tuesday", tuesday.as_bytes())];
///
/// let mut sorted = Vec::new();
/// let report = Sorter::new().unique(true).sort(inputs, Output::stream(&mut sorted), |event| {
///     if let Event::BadLine { input, error, .. } = event {
///         eprintln!("{input}: {error}");
///     }
/// })?;
/// assert_eq!(sorted, b" CDX N b s\norg,example)/a 2024 404\norg,example)/b 2024 200\n");
/// assert_eq!((report.records(), report.duplicates(), report.bad_lines()), (2, 1, 1));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sorter {
    options: Options,
}

impl Sorter {
    /// A sorter with 64 MiB of memory, on all cores, that keeps duplicates.
    pub fn new() -> Self {
        let limits = Limits::new();
        Self {
            options: Options {
                memory: 64 << 20,
                threads: None,
                is_unique: false,
                temporary_folder: None,
                limits,
                legend: None,
            },
        }
    }

    /// The budget in bytes, at least 4 KiB. What does not fit goes to temporary files.
    ///
    /// A few MiB of buffers come on top, and so do a few copies of a line that is too long to fit.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.options.memory = bytes.max(LEAST_MEMORY);
        self
    }

    /// The most threads that work at once, with the caller's. 0, the default, is one for each core.
    ///
    /// More than four are used only with 16 MiB of the budget for each. Where none can be started,
    /// the caller's thread does all the work.
    ///
    /// Once this has been called, with any count but 1, gzip output is compressed on as many threads again, and
    /// [`sort`](Self::sort) inflates gzip and ZipNum input beside its parser.
    pub fn threads(mut self, count: usize) -> Self {
        self.options.threads = Some(count);
        self
    }

    /// Writes identical lines once. Lines that share only the key and the timestamp all stay.
    pub fn unique(mut self, yes: bool) -> Self {
        self.options.is_unique = yes;
        self
    }

    /// Where temporary files go, instead of [`std::env::temp_dir`].
    pub fn temporary_folder(mut self, folder: impl AsRef<Path>) -> Self {
        self.options.temporary_folder = Some(folder.as_ref().into());
        self
    }

    /// Reads within these limits instead of the default ones. No line may be longer than 1 GiB.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.options.limits = limits.line_length(limits.line_length.min(chunk::LARGEST));
        self
    }

    /// The legend of classic CDX inputs that have none. Unlike one that is inferred, it is written.
    pub fn legend(mut self, legend: Legend) -> Self {
        self.options.legend = Some(legend);
        self
    }

    /// Sorts the records of all `inputs` into `output`, and tells `notify` of bad lines and of progress.
    ///
    /// Nothing is written before all inputs have been read.
    ///
    /// # Errors
    ///
    /// If an input cannot be read to its end, formats or legends differ, the output or a temporary
    /// file fails, or the output would replace lines that could not be read.
    pub fn sort<'i>(
        &self,
        inputs: impl IntoIterator<Item = Input<'i>>,
        output: Output<'_>,
        mut notify: impl FnMut(Event<'_>),
    ) -> Result<Report, Error> {
        self.sort_all(&mut inputs.into_iter(), output, &mut notify)
    }

    /// As [`sort`](Self::sort), for inputs that are each sorted already.
    ///
    /// A few dozen inputs are merged straight into the output, and more by way of temporary files.
    ///
    /// # Errors
    ///
    /// As [`sort`](Self::sort), and if an input is out of order.
    pub fn merge<'i>(
        &self,
        inputs: impl IntoIterator<Item = Input<'i>>,
        output: Output<'_>,
        mut notify: impl FnMut(Event<'_>),
    ) -> Result<Report, Error> {
        self.merge_all(&mut inputs.into_iter(), output, &mut notify)
    }

    fn sort_all(
        &self,
        inputs: &mut dyn Iterator<Item = Input<'_>>,
        output: Output<'_>,
        notify: &mut dyn FnMut(Event<'_>),
    ) -> Result<Report, Error> {
        let mut input_reader = InputReader::new(&self.options, &output, notify);
        let inputs = queue(inputs, input_reader.opener());
        let sink = output.open(&self.options)?;
        let runs = pool::runs(&self.options, |pool| {
            let inflaters = self.options.inflaters();
            for input in inputs {
                let Some(mut opened) = input_reader.open(input, inflaters.as_ref())? else { continue };
                while let Some(pushed) = input_reader.next(&mut opened, |line| pool.push(line))? {
                    pushed?;
                }
                input_reader.collect_headers(&opened)?;
            }
            Ok(())
        })?;
        self.write_runs(runs, input_reader, sink)
    }

    fn merge_all(
        &self,
        inputs: &mut dyn Iterator<Item = Input<'_>>,
        output: Output<'_>,
        notify: &mut dyn FnMut(Event<'_>),
    ) -> Result<Report, Error> {
        let mut input_reader = InputReader::new(&self.options, &output, notify);
        let (mut sink, mut inputs) = (output.open(&self.options)?, queue(inputs, input_reader.opener()).peekable());
        let (mut spool, mut runs) = (Spool::new(&self.options), Vec::new());
        while inputs.peek().is_some() {
            let group = MergeGroup::open(
                &self.options,
                &mut input_reader,
                inputs.by_ref().take(merge_group::fan_in(&self.options)),
            )?;
            if runs.is_empty() && inputs.peek().is_none() {
                sink.begin(&input_reader.headers)?;
                let mut batcher = Batcher::new(self.options.is_unique, |batch: &mut Batch| sink.write(&batch.bytes));
                group.merge(&self.options, &mut input_reader, |line| batcher.push(line))?;
                let duplicates = batcher.finish()?;
                input_reader.check_loss()?;
                return sink.commit().map(|()| input_reader.report(duplicates));
            }
            runs.push(spool.write(|run| group.merge(&self.options, &mut input_reader, |line| Ok(run.push(line)?)))?);
        }
        drop(spool);
        self.write_runs(runs, input_reader, sink)
    }

    fn write_runs(
        &self,
        runs: Vec<Run>,
        mut input_reader: InputReader<'_>,
        mut sink: OpenOutput<'_>,
    ) -> Result<Report, Error> {
        input_reader.check_loss()?;
        sink.begin(&input_reader.headers)?;
        let duplicates = merge::batches(&self.options, runs, |batch| {
            sink.write(&batch.bytes)?;
            (input_reader.notify)(Event::Writing { records: batch.seen, total: input_reader.records });
            Ok(())
        })?;
        sink.commit().map(|()| input_reader.report(duplicates))
    }
}

impl Default for Sorter {
    fn default() -> Self {
        Self::new()
    }
}
