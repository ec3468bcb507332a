//! The formats that records are written in.

use crate::cdx::Legend;
use std::fmt;
use std::str::FromStr;

/// A format of index lines.
///
/// It parses from `cdxj`, `openwayback`, `jsonl`, `cdx11`, `cdx10`, `cdx9` or a legend, and
/// `Display` writes the same.
///
/// ```
/// use cdxkit::Format;
/// use cdxkit::cdx::Legend;
///
/// assert_eq!("cdx11".parse(), Ok(Format::Cdx(Legend::cdx11())));
/// assert_eq!("N b a".parse::<Format>()?.to_string(), "CDX N b a");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Classic CDX with this legend.
    Cdx(Legend),
    /// The CDXJ of WACZ packages, pywb and Common Crawl.
    Cdxj,
    /// OpenWayback's CDXJ.
    OpenWayback,
    /// One JSON object a line, with `urlkey`, `timestamp` and the members of CDXJ.
    Jsonl,
}

/// Text that names no [`Format`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "unknown format `{0}`; the formats are cdxj, openwayback, jsonl, cdx11, cdx10, cdx9, or a legend such as \"N b a\""
)]
pub struct UnknownFormat(String);

impl Format {
    fn named() -> [(&'static str, Self); 6] {
        [
            ("cdxj", Self::Cdxj),
            ("openwayback", Self::OpenWayback),
            ("jsonl", Self::Jsonl),
            ("cdx11", Self::Cdx(Legend::cdx11())),
            ("cdx10", Self::Cdx(Legend::cdx10())),
            ("cdx9", Self::Cdx(Legend::cdx9())),
        ]
    }
}

impl From<Legend> for Format {
    fn from(legend: Legend) -> Self {
        Self::Cdx(legend)
    }
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(text: &str) -> Result<Self, UnknownFormat> {
        match Self::named().into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
            Some((_, format)) => Ok(format),
            None => text.parse().map(Self::Cdx).map_err(|_| UnknownFormat(text.into())),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (Self::named().into_iter().find(|(_, format)| format == self), self) {
            (None, Self::Cdx(legend)) => f.pad(legend.to_string().trim_start()),
            (named, _) => f.pad(named.map_or("", |(name, _)| name)),
        }
    }
}

crate::value::serde_as_text!(Format, Format);
