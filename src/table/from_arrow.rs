//! Arrow batches as captures.

use super::Error;
use super::assemble::{self, Cell};
use super::time::NANOSECONDS_IN_SECOND;
use crate::Capture;
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, RecordBatch};
use arrow_schema::{DataType, TimeUnit};

type Getter<'a> = Box<dyn Fn(usize) -> Option<Cell<'a>> + Send + Sync + 'a>;

/// The rows of a batch as captures. The batch may be a query's result, with only some of the columns.
///
/// Strings, numbers and times may have any of Arrow's types for them. A column with an unknown name becomes a member,
/// and is left out if its values are nested. A row with a value that means nothing is an error, and the rest follow.
///
/// ```
/// use cdxkit::Capture;
/// use cdxkit::table::{self, BatchBuilder};
///
/// let mut capture = Capture::new("https://example.org/", "2024".parse()?);
/// capture.set("status", "n/a").set("tags", vec!["a", "b"]);
/// let mut builder = BatchBuilder::new();
/// builder.push(&capture);
/// let batch = builder.finish()?;
/// assert_eq!(table::captures(&batch)?.next().transpose()?, Some(capture));
/// # Ok::<(), cdxkit::Error>(())
/// ```
///
/// # Errors
///
/// If the batch has none of `url_surtkey`, `url` and `warc_filename`, or a known column is there twice or is nested.
pub fn captures(batch: &RecordBatch) -> Result<impl Iterator<Item = Result<Capture, Error>> + Send + '_, Error> {
    let getters = Vec::from_iter(batch.columns().iter().map(|array| getter(array)));
    let names = batch.schema_ref().fields().iter().map(|field| &**field.name());
    let inputs = assemble::inputs(&Vec::from_iter(names.zip(getters.iter().map(Option::is_some))))?;
    let columns = Vec::from_iter(inputs.into_iter().zip(getters).filter_map(|(input, getter)| input.zip(getter)));
    Ok((0..batch.num_rows()).map(move |row| {
        let cells = columns.iter().filter_map(|(input, getter)| Some((input, getter(row)?)));
        assemble::capture(cells).map_err(|kind| Error::at(kind, None, Some(row as u64 + 1)))
    }))
}

fn getter<'a>(array: &'a dyn Array) -> Option<Getter<'a>> {
    macro_rules! cells {
        ($array:expr, $cell:expr) => {{
            let array = $array;
            Box::new(move |row| array.is_valid(row).then(|| $cell(array.value(row))))
        }};
        ($type:ty => $cell:expr) => {
            cells!(array.as_primitive_opt::<$type>()?, $cell)
        };
    }
    fn integer<'a>(number: impl Into<i128>) -> Cell<'a> {
        Cell::Integer(number.into())
    }
    let string = |text: &'a str| Cell::Text(text.as_bytes());
    let instant = |unit: i64| move |count: i64| Cell::Instant(i128::from(count) * i128::from(unit));
    Some(match array.data_type() {
        DataType::Null => Box::new(|_| None),
        DataType::Utf8 => cells!(array.as_string_opt::<i32>()?, string),
        DataType::LargeUtf8 => cells!(array.as_string_opt::<i64>()?, string),
        DataType::Utf8View => cells!(array.as_string_view_opt()?, string),
        DataType::Binary => cells!(array.as_binary_opt::<i32>()?, Cell::Text),
        DataType::LargeBinary => cells!(array.as_binary_opt::<i64>()?, Cell::Text),
        DataType::BinaryView => cells!(array.as_binary_view_opt()?, Cell::Text),
        DataType::Boolean => cells!(array.as_boolean_opt()?, Cell::Boolean),
        DataType::Int8 => cells!(Int8Type => integer),
        DataType::Int16 => cells!(Int16Type => integer),
        DataType::Int32 => cells!(Int32Type => integer),
        DataType::Int64 => cells!(Int64Type => integer),
        DataType::UInt8 => cells!(UInt8Type => integer),
        DataType::UInt16 => cells!(UInt16Type => integer),
        DataType::UInt32 => cells!(UInt32Type => integer),
        DataType::UInt64 => cells!(UInt64Type => integer),
        DataType::Decimal128(_, 0) => cells!(Decimal128Type => integer),
        DataType::Float32 => cells!(Float32Type => |number: f32| Cell::Float(number.into())),
        DataType::Float64 => cells!(Float64Type => Cell::Float),
        DataType::Date32 => cells!(Date32Type => |days: i32| Cell::Date(days.into())),
        DataType::Date64 => cells!(Date64Type => |milliseconds: i64| Cell::Date(milliseconds.div_euclid(86_400_000))),
        DataType::Timestamp(TimeUnit::Second, _) => cells!(TimestampSecondType => instant(NANOSECONDS_IN_SECOND)),
        DataType::Timestamp(TimeUnit::Millisecond, _) => cells!(TimestampMillisecondType => instant(1_000_000)),
        DataType::Timestamp(TimeUnit::Microsecond, _) => cells!(TimestampMicrosecondType => instant(1000)),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => cells!(TimestampNanosecondType => instant(1)),
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary_opt()?;
            let (keys, values) = (getter(dictionary.keys())?, getter(dictionary.values())?);
            Box::new(move |row| match keys(row)? {
                Cell::Integer(key) => values(key as usize),
                _ => None,
            })
        }
        _ => return None,
    })
}
