//! The captures of several archives, each read on threads of its own.

use super::ahead::Plan;
use super::captures::Captures;
use super::entries::{self, EntryReader};
use super::indexer::Indexer;
use crate::Capture;
use crate::archive::error::{Error, ErrorKind};
use crate::source::{Source, read_up_to};
use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::{fmt, iter, panic, thread};

/// About how much memory is handed over at once, and how many such batches may wait.
const BATCH: usize = 256 << 10;
const BATCHES: usize = 128;

type Item = Result<Capture, Error>;
type Opened<'a> = Box<dyn Iterator<Item = (String, io::Result<Archive>)> + Send + 'a>;
type Running = Box<dyn Iterator<Item = Item> + Send>;

pub(super) enum Archive {
    Stream(Box<dyn Read + Send>),
    /// A source, and the position in it.
    Source(Arc<dyn Source>, u64),
}

impl Archive {
    pub(super) fn captures(self, options: &Indexer, name: String, plan: Option<Plan>) -> Captures<Self> {
        let seek = matches!(self, Self::Source(..)).then_some(Self::seek as _);
        Captures::new(EntryReader::new(options.clone(), name, self, seek), plan)
    }

    fn seek(&mut self, target: u64) {
        if let Self::Source(_, position) = self {
            *position = target;
        }
    }
}

impl Read for Archive {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Stream(stream) => stream.read(buffer),
            // With whole reads, damage is met in the same way whichever records were left to other threads.
            Self::Source(source, position) => {
                read_up_to(source, *position, buffer).inspect(|&it| *position += it as u64)
            }
        }
    }
}

/// The captures of several archives in their order, from [`Indexer::index_all`] or [`Indexer::index_sources`].
///
/// An error that ends one archive does not affect the others. When this is dropped, each thread
/// stops at its next batch of captures.
#[must_use = "nothing is read until the captures are asked for"]
pub struct AllCaptures<'a> {
    options: Indexer,
    threads: usize,
    archives: iter::Fuse<Opened<'a>>,
    /// Each archive, and how many threads it has.
    running: VecDeque<(Running, usize)>,
    busy: usize,
}

impl Indexer {
    /// The captures of one archive after another, with several being read at once.
    ///
    /// Each item is a file name and the result of opening the file. Items are taken only as threads
    /// come free, so few files are open at a time. A thread that is ahead waits once it holds about 32 MiB.
    ///
    /// ```
    /// use cdxkit::archive::Indexer;
    ///
    /// let files = ["a.warc.gz", "b.warc.gz"].map(|name| (name, std::fs::File::open(name)));
    /// for capture in Indexer::new().index_all(files) {
    ///     match capture {
    ///         Ok(capture) => println!("{:?}", capture.url()),
    ///         Err(error) => eprintln!("{error}"),
    ///     }
    /// }
    /// ```
    pub fn index_all<'a, N, R>(
        &self,
        archives: impl IntoIterator<Item = (N, io::Result<R>), IntoIter: Send + 'a>,
    ) -> AllCaptures<'a>
    where
        N: Into<String>,
        R: Read + Send + 'static,
    {
        let archives =
            archives.into_iter().map(|(name, opened)| (name.into(), opened.map(|it| Archive::Stream(Box::new(it)))));
        AllCaptures::new(self.clone(), Box::new(archives))
    }

    /// As [`index_all`](Self::index_all), for archives that can be read at any position, such as files or
    /// the entries of a [`Wacz`](crate::source::Wacz). After a damaged record it can go back any distance, and so
    /// finds the records that a far too large length has run over.
    ///
    /// An archive is also shared among the [threads](Self::threads), up to one for each MiB of it. The captures and
    /// the errors are those of one thread.
    ///
    /// ```no_run
    /// let file = std::fs::File::open("crawl.warc.gz");
    /// for capture in cdxkit::archive::Indexer::new().index_sources([("crawl.warc.gz", file)]) {
    ///     println!("{:?}", capture?.url());
    /// }
    /// # Ok::<(), cdxkit::Error>(())
    /// ```
    pub fn index_sources<'a, N, S>(
        &self,
        archives: impl IntoIterator<Item = (N, io::Result<S>), IntoIter: Send + 'a>,
    ) -> AllCaptures<'a>
    where
        N: Into<String>,
        S: Source + 'static,
    {
        let archives =
            archives.into_iter().map(|(name, opened)| (name.into(), opened.map(|it| Archive::Source(Arc::new(it), 0))));
        AllCaptures::new(self.clone(), Box::new(archives))
    }
}

impl<'a> AllCaptures<'a> {
    fn new(options: Indexer, archives: Opened<'a>) -> Self {
        let threads = crate::index::threads::count(options.threads);
        Self { options, threads, archives: archives.fuse(), running: VecDeque::new(), busy: 0 }
    }

    fn start(&self, name: String, archive: Archive) -> (Running, usize) {
        let plan = match &archive {
            Archive::Source(source, _) => Plan::of(source, self.threads),
            Archive::Stream(_) => None,
        };
        let threads = plan.as_ref().map_or(1, |plan| plan.threads);
        let captures = archive.captures(&self.options, name, plan);
        (if threads == self.threads { Box::new(captures) } else { in_background(captures) }, threads)
    }
}

impl Iterator for AllCaptures<'_> {
    type Item = Result<Capture, Error>;

    fn next(&mut self) -> Option<Item> {
        loop {
            while self.busy < self.threads
                && let Some((name, opened)) = self.archives.next()
            {
                let (running, threads) = match opened {
                    Ok(archive) => self.start(name, archive),
                    Err(error) => (Box::new(iter::once(Err(Error::new(&name, 0, ErrorKind::Io(error))))) as _, 1),
                };
                self.running.push_back((running, threads));
                self.busy = self.busy.saturating_add(threads);
            }
            match self.running.front_mut()?.0.next() {
                None => self.busy -= self.running.pop_front()?.1,
                item => return item,
            }
        }
    }
}

impl iter::FusedIterator for AllCaptures<'_> {}

fn in_background(captures: Captures<Archive>) -> Running {
    // The archive is sent to the thread only after it has started, so that it can still be read here if spawning
    // fails.
    let ((hand_over, work), (sender, batches)) = (mpsc::channel(), mpsc::sync_channel(BATCHES));
    let Ok(worker) = thread::Builder::new().spawn(move || work.recv().map(|captures| send_all(captures, &sender)))
    else {
        return Box::new(captures);
    };
    if let Err(mpsc::SendError(captures)) = hand_over.send(captures) {
        return Box::new(captures);
    }
    // A panic in the worker is raised again here, or it would look like the end of the archive.
    let end = iter::once_with(move || worker.join().map(|_| None).unwrap_or_else(|cause| panic::resume_unwind(cause)));
    Box::new(batches.into_iter().flatten().chain(end.flatten()))
}

fn send_all(mut captures: Captures<Archive>, sender: &SyncSender<Vec<Item>>) {
    loop {
        let (mut batch, mut size) = (Vec::new(), 0);
        while size < BATCH
            && let Some(item) = captures.next()
        {
            // An error ends the batch, so that it is reported without waiting for the next record.
            size += if item.is_ok() { size_of::<Item>() + entries::weight(&item) } else { BATCH };
            batch.push(item);
        }
        if batch.is_empty() || sender.send(batch).is_err() {
            return;
        }
    }
}

impl fmt::Debug for AllCaptures<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AllCaptures").field("options", &self.options).finish_non_exhaustive()
    }
}
