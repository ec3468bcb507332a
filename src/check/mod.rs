//! Tells exactly what is wrong with an index, by the specifications of its format.
//!
//! The readers forgive; this module does not. An [error](Severity::Error) breaks a requirement or
//! loses captures, and a [warning](Severity::Warning) is something that real tools commonly write.
//! A [`Checker`] checks whole indexes, and [`record`] a single record.

mod checker;
mod code;
mod finding;
mod findings;
mod keys;
mod lines;
mod openwayback;
mod order;
mod report;
mod values;
mod zipnum;

pub use checker::Checker;
pub use code::{Code, Severity};
pub use finding::Finding;
pub use findings::Findings;
pub use report::Report;

/// The findings of one record on its own, its key included. They have no file and no line.
///
/// ```
/// use cdxkit::check::{self, Code};
///
/// let line = "org,example)/ 20240230000000 http://example.org/ text/html 200 - 1043";
/// let record = cdxkit::records(line).next().unwrap()?;
/// assert_eq!(check::record(&record)[0].code(), Code::ImpossibleDate);
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub fn record(record: &crate::Record<'_>) -> Vec<Finding> {
    let mut sink = finding::Sink::new(u64::MAX);
    values::check(record, &mut sink);
    keys::Keys::default().check(record, &mut sink);
    sink.queue.into()
}
