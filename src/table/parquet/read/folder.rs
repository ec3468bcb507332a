//! The part files in a folder, as Spark, Hive and DuckDB write them.

use crate::source::with_path;
use crate::value::Location;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Links can make a folder hold itself.
const DEEPEST: usize = 32;

/// A file, and the columns that only the names of its folders hold, as in `crawl=CC-MAIN-2024-10/`.
pub(super) struct Part {
    pub(super) path: PathBuf,
    pub(super) partitions: Vec<(String, Option<String>)>,
}

/// The file at `path`, or those below it in the order of their names.
pub(super) fn parts(path: &Path) -> io::Result<Vec<Part>> {
    let mut parts = Vec::new();
    collect(path.into(), &[], &mut Vec::new(), &mut parts)?;
    Ok(parts)
}

fn collect(
    path: PathBuf,
    partitions: &[(String, Option<String>)],
    above: &mut Vec<PathBuf>,
    parts: &mut Vec<Part>,
) -> io::Result<()> {
    let named = |error| with_path(error, &path);
    if !fs::metadata(&path).map_err(named)?.is_dir() {
        parts.push(Part { path, partitions: partitions.into() });
        return Ok(());
    }
    let real = fs::canonicalize(&path).map_err(named)?;
    if above.contains(&real) || above.len() == DEEPEST {
        return Err(named(io::Error::other("the folders form a loop, or nest too deeply")));
    }
    let names = fs::read_dir(&path).and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
    let mut names: Vec<_> = names.map_err(named)?;
    names.sort();
    above.push(real);
    for name in names {
        let (text, child) = (name.to_string_lossy(), path.join(&name));
        let partition = text.split_once('=').filter(|_| child.is_dir()).map(|(column, value)| {
            let is_null = matches!(value, "__HIVE_DEFAULT_PARTITION__" | "NULL");
            (unescape(column), (!is_null).then(|| unescape(value)))
        });
        // Engines pass over these too: `_SUCCESS`, `_temporary` and the checksums.
        if !text.starts_with('.') && (!text.starts_with('_') || partition.is_some()) {
            collect(child, &Vec::from_iter(partitions.iter().cloned().chain(partition)), above, parts)?;
        }
    }
    above.pop();
    Ok(())
}

fn unescape(name: &str) -> String {
    Vec::from_iter(name.split(' ').map(Location::unescape)).join(" ")
}
