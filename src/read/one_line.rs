//! From one line of any dialect to its record, without a reader.

use super::{Error, ErrorKind, LineParser, is_header};
use crate::{Limits, Record, text};

impl<'a> Record<'a> {
    /// Parses one line of any dialect, with or without its line end, and borrows from it.
    ///
    /// The legend of classic CDX is inferred. Where it is known, use [`Legend::parse_line`](crate::cdx::Legend::parse_line).
    ///
    /// ```
    /// use cdxkit::Record;
    ///
    /// let cdx = Record::parse("org,example)/ 20240102030405 http://example.org/ text/html 200 - 1043")?;
    /// let cdxj = Record::parse(r#"org,example)/ 20240102030405 {"length": "1043"}"#)?;
    /// assert_eq!(cdx.length(), cdxj.length());
    /// # Ok::<(), cdxkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is not one record: a bad line, a legend, a header, a comment, or several lines.
    pub fn parse(line: &'a (impl AsRef<[u8]> + ?Sized)) -> Result<Self, Error> {
        let line = line.as_ref();
        let line = line.strip_prefix(text::UTF8_MARK).unwrap_or(line);
        let content = text::trim_end(line);
        let is_other =
            matches!(content, [] | [b'#', ..]) || is_header(content) || text::split_legend(content).is_some();
        let parsed = match () {
            () if content.contains(&b'\n') => Err(ErrorKind::Unrecognized("the text has more than one line")),
            () if is_other => Err(ErrorKind::Unrecognized("the line is blank, a comment, a legend or a header")),
            () => LineParser::new(Limits::new()).first(line),
        };
        parsed.map_err(|kind| Error::new(1, 0, line, kind))
    }
}
