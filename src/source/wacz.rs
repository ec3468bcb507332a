//! The entries of a WACZ package, read in place.

use super::{Paused, Source, Storage, Window, open_file, read_up_to};
use crate::Limits;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};
use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// A WACZ package, read in place: a ZIP or ZIP64 file with `indexes/` and `archive/` in it.
///
/// As [`Storage`], it finds an entry by its name in `archive/` or by its whole name. An entry of a
/// package in a package, as Browsertrix bundles them, is named after that package and a `/`. Clones
/// share the list of entries.
#[derive(Clone)]
pub struct Wacz(Arc<Package>);

struct Package {
    zip: ZipArchive<Positioned>,
    entries: BTreeMap<String, Entry>,
    limits: Limits,
    is_nested: bool,
    nested: OnceLock<Vec<(String, Wacz)>>,
    /// The packages in this one that were listed before the source failed.
    listed: Paused<BTreeMap<String, Wacz>>,
}

struct Entry {
    wayfinder: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    crc: u32,
    is_encrypted: bool,
    /// An earlier entry has this name and other content.
    #[cfg_attr(not(feature = "check"), allow(dead_code))]
    hides_another: bool,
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
    /// Over a [`Deferred`](super::Deferred) source it starts over after each want. If the budget may not hold the
    /// list, keep the wants until it has succeeded, or take the package from [`Index::packages`](crate::Index::packages).
    ///
    /// # Errors
    ///
    /// If the source fails, is not a ZIP file, or has more entries than [`Limits::summary_size`] holds.
    pub fn new(source: impl Source + 'static, limits: Limits) -> io::Result<Self> {
        Self::list(Arc::new(source), limits, false)
    }

    fn list(source: Arc<dyn Source>, limits: Limits, is_nested: bool) -> io::Result<Self> {
        let size = source.size()?;
        let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
        let zip = (ZipLocator::new().locate_in_reader(Positioned(source), &mut buffer[..1 << 16], size))
            .map_err(|(_, error)| zip_error(error))?;
        let (mut entries, mut spent) = (BTreeMap::<String, Entry>::new(), 0);
        let mut listing = zip.entries(&mut buffer);
        while let Some(entry) = listing.next_entry().map_err(zip_error)? {
            let name = decode_name(entry.file_path().as_bytes()).replace('\\', "/");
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
                let name = name.trim_start_matches("./");
                let hides_another =
                    entries.get(name).is_some_and(|earlier| earlier.hides_another || earlier.crc != crc);
                let entry = Entry { wayfinder, method, crc, is_encrypted, hides_another, range: OnceLock::new() };
                entries.insert(name.into(), entry);
            }
        }
        Ok(Self(Arc::new(Package {
            zip,
            entries,
            limits,
            is_nested,
            nested: OnceLock::new(),
            listed: Paused::default(),
        })))
    }

    /// The whole names of the files in `archive/`, and then of those in each package in this one.
    ///
    /// [`Storage::open`] takes them.
    ///
    /// # Errors
    ///
    /// If a package in this one cannot be read.
    pub fn archives(&self) -> io::Result<Vec<String>> {
        let mut names: Vec<String> =
            self.visible_names().filter(|it| it.starts_with("archive/")).map(Into::into).collect();
        names.retain(|name| !is_package_name(name));
        for (outer, package) in self.nested()? {
            names.extend(package.archives()?.iter().map(|name| format!("{outer}/{name}")));
        }
        Ok(names)
    }

    /// The packages in this one. What they cost is bounded: they nest one deep, and share no bytes.
    pub(crate) fn nested(&self) -> io::Result<&[(String, Self)]> {
        if let Some(nested) = self.0.nested.get() {
            return Ok(nested);
        }
        let (mut nested, mut inflated) = (Vec::new(), 0u64);
        for name in self.visible_names().filter(|name| is_package_name(name)) {
            if self.0.is_nested {
                return Err(invalid(format!("{name} is a package in a package in a package; unpack the outermost")));
            }
            if nested.is_empty() && self.has_overlaps() {
                return Err(invalid("the entries of the ZIP file overlap".into()));
            }
            if self.is_compressed(name) {
                inflated = inflated.saturating_add(self.0.entries[name].wayfinder.uncompressed_size_hint());
            }
            let limit = self.0.limits.block_size;
            if inflated > limit as u64 {
                return Err(invalid(format!(
                    "the packages in this one are deflated, and larger than the block size limit of {limit} bytes; store them uncompressed"
                )));
            }
            let listed = self.0.listed.lock().get(name).cloned();
            let list = || self.entry(name).and_then(|source| Self::list(source, self.0.limits, true));
            let named = |error: io::Error| match error.kind() {
                io::ErrorKind::InvalidData => invalid(format!("{name}: {error}")),
                _ => error,
            };
            let package = listed.map_or_else(list, Ok).map_err(named)?;
            self.0.listed.lock().insert(name.into(), package.clone());
            nested.push((name.into(), package));
        }
        Ok(self.0.nested.get_or_init(|| nested))
    }

    /// Whether the entries claim more bytes than the file has, as those of a ZIP bomb do.
    pub(crate) fn has_overlaps(&self) -> bool {
        let sizes = self.0.entries.values().map(|entry| entry.wayfinder.compressed_size_hint());
        sizes.fold(0, u64::saturating_add) > self.0.zip.end_offset()
    }

    /// Whether entries that differ have this name. The last of them is the one that is read.
    #[cfg(feature = "check")]
    pub(crate) fn is_ambiguous(&self, name: &str) -> bool {
        self.0.entries.get(name).is_some_and(|entry| entry.hides_another)
    }

    pub(crate) fn is_compressed(&self, name: &str) -> bool {
        self.0.entries.get(name).is_some_and(|entry| entry.method != CompressionMethod::STORE)
    }

    /// The whole name of the entry that [`Storage::open`] gives for `name`.
    pub(crate) fn resolve(&self, name: &str) -> Option<&str> {
        let whole = |name: &str| self.0.entries.get_key_value(name).map(|(name, _)| name.as_str());
        let in_archive = || whole(&format!("archive/{name}"));
        match name.starts_with("archive/") || name.starts_with("indexes/") {
            true => whole(name).or_else(in_archive),
            false => in_archive().or_else(|| whole(name)),
        }
    }

    /// The names without the hidden files that systems add.
    pub(crate) fn visible_names(&self) -> impl Iterator<Item = &str> {
        self.names().filter(|name| !name.starts_with('.') && !name.contains("/."))
    }

    /// Whether bytes that begin like this are a ZIP file.
    pub(crate) fn is_magic(head: &[u8]) -> bool {
        matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.entries.keys().map(String::as_str)
    }

    fn find(&self, name: &str) -> io::Result<(&Entry, Window<Arc<dyn Source>>)> {
        let entry = self.0.entries.get(name).ok_or_else(|| missing(name))?;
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

    /// An entry of any size from start to end, where its checksum is verified.
    pub(crate) fn stream(&self, name: &str) -> io::Result<Box<dyn Read + Send>> {
        let (entry, stored) = self.find(name)?;
        if entry.method == CompressionMethod::STORE {
            return Ok(Box::new(Verified { inflated: flate2::CrcReader::new(stored), crc: entry.crc }));
        }
        let buffer = vec![0; stored.size()?.clamp(1, 1 << 20) as usize];
        let inflated = flate2::CrcReader::new(flate2::read::DeflateDecoder::new_with_buf(stored, buffer));
        Ok(Box::new(Verified { inflated, crc: entry.crc }))
    }

    fn entry(&self, name: &str) -> io::Result<Arc<dyn Source>> {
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

fn missing(name: &str) -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, format!("the WACZ has no {name}"))
}

fn is_package_name(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case("wacz"))
}

/// A name is CP437 unless a flag says UTF-8. Many tools write UTF-8 without the flag, so the bytes decide.
fn decode_name(name: &[u8]) -> String {
    const UPPER_HALF: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
        └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";
    let character =
        |&byte: &u8| byte.checked_sub(128).and_then(|at| UPPER_HALF.chars().nth(at.into())).unwrap_or(byte.into());
    str::from_utf8(name).map_or_else(|_| name.iter().map(character).collect(), Into::into)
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
        if let Some(whole) = self.resolve(name) {
            return self.entry(whole);
        }
        if name.match_indices('/').any(|(slash, _)| is_package_name(&name[..slash])) {
            for (outer, package) in self.nested()? {
                if let Some(inner) = name.strip_prefix(outer.as_str()).and_then(|rest| rest.strip_prefix('/')) {
                    return package.open(inner);
                }
            }
        }
        Err(missing(name))
    }
}

impl fmt::Debug for Wacz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Wacz").field("entries", &self.0.entries.len()).finish_non_exhaustive()
    }
}
