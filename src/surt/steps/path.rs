//! The two ways to resolve `.` and `..` in a path that is empty or begins with a slash.

use super::escape;

/// Resolves dot segments as Python `surt` and Wayback do: a `..` with no parent stays, and empty segments are
/// dropped.
pub(in crate::surt) fn resolve(path: &[u8]) -> Vec<u8> {
    let mut kept = Vec::new();
    for segment in segments(path) {
        match segment {
            b"." => {}
            b".." if kept.pop().is_some() => {}
            _ => kept.push(segment),
        }
    }
    without_doubled_slashes(join(&kept))
}

/// Resolves dot segments as a browser does: `%2E` counts as a dot, and a final dot segment leaves a trailing slash.
pub(in crate::surt) fn resolve_as_browser(path: &[u8]) -> Vec<u8> {
    let mut kept = Vec::new();
    let mut ends_in_dots = false;
    for segment in segments(path) {
        let dots = match segment {
            [b'.' | b'%', ..] => escape::decode(segment, |byte| byte == b'.'),
            _ => Vec::new(),
        };
        ends_in_dots = dots == b"." || dots == b"..";
        if dots == b".." {
            kept.pop();
        } else if !ends_in_dots {
            kept.push(segment);
        }
    }
    if ends_in_dots {
        kept.push(b"");
    }
    join(&kept)
}

pub(in crate::surt) fn without_doubled_slashes(mut path: Vec<u8>) -> Vec<u8> {
    path.dedup_by(|a, b| *a == b'/' && *b == b'/');
    path
}

fn segments(path: &[u8]) -> impl Iterator<Item = &[u8]> {
    path.split(|&byte| byte == b'/').skip(1)
}

fn join(segments: &[&[u8]]) -> Vec<u8> {
    let mut path = segments.join(&b'/');
    path.insert(0, b'/');
    path
}
