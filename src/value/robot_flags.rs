//! What a page's robots meta tag forbids.

use super::Error;
use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

/// The letters of CDX's `M` column, which say what a page's robots meta tag forbids.
///
/// It keeps its spelling, letters that it does not know included, and compares as a set of letters.
///
/// ```
/// use cdxkit::value::RobotFlags;
///
/// let flags: RobotFlags = "IAX".parse()?;
/// assert!(flags.no_index() && flags.no_archive() && !flags.no_follow());
/// assert!(flags.contains('X'));
/// assert_eq!(flags.as_str(), "IAX");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
pub struct RobotFlags<'a> {
    text: Cow<'a, str>,
    /// One bit for each letter, counted from `A`.
    letters: u64,
}

fn bit(letter: char) -> Option<u64> {
    letter.is_ascii_alphabetic().then(|| 1 << (letter as u8 - b'A'))
}

impl<'a> RobotFlags<'a> {
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let letters = text.chars().filter(|&it| it != ',').try_fold(0, |all, letter| Some(all | bit(letter)?))?;
        // A word of the meta tag itself, such as `NOARCHIVE`, has the letters of other flags in it.
        let is_word = |part: &str| part.len() > 3 && part[..2].eq_ignore_ascii_case("no");
        (letters != 0 && !text.split(',').any(is_word)).then_some(Self { text: text.into(), letters })
    }

    /// `A`: the page is not to be archived.
    pub fn no_archive(&self) -> bool {
        self.contains('A')
    }

    /// `F`: its links are not to be followed.
    pub fn no_follow(&self) -> bool {
        self.contains('F')
    }

    /// `I`: it is not to be indexed.
    pub fn no_index(&self) -> bool {
        self.contains('I')
    }

    /// Whether any flag is set, such as the Wayback Machine's `P` or `X`.
    pub fn contains(&self, letter: char) -> bool {
        bit(letter).is_some_and(|bit| self.letters & bit != 0)
    }

    /// The flags as they were spelled.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The same flags, owning their text.
    pub fn into_owned(self) -> RobotFlags<'static> {
        RobotFlags { text: self.text.into_owned().into(), letters: self.letters }
    }
}

impl FromStr for RobotFlags<'_> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        RobotFlags::parse(text).map(RobotFlags::into_owned).ok_or(Error::RobotFlags)
    }
}

impl fmt::Display for RobotFlags<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for RobotFlags<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RobotFlags({self})")
    }
}

impl PartialEq for RobotFlags<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.letters == other.letters
    }
}

impl Eq for RobotFlags<'_> {}

impl Hash for RobotFlags<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.letters.hash(state);
    }
}
