//! A server of byte ranges from a folder, which can fail in several ways.

use super::generate::Random;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

pub struct Origin {
    /// The URL of the folder, which ends in a `/`.
    pub url: String,
    folder: PathBuf,
    /// One request in so many fails, or none if it is 0.
    pub odds: AtomicU64,
    pub failures: AtomicU64,
    pub paths: Mutex<Vec<String>>,
    random: Mutex<Random>,
}

impl Origin {
    pub fn start(folder: &Path) -> Arc<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/crawl/", listener.local_addr().unwrap());
        let (odds, failures, paths) = Default::default();
        let origin = Arc::new(Self { url, folder: folder.into(), odds, failures, paths, random: Random(1).into() });
        let shared = origin.clone();
        std::thread::spawn(move || {
            for (stream, origin) in listener.incoming().flatten().zip(std::iter::repeat(shared)) {
                std::thread::spawn(move || while origin.answer(&stream).is_ok() {});
            }
        });
        origin
    }

    fn answer(&self, mut stream: &TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let lines = BufReader::new(stream).lines().take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
        let lines = lines.collect::<io::Result<Vec<_>>>()?;
        let path = lines.first().and_then(|line| line.split(' ').nth(1)).ok_or(io::ErrorKind::UnexpectedEof)?;
        self.paths.lock().unwrap().push(path.into());
        let odds = self.odds.load(Relaxed);
        let fault = (odds > 0).then(|| self.random.lock().unwrap().below(4 * odds)).filter(|&fault| fault < 4);
        self.failures.fetch_add(fault.is_some().into(), Relaxed);

        let mut head = |status, fields, length| {
            stream.write_all(format!("HTTP/1.1 {status} -\r\n{fields}Content-Length: {length}\r\n\r\n").as_bytes())
        };
        let name = path.strip_prefix("/crawl/").filter(|name| !name.contains('/'));
        let mut file = match (name.and_then(|name| File::open(self.folder.join(name)).ok()), fault) {
            (_, Some(0)) => return head(500, String::new(), 0),
            (_, Some(1)) => return Err(io::ErrorKind::ConnectionAborted.into()),
            (None, _) => return head(404, String::new(), 0),
            (Some(file), _) => file,
        };
        let size = file.metadata()?.len();
        let Some(range) = lines.iter().find_map(|line| line.strip_prefix("range: bytes=")?.split_once('-')) else {
            return head(200, String::new(), size);
        };
        let [first, last] = [range.0, range.1].map(|number| number.parse::<u64>().unwrap());
        // Another range than was asked for, or half of the right one.
        let first = if fault == Some(2) { first / 2 } else { first };
        let (length, is_cut) = (last + 1 - first, fault == Some(3));
        head(206, format!("Content-Range: bytes {first}-{last}/{size}\r\n"), length)?;
        file.seek(io::SeekFrom::Start(first))?;
        io::copy(&mut file.take(if is_cut { length / 2 } else { length }), &mut stream)?;
        if is_cut { Err(io::ErrorKind::ConnectionAborted.into()) } else { Ok(()) }
    }
}
