//! The compressions of a page.

use crate::table::{Error, ErrorKind};
use parquet::basic::CompressionCodec;
use std::fmt;
use std::io::{self, Read, Write};
use std::str::FromStr;

/// How the pages of a Parquet file are compressed. It parses from `snappy`, `zstd` and `gzip`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// The fastest.
    #[default]
    Snappy,
    /// Zstandard at level 3.
    Zstd,
    /// Gzip at level 6.
    Gzip,
}

impl Compression {
    const ALL: [Self; 3] = [Self::Snappy, Self::Zstd, Self::Gzip];

    pub(crate) fn codec(self) -> CompressionCodec {
        match self {
            Self::Snappy => CompressionCodec::SNAPPY,
            Self::Zstd => CompressionCodec::ZSTD,
            Self::Gzip => CompressionCodec::GZIP,
        }
    }

    /// `None` for pages that are not compressed.
    pub(crate) fn of_codec(codec: CompressionCodec) -> Result<Option<Self>, ErrorKind> {
        match Self::ALL.into_iter().find(|it| it.codec() == codec) {
            None if codec != CompressionCodec::UNCOMPRESSED => {
                Err(ErrorKind::Unsupported(format!("compression other than snappy, zstd and gzip ({codec:?})")))
            }
            compression => Ok(compression),
        }
    }

    /// Fills `page`, and says whether `stored` holds exactly that much.
    pub(crate) fn decompress(self, stored: &[u8], page: &mut [u8]) -> bool {
        match self {
            Self::Snappy => snap::raw::Decoder::new().decompress(stored, page).is_ok_and(|size| size == page.len()),
            Self::Zstd => libzstd::bulk::decompress_to_buffer(stored, page).is_ok_and(|size| size == page.len()),
            Self::Gzip => {
                let mut decoder = flate2::bufread::MultiGzDecoder::new(stored);
                decoder.read_exact(page).is_ok() && matches!(decoder.read(&mut [0]), Ok(0))
            }
        }
    }
}

impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Snappy => "snappy",
            Self::Zstd => "zstd",
            Self::Gzip => "gzip",
        })
    }
}

impl FromStr for Compression {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|it| it.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| ErrorKind::Unsupported("compression other than snappy, zstd and gzip".into()).into())
    }
}

/// Keeps its tables and its buffer from page to page.
#[derive(Default)]
pub(crate) struct Compressor {
    snappy: Option<Box<snap::raw::Encoder>>,
    zstd: Option<libzstd::bulk::Compressor<'static>>,
    buffer: Vec<u8>,
}

impl Compressor {
    /// The page as Snappy with one literal, which is for bytes that have nothing to find. It is not empty.
    pub(crate) fn store_as_snappy(&mut self, page: &[u8]) -> &[u8] {
        const LITERAL_WITH_LONG_LENGTH: u8 = 63 << 2;
        let mut head = Vec::new();
        super::bytes::push_unsigned(&mut head, page.len() as u64);
        head.push(LITERAL_WITH_LONG_LENGTH);
        head.extend_from_slice(&(page.len() as u32 - 1).to_le_bytes());
        let size = head.len() + page.len();
        self.buffer.resize(self.buffer.len().max(size), 0);
        self.buffer[..head.len()].copy_from_slice(&head);
        self.buffer[head.len()..size].copy_from_slice(page);
        &self.buffer[..size]
    }

    pub(crate) fn compress(&mut self, compression: Compression, page: &[u8]) -> io::Result<&[u8]> {
        let size = match compression {
            Compression::Snappy => {
                self.buffer.resize(self.buffer.len().max(snap::raw::max_compress_len(page.len())), 0);
                let encoder = self.snappy.get_or_insert_with(|| Box::new(snap::raw::Encoder::new()));
                encoder.compress(page, &mut self.buffer)?
            }
            Compression::Zstd => {
                self.buffer.clear();
                self.buffer.reserve(libzstd::zstd_safe::compress_bound(page.len()));
                let encoder = self.zstd.take().map_or_else(|| libzstd::bulk::Compressor::new(3), Ok)?;
                self.zstd.insert(encoder).compress_to_buffer(page, &mut self.buffer)?
            }
            Compression::Gzip => {
                self.buffer.clear();
                let mut encoder = flate2::write::GzEncoder::new(&mut self.buffer, flate2::Compression::new(6));
                encoder.write_all(page)?;
                encoder.finish()?.len()
            }
        };
        Ok(&self.buffer[..size])
    }
}
