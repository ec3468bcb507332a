//! Drives the rules over each file in turn.

use super::code::Code;
use super::finding::Finding;
use super::options::Options;
use super::report::Report;
use super::rules::lines::LineRules;
use super::rules::package::{self, ArchiveRules};
use super::rules::zipnum::CheckedBlocks;
use super::sink::Sink;
use crate::Reader;
use crate::index;
use crate::index::open::{Catalog, FoundIndex, IndexKind, Stream, is_gap};
use crate::source::Wacz;
use std::collections::VecDeque;
use std::fmt;
use std::io::{self, Read};

pub(super) enum Input<'a> {
    /// A stream of which nothing has been read.
    Unknown(Stream<'a>),
    Lines(Stream<'a>),
    Found(FoundIndex),
    Package(String, Wacz),
    Refused(index::Error),
}

impl<'a> Input<'a> {
    /// What there is to check in what `add` gives a catalog.
    pub(super) fn all(
        options: &Options,
        add: impl FnOnce(&mut Catalog) -> Result<Option<Stream<'a>>, index::Error>,
    ) -> Result<Vec<Self>, index::Error> {
        let mut catalog = Catalog::new(options.limits);
        (catalog.keeps_whole_keys, catalog.has_legend) = (true, options.legend.is_some());
        let mut inputs = Vec::from_iter(add(&mut catalog)?.map(Self::Lines));
        inputs.extend(catalog.skipped.into_iter().map(Self::Refused));
        // Each package comes just before its indexes, so that it is closed before the next is opened.
        let mut found = catalog.found.into_iter().peekable();
        for (name, package) in catalog.package_names.into_iter().zip(catalog.packages) {
            let own = format!("{name}/indexes/");
            inputs.extend(std::iter::from_fn(|| found.next_if(|it| it.package.is_none())).map(Self::Found));
            inputs.push(Self::Package(name, package));
            inputs.extend(std::iter::from_fn(|| found.next_if(|it| it.name.starts_with(&own))).map(Self::Found));
        }
        inputs.extend(found.map(Self::Found));
        Ok(inputs)
    }
}

/// The text of one index.
enum Text<'a> {
    Stream(Box<dyn Read + Send + 'a>),
    Blocks(Box<CheckedBlocks>),
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Stream(stream) => stream.read(buffer),
            Self::Blocks(blocks) => blocks.read(buffer),
        }
    }
}

/// The findings of a check, made as they are asked for. A failure to read is one of them.
#[must_use]
pub struct Findings<'a> {
    options: Options,
    inputs: VecDeque<Input<'a>>,
    current: Option<Box<(Reader<Text<'a>>, LineRules)>>,
    sink: Sink,
    report: Report,
}

impl<'a> Findings<'a> {
    pub(super) fn new(options: Options, inputs: Vec<Input<'a>>) -> Self {
        Self {
            sink: Sink::new(options.repeats),
            options,
            inputs: inputs.into(),
            current: None,
            report: Report::default(),
        }
    }

    /// Checks what is left, only counting its findings, and sums up.
    pub fn finish(mut self) -> Report {
        self.sink.repeats = 0;
        self.by_ref().for_each(drop);
        let counts = Code::ALL.iter().copied().zip(self.sink.counts).filter(|&(_, count)| count > 0);
        self.report.counts = counts.collect();
        self.report.counts.sort_by_key(|(code, _)| std::cmp::Reverse(code.severity()));
        self.report
    }

    fn begin(&mut self, input: Input<'a>) {
        let archives =
            if let Input::Found(found) = &input { found.package.clone().map(ArchiveRules::new) } else { None };
        let (name, text) = match input {
            Input::Unknown(stream) => {
                return match Input::all(&self.options, |catalog| catalog.add_stream("-", stream)) {
                    Ok(inputs) => self.inputs.extend(inputs),
                    Err(error) => self.sink.add_at(0, Code::Unreadable, error.kind()),
                };
            }
            Input::Package(name, package) => {
                self.sink.file = Some(name.into());
                return package::check_entries(&package, &mut self.sink);
            }
            Input::Refused(error) => {
                self.sink.file = Some(error.file().into());
                let code = if is_gap(&error) { Code::SummaryGap } else { Code::Unreadable };
                return self.sink.add_at(0, code, error.kind());
            }
            Input::Lines(stream) => (None, Ok(Text::Stream(stream))),
            Input::Found(FoundIndex { name, kind: IndexKind::Lines { bytes, .. }, .. }) => {
                (Some(name), bytes.stream().map(|stream| Text::Stream(stream as Box<dyn Read + Send>)))
            }
            Input::Found(FoundIndex { name, kind: IndexKind::ZipNum(summary, shards), .. }) => {
                let mut sink = Sink::new(self.sink.repeats);
                sink.file = Some(name.as_str().into());
                (Some(name), Ok(Text::Blocks(Box::new(CheckedBlocks::new(summary, shards, self.options.limits, sink)))))
            }
        };
        self.sink.file = name.map(Into::into);
        match text {
            Ok(text) => {
                let reader = Reader::new(text).with_limits(self.options.limits);
                let reader = self.options.legend.clone().into_iter().fold(reader, Reader::with_legend);
                self.current = Some(Box::new((reader, LineRules::new(self.options.keys, archives))));
            }
            Err(error) => self.sink.add_at(1, Code::Unreadable, error),
        }
    }
}

impl Iterator for Findings<'_> {
    type Item = Finding;

    fn next(&mut self) -> Option<Finding> {
        while self.sink.queue.is_empty() {
            let Some((reader, lines)) = self.current.as_deref_mut() else {
                let input = self.inputs.pop_front()?;
                self.begin(input);
                continue;
            };
            let has_more = lines.check_some(reader, &mut self.report, &mut self.sink);
            if let Some(Text::Blocks(blocks)) = reader.stream_mut() {
                self.sink.take_from(&mut blocks.sink);
            }
            if !has_more {
                self.current = None;
            }
        }
        self.sink.queue.pop_front()
    }
}

impl fmt::Debug for Findings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Findings").field("records", &self.report.records).finish_non_exhaustive()
    }
}

impl std::iter::FusedIterator for Findings<'_> {}
