//! The four ways in which a search can match a URL.

use std::fmt;

/// How much of a URL a capture has to share.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Match {
    /// `exact`: the same key.
    #[default]
    Exact,
    /// `prefix`: a URL that begins with this one.
    Prefix,
    /// `host`: the same host, on any port.
    Host,
    /// `domain`: the same host or one below it, on any port.
    Domain,
}

impl Match {
    pub(super) const ALL: &'static [Match] = &[Self::Exact, Self::Prefix, Self::Host, Self::Domain];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Prefix => "prefix",
            Self::Host => "host",
            Self::Domain => "domain",
        }
    }
}

impl fmt::Display for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
