//! The entries of a WACZ package, read in place.

use super::{Source, Storage, Window, open_file, read_up_to};
use crate::Limits;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};
use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// A WACZ package, read in place: a ZIP or ZIP64 file with `indexes/` and `archive/` in it.
///
/// As [`Storage`], it finds an entry by its whole name or by its name in `archive/`. Clones share
/// the list of entries.
#[derive(Clone)]
pub struct Wacz(Arc<Package>);

struct Package {
    zip: ZipArchive<Positioned>,
    entries: BTreeMap<String, Entry>,
    limits: Limits,
}

struct Entry {
    wayfinder: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    crc: u32,
    is_encrypted: bool,
    /// Where the data is, which takes a read of the entry's own header to learn.
    range: OnceLock<std::ops::Range<u64>>,
}

struct Positioned(Arc<dyn Source>);

impl rawzip::ReaderAt for Positioned {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        read_up_to(&self.0, offset, buffer)
    }
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

fn zip_error(error: rawzip::Error) -> io::Error {
    match error.into_kind() {
        rawzip::ErrorKind::IO(error) if error.kind() != io::ErrorKind::UnexpectedEof => error,
        kind => invalid(format!("the ZIP file is truncated or corrupt: {kind}")),
    }
}

impl Wacz {
    /// Opens the package at `path`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is not a ZIP file.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        Self::new(open_file(path.as_ref())?, Limits::new())
    }

    /// Reads the list of entries from `source`.
    ///
    /// # Errors
    ///
    /// If the source fails, is not a ZIP file, or has more entries than [`Limits::summary_size`] holds.
    pub fn new(source: impl Source + 'static, limits: Limits) -> io::Result<Self> {
        let size = source.size()?;
        let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
        let zip = (ZipLocator::new().locate_in_reader(Positioned(Arc::new(source)), &mut buffer[..1 << 16], size))
            .map_err(|(_, error)| zip_error(error))?;
        let (mut entries, mut spent) = (BTreeMap::new(), 0);
        let mut listing = zip.entries(&mut buffer);
        while let Some(entry) = listing.next_entry().map_err(zip_error)? {
            let name = String::from_utf8_lossy(entry.file_path().as_bytes()).replace('\\', "/");
            spent += name.len() + 2 * size_of::<(String, Entry)>();
            if spent > limits.summary_size {
                let limit = limits.summary_size;
                return Err(invalid(format!(
                    "the list of entries is larger than the summary size limit of {limit} bytes"
                )));
            }
            let (wayfinder, method, crc) = (entry.wayfinder(), entry.compression_method(), entry.crc32());
            let is_encrypted = entry.flags().is_encrypted();
            if !entry.is_dir() {
                let entry = Entry { wayfinder, method, crc, is_encrypted, range: OnceLock::new() };
                entries.insert(name.trim_start_matches("./").into(), entry);
            }
        }
        Ok(Self(Arc::new(Package { zip, entries, limits })))
    }

    /// Whether bytes that begin like this are a ZIP file.
    pub(crate) fn is_magic(head: &[u8]) -> bool {
        matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.entries.keys().map(String::as_str)
    }

    fn find(&self, name: &str) -> io::Result<(&Entry, Window<Arc<dyn Source>>)> {
        let entries = &self.0.entries;
        let Some(entry) = entries.get(name).or_else(|| entries.get(&format!("archive/{name}"))) else {
            return Err(io::Error::new(io::ErrorKind::NotFound, format!("the WACZ has no {name}")));
        };
        if entry.is_encrypted || ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&entry.method) {
            return Err(invalid(format!("{name} is encrypted, or compressed by a method other than deflate")));
        }
        let range = match entry.range.get() {
            Some(range) => range,
            None => {
                let (start, end) = self.0.zip.get_entry(entry.wayfinder).map_err(zip_error)?.compressed_data_range();
                if end > self.0.zip.end_offset() || start > end {
                    return Err(invalid(format!("{name} runs past the end of the ZIP file")));
                }
                entry.range.get_or_init(|| start..end)
            }
        };
        Ok((entry, Window::new(self.0.zip.get_ref().0.clone(), range.clone())))
    }

    /// An entry of any size from start to end. One that is deflated has its checksum verified.
    pub(crate) fn stream(&self, name: &str) -> io::Result<Box<dyn Read + Send>> {
        let (entry, stored) = self.find(name)?;
        if entry.method == CompressionMethod::STORE {
            return Ok(Box::new(stored));
        }
        let buffer = vec![0; stored.size()?.clamp(1, 1 << 20) as usize];
        let inflated = flate2::CrcReader::new(flate2::read::DeflateDecoder::new_with_buf(stored, buffer));
        Ok(Box::new(Verified { inflated, crc: entry.crc }))
    }
}

struct Verified<R> {
    inflated: flate2::CrcReader<R>,
    crc: u32,
}

impl<R: Read> Read for Verified<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.inflated.read(buffer)? {
            0 if !buffer.is_empty() && self.inflated.crc().sum() != self.crc => {
                Err(invalid("the ZIP entry does not match its checksum".into()))
            }
            count => Ok(count),
        }
    }
}

/// An entry that is deflated cannot be read in place. It is inflated whole, up to [`Limits::block_size`].
impl Storage for Wacz {
    fn open(&self, name: &str) -> io::Result<Arc<dyn Source>> {
        let (entry, stored) = self.find(name)?;
        if entry.method == CompressionMethod::STORE {
            return Ok(Arc::new(stored));
        }
        let (size, limit) = (entry.wayfinder.uncompressed_size_hint(), self.0.limits.block_size);
        if size > limit as u64 {
            return Err(invalid(format!(
                "{name} is deflated in the ZIP file, and larger than the block size limit of {limit} bytes; store it uncompressed"
            )));
        }
        let mut bytes = Vec::with_capacity(size as usize + 1);
        self.stream(name)?.take(size + 1).read_to_end(&mut bytes)?;
        match bytes.len() as u64 == size {
            true => Ok(Arc::new(bytes)),
            false => Err(invalid(format!("{name} does not have the size that the ZIP file states"))),
        }
    }
}

impl fmt::Debug for Wacz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Wacz").field("entries", &self.0.entries.len()).finish_non_exhaustive()
    }
}
