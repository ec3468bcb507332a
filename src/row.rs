//! A parsed line of any dialect, under the record types of them all.

use crate::scan::Fields;
use crate::value::{Digest, Location, Timestamp, number};

/// The media type by which CDX and CDXJ mark a revisit.
pub(crate) const REVISIT: &str = "warc/revisit";

/// Goes before the name of a member that a dialect would otherwise take for one of its own.
pub(crate) const OTHER: &str = "other-";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Dialect {
    Cdx,
    Cdxj,
    OpenWayback,
    Jsonl,
}

/// A field that parsers keep at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    Key,
    Timestamp,
    Url,
    Mime,
    Status,
    Digest,
    Redirect,
    RobotFlags,
    Length,
    Offset,
    Filename,
    /// CDX's `A`, where the legend has `N` too.
    CanonicalUrl,
    /// CDX's `c`, where the legend has `k` too.
    OldChecksum,
    /// CDX's `v`, where the legend has `V` too.
    UncompressedOffset,
    /// OpenWayback's third field.
    RecordType,
    /// OpenWayback's `dig`.
    LabelledDigest,
    /// OpenWayback's `ref`.
    Reference,
}

impl Slot {
    /// Where the slot is stored. OpenWayback's own slots reuse the room of CDX's, which keeps a record small.
    #[inline(always)]
    pub(crate) const fn index(self) -> usize {
        match self {
            Self::RecordType => Self::CanonicalUrl as usize,
            Self::LabelledDigest => Self::OldChecksum as usize,
            Self::Reference => Self::UncompressedOffset as usize,
            _ => self as usize,
        }
    }

    /// The fields that all dialects share and their member names, in pywb's order.
    pub(crate) const COMMON: [(Self, &'static str); 11] = [
        (Self::Key, "urlkey"),
        (Self::Timestamp, "timestamp"),
        (Self::Url, "url"),
        (Self::Mime, "mime"),
        (Self::Status, "status"),
        (Self::Digest, "digest"),
        (Self::Redirect, "redirect"),
        (Self::RobotFlags, "robotflags"),
        (Self::Length, "length"),
        (Self::Offset, "offset"),
        (Self::Filename, "filename"),
    ];

    #[inline]
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::of_member(name.as_bytes(), Dialect::Jsonl)
    }

    /// The slot that a member of a JSON block fills.
    #[inline(always)]
    pub(crate) fn of_member(name: &[u8], dialect: Dialect) -> Option<Self> {
        // Comparisons, unlike byte patterns, compile to one test of a whole word.
        macro_rules! among {
            ($($text:literal => $slot:ident),*) => { $(if name == $text { return Some(Self::$slot); })* };
        }
        if dialect == Dialect::OpenWayback {
            among!(b"uri" => Url, b"mct" => Mime, b"hsc" => Status, b"sha" => Digest, b"rle" => Length,
                b"ref" => Reference, b"dig" => LabelledDigest);
        } else {
            among!(b"url" => Url, b"mime" => Mime, b"status" => Status, b"digest" => Digest, b"length" => Length);
        }
        among!(b"offset" => Offset, b"filename" => Filename, b"redirect" => Redirect, b"robotflags" => RobotFlags);
        if dialect == Dialect::Jsonl {
            among!(b"urlkey" => Key, b"timestamp" => Timestamp);
        }
        None
    }
}

/// What the parser learnt about a line.
#[derive(Clone, Copy)]
pub(crate) struct LineFlags {
    pub(crate) dialect: Dialect,
    /// Every slot is printable ASCII that JSON need not escape, the key aside in CDXJ.
    pub(crate) plain: bool,
    /// There may be fields or members beyond the slots.
    pub(crate) extras: bool,
    /// The line is not fit to be copied: a field has a raw delimiter.
    pub(crate) repaired: bool,
    pub(crate) unix_time: bool,
}

impl LineFlags {
    /// What holds for any line of the dialect.
    #[inline(always)]
    pub(crate) fn of(dialect: Dialect) -> Self {
        Self { dialect, plain: false, extras: true, repaired: false, unix_time: false }
    }
}

#[derive(Clone)]
pub(crate) struct Row<'a> {
    pub(crate) fields: Fields<'a>,
    pub(crate) flags: LineFlags,
}

impl Row<'_> {
    #[inline]
    pub(crate) fn line(&self) -> &[u8] {
        self.fields.line()
    }

    /// What stands in the slot itself.
    #[inline(always)]
    pub(crate) fn stored(&self, slot: Slot) -> Option<&str> {
        let text = self.fields.get(slot.index())?;
        let is_placeholder = matches!(text.as_bytes(), [] | [b'-'])
            && (matches!(slot, Slot::Key | Slot::Timestamp) || self.flags.dialect == Dialect::Cdx);
        (!is_placeholder).then_some(text)
    }

    /// The text of a common field, from wherever the dialect keeps it.
    #[inline(always)]
    pub(crate) fn text(&self, slot: Slot) -> Option<&str> {
        match self.fields.in_line(slot.index(), 2) {
            Some(text) if slot != Slot::Mime || self.flags.dialect != Dialect::OpenWayback => Some(text),
            _ => self.unusual_text(slot),
        }
    }

    #[inline(never)]
    fn unusual_text(&self, slot: Slot) -> Option<&str> {
        if slot == Slot::Mime && self.flags.dialect == Dialect::OpenWayback && self.has_revisit_type() {
            return Some(REVISIT);
        }
        match (self.stored(slot), slot) {
            (None, Slot::Key | Slot::Digest | Slot::Offset | Slot::Filename) => self.second_choice(slot),
            (text, _) => text,
        }
    }

    fn has_revisit_type(&self) -> bool {
        self.stored(Slot::RecordType).is_some_and(|it| it.eq_ignore_ascii_case("revisit"))
    }

    fn second_choice(&self, slot: Slot) -> Option<&str> {
        match (self.flags.dialect, slot) {
            (Dialect::Cdx, Slot::Digest) => self.stored(Slot::OldChecksum),
            (Dialect::OpenWayback, Slot::Digest) => self.stored(Slot::LabelledDigest),
            (Dialect::Cdx, Slot::Key) => self.stored(Slot::CanonicalUrl),
            (Dialect::Cdx, Slot::Offset) => self.stored(Slot::UncompressedOffset),
            (Dialect::OpenWayback, Slot::Filename) => Some(Location::split(self.stored(Slot::Reference)?)?.0),
            (Dialect::OpenWayback, Slot::Offset) => Some(Location::split(self.stored(Slot::Reference)?)?.1),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn number(&self, slot: Slot) -> Option<u64> {
        self.fields.number(slot.index()).or_else(|| self.unusual_number(slot))
    }

    fn unusual_number(&self, slot: Slot) -> Option<u64> {
        number::parse(self.text(slot)?.as_bytes())
    }

    #[inline(always)]
    pub(crate) fn timestamp(&self) -> Option<Timestamp> {
        match self.fields.in_line(Slot::Timestamp.index(), 14).map(|text| text.as_bytes().try_into()) {
            Some(Ok(digits)) => Timestamp::from_fourteen(digits).filter(|timestamp| timestamp.is_possible()),
            _ => self.unusual_timestamp(),
        }
    }

    #[inline(never)]
    fn unusual_timestamp(&self) -> Option<Timestamp> {
        let text = self.fields.get(Slot::Timestamp.index())?.as_bytes();
        if self.is_unix_time(text) {
            return Timestamp::from_unix_seconds(number::parse(text)? as i64).ok();
        }
        Timestamp::parse(text)
    }

    /// Twelve digits of Unix time would lie past the year 5000, so they are a date.
    #[inline(always)]
    pub(crate) fn is_unix_time(&self, text: &[u8]) -> bool {
        text.len() < 12 && self.flags.unix_time && number::is_digits(text)
    }

    #[inline(always)]
    pub(crate) fn digest(&self) -> Option<Digest<'_>> {
        Digest::parse(self.text(Slot::Digest)?)
    }

    pub(crate) fn into_owned(self) -> Row<'static> {
        Row { fields: self.fields.into_owned(), flags: self.flags }
    }
}

/// The accessors that all record types share, on a field `row` with the methods of [`Row`].
macro_rules! common_accessors {
    () => {
        /// The key as it is stored, which the index is sorted by.
        #[inline(always)]
        pub fn key(&self) -> Option<&str> {
            self.row.text($crate::row::Slot::Key)
        }

        /// When the capture was made; `None` also for a date that does not exist.
        #[inline(always)]
        pub fn timestamp(&self) -> Option<$crate::value::Timestamp> {
            self.row.timestamp()
        }

        /// The URL that was captured.
        #[inline(always)]
        pub fn url(&self) -> Option<&str> {
            self.row.text($crate::row::Slot::Url)
        }

        /// The media type of the payload. In every dialect it is `warc/revisit` for a revisit.
        #[inline(always)]
        pub fn mime(&self) -> Option<&str> {
            self.row.text($crate::row::Slot::Mime)
        }

        /// The HTTP status; `None` also if it is not a number.
        #[inline(always)]
        pub fn status(&self) -> Option<u16> {
            $crate::value::number::status(self.row.text($crate::row::Slot::Status)?.as_bytes())
        }

        /// The digest of the payload; `None` also if it has no known form.
        #[inline(always)]
        pub fn digest(&self) -> Option<$crate::value::Digest<'_>> {
            self.row.digest()
        }

        /// The size of the archive record as it is stored; `None` also if it is not a number.
        #[inline(always)]
        pub fn length(&self) -> Option<u64> {
            self.row.number($crate::row::Slot::Length)
        }

        /// Where the record begins in its archive; `None` also if it is not a number.
        #[inline(always)]
        pub fn offset(&self) -> Option<u64> {
            self.row.number($crate::row::Slot::Offset)
        }

        /// The name of the archive that holds the record.
        #[inline(always)]
        pub fn filename(&self) -> Option<&str> {
            self.row.text($crate::row::Slot::Filename)
        }

        /// The file name and the offset together.
        #[inline]
        pub fn location(&self) -> Option<$crate::value::Location<'_>> {
            Some($crate::value::Location::new(self.filename()?, self.offset()?))
        }
    };
}
pub(crate) use common_accessors;

/// What all views of a line share. They compare and hash as the line's bytes do, and then by the
/// named fields.
macro_rules! line_view {
    ($type:ident $(, $field:ident)?) => {
        impl $type<'_> {
            $crate::row::common_accessors!();

            /// The line as it was read, without its line end and trailing blanks.
            #[inline]
            pub fn as_bytes(&self) -> &[u8] {
                self.row.line()
            }

            /// The same record, owning a copy of its line.
            pub fn into_owned(self) -> $type<'static> {
                $type { row: self.row.into_owned() $(, $field: self.$field)? }
            }
        }

        /// The line, with `%E9` for each byte that is not UTF-8.
        impl std::fmt::Display for $type<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&$crate::text::to_text(self.as_bytes()))
            }
        }

        impl std::fmt::Debug for $type<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($type)).field(&$crate::text::to_text(self.as_bytes())).finish()
            }
        }

        /// The order of an index: that of the lines' bytes.
        impl Ord for $type<'_> {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.as_bytes().cmp(other.as_bytes()) $(.then_with(|| self.$field.cmp(&other.$field)))?
            }
        }

        impl PartialOrd for $type<'_> {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for $type<'_> {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $type<'_> {}

        impl std::hash::Hash for $type<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.as_bytes().hash(state);
            }
        }
    };
}
pub(crate) use line_view;
