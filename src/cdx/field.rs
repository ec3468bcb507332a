//! The letters of a legend.

use super::Error;
use std::fmt;

/// A column of classic CDX, named by its letter.
///
/// The constants are the letters that are defined. Any other visible ASCII character makes a field
/// too, through `TryFrom<char>`. `Display` writes the letter.
///
/// ```
/// use cdxkit::cdx::Field;
///
/// assert_eq!(Field::try_from('S')?, Field::LENGTH);
/// assert_eq!(Field::LENGTH.meaning(), Some("compressed record size"));
///
/// let unknown = Field::try_from('w')?;
/// assert_eq!((unknown.meaning(), unknown.member_name()), (None, "cdx-w"));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Field(pub(super) u8);

macro_rules! fields {
    ($($name:ident = $letter:literal, $member:literal, $meaning:literal;)*) => {
        impl Field {
            $(
                #[doc = concat!("`", $letter, "`: ", $meaning, ". In CDXJ it is `", $member, "`.")]
                pub const $name: Self = Self($letter as u32 as u8);
            )*

            /// Every letter that is defined.
            pub const ALL: &'static [Self] = &[$(Self::$name),*];

            fn definition(self) -> Option<(&'static str, &'static str)> {
                match self.letter() {
                    $($letter => Some(($member, $meaning)),)*
                    _ => None,
                }
            }
        }
    };
}

fields! {
    CANONICAL_URL = 'A', "canonicalUrl", "canonicalized URL";
    NEWSGROUP = 'B', "newsgroup", "newsgroup";
    RULESPACE_CATEGORY = 'C', "rulespaceCategory", "RuleSpace category";
    COMPRESSED_DAT_OFFSET = 'D', "compressedDatOffset", "offset in the compressed DAT file";
    CANONICAL_FRAME = 'F', "canonicalFrame", "canonicalized frame";
    LANGUAGE_DESCRIPTION = 'G', "languageDescription", "multi-column language description";
    CANONICAL_HOST = 'H', "canonicalHost", "canonicalized host";
    CANONICAL_IMAGE = 'I', "canonicalImage", "canonicalized image";
    CANONICAL_JUMP_POINT = 'J', "canonicalJumpPoint", "canonicalized jump point";
    FBIS_CHANGE = 'K', "fbisChange", "FBIS change marker";
    CANONICAL_LINK = 'L', "canonicalLink", "canonicalized link";
    ROBOT_FLAGS = 'M', "robotflags", "robot meta tags";
    KEY = 'N', "urlkey", "key (massaged URL)";
    CANONICAL_PATH = 'P', "canonicalPath", "canonicalized path";
    LANGUAGE = 'Q', "language", "language";
    CANONICAL_REDIRECT = 'R', "canonicalRedirect", "canonicalized redirect";
    LENGTH = 'S', "length", "compressed record size";
    UNIQUENESS = 'U', "uniqueness", "uniqueness";
    OFFSET = 'V', "offset", "offset in the compressed archive";
    CANONICAL_HREF = 'X', "canonicalHref", "canonicalized URL in other href attributes";
    CANONICAL_SRC = 'Y', "canonicalSrc", "canonicalized URL in other src attributes";
    CANONICAL_SCRIPT_URL = 'Z', "canonicalScriptUrl", "canonicalized URL found in a script";
    URL = 'a', "url", "original URL";
    TIMESTAMP = 'b', "timestamp", "date";
    OLD_CHECKSUM = 'c', "oldChecksum", "old-style checksum";
    UNCOMPRESSED_DAT_OFFSET = 'd', "uncompressedDatOffset", "offset in the uncompressed DAT file";
    IP = 'e', "ip", "IP address";
    FRAME = 'f', "frame", "frame";
    FILENAME = 'g', "filename", "archive file name";
    HOST = 'h', "host", "original host";
    IMAGE = 'i', "image", "image";
    JUMP_POINT = 'j', "jumpPoint", "original jump point";
    DIGEST = 'k', "digest", "new-style checksum";
    LINK = 'l', "link", "link";
    MIME = 'm', "mime", "media type of the original document";
    DOCUMENT_LENGTH = 'n', "documentLength", "length of the archived document";
    PORT = 'o', "port", "port";
    PATH = 'p', "path", "original path";
    REDIRECT = 'r', "redirect", "redirect";
    STATUS = 's', "status", "response code";
    TITLE = 't', "title", "title";
    RECORD_ID = 'u', "rid", "WARC record ID, as wget and wpull write it";
    UNCOMPRESSED_OFFSET = 'v', "uncompressedOffset", "offset in the uncompressed archive";
    HREF = 'x', "href", "URL in other href attributes";
    SRC = 'y', "src", "URL in other src attributes";
    SCRIPT_URL = 'z', "scriptUrl", "URL found in a script";
    COMMENT = '#', "comment", "comment";
}

static UNKNOWN_NAMES: [[u8; 5]; 128] = {
    let mut names = [*b"cdx-?"; 128];
    let mut letter = 0;
    while letter < 128 {
        names[letter][4] = letter as u8;
        letter += 1;
    }
    names
};

impl Field {
    /// The letter in a legend.
    pub fn letter(self) -> char {
        self.0.into()
    }

    /// What the column holds; `None` for a letter that is not defined.
    pub fn meaning(self) -> Option<&'static str> {
        Some(self.definition()?.1)
    }

    /// The name of the member that holds this column in CDXJ: `cdx-w` for an unknown letter `w`.
    pub fn member_name(self) -> &'static str {
        match self.definition() {
            Some((name, _)) => name,
            None => std::str::from_utf8(&UNKNOWN_NAMES[usize::from(self.0) % 128]).unwrap_or_default(),
        }
    }

    /// Whether it is one of CDX-11's letters, whose values every dialect has a name for.
    #[inline(always)]
    pub(crate) fn is_common(self) -> bool {
        matches!(self.0, b'N' | b'b' | b'a' | b'm' | b's' | b'k' | b'r' | b'M' | b'S' | b'V' | b'g')
    }
}

impl TryFrom<char> for Field {
    type Error = Error;

    fn try_from(letter: char) -> Result<Self, Error> {
        letter.is_ascii_graphic().then_some(Self(letter as u8)).ok_or(Error::Letter)
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.letter().fmt(f)
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Field({self})")
    }
}
