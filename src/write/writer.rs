//! Records to a stream.

use super::encoder::{Encoder, Style};
use super::lines::Lines;
use super::output::Output;
use super::writable::sealed::Sealed;
use super::{Encoded, Error, Summary, Writable};
use crate::Format;
use crate::spares::Spares;
use crate::surt::Profile;
use std::fmt;
use std::io::Write;

const BUFFER: usize = 64 << 10;

/// The room that is reserved for each line to be encoded, and for all of them at most.
const USUAL_LINE: usize = 384;
const MOST_RESERVED: usize = 16 << 20;

/// Writes records and captures in one [`Format`], with its legend or header first.
///
/// It buffers by itself. Call [`finish`](Self::finish) to learn of a failure in the last bytes: a
/// writer that is dropped writes them too, but cannot report. To keep the stream, pass `&mut` of it.
///
/// ```
/// use cdxkit::{Format, Writer};
///
/// let cdx = " CDX N b a s\norg,example)/ 20240102030405 http://example.org/ 200\n";
/// let mut cdxj = Vec::new();
/// let mut writer = Writer::new(&mut cdxj, Format::Cdxj);
/// for record in cdxkit::records(cdx) {
///     writer.write(&record?)?;
/// }
/// assert!(writer.finish()?.is_sorted());
/// assert_eq!(cdxj, b"org,example)/ 20240102030405 {\"url\": \"http://example.org/\", \"status\": \"200\"}\n");
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub struct Writer<W: Write> {
    output: Output<W>,
    encoder: Encoder,
    is_finished: bool,
}

/// The options of a [`Writer`].
///
/// ```
/// use cdxkit::surt::Profile;
/// use cdxkit::{Capture, Format, WriterBuilder};
///
/// let mut index = Vec::new();
/// let mut writer = WriterBuilder::new(Format::Cdxj).compact(true).rekey(Profile::Warcio).build(&mut index);
/// writer.write(Capture::new("http://example.org/a/", "2024".parse()?).set_status(200))?;
/// writer.finish()?;
/// assert_eq!(index, b"org,example)/a/ 20240101000000 {\"url\":\"http://example.org/a/\",\"status\":200}\n");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct WriterBuilder {
    style: Style,
    spares: Spares<Vec<u8>>,
    #[cfg(feature = "gzip")]
    gzip: bool,
    #[cfg(feature = "gzip")]
    threads: usize,
}

impl WriterBuilder {
    /// The options that [`Writer::new`] uses.
    pub fn new(format: Format) -> Self {
        Self {
            style: Style { format, compact: false, rekey: None },
            spares: Spares::default(),
            #[cfg(feature = "gzip")]
            gzip: false,
            #[cfg(feature = "gzip")]
            threads: 1,
        }
    }

    /// Writes JSON in the style of the WACZ specification rather than pywb's: no spaces, numbers
    /// as numbers, and UTF-8 for what is not ASCII. Lines of the same format are restyled too.
    pub fn compact(mut self, yes: bool) -> Self {
        self.style.compact = yes;
        self
    }

    /// Computes each key anew from the URL. A key for a request other than GET keeps its request part.
    pub fn rekey(mut self, profile: Profile) -> Self {
        self.style.rekey = Some(profile);
        self
    }

    /// Compresses the output as one gzip member.
    #[cfg(feature = "gzip")]
    pub fn gzip(mut self, yes: bool) -> Self {
        self.gzip = yes;
        self
    }

    /// How many threads compress, with the caller's, up to 256. 0 is one for each core, and 1, the default, starts none.
    ///
    /// The bytes that are written do not depend on it.
    #[cfg(feature = "gzip")]
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = count;
        self
    }

    /// A writer with these options.
    pub fn build<W: Write>(&self, stream: W) -> Writer<W> {
        let output = Output::new(stream);
        #[cfg(feature = "gzip")]
        let output = output.with_gzip(self.gzip.then(|| super::gzip::Gzip::new(self.threads)));
        Writer { output, encoder: Encoder::new(&self.style), is_finished: false }
    }

    /// Spells the lines for `records` without writing them, so that many threads can convert for one writer.
    ///
    /// ```
    /// use cdxkit::{Format, WriterBuilder};
    ///
    /// let (options, mut cdxj) = (WriterBuilder::new(Format::Cdxj), Vec::new());
    /// let records = cdxkit::records(" CDX N b s\norg,example)/ 20240102030405 200\n").collect::<Result<Vec<_>, _>>()?;
    /// let encoded = std::thread::scope(|scope| scope.spawn(|| options.encode(&records)).join().unwrap());
    /// let mut writer = options.build(&mut cdxj);
    /// writer.write_encoded(&encoded)?;
    /// assert_eq!(writer.finish()?.records(), 1);
    /// assert_eq!(cdxj, b"org,example)/ 20240102030405 {\"status\": \"200\"}\n");
    /// # Ok::<(), cdxkit::Error>(())
    /// ```
    pub fn encode(&self, records: impl IntoIterator<Item: Writable>) -> Encoded {
        let (records, mut encoder) = (records.into_iter(), Encoder::new(&self.style));
        let (least, most) = records.size_hint();
        let room = most.unwrap_or(least).saturating_mul(USUAL_LINE).min(MOST_RESERVED);
        encoder.lines = Lines::in_buffer(self.spares.take().unwrap_or_else(|| Vec::with_capacity(room)));
        encoder.summary.is_part = true;
        records.for_each(|record| record.lend(&mut |record| encoder.push(record)));
        Encoded {
            style: encoder.style(),
            summary: encoder.take_summary(),
            lines: encoder.lines,
            spares: self.spares.clone(),
        }
    }
}

impl<W: Write> Writer<W> {
    /// Writes `format` to `stream`. [`WriterBuilder`] has the options.
    pub fn new(stream: W, format: Format) -> Self {
        WriterBuilder::new(format).build(stream)
    }

    /// Writes one line. No value can break it: what would, is escaped.
    ///
    /// # Errors
    ///
    /// If the stream fails, or has failed before.
    #[inline]
    pub fn write(&mut self, record: &(impl Writable + ?Sized)) -> Result<(), Error> {
        self.output.check()?;
        record.lend(&mut |record| self.encoder.push(record));
        if self.encoder.lines.pending().len() >= BUFFER { self.drain() } else { Ok(()) }
    }

    /// Writes lines that were encoded elsewhere, and counts them in the [`Summary`] as if they had been written here.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write), and if they were encoded with other options.
    pub fn write_encoded(&mut self, encoded: &Encoded) -> Result<(), Error> {
        if encoded.style != self.encoder.style() {
            return Err(Error::OtherOptions);
        }
        self.drain()?;
        self.output.write_all(encoded.lines.pending())?;
        self.encoder.lines.pass(&encoded.lines);
        self.encoder.summary.add(&encoded.summary);
        Ok(())
    }

    /// Passes all lines so far on to the stream, and flushes it.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    pub fn flush(&mut self) -> Result<(), Error> {
        self.drain()?;
        self.output.flush()
    }

    /// Writes what is left, and tells what was written.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    pub fn finish(mut self) -> Result<Summary, Error> {
        self.end()?;
        Ok(self.encoder.take_summary())
    }

    fn end(&mut self) -> Result<(), Error> {
        self.is_finished = true;
        self.drain()?;
        self.output.finish()
    }

    #[inline(never)]
    fn drain(&mut self) -> Result<(), Error> {
        self.output.write_all(self.encoder.lines.pending())?;
        self.encoder.lines.clear_pending();
        Ok(())
    }
}

impl<W: Write> Drop for Writer<W> {
    fn drop(&mut self) {
        if !self.is_finished {
            let _ = self.end();
        }
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("summary", &self.encoder.summary).finish_non_exhaustive()
    }
}
