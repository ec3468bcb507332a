//! Bounds on what input may cost.

const MIB: usize = 1 << 20;

/// Bounds on the memory that input can claim.
///
/// Input past a limit is refused before the memory is spent, with an error that names the limit.
///
/// ```
/// let limits = cdxkit::Limits::new().line_length(20);
/// let index = "org,example)/ 20240102030405 {}\n";
/// let error = cdxkit::records(index).with_limits(limits).next().unwrap().unwrap_err();
/// assert!(error.to_string().contains("line length limit"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Limits {
    pub(crate) line_length: usize,
    pub(crate) json_depth: usize,
    pub(crate) index_headers: usize,
    pub(crate) block_size: usize,
    pub(crate) summary_size: usize,
    pub(crate) loaded_indexes: usize,
    pub(crate) archive_header: usize,
    pub(crate) request_body: usize,
    pub(crate) zstd_window: usize,
    pub(crate) zstd_dictionary: usize,
    pub(crate) decoded_payload: u64,
    pub(crate) table_memory: usize,
}

impl Limits {
    /// The default limits.
    pub const fn new() -> Self {
        Self {
            line_length: 16 * MIB,
            json_depth: 128,
            index_headers: MIB,
            block_size: 64 * MIB,
            summary_size: 256 * MIB,
            loaded_indexes: 64 * MIB,
            archive_header: MIB,
            request_body: 16 * MIB,
            zstd_window: 128 * MIB,
            zstd_dictionary: 32 * MIB,
            decoded_payload: 1 << 30,
            table_memory: 1024 * MIB,
        }
    }

    /// The longest line, in bytes. Default: 16 MiB.
    #[must_use]
    pub const fn line_length(mut self, bytes: usize) -> Self {
        self.line_length = bytes;
        self
    }

    /// The deepest nesting in a JSON block, the block itself counting as 1. Default: 128.
    #[must_use]
    pub const fn json_depth(mut self, levels: usize) -> Self {
        self.json_depth = levels;
        self
    }

    /// The total size of the distinct `!` and `@` header lines of an index. Default: 1 MiB.
    #[must_use]
    pub const fn index_headers(mut self, bytes: usize) -> Self {
        self.index_headers = bytes;
        self
    }

    /// The largest ZipNum block, compressed or inflated, and the largest compressed entry of a WACZ
    /// that is inflated to be read in place. Default: 64 MiB.
    #[must_use]
    pub const fn block_size(mut self, bytes: usize) -> Self {
        self.block_size = bytes;
        self
    }

    /// The memory that a ZipNum summary, a `.loc` file or the list of a WACZ's entries may take
    /// once loaded, and the results of a search that have to be put in order of time.
    /// Default: 256 MiB, which holds about two million blocks.
    #[must_use]
    pub const fn summary_size(mut self, bytes: usize) -> Self {
        self.summary_size = bytes;
        self
    }

    /// The total text of the files that one `Index` loads into memory because they are unsorted, or compressed
    /// as a whole. With 0, none is loaded. Default: 64 MiB.
    #[must_use]
    pub const fn loaded_indexes(mut self, bytes: usize) -> Self {
        self.loaded_indexes = bytes;
        self
    }

    /// The largest header section of a WARC or ARC record, or of its HTTP message. Default: 1 MiB.
    #[must_use]
    pub const fn archive_header(mut self, bytes: usize) -> Self {
        self.archive_header = bytes;
        self
    }

    /// The largest request body that is read to make a request key. Default: 16 MiB.
    #[must_use]
    pub const fn request_body(mut self, bytes: usize) -> Self {
        self.request_body = bytes;
        self
    }

    /// The largest window of a Zstandard frame in an index, an archive or a payload. Default: 128 MiB.
    #[must_use]
    pub const fn zstd_window(mut self, bytes: usize) -> Self {
        self.zstd_window = bytes;
        self
    }

    /// The largest dictionary of a Zstandard archive, as it is stored or decompressed. Default: 32 MiB.
    #[must_use]
    pub const fn zstd_dictionary(mut self, bytes: usize) -> Self {
        self.zstd_dictionary = bytes;
        self
    }

    /// The most that removing a `Content-Encoding` may give. It is streamed, and never held. Default: 1 GiB.
    #[must_use]
    pub const fn decoded_payload(mut self, bytes: u64) -> Self {
        self.decoded_payload = bytes;
        self
    }

    /// The memory that the footer of a Parquet file may take, and again the pages and dictionaries of all its columns
    /// that are held at once. Default: 1 GiB.
    #[must_use]
    pub const fn table_memory(mut self, bytes: usize) -> Self {
        self.table_memory = bytes;
        self
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
