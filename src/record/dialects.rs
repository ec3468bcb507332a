//! Conversions from each dialect's own types to [`Record`] and [`Capture`].

use super::{Capture, Record};
use crate::cdx;
use crate::cdxj::{openwayback, wacz};
use crate::row::Dialect;

macro_rules! conversions {
    ($module:ident, $dialect:ident $(, $letters:ident)?) => {
        impl<'a> From<$module::Record<'a>> for Record<'a> {
            #[inline]
            fn from(record: $module::Record<'a>) -> Self {
                Self { $($letters: record.$letters,)? ..Self::of_json(record.row) }
            }
        }

        /// A record of another dialect is given back.
        impl<'a> TryFrom<Record<'a>> for $module::Record<'a> {
            type Error = Record<'a>;

            #[inline]
            fn try_from(record: Record<'a>) -> Result<Self, Record<'a>> {
                match record.row.flags.dialect {
                    Dialect::$dialect => Ok(Self { row: record.row $(, $letters: record.$letters)? }),
                    _ => Err(record),
                }
            }
        }

        /// A record of another dialect is given back.
        impl<'a> TryFrom<Record<'a>> for $module::RecordBuf {
            type Error = Record<'a>;

            fn try_from(record: Record<'a>) -> Result<Self, Record<'a>> {
                $module::Record::try_from(record).map(Self::from)
            }
        }

        impl From<$module::RecordBuf> for Record<'_> {
            fn from(line: $module::RecordBuf) -> Self {
                $module::Record::from(line).into()
            }
        }

        impl From<$module::Record<'_>> for Capture {
            fn from(record: $module::Record<'_>) -> Self {
                Record::from(record).into()
            }
        }

        impl From<&$module::Record<'_>> for Capture {
            fn from(record: &$module::Record<'_>) -> Self {
                record.clone().into()
            }
        }

        impl From<$module::RecordBuf> for Capture {
            fn from(line: $module::RecordBuf) -> Self {
                Record::from(line).into()
            }
        }

        impl From<&$module::RecordBuf> for Capture {
            fn from(line: &$module::RecordBuf) -> Self {
                Self::from(&**line)
            }
        }

        /// As its [`Capture`] is serialized.
        impl serde::Serialize for $module::Record<'_> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Capture::from(self).serialize(serializer)
            }
        }
    };
}
conversions!(cdx, Cdx, letters);
conversions!(wacz, Cdxj);
conversions!(openwayback, OpenWayback);
