//! The methods and traits that all record types share, as macros over their [`Row`](super::Row).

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

        /// The host of the URL in lower case, without its port. A URL needs no scheme; `dns:` and the like have no host.
        pub fn host(&self) -> Option<std::borrow::Cow<'_, str>> {
            $crate::surt::host_of(self.url()?)
        }

        /// The URL as a browser parses it. One with no scheme is taken to be `http`.
        pub fn parsed_url(&self) -> Option<url::Url> {
            $crate::surt::parse_url(self.url()?)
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

        /// Where a redirect leads, as the index has it.
        #[inline]
        pub fn redirect(&self) -> Option<&str> {
            self.row.text($crate::row::Slot::Redirect)
        }

        /// What the page's robots meta tag forbids; `None` also if it is not letters.
        pub fn robot_flags(&self) -> Option<$crate::value::RobotFlags<'_>> {
            $crate::value::RobotFlags::parse(self.row.text($crate::row::Slot::RobotFlags)?)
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

        impl<'a> $type<'a> {
            /// The common values, which borrow from the input and so outlive the record.
            #[inline]
            pub fn into_parts(self) -> $crate::row::Parts<'a> {
                $crate::row::Parts::of(&self.row)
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
