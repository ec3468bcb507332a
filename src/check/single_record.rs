//! Checks one record outside any file.

use super::finding::Finding;
use super::rules::{keys, values};
use super::sink::Sink;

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
    let mut sink = Sink::new(u64::MAX);
    values::check(record, &mut sink);
    keys::KeyRules::default().check(record, &mut sink);
    sink.queue.into()
}
