//! Classic CDX: delimited columns, named by the letters of a [`Legend`].
//!
//! ```
//! use cdxkit::cdx::{Field, Legend};
//!
//! let legend: Legend = " CDX N b a e".parse()?;
//! let record = legend.parse_line("org,example)/ 20240102030405 http://example.org/ 192.0.2.7")?;
//! assert_eq!(record.url(), Some("http://example.org/"));
//! assert_eq!(record.get(Field::IP).as_deref(), Some("192.0.2.7"));
//! # Ok::<(), cdxkit::Error>(())
//! ```

mod column_forms;
mod columns;
mod error;
mod field;
pub(crate) mod general;
mod infer;
mod legend;
pub(crate) mod quick;
pub(crate) mod record;
mod record_buf;
mod repair;
mod value;
pub(crate) mod write;

pub use error::Error;
pub use field::Field;
pub(crate) use infer::{has_number_out_of_place, infer};
pub use legend::Legend;
pub(crate) use legend::Letters;
pub use record::Record;
pub use record_buf::RecordBuf;
pub use value::Value;
