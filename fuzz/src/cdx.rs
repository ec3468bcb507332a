//! A legend, and lines of classic CDX under it.

use super::{facts, only_record, written};
use cdxkit::cdx::Legend;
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
    }
}
