//! The fields of a multipart body, read as leniently as pywb reads them.

use crate::surt::steps::parts::{cut, starts_with_any_case};

pub(super) struct Field<'a> {
    pub name: Option<String>,
    pub is_file: bool,
    pub value: &'a [u8],
}

/// `None` when the content type names no boundary.
pub(super) fn fields<'a>(content_type: &str, body: &'a [u8]) -> Option<Vec<Field<'a>>> {
    let boundary = parameter(content_type, "boundary").filter(|text| !text.is_empty())?;
    let mut fields = Vec::new();
    let mut part_start = None;
    let mut at = 0;
    for line in body.split_inclusive(|&byte| byte == b'\n') {
        let mark = (line.trim_ascii_end().strip_prefix(b"--")).and_then(|rest| rest.strip_prefix(boundary.as_bytes()));
        if let Some(mark @ (b"" | b"--")) = mark {
            fields.extend(part_start.and_then(|start| field(&body[start..at])));
            if !mark.is_empty() {
                return Some(fields);
            }
            part_start = Some(at + line.len());
        }
        at += line.len();
    }
    fields.extend(part_start.and_then(|start| field(&body[start..])));
    Some(fields)
}

fn field(mut part: &[u8]) -> Option<Field<'_>> {
    if part.is_empty() {
        return None;
    }
    let mut disposition = String::new();
    loop {
        let (line, rest) = cut(part, b'\n');
        part = rest.unwrap_or_default();
        if line.trim_ascii().is_empty() {
            break;
        }
        if starts_with_any_case(line, b"content-disposition:") {
            disposition = String::from_utf8_lossy(line).into_owned();
        }
    }
    let value = part.strip_suffix(b"\n").unwrap_or(part);
    Some(Field {
        name: parameter(&disposition, "name"),
        is_file: parameter(&disposition, "filename").is_some(),
        value: value.strip_suffix(b"\r").unwrap_or(value),
    })
}

/// The value of a header's `; name=value` or `; name="value"`.
fn parameter(header: &str, name: &str) -> Option<String> {
    let (mut in_quotes, mut is_escaped) = (false, false);
    let mut parameters = header.split(|c| {
        in_quotes ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        c == ';' && !in_quotes
    });
    let value = parameters.find_map(|parameter| {
        let (found, value) = parameter.split_once('=')?;
        found.trim().eq_ignore_ascii_case(name).then(|| value.trim())
    })?;
    Some(match value.strip_prefix('"').and_then(|v| v.strip_suffix('"')) {
        Some(quoted) => quoted.replace("\\\\", "\\").replace("\\\"", "\""),
        None => value.to_owned(),
    })
}
