//! Seeded index lines with the variety of a real crawl.

use cdxkit::surt::Profile;
use cdxkit::{Format, Writer};
use std::fmt::Write;

/// SplitMix64, so that the input is the same with every version of every crate.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31) % bound
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len() as u64) as usize]
    }

    pub fn text(&mut self, alphabet: &[u8], shortest: u64, longest: u64) -> String {
        let length = shortest + self.below(longest - shortest + 1);
        (0..length).map(|_| char::from(alphabet[self.below(alphabet.len() as u64) as usize])).collect()
    }

    pub fn word(&mut self) -> String {
        self.text(b"abcdefghijklmnopqrstuvwxyz", 3, 12)
    }

    /// A fifth have a query, and a twentieth an escape.
    pub fn url(&mut self) -> String {
        let mut site = Random(self.below(5000));
        let (scheme, start) =
            (site.pick(&["https", "https", "http"]), site.pick(&["www.", "www.", "", "", "blog.", "cdn."]));
        let mut url =
            format!("{scheme}://{start}{}.{}", site.word(), site.pick(&["com", "com", "org", "net", "co.uk", "de"]));
        for _ in 0..=self.below(4) {
            url += "/";
            url += &match self.below(50) {
                0 => self.word() + self.pick(&["%20", "%C3%A9", "%2C"]) + &self.word(),
                1..=4 => self.text(b"ABCDEFGHabcdefgh0123456789", 6, 20),
                5..=11 => self.below(100_000).to_string(),
                12..=21 => [self.word(), self.word(), self.word()].join("-"),
                _ => self.word(),
            };
        }
        url += self.pick(&["", "", "/", "/", ".html", ".html", ".php", ".jpg", ".js"]);
        if self.below(5) == 0 {
            for separator in ["?", "&", "&"].into_iter().take(1 + self.below(3) as usize) {
                let _ = write!(url, "{separator}{}={}", self.word(), self.text(b"abcXYZ0123456789", 1, 12));
            }
        }
        url
    }

    /// A line of CDX-11, with its line end.
    pub fn cdx_line(&mut self) -> String {
        let url = self.url();
        let [year, month, day, hour, minute, second] = [25, 12, 28, 24, 60, 60].map(|bound| self.below(bound));
        let timestamp = format!("{}{:02}{:02}{hour:02}{minute:02}{second:02}", 2000 + year, month + 1, day + 1);
        let (mime, status, redirect) = match self.below(20) {
            0 => ("warc/revisit", "-", "-".into()),
            1 => ("text/html", self.pick(&["301", "302"]), self.url()),
            2 => ("text/html", "404", "-".into()),
            3..=13 => ("text/html", "200", "-".into()),
            _ => (self.pick(&["image/jpeg", "image/png", "application/javascript", "text/css"]), "200", "-".into()),
        };
        let digest = self.text(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", 32, 32);
        let scale = 1 << (9 + self.below(10));
        let (length, offset) = (300 + self.below(scale), self.below(1 << 30));
        let filename = format!("CRAWL-{}-{:05}-crawler{}.warc.gz", &timestamp[..12], self.below(2000), self.below(16));
        let key = Profile::Pywb.key_or_url(&url);
        format!("{key} {timestamp} {url} {mime} {status} {digest} {redirect} - {length} {offset} {filename}\n")
    }
}

/// CDX-11 with its legend, in no order.
pub fn cdx(seed: u64, lines: usize) -> Vec<u8> {
    let mut random = Random(seed);
    let lines = std::iter::repeat_with(|| random.cdx_line()).take(lines);
    std::iter::once(" CDX N b a m s k r M S V g\n".into()).chain(lines).collect::<String>().into_bytes()
}

pub fn converted(index: &[u8], format: Format) -> Vec<u8> {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, format);
    cdxkit::records(index).for_each(|record| writer.write(&record.unwrap()).unwrap());
    writer.finish().unwrap();
    out
}
