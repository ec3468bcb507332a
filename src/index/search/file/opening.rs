//! Opens an index that the catalog has found, so that it can be searched in place.

use super::plain::PlainFile;
use super::settings::Settings;
use super::sorted_file::{Container, SortedFile};
use super::zipnum::ZipNumSet;
use crate::Limits;
use crate::index::key_layout::KeyLayout;
use crate::index::open::{FoundIndex, IndexBytes, IndexKind};
use crate::index::{Error, ErrorKind, zipnum};
use crate::read::LineParser;
use crate::source::{Source, Storage};
use std::sync::Arc;

impl SortedFile {
    pub(crate) fn open(FoundIndex { name, kind, .. }: FoundIndex, settings: &mut Settings) -> Result<Self, Error> {
        settings.files += 1;
        let container = match kind {
            IndexKind::ZipNum(summary, shards) => Container::ZipNum(ZipNumSet::new(summary, shards, settings)),
            IndexKind::Lines { bytes, is_gzip } => {
                let source =
                    in_place(bytes, is_gzip, &settings.limits).map_err(|kind| Error::new(&name, None, kind))?;
                Container::Plain(PlainFile::new(&name, source, settings)?)
            }
        };
        let mut parser = LineParser::new(settings.limits);
        parser.state_legend(settings.legend.clone());
        let mut file = Self {
            name,
            container,
            key_layout: KeyLayout::default(),
            parser,
            profiles: Vec::new(),
            respelled: Vec::new(),
            disorder: None,
            is_shuffled: false,
        };
        file.learn_from_sample(settings.profile)?;
        Ok(file)
    }
}

/// The text of an index, with random access. A gzip entry of a package is inflated into memory; any other gzip file
/// is refused.
fn in_place(bytes: IndexBytes, is_gzip: bool, limits: &Limits) -> Result<Arc<dyn Source>, ErrorKind> {
    match &bytes {
        IndexBytes::Source(_) if is_gzip => Err(ErrorKind::NotSearchable(
            "a gzip file cannot be searched in place. If it is a ZipNum shard, open the summary (.idx) instead; \
             otherwise decompress it, or make a ZipNum set of it, as `sort --zipnum` does"
                .into(),
        )),
        IndexBytes::Source(source) => Ok(source.clone()),
        IndexBytes::Entry(package, name) if !is_gzip => Ok(package.open(name)?),
        IndexBytes::Entry(..) => Ok(Arc::new(zipnum::inflate(bytes.stream()?, 0, "the inflated index", limits)?)),
    }
}
