//! A hash in any of its spellings.

use super::{Algorithm, Error};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{self, Hash};
use std::str::FromStr;

const BASE32: base32::Alphabet = base32::Alphabet::Rfc4648 { padding: false };

/// A hash of a payload or a record. It keeps its spelling, and compares by algorithm and bytes.
///
/// It parses from base32 or hex, in either case, with or without padding, and with or without a
/// label such as `sha1:` or `sha-256:`. With no label the length tells the algorithm. The few
/// strings of 32 characters that are both base32 and hex count as MD5 if they have a lower-case
/// letter, and otherwise as SHA-1.
///
/// ```
/// use cdxkit::value::{Algorithm, Digest};
///
/// let digest: Digest = "3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ".parse()?;
/// assert_eq!(digest, "sha-1:da39a3ee5e6b4b0d3255bfef95601890afd80709".parse()?);
/// assert_eq!(digest.algorithm(), Algorithm::Sha1);
/// assert!(digest.verify(std::io::empty())?);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Digest<'a> {
    text: Cow<'a, str>,
    form: Form,
}

#[derive(Clone, Copy)]
struct Form {
    algorithm: Algorithm,
    hex: bool,
    /// Where the hash starts, after the label.
    start: u8,
}

impl Digest<'static> {
    pub(super) fn spell(algorithm: Algorithm, hash: &[u8]) -> Self {
        let hex = algorithm != Algorithm::Sha1;
        let encoded = if hex { encode_hex(hash) } else { base32::encode(BASE32, hash) };
        let start = algorithm.label().len() as u8 + 1;
        Self { text: format!("{algorithm}:{encoded}").into(), form: Form { algorithm, hex, start } }
    }
}

impl<'a> Digest<'a> {
    #[inline(always)]
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let form = match <&[u8; 32]>::try_from(text.as_bytes()) {
            Ok(hash) if all(hash, is_upper_base32) => Form { algorithm: Algorithm::Sha1, hex: false, start: 0 },
            _ => Form::of(text.as_bytes())?,
        };
        Some(Self { text: Cow::Borrowed(text), form })
    }

    pub(crate) fn parse_cow(text: Cow<'a, str>) -> Option<Self> {
        Some(Self { form: Digest::parse(&text)?.form, text })
    }

    /// The digest as it was spelled.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The algorithm that the label, or else the length, names.
    #[inline]
    pub fn algorithm(&self) -> Algorithm {
        self.form.algorithm
    }

    /// The bytes of the hash.
    pub fn to_bytes(&self) -> Vec<u8> {
        let hash = self.unlabelled();
        if self.form.hex {
            let pairs = (0..hash.len()).step_by(2).filter_map(|at| hash.get(at..at + 2));
            pairs.filter_map(|pair| u8::from_str_radix(pair, 16).ok()).collect()
        } else {
            base32::decode(BASE32, &hash.to_ascii_uppercase()).unwrap_or_default()
        }
    }

    /// The hash in upper-case base32, with no label or padding.
    pub fn to_base32(&self) -> String {
        let mut text = String::new();
        self.push_base32(&mut text);
        text
    }

    /// The hash in lower-case hex, with no label.
    pub fn to_hex(&self) -> String {
        encode_hex(&self.to_bytes())
    }

    /// The same digest, owning its text.
    pub fn into_owned(self) -> Digest<'static> {
        Digest { text: Cow::Owned(self.text.into_owned()), form: self.form }
    }

    /// Appends the hash in base32. The `base32` crate would allocate, which converting a line must not.
    pub(crate) fn push_base32(&self, out: &mut String) {
        const ALPHABET: &[u8; 32] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
        let symbol = |bits: u32| char::from(ALPHABET[bits as usize % 32]);
        if !self.form.hex {
            let start = out.len();
            out.push_str(self.unlabelled());
            return out[start..].make_ascii_uppercase();
        }
        // Ten hex digits are eight symbols.
        for digits in self.unlabelled().as_bytes().chunks(10) {
            let bits = digits.iter().fold(0u64, |bits, digit| bits << 4 | u64::from((digit & 15) + (digit >> 6) * 9));
            let bits = bits << (4 * (10 - digits.len()));
            out.extend((0..(4 * digits.len()).div_ceil(5)).map(|index| symbol((bits >> (35 - 5 * index)) as u32)));
        }
    }

    #[cfg(feature = "check")]
    pub(crate) fn is_hex(&self) -> bool {
        self.form.hex
    }

    /// The hash as it was spelled, without label and padding.
    pub(crate) fn unlabelled(&self) -> &str {
        self.text[usize::from(self.form.start)..].trim_end_matches('=')
    }
}

impl Form {
    /// The form of a digest's text. The two labelled spellings that indexers write are tried first, for speed.
    #[inline]
    fn of(text: &[u8]) -> Option<Self> {
        match text.len() {
            37 if text[..5] == *b"sha1:" && all(&text[5..], is_upper_base32) => {
                Some(Self { algorithm: Algorithm::Sha1, hex: false, start: 5 })
            }
            71 if text[..7] == *b"sha256:" && all(&text[7..], is_hex) => {
                Some(Self { algorithm: Algorithm::Sha256, hex: true, start: 7 })
            }
            _ => Self::of_any(text),
        }
    }

    fn of_any(text: &[u8]) -> Option<Self> {
        let Some(colon) = text.iter().take(8).position(|&byte| byte == b':') else {
            let usual_md5 = text.len() == 32 && text.iter().any(u8::is_ascii_lowercase);
            let md5 = usual_md5.then(|| Self::of_hash(Algorithm::Md5, text, 0)).flatten();
            return md5.or_else(|| Algorithm::ALL.into_iter().find_map(|it| Self::of_hash(it, text, 0)));
        };
        let algorithm = match text[..colon] {
            [b'm' | b'M', b'd' | b'D', b'5'] => Algorithm::Md5,
            [b's' | b'S', b'h' | b'H', b'a' | b'A', ref bits @ ..] => match bits.strip_prefix(b"-").unwrap_or(bits) {
                b"1" => Algorithm::Sha1,
                b"256" => Algorithm::Sha256,
                b"512" => Algorithm::Sha512,
                _ => return None,
            },
            _ => return None,
        };
        Self::of_hash(algorithm, &text[colon + 1..], colon as u8 + 1)
    }

    #[inline]
    fn of_hash(algorithm: Algorithm, hash: &[u8], start: u8) -> Option<Self> {
        if hash.len() == algorithm.size() * 2 && all(hash, is_hex) {
            return Some(Self { algorithm, hex: true, start });
        }
        let length = (algorithm.size() * 8).div_ceil(5);
        let (symbols, padding) = hash.split_at_checked(length)?;
        let padded = hash.len() == length.next_multiple_of(8) && padding.iter().all(|&byte| byte == b'=');
        let is_base32 = |byte: u8| is_upper_base32(byte.to_ascii_uppercase());
        ((padding.is_empty() || padded) && all(symbols, is_base32)).then_some(Self { algorithm, hex: false, start })
    }
}

/// Whether all `bytes` pass. They are tested sixteen at a time with no early exit, so that the compiler
/// vectorizes the loop. Every hash has at least sixteen.
#[inline(always)]
fn all(bytes: &[u8], test: impl Fn(u8) -> bool) -> bool {
    let passes = |chunk: &[u8; 16]| chunk.iter().fold(true, |all, &byte| all & test(byte));
    let (chunks, rest) = bytes.as_chunks();
    chunks.iter().all(passes) && (rest.is_empty() || bytes.last_chunk().is_some_and(passes))
}

#[inline(always)]
fn is_upper_base32(byte: u8) -> bool {
    (byte.wrapping_sub(b'A') < 26) | (byte.wrapping_sub(b'2') < 6)
}

#[inline(always)]
fn is_hex(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 6) | (byte.wrapping_sub(b'0') < 10)
}

fn encode_hex(bytes: &[u8]) -> String {
    let nibbles = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    nibbles.filter_map(|nibble| char::from_digit(nibble.into(), 16)).collect()
}

impl FromStr for Digest<'_> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Digest::parse(text).map(Digest::into_owned).ok_or(Error::Digest)
    }
}

impl fmt::Display for Digest<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for Digest<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Digest({self})")
    }
}

impl Ord for Digest<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.text == other.text {
            return Ordering::Equal;
        }
        (self.algorithm().cmp(&other.algorithm())).then_with(|| self.to_bytes().cmp(&other.to_bytes()))
    }
}

impl PartialOrd for Digest<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Digest<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Digest<'_> {}

impl Hash for Digest<'_> {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        (self.algorithm(), self.to_bytes()).hash(state);
    }
}
