//! What the owned records of all dialects share.
//!
//! A `RecordBuf` is a view that owns its line. An edit replaces one part of the line and parses it again,
//! so the getters always tell what a reader of the line would see.

use serde::{Deserializer, Serializer, de};
use std::fmt;

/// Defines the setters and traits of the `RecordBuf` and the `Record` that are in scope.
///
/// The dialect supplies `put(slot, text)`, `spell(timestamp)`, `computed_key()`, `kept()` and `from_kept(bytes)`.
macro_rules! owned_line {
    () => {
        impl RecordBuf {
            /// Sets the key, which then stays as it is given.
            pub fn set_key(&mut self, key: impl AsRef<str>) -> &mut Self {
                self.is_key_computed = false;
                self.put($crate::row::Slot::Key, key.as_ref())
            }

            /// Sets when the capture was made, in the form that a [`Writer`](crate::Writer) gives the dialect:
            /// W3CDTF for OpenWayback, 14 digits for CDX, and 14 or 17 for WACZ.
            pub fn set_timestamp(&mut self, timestamp: $crate::value::Timestamp) -> &mut Self {
                let text = self.spell(timestamp);
                self.put($crate::row::Slot::Timestamp, &text)
            }

            /// Sets the URL. A key that was read or set stays as it is.
            pub fn set_url(&mut self, url: impl AsRef<str>) -> &mut Self {
                self.put($crate::row::Slot::Url, url.as_ref()).update_key()
            }

            /// Sets the media type. `warc/revisit` marks a revisit, so any other makes a revisit a response.
            pub fn set_mime(&mut self, mime: impl AsRef<str>) -> &mut Self {
                self.put($crate::row::Slot::Mime, mime.as_ref())
            }

            /// Sets the HTTP status.
            pub fn set_status(&mut self, status: u16) -> &mut Self {
                self.put($crate::row::Slot::Status, itoa::Buffer::new().format(status))
            }

            /// Sets the digest of the payload.
            pub fn set_digest(&mut self, digest: &$crate::value::Digest<'_>) -> &mut Self {
                self.put($crate::row::Slot::Digest, digest.as_str())
            }

            /// Sets where a redirect leads.
            pub fn set_redirect(&mut self, url: impl AsRef<str>) -> &mut Self {
                self.put($crate::row::Slot::Redirect, url.as_ref())
            }

            /// Sets what the page's robots meta tag forbids.
            pub fn set_robot_flags(&mut self, flags: &$crate::value::RobotFlags<'_>) -> &mut Self {
                self.put($crate::row::Slot::RobotFlags, flags.as_str())
            }

            /// Sets the size of the archive record as it is stored.
            pub fn set_length(&mut self, length: u64) -> &mut Self {
                self.put($crate::row::Slot::Length, itoa::Buffer::new().format(length))
            }

            /// Sets where the record begins in its archive.
            pub fn set_offset(&mut self, offset: u64) -> &mut Self {
                self.put($crate::row::Slot::Offset, itoa::Buffer::new().format(offset))
            }

            /// Sets the name of the archive that holds the record.
            pub fn set_filename(&mut self, filename: impl AsRef<str>) -> &mut Self {
                self.put($crate::row::Slot::Filename, filename.as_ref())
            }

            /// Sets the file name and the offset together.
            pub fn set_location(&mut self, location: &$crate::value::Location<'_>) -> &mut Self {
                self.set_offset(location.offset()).set_filename(location.filename())
            }

            fn update_key(&mut self) -> &mut Self {
                match self.is_key_computed.then(|| self.computed_key()).flatten() {
                    Some(key) => self.put($crate::row::Slot::Key, &key),
                    None => self,
                }
            }
        }

        /// The getters are those of the view.
        impl std::ops::Deref for RecordBuf {
            type Target = Record<'static>;

            fn deref(&self) -> &Record<'static> {
                &self.record
            }
        }

        impl From<Record<'_>> for RecordBuf {
            fn from(record: Record<'_>) -> Self {
                Self { record: record.into_owned(), is_key_computed: false }
            }
        }

        impl From<&Record<'_>> for RecordBuf {
            fn from(record: &Record<'_>) -> Self {
                record.clone().into()
            }
        }

        impl From<RecordBuf> for Record<'_> {
            fn from(line: RecordBuf) -> Self {
                line.record
            }
        }

        /// The line, with `%E9` for each byte that is not UTF-8.
        impl std::fmt::Display for RecordBuf {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(&self.record, f)
            }
        }

        impl std::fmt::Debug for RecordBuf {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple("RecordBuf").field(&self.to_string()).finish()
            }
        }

        /// The order of an index: that of the lines' bytes.
        impl Ord for RecordBuf {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.record.cmp(&other.record)
            }
        }

        impl PartialOrd for RecordBuf {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for RecordBuf {
            fn eq(&self, other: &Self) -> bool {
                self.record == other.record
            }
        }

        impl Eq for RecordBuf {}

        impl std::hash::Hash for RecordBuf {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.record.hash(state);
            }
        }

        impl std::str::FromStr for RecordBuf {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                Self::from_kept(text.as_bytes())
            }
        }

        /// The text that `FromStr` takes, so that every byte comes back. For a map of the values, serialize
        /// the view or a [`Capture`](crate::Capture).
        impl serde::Serialize for RecordBuf {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $crate::row::serialize_line(&self.kept(), serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for RecordBuf {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::from_kept(&$crate::row::deserialize_line(deserializer)?).map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use owned_line;

/// A string where people read the format and the line is UTF-8, and otherwise bytes.
pub(crate) fn serialize_line<S: Serializer>(line: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    match str::from_utf8(line) {
        Ok(text) if serializer.is_human_readable() => serializer.serialize_str(text),
        Err(_) if serializer.is_human_readable() => serializer.collect_seq(line),
        _ => serializer.serialize_bytes(line),
    }
}

pub(crate) fn deserialize_line<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    match deserializer.is_human_readable() {
        true => deserializer.deserialize_any(LineVisitor),
        false => deserializer.deserialize_byte_buf(LineVisitor),
    }
}

struct LineVisitor;

impl<'de> de::Visitor<'de> for LineVisitor {
    type Value = Vec<u8>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an index line, as a string or as bytes")
    }

    fn visit_str<E>(self, text: &str) -> Result<Vec<u8>, E> {
        Ok(text.into())
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
        Ok(bytes.into())
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut bytes: A) -> Result<Vec<u8>, A::Error> {
        std::iter::from_fn(|| bytes.next_element::<u8>().transpose()).collect()
    }
}
