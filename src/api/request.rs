//! A parsed query string.

use super::error::Error;
use super::fields::usual_name;
use super::filter::Filter;
use super::parameters::{self, Parameter};
use super::resume_key::ResumeKey;
use super::scope::Scope;
use crate::text;
use crate::value::Timestamp;

const LONGEST_QUERY: usize = 64 << 10;
/// The most filters, and the most collapses.
const MOST_TESTS: usize = 32;
const MOST_FIELDS: usize = 128;
pub(super) const PAGE_SIZE: u64 = 10;
const WAYBACK_FIELDS: [&str; 7] = ["urlkey", "timestamp", "original", "mimetype", "statuscode", "digest", "length"];

/// What a client asks of a CDX server, and the bounds that the server sets. A [`Reply`](super::Reply) answers it.
///
/// ```
/// use cdxkit::api::Request;
///
/// let request = Request::parse("url=*.example.org&filter=status:200&output=json")?.cap(100_000);
/// let error = Request::parse("url=example.org&sort=upward").unwrap_err();
/// assert_eq!(error.to_string(), r#"sort: "upward" is not reverse or closest"#);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Request {
    pub(super) scope: Scope,
    pub(super) options: Options,
    pub(super) cap: u64,
    pub(super) memory: usize,
    pub(super) memento_prefix: Option<String>,
    /// For the link to the rest of a TimeMap.
    pub(super) query: String,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub(super) is_wayback: bool,
    pub(super) from: Option<Timestamp>,
    pub(super) to: Option<Timestamp>,
    pub(super) closest: Option<Timestamp>,
    pub(super) reverse: bool,
    pub(super) limit: Option<u64>,
    /// The limit was negative, and counts from the end.
    pub(super) takes_last: bool,
    pub(super) offset: u64,
    pub(super) filters: Vec<Filter>,
    pub(super) collapses: Vec<Collapse>,
    pub(super) resolves_revisits: bool,
    /// With none, all that a capture has.
    pub(super) fields: Vec<String>,
    pub(super) output: Output,
    pub(super) page: Option<u64>,
    pub(super) page_size: Option<u64>,
    pub(super) shows_page_count: bool,
    pub(super) shows_blocks: bool,
    pub(super) shows_resume_key: bool,
    pub(super) resume_key: Option<ResumeKey>,
}

/// Leaves out a capture that agrees with the one before it in so many first characters of each of these fields.
#[derive(Clone, Debug)]
pub(super) struct Collapse(pub(super) Vec<(String, u64)>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Output {
    #[default]
    Cdxj,
    Json,
    Text,
    Link,
    Rows,
}

impl Request {
    /// Reads a query string as pywb does: `url=example.org/*&output=json`.
    ///
    /// # Errors
    ///
    /// [`Error::Parameter`] if `url` is missing, a name or a value is unknown, or two parameters conflict.
    pub fn parse(query: &str) -> Result<Self, Error> {
        Self::with_defaults(query, Options::default())
    }

    /// Reads a query string for clients of the Wayback server. The default output is its seven columns,
    /// `output=json` is its array of rows, a filter is a regular expression for the whole field, and the number of
    /// pages is a bare number.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn parse_wayback(query: &str) -> Result<Self, Error> {
        Self::with_defaults(query, Options { is_wayback: true, output: Output::Text, ..Options::default() })
    }

    /// At most this many captures, and at least one, whatever `limit` says. A reply that is
    /// [cut](super::Reply::is_cut) ends with a resume key.
    ///
    /// A page is never cut, since its client would go on with the next. Instead, a `pageSize` above the default is
    /// refused if 3,000 captures a block would exceed the cap.
    pub fn cap(mut self, captures: u64) -> Self {
        self.cap = captures.max(1);
        self
    }

    /// The most memory for captures that have to be held: to order them, or to resolve revisits. A request that needs
    /// more is refused. Default: 32 MiB.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    /// Makes `output=link` point at `PREFIX` + `TIMESTAMP/URL`, where the server replays captures, instead of at the
    /// captured URLs. The TimeMap of one URL then begins with its `original` link.
    pub fn memento_prefix(mut self, prefix: impl Into<String>) -> Self {
        self.memento_prefix = Some(prefix.into());
        self
    }

    fn with_defaults(query: &str, mut options: Options) -> Result<Self, Error> {
        let (mut url, mut kind, mut length) = (None, None, 0);
        for (name, value) in parameters::split(query) {
            let name = text::to_text(&name);
            length += name.len() + value.len();
            if length > LONGEST_QUERY {
                return Err(Error::parameter(&name, format!("the query is longer than {LONGEST_QUERY} bytes")));
            }
            let parameter = Parameter { name: &name, value: &text::to_text(&value) };
            match &*name {
                // pywb sends `closest=` to a remote index.
                _ if value.is_empty() => {}
                "url" => url = Some(value),
                "matchType" => {
                    let unknown = |_| parameter.is_not("exact, prefix, host or domain");
                    kind = Some(parameter.value.parse().map_err(unknown)?);
                }
                _ => options.set(&parameter)?,
            }
        }
        let scope = Scope::new(&url.ok_or_else(|| Error::parameter("url", "it is required"))?, kind)?;
        options.settle()?;
        let query = if options.output == Output::Link { query.into() } else { String::new() };
        Ok(Self { scope, options, cap: u64::MAX, memory: 32 << 20, memento_prefix: None, query })
    }
}

impl Options {
    fn set(&mut self, parameter: &Parameter<'_>) -> Result<(), Error> {
        let Parameter { name, value } = *parameter;
        let too_many = |most| Error::parameter(name, format!("there are more than the limit of {most}"));
        match name {
            "from" | "from_ts" => self.from = Some(parameter.start()?),
            "to" => self.to = Some(parameter.end()?),
            // The end of time orders past captures as the present does, and a resume key stays valid.
            "closest" if value == "now" => self.closest = Some(Parameter { name, value: "9999" }.end()?),
            "closest" => self.closest = Some(parameter.end()?),
            "sort" if value == "reverse" => self.reverse = true,
            // `closest` alone sets the order, and pywb sends this without it.
            "sort" if value == "closest" || self.is_wayback && value == "default" => {}
            "sort" => return Err(parameter.is_not("reverse or closest")),
            "reverse" => self.reverse |= parameter.switch()?,
            "limit" => {
                let count = value.parse::<i128>().map_err(|_| parameter.is_not("a whole number"))?;
                self.limit = count.unsigned_abs().try_into().ok().filter(|&count| count > 0);
                self.takes_last = count < 0 && self.limit.is_some();
            }
            "offset" => self.offset = parameter.number(0)?,
            "filter" if self.filters.len() == MOST_TESTS => return Err(too_many(MOST_TESTS)),
            "filter" if self.is_wayback => self.filters.push(Filter::parse_wayback(value)?),
            "filter" => self.filters.push(value.parse()?),
            "collapse" | "collapseTime" if self.collapses.len() == MOST_TESTS => return Err(too_many(MOST_TESTS)),
            "collapse" => {
                let (field, length) = match value.split_once(':') {
                    Some((field, length)) => (field, Parameter { name, value: length }.number(1)?),
                    None => (value, u64::MAX),
                };
                if field.is_empty() {
                    return Err(parameter.is_not("FIELD or FIELD:LENGTH"));
                }
                self.collapses.push(Collapse(vec![(usual_name(field).into(), length)]));
            }
            "collapseTime" => {
                let fields = vec![("timestamp".into(), parameter.number(0)?), ("status".into(), u64::MAX)];
                self.collapses.push(Collapse(fields));
            }
            "resolveRevisits" => self.resolves_revisits = parameter.switch()?,
            "fl" | "fields" if value.split(',').count() > MOST_FIELDS => return Err(too_many(MOST_FIELDS)),
            "fl" if !self.fields.is_empty() => {}
            "fl" | "fields" => self.fields = value.split(',').map(str::to_owned).collect(),
            "output" => {
                self.output = match value {
                    "cdxj" => Output::Cdxj,
                    "json" if !self.is_wayback => Output::Json,
                    "json" | "rows" => Output::Rows,
                    "text" => Output::Text,
                    "link" => Output::Link,
                    _ => return Err(parameter.is_not("cdxj, json, text, link or rows")),
                }
            }
            "page" => self.page = Some(parameter.number(0)?),
            "pageSize" => self.page_size = Some(parameter.number(1)?),
            "showNumPages" => self.shows_page_count = parameter.switch()?,
            "showPagedIndex" => self.shows_blocks = parameter.switch()?,
            "showResumeKey" => self.shows_resume_key = parameter.switch()?,
            "resumeKey" => self.resume_key = Some(ResumeKey::parse(value)?),
            // Clients send these, and each only permits something.
            "allowFuzzy" | "fastLatest" | "gzip" => drop(parameter.switch()?),
            // Scripts in a browser add this to get past caches.
            "_" => {}
            _ => return Err(Error::parameter(name, "there is no such parameter")),
        }
        Ok(())
    }

    /// Fills in what one parameter implies for another, and refuses those that conflict.
    fn settle(&mut self) -> Result<(), Error> {
        self.reverse &= self.closest.is_none();
        if self.page_size.is_some() || self.shows_blocks {
            self.page.get_or_insert(0);
        }
        if self.fields.is_empty() && (self.output == Output::Rows || self.is_wayback && self.output == Output::Text) {
            self.fields = WAYBACK_FIELDS.map(str::to_owned).into();
        }
        if self.takes_last && (self.reverse || self.closest.is_some() || self.offset > 0 || self.resume_key.is_some()) {
            return Err(Error::parameter("limit", "a negative one cannot go with an order, an offset or a resume key"));
        }
        if self.output == Output::Link && (self.shows_blocks || self.shows_page_count) {
            return Err(Error::parameter("output", "a TimeMap cannot show pages or blocks"));
        }
        Ok(())
    }
}
