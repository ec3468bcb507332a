//! From a capture to one line, without a stream.

use super::encoder::{Encoder, Style};
use super::writable::AnyRecord;
use crate::cdx::{self, Legend};
use crate::cdxj::{self, openwayback, wacz};
use crate::row::{Dialect, Row};
use crate::{Capture, Format, Limits, text};

impl Capture {
    /// The line that a [`Writer`](crate::Writer) writes for the capture, without a line end.
    ///
    /// A legend takes only the values that it has columns for. A `Writer` counts the others.
    ///
    /// ```
    /// let mut capture = cdxkit::Capture::new("http://example.org/", "20240102030405".parse()?);
    /// assert_eq!(capture.set_status(200).to_line(&"N b s".parse()?), "org,example)/ 20240102030405 200");
    /// # Ok::<(), cdxkit::Error>(())
    /// ```
    pub fn to_line(&self, format: &Format) -> String {
        let mut encoder = Encoder::new(&Style { format: format.clone(), compact: false, rekey: None });
        encoder.push(AnyRecord::Capture(self));
        text::to_text(encoder.lines.last()).into_owned()
    }
}

impl cdx::RecordBuf {
    /// The line of [`Capture::to_line`] under this legend.
    pub fn from_capture(legend: &Legend, capture: &Capture) -> Self {
        let line = capture.to_line(&Format::Cdx(legend.clone()));
        let row = cdx::general::of_sound_line(legend, line.as_bytes());
        cdx::Record { row, letters: legend.letters.clone() }.into()
    }
}

fn json_row(capture: &Capture, format: &Format, dialect: Dialect) -> Row<'static> {
    let line = capture.to_line(format);
    let parsed = cdxj::general::parse(line.as_bytes(), dialect, &Limits::new().json_depth(usize::MAX));
    parsed.expect("a writer escapes whatever would break its line").into_owned()
}

macro_rules! from_capture {
    ($($module:ident $dialect:ident),*) => {$(
        /// The line of [`Capture::to_line`], which has all of the capture's values.
        impl From<&Capture> for $module::RecordBuf {
            fn from(capture: &Capture) -> Self {
                $module::Record { row: json_row(capture, &Format::$dialect, Dialect::$dialect) }.into()
            }
        }

        impl From<Capture> for $module::RecordBuf {
            fn from(capture: Capture) -> Self {
                Self::from(&capture)
            }
        }
    )*};
}
from_capture!(wacz Cdxj, openwayback OpenWayback);
