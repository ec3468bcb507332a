//! How the footer of one of our own files describes a column.

use crate::table::column::{Column, Kind};
use parquet::basic::{LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::errors::Result;
use parquet::schema::types::Type;

/// What the name of the program that wrote such a file begins with.
pub(crate) const PROGRAM: &str = "cdxkit version ";

pub(crate) fn field(column: Column) -> Result<Type> {
    let (physical, logical) = match column.kind() {
        Kind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        Kind::Time => (Physical::INT64, Some(LogicalType::timestamp(true, TimeUnit::MICROS))),
        Kind::Int16 => (Physical::INT32, Some(LogicalType::integer(16, true))),
        Kind::Int32 => (Physical::INT32, None),
        Kind::Int64 => (Physical::INT64, None),
    };
    let builder = Type::primitive_type_builder(column.name(), physical);
    builder.with_repetition(Repetition::OPTIONAL).with_logical_type(logical).build()
}
