//! What the stored bytes of a column mean.

use crate::table::assemble::Cell;
use crate::table::parquet::format::bytes::little_endian;
use crate::table::time::NANOSECONDS_IN_SECOND;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type as Physical};
use parquet::schema::types::ColumnDescriptor;

const JULIAN_DAY_OF_1970: i128 = 2_440_588;

/// How a value is stored in the plain encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Bit,
    /// This many bytes, from 1 to 16.
    Fixed(usize),
    Prefixed,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Text,
    Boolean,
    Signed,
    Unsigned,
    /// A decimal with no fraction, whose highest byte comes first.
    BigEndian,
    Float,
    Date,
    /// With the nanoseconds in its unit.
    Instant(i128),
    /// Spark's `INT96`: the nanosecond of the day, and then the Julian day.
    DayAndTime,
}

/// `None` for a column that is nested, or whose type no capture has a use for.
pub(super) fn of(column: &ColumnDescriptor) -> Option<(Storage, Meaning)> {
    use ConvertedType as Converted;
    (column.path().parts().len() == 1 && column.max_rep_level() == 0).then_some(())?;
    let (physical, converted) = (column.physical_type(), column.converted_type());
    let is_whole = converted == Converted::DECIMAL && column.type_scale() == 0;
    let integer = || match (column.logical_type_ref(), converted) {
        (Some(LogicalType::Timestamp(time)), _) => Some(Meaning::Instant(match time.unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        })),
        (Some(LogicalType::Time(_)), _) => None,
        (_, Converted::TIMESTAMP_MILLIS) => Some(Meaning::Instant(1_000_000)),
        (_, Converted::TIMESTAMP_MICROS) => Some(Meaning::Instant(1000)),
        (_, Converted::DATE) => Some(Meaning::Date),
        (_, Converted::UINT_8 | Converted::UINT_16 | Converted::UINT_32 | Converted::UINT_64) => {
            Some(Meaning::Unsigned)
        }
        (_, Converted::NONE | Converted::INT_8 | Converted::INT_16 | Converted::INT_32 | Converted::INT_64) => {
            Some(Meaning::Signed)
        }
        _ => is_whole.then_some(Meaning::Signed),
    };
    Some(match physical {
        Physical::BOOLEAN => (Storage::Bit, Meaning::Boolean),
        Physical::INT32 => (Storage::Fixed(4), integer()?),
        Physical::INT64 => (Storage::Fixed(8), integer()?),
        Physical::INT96 => (Storage::Fixed(12), Meaning::DayAndTime),
        Physical::FLOAT => (Storage::Fixed(4), Meaning::Float),
        Physical::DOUBLE => (Storage::Fixed(8), Meaning::Float),
        Physical::BYTE_ARRAY if converted != Converted::DECIMAL => (Storage::Prefixed, Meaning::Text),
        Physical::FIXED_LEN_BYTE_ARRAY if is_whole && (1..=16).contains(&column.type_length()) => {
            (Storage::Fixed(column.type_length() as usize), Meaning::BigEndian)
        }
        _ => return None,
    })
}

impl Meaning {
    /// `bytes` have the length that the column's storage gives them.
    pub(super) fn cell(self, bytes: &[u8]) -> Cell<'_> {
        let signed = |number: u128, length: usize| (number << (128 - 8 * length)) as i128 >> (128 - 8 * length);
        let number = |bytes: &[u8]| signed(little_endian(bytes), bytes.len());
        match self {
            Self::Text => Cell::Text(bytes),
            Self::Boolean => Cell::Boolean(bytes != [0]),
            Self::Signed => Cell::Integer(number(bytes)),
            Self::Unsigned => Cell::Integer(little_endian(bytes) as i128),
            Self::BigEndian => {
                Cell::Integer(signed(bytes.iter().fold(0, |sum, &byte| sum << 8 | u128::from(byte)), bytes.len()))
            }
            Self::Float if bytes.len() == 4 => Cell::Float(f32::from_bits(number(bytes) as u32).into()),
            Self::Float => Cell::Float(f64::from_bits(number(bytes) as u64)),
            Self::Date => Cell::Date(number(bytes) as i64),
            Self::Instant(unit) => Cell::Instant(number(bytes) * unit),
            Self::DayAndTime => {
                let days = number(&bytes[8..]) - JULIAN_DAY_OF_1970;
                Cell::Instant(days * 86_400 * i128::from(NANOSECONDS_IN_SECOND) + number(&bytes[..8]))
            }
        }
    }
}
