//! The dialects, and the fields that a parser keeps at hand in each.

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

impl Dialect {
    /// The dialect that `as u8` gives this number, which a const parameter can be.
    #[inline(always)]
    pub(crate) const fn numbered(number: u8) -> Self {
        [Self::Cdx, Self::Cdxj, Self::OpenWayback, Self::Jsonl][number as usize]
    }

    /// The fields that stand before the JSON block.
    pub(crate) fn leading_slots(self) -> &'static [Slot] {
        match self {
            Self::Cdxj => &[Slot::Key, Slot::Timestamp],
            Self::OpenWayback => &[Slot::Key, Slot::Timestamp, Slot::RecordType],
            Self::Jsonl | Self::Cdx => &[],
        }
    }
}

/// A field whose position the parser records, so that reading it needs no second look at the line.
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
        // `==` compiles to one comparison of a whole word; a `match` on bytes would test them one by one.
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
