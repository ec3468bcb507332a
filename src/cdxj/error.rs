//! Why a CDXJ line cannot be read.

use super::version::Version;

/// Why a CDXJ line or header cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The fields before the JSON block are not those of the dialect.
    #[error(
        "a CDXJ line is a key, a timestamp, in OpenWayback's dialect a record type, and a JSON block, with one space between them"
    )]
    Fields,
    /// The block is not a JSON object, or does not fit the type that was asked for.
    #[error("bad JSON at column {column}: {message}")]
    #[non_exhaustive]
    Json {
        /// The byte of the line at which the fault was seen, counted from 1.
        column: usize,
        /// What is wrong there.
        message: String,
    },
    /// The block is not UTF-8.
    #[error("the JSON block is not UTF-8 at column {column}; convert the file from its code page to UTF-8")]
    #[non_exhaustive]
    Encoding {
        /// The first byte of the line that is not UTF-8, counted from 1.
        column: usize,
    },
    /// The block nests deeper than [`Limits::json_depth`](crate::Limits::json_depth).
    #[error("the block nests deeper than the JSON depth limit of {limit}")]
    #[non_exhaustive]
    TooDeep {
        /// The limit in force.
        limit: usize,
    },
    /// The record is classic CDX, which has no block to deserialize.
    #[error("a classic CDX line has no JSON block")]
    NoBlock,
    /// An OpenWayback header has no version.
    #[error("an OpenWayback header has the form \"!OpenWayback-CDXJ 1.0\"")]
    Header,
    /// An OpenWayback header names a major version other than 1.
    #[error("OpenWayback CDXJ {0} cannot be read: only major version 1 is known, and major versions cannot be mixed")]
    MajorVersion(Version),
}

impl Error {
    /// From a fault in the JSON that begins `start` bytes into the line.
    pub(super) fn json(error: &serde_json::Error, start: usize) -> Self {
        let text = error.to_string();
        let message = match text.rsplit_once(" at line ") {
            _ if error.is_eof() => "the line ends before the block does",
            Some((message, _)) => message,
            None => &text,
        };
        Self::Json { column: start + error.column(), message: message.into() }
    }
}
