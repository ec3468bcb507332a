//! A capture that is owned, editable and free of any dialect.

use super::common::Common;
use super::openwayback_names::{self, Meaning};
use super::{Record, extras};
use crate::cdxj::{Value, any_json};
use crate::row::{Dialect, OTHER, REVISIT, Slot, common_accessors};
use crate::surt;
use crate::value::{Digest, Location, RecordType, RobotFlags, Timestamp};
use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};

/// A capture that is owned, editable and free of any dialect. Any [`Writer`](crate::Writer) takes it.
///
/// Values have the names that CDXJ gives them. One that is made from an OpenWayback record has its
/// key in the usual SURT spelling, and also knows its fields as `uri`, `hsc`, `ref` and so on. One with no
/// key gets the `pywb` key of its URL, `method` and `requestBody` when it is written. Captures are equal if their
/// values are, whatever the order of the members and the spelling of the timestamp and the digest. With serde it is
/// the map of a [`Jsonl`](crate::Format::Jsonl) line.
///
/// ```
/// use cdxkit::value::Location;
/// use cdxkit::{Capture, Format, Writer};
///
/// let mut capture = Capture::new("https://example.org/", "20240102030405".parse()?);
/// capture.set_status(200).set_location(&Location::new("a.warc.gz", 334)).set("crawl", "spring");
///
/// let mut index = Vec::new();
/// let mut writer = Writer::new(&mut index, Format::Cdx("N b s V g".parse()?));
/// writer.write(&capture)?;
/// assert_eq!(writer.finish()?.dropped().collect::<Vec<_>>(), [("crawl", 1), ("url", 1)]);
/// assert_eq!(index, b" CDX N b s V g\norg,example)/ 20240102030405 200 334 a.warc.gz\n");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Capture {
    pub(crate) row: Common,
    pub(super) extras: Vec<(String, Extra)>,
    /// It was made from an OpenWayback record, so that dialect's names stand for the common fields too.
    has_openwayback_names: bool,
    /// It was made from a line whose only offset is `v` in a compressed archive.
    had_only_uncompressed_offset: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Extra {
    Text(String),
    /// Valid JSON on one line, other than a string or `null`.
    Json(String),
}

impl From<Value<'_>> for Extra {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Json(json) if !json.starts_with('"') => Self::Json(json.into()),
            _ => Self::Text(value.text().unwrap_or_default().into_owned()),
        }
    }
}

impl Extra {
    pub(super) fn value(&self) -> Value<'_> {
        match self {
            Self::Text(text) => Value::Text(text.into()),
            Self::Json(json) => Value::Json(json),
        }
    }
}

impl Capture {
    /// A capture of this URL at this time, and nothing more.
    pub fn new(url: impl Into<String>, timestamp: Timestamp) -> Self {
        let mut capture = Self::default();
        capture.set_url(url).set_timestamp(timestamp);
        capture
    }

    common_accessors!();

    /// The type of the archive record. Unless it was set, it is a response.
    pub fn record_type(&self) -> RecordType {
        extras::record_type(self.mime(), self.get(extras::RECORD_TYPE).as_deref())
    }

    /// Any value as text, by its name in CDXJ. A member that is not a string is given as its JSON.
    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        let extra = || self.extras.iter().rfind(|(it, _)| it == name)?.1.value().text();
        match self.meaning(name) {
            Meaning::Field(slot) => self.row.text(slot).map(Cow::Borrowed),
            Meaning::Reference => self.location().map(|it| it.to_string().into()).or_else(extra),
            Meaning::Member => extra(),
        }
    }

    fn meaning(&self, name: &str) -> Meaning {
        match Slot::named(name) {
            Some(slot) => Meaning::Field(slot),
            None if self.has_openwayback_names => {
                openwayback_names::meaning(name, self.mime(), self.row.text(Slot::Digest))
            }
            None => Meaning::Member,
        }
    }

    /// The name and text of each value: the common fields in pywb's order, and then the others.
    pub fn members(&self) -> impl Iterator<Item = (&str, &str)> {
        let common = Slot::COMMON.into_iter().filter_map(|(slot, name)| Some((name, self.row.text(slot)?)));
        common.chain(self.extras.iter().map(|(name, Extra::Text(text) | Extra::Json(text))| (&**name, &**text)))
    }

    /// Sets the key, which is then written as it is given.
    pub fn set_key(&mut self, key: impl Into<String>) -> &mut Self {
        self.put(Slot::Key, &key.into())
    }

    /// Sets when the capture was made.
    pub fn set_timestamp(&mut self, timestamp: Timestamp) -> &mut Self {
        self.put(Slot::Timestamp, &timestamp.to_string())
    }

    /// Sets the URL. A key that is there already stays as it is.
    pub fn set_url(&mut self, url: impl Into<String>) -> &mut Self {
        self.put(Slot::Url, &url.into())
    }

    /// Sets the media type. Indexes mark a revisit by `warc/revisit` here, so any other makes it a response again.
    pub fn set_mime(&mut self, mime: impl Into<String>) -> &mut Self {
        self.put(Slot::Mime, &mime.into())
    }

    /// Sets the HTTP status.
    pub fn set_status(&mut self, status: u16) -> &mut Self {
        self.put(Slot::Status, itoa::Buffer::new().format(status))
    }

    /// Sets the digest of the payload, in its spelling.
    pub fn set_digest(&mut self, digest: &Digest<'_>) -> &mut Self {
        self.put(Slot::Digest, digest.as_str())
    }

    /// Sets where a redirect leads.
    pub fn set_redirect(&mut self, url: impl Into<String>) -> &mut Self {
        self.put(Slot::Redirect, &url.into())
    }

    /// Sets what the page's robots meta tag forbids.
    pub fn set_robot_flags(&mut self, flags: &RobotFlags<'_>) -> &mut Self {
        self.put(Slot::RobotFlags, flags.as_str())
    }

    /// Sets the size of the archive record as it is stored.
    pub fn set_length(&mut self, length: u64) -> &mut Self {
        self.put(Slot::Length, itoa::Buffer::new().format(length))
    }

    /// Sets where the record begins in its archive.
    pub fn set_offset(&mut self, offset: u64) -> &mut Self {
        self.put(Slot::Offset, itoa::Buffer::new().format(offset))
    }

    /// Sets the name of the archive that holds the record.
    pub fn set_filename(&mut self, filename: impl Into<String>) -> &mut Self {
        self.put(Slot::Filename, &filename.into())
    }

    /// Sets the file name and the offset together.
    pub fn set_location(&mut self, location: &Location<'_>) -> &mut Self {
        self.put(Slot::Filename, location.filename()).set_offset(location.offset())
    }

    /// Sets the type of the archive record. A revisit's media type becomes `warc/revisit`; OpenWayback
    /// CDXJ can keep that of its payload in the member `mct`.
    pub fn set_record_type(&mut self, record_type: &RecordType) -> &mut Self {
        self.remove(extras::RECORD_TYPE);
        if self.mime().and_then(extras::type_of_mime).is_some_and(|it| it != *record_type) {
            self.row.set(Slot::Mime, None);
        }
        match record_type {
            RecordType::Response => self,
            RecordType::Revisit => self.set_mime(REVISIT),
            other => self.set(extras::RECORD_TYPE, other.as_str()),
        }
    }

    /// Sets any value by its name in CDXJ, to a string, a number or any other JSON. `null` removes it.
    ///
    /// A common field holds the text of a string or a number. Other JSON under its name is kept as
    /// `other-` and the name.
    pub fn set(&mut self, name: &str, value: impl Into<serde_json::Value>) -> &mut Self {
        let Some(value) = owned(value.into()) else { return self.remove(name) };
        if let Some(text) = value.value().scalar().filter(|_| Slot::named(name).is_none()) {
            if name == "sha" && self.has_openwayback_names && self.meaning(name) == Meaning::Member {
                // The digest that `dig` had goes back under that name.
                let other = self.row.stored(Slot::Digest).map(String::from);
                self.put(Slot::Digest, &text);
                self.extras.retain(|(it, _)| it != "dig");
                self.extras.extend(other.map(|text| ("dig".into(), Extra::Text(text))));
                return self;
            }
            match (self.meaning(name), text.parse::<Location<'_>>()) {
                (Meaning::Field(slot), _) => return self.put(slot, &text),
                (Meaning::Reference, Ok(location)) => return self.remove(name).set_location(&location),
                _ => {}
            }
        }
        if Slot::named(name).is_none() && self.meaning(name) != Meaning::Member {
            // The field cannot hold this value, and must not keep its old one.
            self.remove(name);
        }
        match self.extras.iter().rposition(|(it, _)| it == name) {
            Some(at) => self.extras[at].1 = value,
            None if Slot::named(name).is_some() && value.value().scalar().is_none() => {
                self.remove(name).remove(&[OTHER, name].concat()).push(name, value);
            }
            None => self.push(name, value),
        }
        self
    }

    /// Removes any value by its name in CDXJ.
    pub fn remove(&mut self, name: &str) -> &mut Self {
        match self.meaning(name) {
            Meaning::Field(slot) if name == "sha" => {
                // As in a line, `dig` is the digest once `sha` is gone.
                let at = self.extras.iter().rposition(|(it, extra)| it == "dig" && extra.value().scalar().is_some());
                let other = at.map(|at| self.extras.remove(at).1);
                self.row.set(slot, other.as_ref().and_then(|it| it.value().scalar()).as_deref());
            }
            Meaning::Field(slot) => self.row.set(slot, None),
            Meaning::Reference => _ = self.remove("filename").remove("offset"),
            Meaning::Member => {}
        }
        self.extras.retain(|(it, _)| it != name);
        self
    }

    /// Adds a member without looking for an earlier one of that name.
    #[cfg(feature = "arrow")]
    pub(crate) fn push_member(&mut self, name: &str, value: Value<'_>) {
        self.push(name, value.into());
    }

    /// Adds a value without looking for an earlier one of that name.
    pub(super) fn push(&mut self, name: &str, extra: Extra) {
        match Slot::named(name).map(|slot| (slot, extra.value().scalar())) {
            Some((slot, Some(text))) => _ = self.put(slot, &text),
            Some((_, None)) => self.extras.push(([OTHER, name].concat(), extra)),
            None => self.extras.push((name.into(), extra)),
        }
    }

    pub(crate) fn put(&mut self, slot: Slot, text: &str) -> &mut Self {
        // No format can tell these from an absent key or timestamp.
        let is_placeholder = matches!(slot, Slot::Key | Slot::Timestamp) && matches!(text, "" | "-");
        self.row.set(slot, (!is_placeholder).then_some(text));
        self
    }

    /// Whether its line had an offset that it could not take, and none was set since.
    #[inline]
    pub(crate) fn has_lost_offset(&self) -> bool {
        self.had_only_uncompressed_offset && self.row.text(Slot::Offset).is_none()
    }

    #[inline]
    pub(crate) fn extras(&self) -> impl ExactSizeIterator<Item = (&str, Value<'_>)> {
        self.extras.iter().map(|(name, value)| (&**name, value.value()))
    }

    /// The values in the form that equality and hashing compare.
    fn comparable(&self) -> impl Eq + Hash + '_ {
        let (timestamp, digest) = (self.timestamp(), self.digest());
        let untyped = Slot::COMMON.map(|(slot, _)| match slot {
            Slot::Timestamp if timestamp.is_some() => None,
            Slot::Digest if digest.is_some() => None,
            _ => self.row.text(slot),
        });
        let mut extras: Vec<_> = self.extras.iter().collect();
        extras.sort_unstable();
        (timestamp, digest, untyped, extras)
    }
}

fn owned(value: serde_json::Value) -> Option<Extra> {
    match value {
        serde_json::Value::Null => None,
        serde_json::Value::String(text) => Some(Extra::Text(text)),
        other => Some(match other.to_string() {
            json if any_json::is_readable(&json) => Extra::Json(json),
            // No reader would take the line, and `get` gives the same text for a string.
            json => Extra::Text(json),
        }),
    }
}

impl From<&Record<'_>> for Capture {
    fn from(record: &Record<'_>) -> Self {
        let row = &record.row;
        let texts = Slot::COMMON.map(|(slot, _)| row.converted_text(slot));
        let mut capture = Self {
            row: Common::of(texts, row.flags.plain && row.flags.spaceless),
            extras: Vec::new(),
            has_openwayback_names: row.flags.dialect == Dialect::OpenWayback,
            had_only_uncompressed_offset: row.has_only_uncompressed_offset(),
        };
        if let Some(key) = record.key().filter(|_| row.flags.dialect == Dialect::OpenWayback) {
            let mut respelled = String::new();
            surt::respell_from_openwayback(key, &mut respelled);
            capture.set_key(respelled);
        }
        if let Some(timestamp) = record.timestamp().filter(|_| row.flags.unix_time) {
            capture.set_timestamp(timestamp);
        }
        extras::for_each(row, &record.letters, &mut |name, value| {
            capture.extras.push((name.into(), value.into()));
        });
        capture
    }
}

impl From<Record<'_>> for Capture {
    fn from(record: Record<'_>) -> Self {
        Self::from(&record)
    }
}

impl PartialEq for Capture {
    fn eq(&self, other: &Self) -> bool {
        self.comparable() == other.comparable()
    }
}

impl Eq for Capture {}

impl Hash for Capture {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.comparable().hash(state);
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Capture ")?;
        f.debug_map().entries(self.members()).finish()
    }
}
