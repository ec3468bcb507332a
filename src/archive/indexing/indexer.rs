//! The options of indexing.

use crate::cdx::Field;
use crate::row::Dialect;
use crate::surt::{Profile, RequestStyle};
use crate::value::RecordType;
use crate::{Format, Limits};

/// The letters beyond the common ones that a record can fill.
const LETTERS: [Field; 7] = [
    Field::IP,
    Field::HOST,
    Field::DOCUMENT_LENGTH,
    Field::PORT,
    Field::PATH,
    Field::RECORD_ID,
    Field::UNCOMPRESSED_OFFSET,
];

/// Makes the captures of WARC and ARC files, in the order of their records.
///
/// It takes response, revisit, resource and metadata records, and gives them the values that
/// cdxj-indexer does. Where a record other than a revisit states no payload digest, SHA-1 is computed.
///
/// ```
/// use cdxkit::archive::Indexer;
/// use cdxkit::{Format, Writer};
///
/// let arc = "http://example.org/ 192.0.2.7 20240102030405 text/plain 24\nHTTP/1.1 200 OK\r\n\r\nhello\n";
/// let format: Format = "N s k V g".parse()?;
/// let mut index = Vec::new();
/// let mut writer = Writer::new(&mut index, format.clone());
/// for capture in Indexer::new().format(format).index("a.arc", arc.as_bytes()) {
///     writer.write(&capture?)?;
/// }
/// writer.finish()?;
/// assert_eq!(index, b" CDX N s k V g\norg,example)/ 200 VL2MMHO4YXUKFWV63YHTWSBM3GXKSQ2N 0 a.arc\n");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Indexer {
    pub(super) target: Dialect,
    pub(super) profile: Profile,
    pub(super) request_style: Option<RequestStyle>,
    pub(super) limits: Limits,
    pub(super) threads: usize,
    pub(super) records: Option<Vec<RecordType>>,
    pub(super) redirects: bool,
    /// Those of [`LETTERS`] that the legend has.
    pub(super) letters: Vec<Field>,
}

impl Indexer {
    /// An indexer for CDXJ, with `pywb` keys and no request keys.
    pub fn new() -> Self {
        Self {
            target: Dialect::Cdxj,
            profile: Profile::Pywb,
            request_style: None,
            limits: Limits::new(),
            threads: 0,
            records: None,
            redirects: false,
            letters: Vec::new(),
        }
    }

    /// Fits the captures to the format that they will be written in.
    ///
    /// For classic CDX a digest of a known algorithm loses its label, and the letters `e`, `h`, `n`, `o`, `p`,
    /// `u` and `v` are filled if the legend has them. For OpenWayback the timestamp keeps its precision,
    /// and a capture has its record type and, where they apply, `rid`, `cle`, `ple`, `rct`, `mct`,
    /// `rou`, `rod` and `roi`.
    pub fn format(mut self, format: Format) -> Self {
        self.target = format.dialect();
        self.letters = match format {
            Format::Cdx(legend) => legend.fields().filter(|field| LETTERS.contains(field)).collect(),
            _ => Vec::new(),
        };
        self
    }

    /// Takes the records of these types instead, such as the conversions of a WET file.
    pub fn records(mut self, types: impl IntoIterator<Item = RecordType>) -> Self {
        self.records = Some(types.into_iter().collect());
        self
    }

    /// Whether the capture of a redirect tells where it leads, as an absolute URL. Default: no, as in cdxj-indexer.
    pub fn redirects(mut self, is_wanted: bool) -> Self {
        self.redirects = is_wanted;
        self
    }

    /// Computes keys by this profile.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.profile = profile;
        self
    }

    /// Puts the method and the body of a request other than GET into the key of its response, and
    /// into the members `requestBody` and `method`. The two records must be neighbours, in either order.
    ///
    /// [`RequestStyle::CdxjIndexer`] is that tool's `--post-append`: it takes only POST and PUT, and
    /// only where the second record names the first in `WARC-Concurrent-To`. Unlike it, it reads every such
    /// field, and keys revisits too.
    pub fn request_keys(mut self, style: RequestStyle) -> Self {
        self.request_style = Some(style);
        self
    }

    /// Uses these limits instead of the default ones.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// How many archives [`index_all`](Self::index_all) reads at once, and how many threads
    /// [`index_sources`](Self::index_sources) shares among its archives. Default: one for each core.
    /// 0 asks for that default. With 1, no thread is started. The count never changes the result.
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = count;
        self
    }
}

impl Default for Indexer {
    fn default() -> Self {
        Self::new()
    }
}
