//! The typed value of a column.

use super::Field;
use crate::value::{Digest, RobotFlags, Timestamp, number};
use std::borrow::Cow;
use std::fmt;
use std::net::IpAddr;

/// The value of a column, in the type that its letter has. `Display` writes its text.
///
/// ```
/// use cdxkit::cdx::{Field, Legend, Value};
///
/// let record = "b D t o".parse::<Legend>()?.parse_line("20240102030405 1043 Welcome n/a")?;
/// assert_eq!(record.value(Field::COMPRESSED_DAT_OFFSET), Some(Value::Number(1043)));
/// assert_eq!(record.value(Field::TITLE), Some(Value::from("Welcome")));
/// assert_eq!((record.value(Field::PORT), record.get(Field::PORT).as_deref()), (None, Some("n/a")));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value<'a> {
    /// An offset, a length, a port or a status: `D`, `S`, `V`, `d`, `n`, `o`, `s` and `v`.
    Number(u64),
    /// A URL, a key, a name or any other text, and the value of a letter that is not defined.
    Text(Cow<'a, str>),
    /// `e`.
    Ip(IpAddr),
    /// `b`.
    Timestamp(Timestamp),
    /// `c` and `k`.
    Digest(Digest<'a>),
    /// `M`.
    RobotFlags(RobotFlags<'a>),
}

impl<'a> Value<'a> {
    /// `None` if the bytes do not have the field's type.
    pub(super) fn parse(field: Field, bytes: &'a [u8]) -> Option<Self> {
        let text = || str::from_utf8(bytes).ok();
        match field.letter() {
            'D' | 'S' | 'V' | 'd' | 'n' | 'v' => number::parse(bytes).map(Self::Number),
            'o' | 's' => number::parse(bytes).filter(|&it| it <= u16::MAX.into()).map(Self::Number),
            'e' => text()?.parse().ok().map(Self::Ip),
            'b' => Timestamp::parse(bytes).map(Self::Timestamp),
            'c' | 'k' => Digest::parse(text()?).map(Self::Digest),
            'M' => RobotFlags::parse(text()?).map(Self::RobotFlags),
            _ => Some(Self::Text(crate::text::to_text(bytes))),
        }
    }
}

macro_rules! from {
    ($($type:ty => $variant:ident),*) => {$(
        impl<'a> From<$type> for Value<'a> {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
from!(u64 => Number, &'a str => Text, String => Text, IpAddr => Ip, Timestamp => Timestamp, Digest<'a> => Digest,
    RobotFlags<'a> => RobotFlags);

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(it) => it.fmt(f),
            Self::Text(it) => it.fmt(f),
            Self::Ip(it) => it.fmt(f),
            Self::Timestamp(it) => it.fmt(f),
            Self::Digest(it) => it.fmt(f),
            Self::RobotFlags(it) => it.fmt(f),
        }
    }
}
