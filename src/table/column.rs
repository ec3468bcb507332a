//! The columns of a table, with their names and types.

/// The type of a column. All may be null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    /// Microseconds since 1970 in UTC, the finest unit that Spark reads.
    Time,
    Int16,
    Int32,
    Int64,
}

impl Kind {
    /// The bytes of a stored value. Parquet has no integer of less than four.
    pub(super) fn width(self) -> Option<usize> {
        match self {
            Self::Text => None,
            Self::Int16 | Self::Int32 => Some(4),
            Self::Time | Self::Int64 => Some(8),
        }
    }
}

macro_rules! columns {
    ($($column:ident $name:literal $kind:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(super) enum Column { $($column),* }

        impl Column {
            pub(super) const ALL: &[Self] = &[$(Self::$column),*];

            pub(super) fn name(self) -> &'static str {
                match self { $(Self::$column => $name),* }
            }

            pub(super) fn kind(self) -> Kind {
                match self { $(Self::$column => Kind::$kind),* }
            }
        }
    };
}

// The order is Common Crawl's.
columns! {
    Key "url_surtkey" Text,
    Url "url" Text,
    Host "url_host_name" Text,
    Tld "url_host_tld" Text,
    SecondLast "url_host_2nd_last_part" Text,
    ThirdLast "url_host_3rd_last_part" Text,
    FourthLast "url_host_4th_last_part" Text,
    FifthLast "url_host_5th_last_part" Text,
    RegistrySuffix "url_host_registry_suffix" Text,
    RegisteredDomain "url_host_registered_domain" Text,
    PrivateSuffix "url_host_private_suffix" Text,
    PrivateDomain "url_host_private_domain" Text,
    ReversedHost "url_host_name_reversed" Text,
    Protocol "url_protocol" Text,
    Port "url_port" Int32,
    Path "url_path" Text,
    Query "url_query" Text,
    Time "fetch_time" Time,
    Status "fetch_status" Int16,
    Redirect "fetch_redirect" Text,
    Digest "content_digest" Text,
    Mime "content_mime_type" Text,
    MimeDetected "content_mime_detected" Text,
    Charset "content_charset" Text,
    Languages "content_languages" Text,
    Truncated "content_truncated" Text,
    Filename "warc_filename" Text,
    Offset "warc_record_offset" Int64,
    Length "warc_record_length" Int64,
    Extra "extra_members" Text,
}

impl Column {
    /// The members beyond the common fields that have a column.
    pub(super) const MEMBERS: [(Self, &str); 4] = [
        (Self::MimeDetected, "mime-detected"),
        (Self::Charset, "charset"),
        (Self::Languages, "languages"),
        (Self::Truncated, "truncated"),
    ];

    /// The columns of a table with or without the parts of the URL.
    pub(super) fn chosen(has_url_parts: bool) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |column| has_url_parts || !column.is_url_part())
    }

    pub(super) fn is_url_part(self) -> bool {
        (Self::Host..=Self::Query).contains(&self)
    }

    /// SQL ignores the case of a name, so a result may have any.
    pub(super) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|column| column.name().eq_ignore_ascii_case(name))
    }
}
