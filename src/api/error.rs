//! Why a request has no reply, or not a whole one.

use crate::cdxj::Value;
use crate::cdxj::write::Block;
use crate::index;
use crate::source::Wanted;

/// Why a request has no reply, or not a whole one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request is at fault.
    #[error("{name}: {reason}")]
    #[non_exhaustive]
    Parameter {
        /// The parameter that is bad, missing or unknown.
        name: String,
        /// What is wrong with it.
        reason: String,
    },
    /// The page has no captures, and more pages follow. Clients would take an empty body for the end.
    #[error("page: no captures found on page {page}; more pages follow")]
    #[non_exhaustive]
    EmptyPage {
        /// The number of the page.
        page: u64,
    },
    /// The index or its storage failed, and the reply ends. If it only [wants bytes](Error::wanted), the reply goes on.
    #[error(transparent)]
    Index(#[from] index::Error),
    /// The reply goes on, but may miss captures: a line is bad or out of order, or a file is left out.
    #[error(transparent)]
    Incomplete(index::Error),
}

impl Error {
    #[cold]
    pub(super) fn parameter(name: &str, reason: impl Into<String>) -> Self {
        Self::Parameter { name: name.escape_debug().take(60).collect(), reason: reason.into() }
    }

    #[cold]
    pub(super) fn bad_value(name: &str, value: &str, expected: &str) -> Self {
        Self::parameter(name, format!("{:?} is not {expected}", value.chars().take(60).collect::<String>()))
    }

    /// An error from among the results of a search.
    pub(super) fn of_result(error: index::Error) -> Self {
        use index::ErrorKind::{BadLine, NotSearchable, UnreliableKeys, Unsorted};
        match error.kind() {
            BadLine { .. } | NotSearchable(_) | UnreliableKeys(_) | Unsorted => Self::Incomplete(error),
            _ => Self::Index(error),
        }
    }

    pub(super) fn ends_reply(&self) -> bool {
        match self {
            Self::Index(error) => !error.would_block(),
            Self::Incomplete(_) => false,
            Self::Parameter { .. } | Self::EmptyPage { .. } => true,
        }
    }

    /// The bytes to supply before asking for the next chunk, if a [`Deferred`](crate::source::Deferred) source is
    /// the cause.
    pub fn wanted(&self) -> Option<&Wanted> {
        match self {
            Self::Index(error) => error.wanted(),
            _ => None,
        }
    }

    /// The status that clients expect: 400 for a bad request, 404 for an empty page, and 500 for a faulty index.
    pub fn status(&self) -> u16 {
        match self {
            Self::Parameter { .. } => 400,
            Self::EmptyPage { .. } => 404,
            Self::Index(_) | Self::Incomplete(_) => 500,
        }
    }

    /// The body that clients expect: `{"message": "…"}`. The message of a faulty index names its file.
    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        let mut block = Block::open(&mut json, false);
        block.member("message", &Value::Text(self.to_string().into()));
        block.close();
        crate::text::to_text(&json).into_owned()
    }
}
