//! An HTTP client that tells a whole response from one that was cut off.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

pub struct Answer {
    pub status: u16,
    /// The names are in lower case.
    pub fields: Vec<(String, String)>,
    pub body: Vec<u8>,
    pub is_whole: bool,
}

impl Answer {
    pub fn field(&self, name: &str) -> Option<&str> {
        let mut values = self.fields.iter().filter(|field| field.0 == name).map(|field| &*field.1);
        values.next().inspect(|_| assert_eq!(values.next(), None, "{name} is repeated"))
    }

    pub fn text(&self) -> &str {
        assert!(self.is_whole);
        str::from_utf8(&self.body).unwrap()
    }
}

/// `None` if the connection ends before the head does.
pub fn ask(port: u16, head: &str, is_slow: bool) -> Option<Answer> {
    let (mut stream, mut bytes) = (TcpStream::connect(("127.0.0.1", port)).unwrap(), Vec::new());
    stream.write_all(format!("{head}\r\nHost: 127.0.0.1:{port}\r\nConnection: close\r\n\r\n").as_bytes()).unwrap();
    while (&mut stream).take(32 << 10).read_to_end(&mut bytes).is_ok_and(|count| count > 0) {
        std::thread::sleep(Duration::from_millis(if is_slow { 5 } else { 0 }));
    }
    let body = bytes.split_off(bytes.windows(4).position(|it| it == b"\r\n\r\n")? + 4);
    let mut lines = str::from_utf8(&bytes).unwrap().trim_end().split("\r\n");
    let status = lines.next().unwrap()[9..12].parse().unwrap();
    let fields = lines.map(|line| line.split_once(':').unwrap());
    let fields = fields.map(|(name, value)| (name.to_ascii_lowercase(), value.trim().into())).collect();
    let mut answer = Answer { status, fields, body, is_whole: true };
    if head.starts_with("HEAD") {
        assert_eq!(answer.body, b"");
    } else if answer.field("transfer-encoding").is_some() {
        (answer.body, answer.is_whole) = without_chunks(&answer.body);
    } else if let Some(length) = answer.field("content-length") {
        answer.is_whole = length == answer.body.len().to_string();
    }
    Some(answer)
}

fn without_chunks(mut rest: &[u8]) -> (Vec<u8>, bool) {
    let mut body = Vec::new();
    while let Some(end) = rest.iter().position(|&byte| byte == b'\n') {
        let size = usize::from_str_radix(str::from_utf8(&rest[..end]).unwrap().trim(), 16).unwrap();
        match rest[end + 1..].split_at_checked(size + 2) {
            Some(_) if size == 0 => return (body, true),
            Some((chunk, after)) => {
                body.extend(&chunk[..size]);
                rest = after;
            }
            None => break,
        }
    }
    (body, false)
}
