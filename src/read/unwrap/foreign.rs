//! Files of other types that are given for an index by mistake.

use crate::text;

/// How much of a text is looked at, at most.
const REACH: usize = 4096;

/// Whether `start` is enough for [`refusal`] to say what it would say of the whole text.
pub(crate) fn can_tell(start: &[u8]) -> bool {
    start.len() >= REACH || opening(start).contains(&b'\n')
}

/// Why a text that begins with `start` is refused whole, if it is of a known other type.
pub(crate) fn refusal(start: &[u8]) -> Option<String> {
    let line = text::first_line(opening(start));
    let what = type_of(line)?;
    // A key may begin with anything, and CDXJ has no legend to stand before it.
    let is_cdxj = !line.contains(&0) && text::fields_before_block(line).is_some_and(|count| count == 2);
    (!is_cdxj).then(|| format!("this is {what}"))
}

fn opening(start: &[u8]) -> &[u8] {
    let start = &start[..start.len().min(REACH)];
    start.strip_prefix(text::UTF8_MARK).unwrap_or(start).trim_ascii_start()
}

fn type_of(line: &[u8]) -> Option<&'static str> {
    let has = |at: usize, magic: &[u8]| line.get(at..).is_some_and(|rest| rest.starts_with(magic));
    let has_tag = |tag: &str| line.get(..tag.len()).is_some_and(|it| it.eq_ignore_ascii_case(tag.as_bytes()));
    Some(match line {
        [b'W', b'A', b'R', b'C', b'/', b'0'..=b'9', b'.', ..] if !line.trim_ascii_end().contains(&b' ') => {
            "a WARC archive, not an index; index it first, as `index_warc` does"
        }
        [b'f', ..] if is_arc_header(line) => "an ARC archive, not an index; index it first, as `index_warc` does",
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
            "a ZIP file, not the text of an index; open a WACZ as a package"
        }
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', b'S', b'Y', ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, b'r', b'E', b'8', ..] => "a bzip2 file; decompress it first",
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => "an xz file; decompress it first",
        [0x04, 0x22, 0x4D, 0x18, ..] => "an LZ4 file; decompress it first",
        [b'L', b'Z', b'I', b'P', 1, ..] => "an lzip file; decompress it first",
        [0x1F, 0x9D, ..] => "a file from `compress`; decompress it first",
        _ if text::is_compressed(line) => "a file that is compressed twice; decompress it first",
        [b'7', b'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => "a 7z file; unpack it first",
        [b'R', b'a', b'r', b'!', 0x1A, 0x07, ..] => "a RAR file; unpack it first",
        _ if (has(257, b"ustar\0") || has(257, b"ustar  \0")) && line[..257].contains(&0) => {
            "a tar file; unpack it first"
        }
        [b'%', b'P', b'D', b'F', b'-', b'0'..=b'9', b'.', ..] => "a PDF file, not an index",
        [b'P', b'A', b'R', b'1', 0x15 | 0, ..] => "a Parquet file, not a CDX or CDXJ index",
        [b'S', ..] if has(0, b"SQLite format 3\0") => "an SQLite database, not an index",
        [0x89, b'P', b'N', b'G', ..] => "a PNG image, not an index",
        [0xFF, 0xD8, 0xFF, ..] => "a JPEG image, not an index",
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => "a GIF image, not an index",
        [b'I', b'I', b'*', 0, ..] | [b'M', b'M', 0, b'*', ..] => "a TIFF image, not an index",
        [b'R', b'I', b'F', b'F', ..] if has(8, b"WEBP") => "a WebP image, not an index",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "a Microsoft Office document, not an index",
        [0x7F, b'E', b'L', b'F', ..] => "a program, not an index",
        [b'<', ..] if ["<!doctype html", "<html", "<head", "<body"].into_iter().any(has_tag) => {
            "an HTML page, not an index"
        }
        [b'<', ..] if ["<?xml", "<svg", "<!doctype", "<!--"].into_iter().any(has_tag) => {
            "an XML or HTML document, not an index"
        }
        [b'v', ..] if has(0, b"version https://git-lfs.") => "a Git LFS pointer; fetch the file that it stands for",
        _ => return None,
    })
}

/// Indexes have `filedesc:` lines too, but with a date where an ARC file has an IP address.
fn is_arc_header(line: &[u8]) -> bool {
    let mut fields = line.split(|&byte| byte == b' ').skip(1);
    let is_address = |field: &[u8]| field.contains(&b'.') && field.iter().all(|&it| it == b'.' || it.is_ascii_digit());
    line.starts_with(b"filedesc:")
        && fields.next().is_some_and(|field| is_address(field) || field == b"0")
        && fields.next().is_some_and(|date| date.len() >= 8 && date.iter().all(u8::is_ascii_digit))
}
