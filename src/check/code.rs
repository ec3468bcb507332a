//! The kinds of finding.

use std::fmt;

/// How much a finding matters. `Display` writes `warning` or `error`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Real tools commonly write this, and readers cope.
    Warning,
    /// It breaks a requirement of the format, or loses captures.
    Error,
}

macro_rules! codes {
    ($($(#[$doc:meta])* $name:ident = $text:literal, $severity:ident;)*) => {
        /// The kind of a finding. Its name, such as `bad-line`, never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$doc])* $name,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &'static [Self] = &[$(Self::$name),*];

            /// The name, which `Display` writes too.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$name => $text,)*
                }
            }

            /// How much findings of this kind matter.
            pub fn severity(self) -> Severity {
                match self {
                    $(Self::$name => Severity::$severity,)*
                }
            }
        }
    };
}

codes! {
    /// The file could not be read to its end: it failed, is of another type, or its compression is truncated or corrupt.
    Unreadable = "unreadable", Error;
    /// A line has no known format, or not the fields that its format has.
    BadLine = "bad-line", Error;
    /// A JSON block is not a valid JSON object.
    BadJson = "bad-json", Error;
    /// A legend is not single letters between delimiters.
    BadLegend = "bad-legend", Error;
    /// A line, its nesting or the headers are past a limit.
    PastLimit = "past-limit", Error;
    /// An OpenWayback header has no version, or a major version other than 1.
    BadVersion = "bad-version", Error;
    /// A `!` line stands after a record of OpenWayback CDXJ.
    MisplacedHeader = "misplaced-header", Error;
    /// Records of different formats or legends stand in one file.
    MixedFormats = "mixed-formats", Error;
    /// The file is UTF-16, or a line of CDXJ is not UTF-8.
    BadEncoding = "bad-encoding", Error;
    /// A key of CDXJ begins with `!`, `@` or `{`, as a header or a block does.
    FirstCharacter = "first-character", Error;
    /// A capture of an HTTP URL has `-` for its key.
    MissingKey = "missing-key", Error;
    /// A block lacks a required member that replay needs: `url`, `filename`, `offset`, `length`, `uri` or `ref`.
    MissingMember = "missing-member", Error;
    /// A defined member has the wrong JSON type.
    MemberType = "member-type", Error;
    /// An offset or a length is not a whole number.
    BadNumber = "bad-number", Error;
    /// A timestamp is absent, or has no known form.
    BadTimestamp = "bad-timestamp", Error;
    /// A timestamp is not 14 or 17 digits in CDXJ, or not W3CDTF in UTC in OpenWayback CDXJ.
    TimestampForm = "timestamp-form", Error;
    /// A timestamp names a date or a time that does not exist.
    ImpossibleDate = "impossible-date", Error;
    /// `sha` is not a bare SHA-1 in base32, or `dig` not a label and base32.
    DigestForm = "digest-form", Error;
    /// `ref` is not a URI, or is a `warcfile:` reference without a file name and an offset.
    BadReference = "bad-reference", Error;
    /// `rou`, `rod` or `roi` stands in a record that is no revisit.
    RevisitOnlyKey = "revisit-only-key", Error;
    /// `ssu`, `sts` or `srt` differs from the field that it repeats.
    RedundantMismatch = "redundant-mismatch", Error;
    /// A line sorts before the one above it, so searches miss captures.
    Unsorted = "unsorted", Error;
    /// Keys follow different profiles, so a replay engine finds only some of them.
    MixedProfiles = "mixed-profiles", Error;
    /// A ZipNum block is missing, corrupt, past a limit, or not what its digest says.
    BadBlock = "bad-block", Error;
    /// A ZipNum summary does not name the first line of a block.
    SummaryKey = "summary-key", Error;
    /// The blocks of a ZipNum summary leave out a part of a shard, or overlap.
    SummaryGap = "summary-gap", Error;
    /// Classic CDX has no legend, so one was inferred.
    NoLegend = "no-legend", Warning;
    /// A legend lacks its leading delimiter, so it does not sort first.
    BareLegend = "bare-legend", Warning;
    /// A legend has a letter that is not defined.
    UnknownLetter = "unknown-letter", Warning;
    /// OpenWayback CDXJ does not begin with its header.
    NoHeader = "no-header", Warning;
    /// A legend or a header stands after a record or another legend.
    LateHeader = "late-header", Warning;
    /// A line begins with a byte-order mark, which other tools take for a part of it.
    ByteOrderMark = "byte-order-mark", Warning;
    /// A line is blank or a comment.
    SkippedLine = "skipped-line", Warning;
    /// A line ends in CRLF, in blanks, or in no line feed.
    LineEnd = "line-end", Warning;
    /// A line of classic CDX has bytes that are not UTF-8.
    NotUtf8 = "not-utf8", Warning;
    /// A field of classic CDX has a raw space, so other tools misread the line.
    RepairedLine = "repaired-line", Warning;
    /// `mime`, `status` or `digest` is absent from CDXJ, or a line of CDX has no key or location.
    AbsentValue = "absent-value", Warning;
    /// A block of OpenWayback CDXJ lacks `sha` or `rid`, or a revisit lacks `rou` or `rod`.
    MissingRecommended = "missing-recommended", Warning;
    /// A timestamp of classic CDX is not 14 digits.
    UnusualTimestamp = "unusual-timestamp", Warning;
    /// A status is not a number from 100 to 599.
    OddStatus = "odd-status", Warning;
    /// A digest is no known hash in base32 or hex, so revisits cannot be matched by it.
    OddDigest = "odd-digest", Warning;
    /// A record type is not one that WARC defines.
    OddRecordType = "odd-record-type", Warning;
    /// A `warcfile:` reference has folders in its file name.
    ReferencePath = "reference-path", Warning;
    /// A custom key of OpenWayback CDXJ has three characters or fewer, as future ones will.
    ShortCustomKey = "short-custom-key", Warning;
    /// A key of OpenWayback CDXJ lacks the opening parenthesis or the last comma.
    KeyForm = "key-form", Warning;
    /// A key of OpenWayback CDXJ has its host in Punycode.
    PunycodeKey = "punycode-key", Warning;
    /// A key is not that of its URL under any profile, so a search by URL misses it.
    UnknownKey = "unknown-key", Warning;
    /// Lines with the same key and timestamp are not in byte order.
    TieOrder = "tie-order", Warning;
    /// A line is the same as the one above it.
    Duplicate = "duplicate", Warning;
    /// A ZipNum summary has only the start of a key and timestamp.
    ShortSummaryKey = "short-summary-key", Warning;
    /// A ZipNum block is empty, or lacks its last line feed.
    OddBlock = "odd-block", Warning;
    /// An entry of a WACZ cannot be read, does not match its checksum, or has the name of another.
    BadEntry = "bad-entry", Error;
    /// A line names an archive that its WACZ lacks.
    MissingArchive = "missing-archive", Error;
    /// A compressed archive or index is deflated again in its WACZ, so ReplayWeb.page cannot read it.
    CompressedTwice = "compressed-twice", Error;
    /// A plain archive is deflated in its WACZ, so no record can be read in place.
    DeflatedArchive = "deflated-archive", Warning;
    /// A WACZ has no `datapackage.json`.
    NoDatapackage = "no-datapackage", Warning;
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}
