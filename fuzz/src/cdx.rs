//! A legend, and lines of classic CDX under it.

use super::{facts, only_record, written};
use cdxkit::cdx::{Field, Legend, RecordBuf};
use cdxkit::{Capture, Format, Record};

pub fn check(input: &[u8]) {
    let mut lines = input.split(|&byte| byte == b'\n');
    let legend = String::from_utf8_lossy(lines.next().unwrap()).parse().unwrap_or_else(|_| Legend::cdx11());
    assert_eq!(legend.to_string().parse().as_ref(), Ok(&legend));
    for line in lines {
        // A second carriage return leaves a line to the general path, and changes nothing else.
        let padded = [line, b"\r\r\n"].concat();
        let [quick, general] = [line, &padded].map(|line| legend.parse_line(line).map(Record::from));
        assert_eq!(quick.as_ref().map(facts), general.as_ref().map(facts));
        let (Ok(quick), Ok(general)) = (quick, general) else { continue };
        for format in [Format::Cdxj, Format::Jsonl, Format::OpenWayback] {
            let bytes = written(&quick, format.clone());
            assert_eq!(bytes, written(&general, format));
            assert_eq!(only_record(&bytes).url(), quick.url());
        }
        assert_eq!(written(&quick, Format::Cdxj), written(&Capture::from(&quick), Format::Cdxj));
        edit(quick.try_into().unwrap(), &String::from_utf8_lossy(input));
    }
}

/// Any text in one column leaves a column for each letter, and an edit that is repeated changes nothing more.
fn edit(mut line: RecordBuf, text: &str) {
    let before = (line.timestamp(), line.status(), line.offset());
    let once = line.set(Field::TITLE, text).clone();
    assert_eq!((line.timestamp(), line.status(), line.offset()), before);
    assert_eq!(line.set(Field::TITLE, text), &once);
    let (legend, bytes) = (line.legend(), line.as_bytes());
    assert_eq!(bytes.split(|&byte| char::from(byte) == legend.delimiter()).count(), legend.fields().len());
    assert!(!bytes.contains(&b'\n'));
    // A reader takes no more than 128 columns, and needs some sign that a line is CDX.
    if line.timestamp().is_some() && legend.fields().len() <= 128 {
        assert_eq!(only_record(&written(&line, Format::Cdx(legend))).as_bytes(), bytes);
    }
}
