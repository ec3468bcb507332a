//! The format that all inputs must share, and the legend and headers that go at the top of the output.

use super::error::Error;
use crate::cdxj::openwayback::{HEADER, Version};
use crate::{Format, Reader};
use std::collections::BTreeSet;
use std::io::Read;

#[derive(Default)]
pub(super) struct OutputHeaders {
    pub(super) format: Option<Format>,
    /// The input that set the format.
    first: String,
    has_legend: bool,
    version: Option<Version>,
    headers: BTreeSet<String>,
    size: usize,
}

impl OutputHeaders {
    /// Sets the format, or refuses a second one.
    #[cold]
    pub(super) fn set_format(&mut self, found: Format, input: &str, line: u64) -> Result<(), Error> {
        match &self.format {
            None => (self.format, self.first) = (Some(found), input.into()),
            Some(expected) if *expected == found => {}
            Some(expected) => {
                let (found, expected) = (Box::new(found), Box::new(expected.clone()));
                return Err(Error::MixedFormats {
                    input: input.into(),
                    line,
                    found,
                    first: self.first.clone(),
                    expected,
                });
            }
        }
        Ok(())
    }

    /// Takes in the legend and the headers that `reader` has met.
    pub(super) fn collect_headers(&mut self, reader: &Reader<impl Read>, input: &str) -> Result<(), Error> {
        let parser = &reader.decoder().parser;
        let is_ours = matches!(&self.format, Some(Format::Cdx(legend)) if reader.legend() == Some(legend));
        self.has_legend |= is_ours && !parser.is_inferring();
        // The highest version covers all inputs, since the reader accepts only one major version.
        self.version = self.version.max(reader.version());
        for header in reader.headers().iter().filter(|header| !header.starts_with(HEADER)) {
            if self.headers.insert(header.clone()) {
                self.size += header.len();
            }
        }
        match parser.limits.index_headers {
            limit if self.size > limit => Err(Error::HeadersTooLarge { input: input.into(), limit }),
            _ => Ok(()),
        }
    }

    /// The legend, unless it was only inferred.
    pub(super) fn legend_line(&self) -> String {
        match &self.format {
            Some(Format::Cdx(legend)) if self.has_legend => format!("{legend}\n"),
            _ => String::new(),
        }
    }

    /// The `!` and `@` lines, in byte order.
    pub(super) fn header_lines(&self) -> String {
        let version = self.version.map(|version| format!("{HEADER} {version}"));
        let lines: BTreeSet<&String> = self.headers.iter().chain(&version).collect();
        lines.into_iter().flat_map(|line| [line, "\n"]).collect()
    }
}
