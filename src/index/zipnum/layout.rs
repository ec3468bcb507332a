//! The two kinds of summary.

use super::error::Error;
use std::fmt;
use std::str::FromStr;

/// The kind of summary that a ZipNum set has. It parses from `wacz` or `cluster`, and `Display` writes the same.
///
/// ```
/// use cdxkit::index::zipnum::Layout;
///
/// assert_eq!("cluster".parse::<Layout>()?, Layout::Cluster);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// A `!meta` line, then CDXJ with each block's offset, length and digest, as in WACZ packages.
    #[default]
    Wacz,
    /// Tab-separated lines and a `.loc` file, as pywb reads and Common Crawl publishes.
    Cluster,
}

impl Layout {
    /// The `!meta` line that begins a summary, if this layout has one.
    pub(super) fn header(self, shard: &str) -> String {
        match self {
            Self::Wacz => format!("!meta 0 {{\"format\": \"cdxj-gzip-1.0\", \"filename\": \"{shard}\"}}\n"),
            Self::Cluster => String::new(),
        }
    }
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named = [Self::Wacz, Self::Cluster].into_iter().find(|it| it.to_string().eq_ignore_ascii_case(text));
        named.ok_or_else(|| Error::UnknownLayout(text.into()))
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Wacz => "wacz",
            Self::Cluster => "cluster",
        })
    }
}

crate::value::serde_as_text!(Layout, Layout);
