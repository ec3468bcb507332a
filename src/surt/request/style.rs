//! The tools whose request keys can be reproduced.

/// Whose way of writing a request into a URL to follow.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum RequestStyle {
    /// pywb 2.10: the body of a POST or PUT, with JSON's `null` and `1.0` as `null` and `1`.
    #[default]
    Pywb,
    /// cdxj-indexer 1.5: the body of a POST or PUT, with `null` and `1.0` as `None` and `1.0`.
    CdxjIndexer,
    /// warcio.js 2.4: the body of any method, with JSON values as JavaScript writes them.
    Warcio,
}
