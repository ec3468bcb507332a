//! Records as Arrow batches.

use super::cells::{self, Cells, MOST_BYTES};
use super::column::{Column, Kind};
use super::rows::Rows;
use super::{Error, ErrorKind};
use crate::write::Writable;
use arrow_array::builder::BinaryBuilder;
use arrow_array::{ArrayRef, Int16Array, Int32Array, Int64Array, RecordBatch, StringArray, TimestampMicrosecondArray};
use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};
use std::fmt;
use std::sync::Arc;

const UTC: &str = "UTC";

/// Collects records of any dialect, and gives them as an Arrow batch.
///
/// For a stream, call [`finish`](Self::finish) every few thousand records. For all cores, make a builder for each
/// batch of a [scan](crate::index::scan).
///
/// ```
/// use cdxkit::table::BatchBuilder;
///
/// let mut builder = BatchBuilder::new();
/// for record in cdxkit::Reader::open("samples/crawl.cdx")? {
///     builder.push(&record?);
/// }
/// let batch = builder.finish()?;
/// assert_eq!(batch.num_rows(), 5);
/// assert_eq!(batch["url_host_registered_domain"].null_count(), 0);
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub struct BatchBuilder {
    rows: Rows,
}

impl BatchBuilder {
    /// A builder with all columns.
    pub fn new() -> Self {
        Self { rows: Rows::new(true) }
    }

    /// A builder without the columns for the parts of the URL.
    pub fn without_url_parts() -> Self {
        Self { rows: Rows::new(false) }
    }

    /// The schema of each batch.
    pub fn schema(&self) -> SchemaRef {
        let field = |column: Column| Field::new(column.name(), data_type(column.kind()), true);
        Arc::new(Schema::new(Vec::from_iter(Column::chosen(self.rows.has_url_parts()).map(field))))
    }

    /// Adds a row.
    pub fn push(&mut self, record: &(impl Writable + ?Sized)) {
        self.rows.push(record);
    }

    /// The number of rows since the last batch.
    pub fn len(&self) -> usize {
        self.rows.sheet.rows()
    }

    /// Whether there is no row since the last batch.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Takes the rows as a batch, and leaves the builder empty.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::TooLarge`] if a column has more than 2 GiB of text.
    pub fn finish(&mut self) -> Result<RecordBatch, Error> {
        let columns = Column::chosen(self.rows.has_url_parts());
        let arrays: Option<Vec<_>> = columns.map(|column| array(&self.rows.sheet[column], column.kind())).collect();
        self.rows.sheet.clear();
        let batch = RecordBatch::try_new(self.schema(), arrays.ok_or(ErrorKind::TooLarge)?);
        Ok(batch.expect("each column has its type and a value for each row"))
    }
}

fn data_type(kind: Kind) -> DataType {
    match kind {
        Kind::Text => DataType::Utf8,
        Kind::Time => DataType::Timestamp(TimeUnit::Microsecond, Some(UTC.into())),
        Kind::Int16 => DataType::Int16,
        Kind::Int32 => DataType::Int32,
        Kind::Int64 => DataType::Int64,
    }
}

/// `None` if the text is too much for one array.
fn array(cells: &Cells, kind: Kind) -> Option<ArrayRef> {
    let numbers = cells.values(kind).map(|value| value.map(cells::number));
    Some(match kind {
        Kind::Text => {
            let bytes = cells.values(kind).flatten().map(<[u8]>::len).fold(0, usize::saturating_add);
            (bytes.max(cells.data.len()) <= MOST_BYTES).then_some(())?;
            let mut builder = BinaryBuilder::with_capacity(cells.marks.len(), bytes);
            builder.extend(cells.values(kind));
            Arc::new(StringArray::try_from_binary(builder.finish()).expect("only text was pushed"))
        }
        Kind::Time => Arc::new(TimestampMicrosecondArray::from_iter(numbers).with_timezone(UTC)),
        Kind::Int16 => Arc::new(Int16Array::from_iter(numbers.map(|it| it.map(|number| number as i16)))),
        Kind::Int32 => Arc::new(Int32Array::from_iter(numbers.map(|it| it.map(|number| number as i32)))),
        Kind::Int64 => Arc::new(Int64Array::from_iter(numbers)),
    })
}

impl Default for BatchBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for BatchBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BatchBuilder").field("rows", &self.len()).finish_non_exhaustive()
    }
}
