//! One line of OpenWayback CDXJ that is owned and can be edited.

use super::Record;
use crate::cdxj::Error;
use crate::cdxj::edit::{self, block_setters};
use crate::row::{Dialect, REVISIT, Row, Slot, owned_line};
use crate::surt;
use crate::value::{Algorithm, Digest, Location, RecordType, Timestamp};

/// One line of CDXJ in OpenWayback's dialect that is owned and can be edited. It has the getters of [`Record`].
///
/// What is not edited keeps its bytes, and what is new follows the line's style. No value can break the line.
/// A common field that is set to `-` is absent.
/// A digest is written in base32: under `sha` if it is SHA-1, and else under `dig` and in place of `sha`.
/// A SHA-1 leaves `dig` as it is.
///
/// ```
/// use cdxkit::cdxj::openwayback::RecordBuf;
/// use cdxkit::value::{Location, RecordType};
///
/// let (time, place) = ("2024-01-02T03:04Z".parse()?, Location::new("a.warc.gz", 334));
/// let mut line = RecordBuf::new("http://example.org/", time, &RecordType::Response, &place);
/// line.set_status(404).set_payload_length(12);
/// let block = r#"{"uri": "http://example.org/", "ref": "warcfile:a.warc.gz#334", "hsc": 404, "ple": 12}"#;
/// assert_eq!(line.to_string(), format!("(org,example,)/ 2024-01-02T03:04Z response {block}"));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
pub struct RecordBuf {
    record: Record<'static>,
    is_key_computed: bool,
}

owned_line!();
block_setters!(Dialect::OpenWayback);

macro_rules! member_setters {
    ($($setter:ident $name:literal $value:ident: $type:ty => $put:ident($text:expr);)*) => {$(
        #[doc = concat!("Sets `", $name, "`.")]
        pub fn $setter(&mut self, $value: $type) -> &mut Self {
            edit::$put(&mut self.record.row, $name, $text);
            self
        }
    )*};
}

impl RecordBuf {
    /// A line with all that the specification requires.
    ///
    /// The key is that of the `openwayback` profile, and follows the URL until [`set_key`](Self::set_key) is called.
    pub fn new(url: impl AsRef<str>, timestamp: Timestamp, record_type: &RecordType, location: &Location<'_>) -> Self {
        let mut line = Self::blank();
        line.set_timestamp(timestamp).set_record_type(record_type).set_url(url).set_location(location);
        line
    }

    /// Sets the third field.
    pub fn set_record_type(&mut self, record_type: &RecordType) -> &mut Self {
        edit::set_field(&mut self.record.row, Slot::RecordType, record_type.as_str());
        self
    }

    /// Sets `ref` to a URI of any scheme. The file name and the offset are then those that it has.
    pub fn set_reference(&mut self, uri: impl AsRef<str>) -> &mut Self {
        // Removing comes last, since an empty block shows no style.
        self.set("ref", uri.as_ref()).remove("filename").remove("offset")
    }

    /// Sets `dig`, and leaves `sha` as it is.
    pub fn set_labelled_digest(&mut self, digest: &Digest<'_>) -> &mut Self {
        self.set("dig", format!("{}:{}", digest.algorithm(), digest.to_base32()))
    }

    member_setters! {
        set_content_type "mct" media_type: impl AsRef<str> => set_text(media_type.as_ref());
        set_record_id "rid" id: impl AsRef<str> => set_text(id.as_ref());
        set_content_length "cle" length: u64 => set_number(&length.to_string());
        set_payload_length "ple" length: u64 => set_number(&length.to_string());
        set_concurrent_to "rct" id: impl AsRef<str> => set_text(id.as_ref());
        set_original_url "rou" url: impl AsRef<str> => set_text(url.as_ref());
        set_original_timestamp "rod" timestamp: Timestamp => set_text(&timestamp.to_w3cdtf());
        set_original_record_id "roi" id: impl AsRef<str> => set_text(id.as_ref());
        set_sortable_key "ssu" key: impl AsRef<str> => set_text(key.as_ref());
        set_sortable_timestamp "sts" timestamp: Timestamp => set_text(&timestamp.to_w3cdtf());
        set_sortable_record_type "srt" record_type: &RecordType => set_text(record_type.as_str());
    }

    fn put(&mut self, slot: Slot, text: &str) -> &mut Self {
        let row = &mut self.record.row;
        match slot {
            Slot::Key | Slot::Timestamp => edit::set_field(row, slot, text),
            Slot::Url => edit::set_text(row, "uri", text),
            Slot::Status => edit::set_number(row, "hsc", text),
            Slot::Length => edit::set_number(row, "rle", text),
            Slot::Mime => self.put_mime(text),
            Slot::Digest => Digest::parse(text).iter().for_each(|digest| self.put_digest(digest)),
            Slot::Offset | Slot::Filename => self.put_place(slot, text),
            _ => edit::set_text(row, Slot::COMMON[slot.index()].1, text),
        }
        self
    }

    fn put_mime(&mut self, mime: &str) {
        if mime == REVISIT {
            self.set_record_type(&RecordType::Revisit);
        } else if self.set_content_type(mime).record_type() == Some(RecordType::Revisit) {
            self.set_record_type(&RecordType::Response);
        }
    }

    fn put_digest(&mut self, digest: &Digest<'_>) {
        match digest.algorithm() {
            Algorithm::Sha1 => self.set("sha", digest.to_base32()),
            _ => self.set_labelled_digest(digest).remove("sha"),
        };
    }

    /// The file name and the offset stand together in `ref`. One without the other is a member of its own,
    /// and so are both beside a `ref` of another scheme.
    fn put_place(&mut self, slot: Slot, text: &str) {
        let (filename, offset) = match slot {
            Slot::Filename => (Some(text).filter(|&name| name != "-"), self.row.text(Slot::Offset)),
            _ => (self.filename(), Some(text)),
        };
        let is_free = self.reference().is_none_or(|uri| Location::split(uri).is_some());
        let location = filename.filter(|name| is_free && !name.is_empty()).zip(offset.and_then(|it| it.parse().ok()));
        match (location.map(|(filename, offset)| Location::new(filename, offset).to_string()), slot) {
            (Some(uri), _) => _ = self.set_reference(uri),
            (None, Slot::Filename) => edit::set_text(self.without_location(), "filename", text),
            (None, _) => edit::set_number(self.without_location(), "offset", text),
        }
    }

    /// Removes a `warcfile:` reference, which would keep the old place. The offset stays, as a member.
    fn without_location(&mut self) -> &mut Row<'static> {
        if self.reference().and_then(Location::split).is_some() {
            match (self.offset(), self.row.text(Slot::Offset).map(String::from)) {
                (Some(offset), _) => edit::set_number(&mut self.record.row, "offset", &offset.to_string()),
                (None, Some(text)) => edit::set_text(&mut self.record.row, "offset", &text),
                (None, None) => {}
            }
            edit::remove(&mut self.record.row, "ref");
        }
        &mut self.record.row
    }

    fn spell(&self, timestamp: Timestamp) -> String {
        timestamp.to_w3cdtf()
    }

    fn computed_key(&self) -> Option<String> {
        let mut key = String::new();
        surt::respell_to_openwayback(&edit::computed_key(&self.row)?, &mut key);
        Some(key)
    }
}
