//! What a line looks like at a glance, and percent escapes. Readers and writers share these, so
//! that a writer never emits what a reader takes for something else.

use std::borrow::Cow;

pub(crate) const GZIP_MAGIC: &[u8] = b"\x1F\x8B";
pub(crate) const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// `bytes` as text, with `%E9` for each byte that is not UTF-8.
pub(crate) fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = simdutf8::basic::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(bytes.len() + 16);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().flat_map(|&byte| percent(byte)).map(char::from));
    }
    Cow::Owned(text)
}

pub(crate) fn percent(byte: u8) -> [u8; 3] {
    const HEX: &[u8; 16] = b"0123456789ABCDEF";
    [b'%', HEX[usize::from(byte >> 4)], HEX[usize::from(byte & 15)]]
}

/// Whether text is printable ASCII that JSON need not escape.
#[inline]
pub(crate) fn is_plain(text: &str) -> bool {
    text.bytes().fold(true, |all, byte| all & (byte.wrapping_sub(b' ') < 0x5F) & (byte != b'"') & (byte != b'\\'))
}

/// Appends a field with the delimiter, line breaks and NUL percent-encoded.
pub(crate) fn push_field(out: &mut Vec<u8>, text: &str, delimiter: u8) {
    let breaks = |byte: u8| (byte == delimiter) | (byte == b'\n') | (byte == b'\r') | (byte == 0);
    if !text.bytes().fold(false, |any, byte| any | breaks(byte)) {
        return out.extend_from_slice(text.as_bytes());
    }
    for byte in text.bytes() {
        if breaks(byte) {
            out.extend(percent(byte));
        } else {
            out.push(byte);
        }
    }
}

/// Percent-encodes the character at `at`.
pub(crate) fn escape_in_place(out: &mut Vec<u8>, at: usize) {
    let length = out[at..out.len().min(at + 4)]
        .utf8_chunks()
        .next()
        .and_then(|it| it.valid().chars().next())
        .map_or(1, char::len_utf8);
    let escaped: Vec<u8> = out[at..at + length].iter().flat_map(|&byte| percent(byte)).collect();
    out.splice(at..at + length, escaped);
}

/// `line` without its line end and trailing blanks.
#[inline]
pub(crate) fn trim_end(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., b' ' | b'\t' | b'\r' | b'\n'] = line {
        line = rest;
    }
    line
}

pub(crate) fn without_line_end(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line)
}

/// The first line of `input`, with its line end.
#[inline]
pub(crate) fn first_line(input: &[u8]) -> &[u8] {
    memchr::memchr(b'\n', input).map_or(input, |end| &input[..=end])
}

/// Whether the line that `input` begins with can be nothing but a record or a bad line.
#[inline(always)]
pub(crate) fn is_surely_record(input: &[u8]) -> bool {
    const OPENS_RECORD: [bool; 256] = {
        let mut opens = [false; 256];
        let mut byte = b'"';
        while byte <= b'~' {
            opens[byte as usize] = !matches!(byte, b'#' | b'@' | b'[' | b'C');
            byte += 1;
        }
        opens
    };
    matches!(input, [first, second, ..] if OPENS_RECORD[usize::from(*first)] && *second != b'C')
}

pub(crate) fn is_delimiter(byte: u8) -> bool {
    // `-` marks an absent field, and `%` escapes the delimiter.
    byte.is_ascii() && !byte.is_ascii_alphanumeric() && !b"\0\r\n-%".contains(&byte)
}

/// The delimiter and what follows `CDX`, if `line` begins as a legend does.
pub(crate) fn split_legend(line: &[u8]) -> Option<(u8, &[u8])> {
    match *line {
        [first, b'C', b'D', b'X', next, ref letters @ ..] if first == next && is_delimiter(next) => {
            Some((next, letters))
        }
        // With no delimiter in front, a key such as `CDX.example` must not count.
        [b'C', b'D', b'X', next @ (b' ' | b'\t'), ref letters @ ..] => Some((next, letters)),
        _ => None,
    }
}

/// Whether a file that begins like this is gzip, Zstandard or UTF-16.
pub(crate) fn is_wrapped(bytes: &[u8]) -> bool {
    is_compressed(bytes) || matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
}

pub(crate) fn is_compressed(bytes: &[u8]) -> bool {
    bytes.starts_with(GZIP_MAGIC) || is_zstd(bytes)
}

/// Whether `bytes` begin with a Zstandard frame, which may be a skippable one.
pub(crate) fn is_zstd(bytes: &[u8]) -> bool {
    matches!(bytes, [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..])
}

/// Whether more bytes are needed to tell if a file that begins like this is wrapped.
pub(crate) fn may_be_wrapped(bytes: &[u8]) -> bool {
    matches!(bytes, [] | [0x1F | 0xFF | 0xFE | 0x28 | 0x50..=0x5F] | [0x28, 0xB5] | [0x28, 0xB5, 0x2F])
        || matches!(bytes, [0x50..=0x5F, 0x2A] | [0x50..=0x5F, 0x2A, 0x4D])
}

/// Whether `input` begins as the Wayback server's array of rows does, and not as an IPv6 key.
pub(crate) fn opens_rows(input: &[u8]) -> bool {
    matches!(input, [b'[', b'[' | b']' | b'{' | b' ' | b'\t' | b'\r' | b'\n', ..] | [b'['])
}

pub(crate) fn opens_block(input: &[u8]) -> bool {
    matches!(input, [b'{', b'"' | b'}' | b' ' | b'\t' | b'\r', ..] | [b'{'])
}

/// How many of the first three space-separated fields stand before a JSON block, if one follows.
pub(crate) fn fields_before_block(line: &[u8]) -> Option<usize> {
    let starts = std::iter::once(0).chain(memchr::memchr_iter(b' ', line).map(|space| space + 1));
    let (count, start) = starts.take(4).enumerate().find(|&(_, start)| opens_block(&line[start..]))?;
    // In a tab-separated line, spaces and braces are a field's own.
    (count == 0 || !line[..start].contains(&b'\t')).then_some(count)
}

/// Escapes the first character of the line at `start` if the line would not read as a record.
#[inline]
pub(crate) fn guard_line_start(out: &mut Vec<u8>, start: usize) {
    let line = &out[start..];
    if is_surely_record(line) && line[0] != b'{' && !is_zstd(line) {
        return;
    }
    if matches!(line, [b'!' | b'@' | b'#' | b' ' | b'\t', ..])
        || line.starts_with(UTF8_MARK)
        || is_wrapped(line)
        || split_legend(line).is_some()
        || opens_rows(line)
        || opens_block(line)
    {
        escape_in_place(out, start);
    }
}
