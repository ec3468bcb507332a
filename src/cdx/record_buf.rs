//! One CDX line that is owned and can be edited.

use super::{Error, Field, Legend, Record, Value, general, write};
use crate::row::{Slot, owned_line};
use crate::surt::Profile;
use crate::text;
use crate::value::{Digest, RobotFlags, Timestamp};
use std::net::IpAddr;

/// One line of classic CDX that is owned and can be edited. It has the getters of [`Record`].
///
/// What is not edited keeps its bytes. A setter for a letter that the legend lacks adds a column at the
/// end, which [`legend`](Record::legend) then shows. A delimiter or a line break in a value is
/// percent-encoded, and `-` or empty text makes the column absent.
///
/// Where the legend has both `V` and `v`, `set_offset` sets `V` alone. A plain archive is read at `v`, so give that its
/// new value with [`set_uncompressed_offset`](Self::set_uncompressed_offset).
///
/// `FromStr` takes a legend and a line, as in a file. For a line alone, use [`parse`](Self::parse).
///
/// ```
/// use cdxkit::cdx::{Field, Legend, RecordBuf};
///
/// let legend: Legend = "N b a s".parse()?;
/// let mut line = RecordBuf::new(&legend, "http://example.org/", "20240102030405".parse()?);
/// line.set_status(200);
/// assert_eq!(line.to_string(), "org,example)/ 20240102030405 http://example.org/ 200");
///
/// line.set(Field::TITLE, "Hello world").remove(Field::STATUS);
/// assert_eq!(line, " CDX N b a s t\norg,example)/ 20240102030405 http://example.org/ - Hello%20world".parse()?);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
pub struct RecordBuf {
    record: Record<'static>,
    is_key_computed: bool,
}

owned_line!();

impl RecordBuf {
    /// A line with the key, the URL and the timestamp in those of their columns that `legend` has.
    ///
    /// The key is that of the `pywb` profile, and follows the URL until [`set_key`](Self::set_key) is called.
    pub fn new(legend: &Legend, url: impl AsRef<str>, timestamp: Timestamp) -> Self {
        let (url, has) = (url.as_ref(), |slot| legend.column_of(slot).is_some());
        let mut line = Self::of_columns(legend, &vec![b"-".to_vec(); legend.count]);
        let values = [
            (Slot::Timestamp, line.spell(timestamp)),
            (Slot::Key, Profile::Pywb.key_or_url(url)),
            (Slot::Url, url.into()),
        ];
        for (slot, text) in values.into_iter().filter(|(slot, _)| has(*slot)) {
            line.put(slot, &text);
        }
        Self { is_key_computed: has(Slot::Key), ..line }
    }

    /// Parses one line, with or without its line end.
    ///
    /// # Errors
    ///
    /// As [`Legend::parse_line`].
    pub fn parse(legend: &Legend, line: impl AsRef<[u8]>) -> Result<Self, Error> {
        legend.parse_line(&line).map(Self::from)
    }

    /// Sets every column with this letter. A new letter that is the delimiter changes the delimiter.
    ///
    /// Text is not checked against the letter's type. A reader refuses a line that has a date of no known form
    /// and no URL, key or media type to show that it is CDX.
    pub fn set<'v>(&mut self, field: Field, value: impl Into<Value<'v>>) -> &mut Self {
        let text = match value.into() {
            Value::Timestamp(timestamp) if field == Field::TIMESTAMP => self.spell(timestamp),
            // The commas between flags say nothing, and escaped ones would not read as flags.
            Value::RobotFlags(flags) => flags.as_str().replace(self.legend().delimiter(), ""),
            value => value.to_string(),
        };
        self.is_key_computed &= field != self.legend().field_of(Slot::Key);
        self.put_column(field, &text);
        if field == Field::URL { self.update_key() } else { self }
    }

    /// Makes every column with this letter absent.
    pub fn remove(&mut self, field: Field) -> &mut Self {
        if self.fields().any(|(it, _)| it == field) { self.set(field, "-") } else { self }
    }

    /// Sets `e`.
    pub fn set_ip(&mut self, address: IpAddr) -> &mut Self {
        self.set(Field::IP, address)
    }

    /// Sets `o`.
    pub fn set_port(&mut self, port: u16) -> &mut Self {
        self.set(Field::PORT, u64::from(port))
    }

    /// Sets `n`.
    pub fn set_document_length(&mut self, length: u64) -> &mut Self {
        self.set(Field::DOCUMENT_LENGTH, length)
    }

    /// Sets `v`.
    pub fn set_uncompressed_offset(&mut self, offset: u64) -> &mut Self {
        self.set(Field::UNCOMPRESSED_OFFSET, offset)
    }

    /// Sets `D`.
    pub fn set_compressed_dat_offset(&mut self, offset: u64) -> &mut Self {
        self.set(Field::COMPRESSED_DAT_OFFSET, offset)
    }

    /// Sets `d`.
    pub fn set_uncompressed_dat_offset(&mut self, offset: u64) -> &mut Self {
        self.set(Field::UNCOMPRESSED_DAT_OFFSET, offset)
    }

    /// Sets `c`.
    pub fn set_old_checksum(&mut self, digest: &Digest<'_>) -> &mut Self {
        self.set(Field::OLD_CHECKSUM, digest.as_str())
    }

    /// Sets `u`.
    pub fn set_record_id(&mut self, id: impl AsRef<str>) -> &mut Self {
        self.set(Field::RECORD_ID, id.as_ref())
    }

    fn put(&mut self, slot: Slot, text: &str) -> &mut Self {
        if let Some(flags) = RobotFlags::parse(text).filter(|_| slot == Slot::RobotFlags) {
            return self.set(Field::ROBOT_FLAGS, flags);
        }
        self.put_column(self.legend().field_of(slot), text);
        self
    }

    fn put_column(&mut self, field: Field, text: &str) {
        let (before, time) = (self.legend(), self.timestamp());
        let legend = before.with_column(field, self.as_bytes());
        let mut escaped = Vec::new();
        text::push_field(&mut escaped, if text.is_empty() { "-" } else { text }, legend.delimiter);
        // A raw space that was repaired on reading could have another reading after the edit.
        let kept = |bytes: &[u8]| {
            bytes.split(|&byte| byte == legend.delimiter).collect::<Vec<_>>().join(&text::percent(legend.delimiter)[..])
        };
        let mut columns: Vec<Vec<u8>> =
            super::record::columns(&self.row, &self.letters).map(|(_, it)| kept(it)).collect();
        columns.resize(legend.count, Vec::new());
        for (column, _) in columns.iter_mut().zip(legend.fields()).filter(|(_, it)| *it == field) {
            column.clone_from(&escaped);
        }
        self.record = Self::of_columns(&legend, &columns).record;
        // One more letter can turn a legend into wpull's, or out of it, and so change what the date means.
        if let Some(time) = time.filter(|_| legend.has_unix_time() != before.has_unix_time()) {
            self.set_timestamp(time);
        }
    }

    fn of_columns(legend: &Legend, columns: &[Vec<u8>]) -> Self {
        let mut line = columns.join(&legend.delimiter);
        // The escape for a line that begins or ends oddly must not land on a delimiter.
        let mut guarded = line.clone();
        text::guard_line_start(&mut guarded, 0);
        if columns.first().is_some_and(Vec::is_empty) && guarded != line {
            line.insert(0, b'-');
        }
        if columns.last().is_some_and(Vec::is_empty) && matches!(legend.delimiter, b' ' | b'\t') {
            line.push(b'-');
        }
        write::guard_line(&mut line, 0);
        Record { row: general::of_sound_line(legend, &line), letters: legend.letters.clone() }.into()
    }

    fn spell(&self, timestamp: Timestamp) -> String {
        match write::unix_time(timestamp).filter(|_| self.row.flags.unix_time) {
            Some(seconds) => seconds.to_string(),
            None => timestamp.spell_digits(14).as_str().into(),
        }
    }

    fn computed_key(&self) -> Option<String> {
        self.url().map(|url| Profile::Pywb.key_or_url(url))
    }

    fn kept(&self) -> Vec<u8> {
        [self.legend().to_string().as_bytes(), b"\n", self.as_bytes()].concat()
    }

    fn from_kept(bytes: &[u8]) -> Result<Self, Error> {
        let (first, line) = bytes.split_at(text::first_line(bytes).len());
        match line {
            [] => Self::parse(
                super::infer(first, false).or_else(|| super::infer(first, true)).ok_or(Error::NoLegend)?,
                first,
            ),
            _ => Self::parse(&Legend::parse(first)?, line),
        }
    }
}
