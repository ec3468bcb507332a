//! The rules for a WACZ: its entries, and the archives that its lines name.

use crate::Record;
use crate::check::code::Code;
use crate::check::sink::{Quoted, Sink};
use crate::source::Wacz;
use std::collections::HashSet;
use std::io;

/// How many bytes of missing archives' names are remembered, so that each is told once.
const REMEMBERED: usize = 1 << 20;

/// Reads every entry to its end.
pub(crate) fn check_entries(package: &Wacz, sink: &mut Sink) {
    if !package.names().any(|name| name == "datapackage.json") {
        sink.add_at(0, Code::NoDatapackage, "the package has no datapackage.json");
    }
    if package.has_overlaps() {
        return sink.add_at(0, Code::BadEntry, "the entries claim more bytes than the ZIP file has");
    }
    for name in package.names() {
        let entry = Quoted(name);
        let read = |stream| io::copy(&mut io::BufReader::with_capacity(128 << 10, stream), &mut io::sink());
        if let Err(error) = package.stream(name).and_then(read) {
            sink.add_at(
                0,
                Code::BadEntry,
                format_args!("{entry}: {}", error.to_string().replace(char::is_control, "\u{FFFD}")),
            );
        }
        if package.is_ambiguous(name) {
            sink.add_at(
                0,
                Code::BadEntry,
                format_args!("entries that differ are named {entry}, and only the last is read"),
            );
        }
        if !package.is_compressed(name) {
            continue;
        }
        let is_archive = name.starts_with("archive/");
        let is_packed = [".gz", ".zst"].iter().any(|end| name.ends_with(end));
        if name.ends_with(".wacz") || is_packed && (is_archive || name.starts_with("indexes/")) {
            let message = format_args!("{entry} is deflated in the ZIP file, so ReplayWeb.page cannot read it");
            sink.add_at(0, Code::CompressedTwice, message);
        } else if is_archive {
            let message = format_args!("{entry} is deflated in the ZIP file, so its records cannot be read in place");
            sink.add_at(0, Code::DeflatedArchive, message);
        }
    }
}

/// Looks for each line's archive in the package that holds the index.
pub(crate) struct ArchiveRules {
    package: Wacz,
    previous: String,
    missing: HashSet<String>,
    remembered: usize,
}

impl ArchiveRules {
    pub(crate) fn new(package: Wacz) -> Self {
        Self { package, previous: String::new(), missing: HashSet::new(), remembered: 0 }
    }

    pub(crate) fn check(&mut self, record: &Record<'_>, sink: &mut Sink) {
        let Some(name) = record.filename().filter(|&name| name != self.previous) else { return };
        name.clone_into(&mut self.previous);
        // These are the spellings that a fetch tries.
        let has = |name: &str| {
            self.package.resolve(name).or_else(|| self.package.resolve(&name.replace("%20", " "))).is_some()
        };
        if has(name) || name.rsplit(['/', '\\']).next().is_some_and(has) || self.missing.contains(name) {
            return;
        }
        sink.add(Code::MissingArchive, format_args!("the package has no archive {}", Quoted(name)));
        if self.remembered < REMEMBERED {
            self.remembered += name.len() + size_of::<String>();
            self.missing.insert(name.into());
        }
    }
}
