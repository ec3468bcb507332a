//! All that a scan tells, and all that readers tell, in one form.

use cdxkit::index::scan::{Batch, Error, Event, Scanner};
use cdxkit::index::{self, NamedIndex};
use cdxkit::{Record, read};

#[derive(Debug, Default, PartialEq)]
pub struct Told {
    pub records: Vec<String>,
    /// Errors, and the ends of indexes.
    pub others: Vec<String>,
}

fn tell_record(index: &str, line: u64, record: &Record) -> String {
    format!("{index}:{line} {} {} {:?}", record.format(), record.as_bytes().escape_ascii(), record.url())
}

fn tell_error(index: &str, error: &read::Error) -> String {
    // How much a reader has seen of a line that is too long depends on its buffer.
    let bytes = if matches!(error.kind(), read::ErrorKind::LineTooLong { .. }) { &[] } else { error.bytes() };
    format!("{index}: {error} at {}, fatal {}: {}", error.offset(), error.is_fatal(), bytes.escape_ascii())
}

pub fn by_readers<'a>(indexes: impl Iterator<Item = Result<NamedIndex<'a>, index::Error>>, is_strict: bool) -> Told {
    let mut told = Told::default();
    for index in indexes {
        let (name, mut reader) = match index.and_then(|index| Ok((index.name().to_owned(), index.reader()?))) {
            Ok(opened) => opened,
            Err(error) => {
                told.others.push(error.to_string());
                continue;
            }
        };
        loop {
            match reader.next() {
                Some(Ok(record)) => told.records.push(tell_record(&name, reader.line(), &record)),
                Some(Err(error)) => {
                    told.others.push(tell_error(&name, &error));
                    if is_strict || error.is_fatal() {
                        break;
                    }
                }
                None => break told.others.push(format!("{name} {:?} {:?}", reader.headers(), reader.resume_key())),
            }
        }
    }
    told
}

/// Also gives the size of each batch, with the number of other events before it.
pub fn by_scan<'a>(
    indexes: impl Iterator<Item = Result<NamedIndex<'a>, index::Error>>,
    scanner: &Scanner,
) -> (Told, Vec<[usize; 2]>) {
    let (mut told, mut batches) = (Told::default(), Vec::new());
    let work = |batch: Batch| {
        Vec::from_iter(
            batch.records().iter().zip(batch.lines()).map(|(it, &line)| tell_record(batch.index(), line, it)),
        )
    };
    let Ok(()) = scanner.scan(indexes, work, |event| {
        match event {
            Ok(Event::Batch(records)) => {
                batches.push([records.len(), told.others.len()]);
                told.records.extend(records);
            }
            Ok(Event::Finished { index, headers, resume_key, .. }) => {
                told.others.push(format!("{index} {headers:?} {resume_key:?}"));
            }
            Ok(_) => {}
            Err(Error::Read { index, error, .. }) => told.others.push(tell_error(&index, &error)),
            Err(error) => told.others.push(error.to_string()),
        }
        Ok::<(), std::convert::Infallible>(())
    });
    (told, batches)
}
