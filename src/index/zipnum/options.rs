//! The options of a set that is being written, and the files that they name.

use super::layout::Layout;
use crate::Limits;
use crate::index::OutputFile;
use crate::index::output_file::sync_folder_of;
use crate::source::with_path;
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Debug)]
pub(super) struct Options {
    pub(super) layout: Layout,
    pub(super) name: String,
    pub(super) shard: Option<u32>,
    pub(super) block_lines: usize,
    pub(super) threads: usize,
    pub(super) limits: Limits,
}

impl Options {
    pub(super) fn for_shard(&self, number: u32) -> Self {
        Self { shard: Some(number), ..self.clone() }
    }

    pub(super) fn shard_file(&self) -> String {
        self.shard.map_or_else(|| format!("{}.cdx.gz", self.name), |it| format!("{}-{it:05}.cdx.gz", self.name))
    }

    /// The name of the summary, or of one shard's part of it. A part is not named `.idx`, or pywb would search it
    /// beside the joined summary and find each capture twice.
    pub(super) fn summary_file(&self) -> String {
        self.shard.map_or_else(|| format!("{}.idx", self.name), |it| format!("{}-{it:05}.part", self.name))
    }

    /// The `.loc` file of a whole cluster. pywb finds no shard without it.
    pub(super) fn locations(
        &self,
        folder: &Path,
        shards: impl IntoIterator<Item = String>,
    ) -> io::Result<Option<OutputFile>> {
        if self.layout != Layout::Cluster || self.shard.is_some() {
            return Ok(None);
        }
        let mut file = OutputFile::create(folder.join(format!("{}.loc", self.name)))?;
        shards.into_iter().try_for_each(|shard| file.write_all(format!("{shard}\t{shard}\n").as_bytes()))?;
        Ok(Some(file))
    }
}

/// Renames the finished files into place. The old summary is removed first and the new one appears last, so that a
/// summary never stands beside blocks that it does not describe.
pub(super) fn commit(
    others: impl IntoIterator<Item = Option<OutputFile>>,
    summary: OutputFile,
    path: &Path,
) -> io::Result<()> {
    let files: Vec<_> = others.into_iter().flatten().chain([summary]).collect();
    files.iter().try_for_each(OutputFile::sync)?;
    if let Some(old) = path.canonicalize().ok().filter(|old| old.is_file()) {
        std::fs::remove_file(&old).map_err(|error| with_path(error, path))?;
        sync_folder_of(&old)?;
    }
    files.into_iter().try_for_each(OutputFile::commit)
}
