//! The answer to a request, a chunk at a time.

use super::body::{self, Body};
use super::error::Error;
use super::paging::Pages;
use super::request::{Output, Request};
use super::selection::{Selection, Step};
use crate::Index;
use crate::index::LineWindow;
use std::fmt;

const CHUNK: usize = 64 << 10;
/// How many records are read for one chunk at most.
const STEPS: usize = 16 << 10;
/// How many blocks are listed in one chunk at most, since each is read.
const BLOCKS: u64 = 16;

/// The body of the answer to a [`Request`], as chunks of about 64 KiB that are made as they are asked for.
///
/// It is `Send`, and borrows nothing. A chunk is empty if many records were read and none was wanted, so that a
/// long search can yield or be dropped. Send the status once a chunk has bytes, or the reply has ended.
///
/// After an error that [wants bytes](Error::wanted), supply them and go on: nothing is lost or repeated. It also goes
/// on after [`Error::Incomplete`]. Any other error ends it, and what was sent must not pass for the whole.
///
/// ```
/// use cdxkit::Index;
/// use cdxkit::api::{Reply, Request};
///
/// let index = Index::open("samples/crawl.cdx")?;
/// let mut reply = Reply::new(&index, Request::parse("url=*.example.org&output=json")?.cap(2));
/// assert_eq!(reply.content_type(), "text/x-ndjson");
/// assert!(reply.next().unwrap()?.starts_with(b"{\"urlkey\": \"org,example)/\""));
/// assert!(reply.is_finished() && reply.is_cut());
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub struct Reply {
    index: Index,
    request: Request,
    pages: Option<Box<Pages>>,
    selection: Option<Box<Selection>>,
    has_more_pages: bool,
    body: Body,
    is_cut: bool,
    is_finished: bool,
}

impl Reply {
    /// Nothing is read before the first chunk is asked for.
    pub fn new(index: &Index, request: Request) -> Self {
        let is_paged = request.options.page.is_some() || request.options.shows_page_count;
        Self {
            index: index.clone(),
            pages: is_paged.then(|| Box::new(Pages::new(index, &request))),
            request,
            selection: None,
            has_more_pages: false,
            body: Body::default(),
            is_cut: false,
            is_finished: false,
        }
    }

    /// The media type of the body, which is always UTF-8.
    pub fn content_type(&self) -> &'static str {
        body::content_type(&self.request)
    }

    /// Whether the last chunk has been given. If the first is the last, the length of the body is known.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Whether the [cap](Request::cap) left out captures that were asked for. It is known once the reply is finished.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// Adds to the body, and says whether it is whole.
    fn fill(&mut self) -> Result<bool, Error> {
        let Self { index, request, body, .. } = self;
        match &mut self.pages {
            Some(pages) if request.options.shows_page_count => {
                body.push_page_count(request, pages.count(index, request)?);
            }
            Some(pages) if request.options.shows_blocks => {
                while request.options.limit != Some(body.items)
                    && let Some(entry) = pages.entry(request, body.items)?
                {
                    body.push_block(request, &entry);
                    if body.items % BLOCKS == 0 {
                        return Ok(false);
                    }
                }
                body.finish(request, None);
            }
            _ => return self.fill_with_captures(),
        }
        Ok(true)
    }

    fn fill_with_captures(&mut self) -> Result<bool, Error> {
        let Self { index, request, body, .. } = self;
        let options = &request.options;
        let limit = options.limit.unwrap_or(u64::MAX);
        let most = if options.page.is_some() { limit } else { limit.min(request.cap) };
        if options.takes_last && most < limit {
            return Err(Error::parameter("limit", format!("a negative one cannot exceed the cap of {most} captures")));
        }
        // One more capture tells whether there is anything to resume.
        let looks_ahead = most < limit || options.shows_resume_key && !options.takes_last;
        let selection = match &mut self.selection {
            Some(selection) => selection,
            none => {
                let page = self.pages.as_mut().map(|pages| pages.window(request)).transpose()?;
                let (window, has_more_pages) = page.unwrap_or((LineWindow::default(), false));
                self.has_more_pages = has_more_pages;
                none.insert(Box::new(Selection::new(index, request, window, most.saturating_add(looks_ahead.into()))?))
            }
        };
        let mut steps = 0..STEPS;
        let resume_key = loop {
            if body.items == most && !looks_ahead {
                break None;
            }
            if body.bytes.len() >= CHUNK || steps.next().is_none() {
                return Ok(false);
            }
            match selection.step(request)? {
                Step::Capture(_) if body.items == most => break Some(selection.resume_key().to_word()),
                Step::Capture(capture) => body.push_capture(request, capture.fields()),
                Step::Busy => {}
                Step::End => break None,
            }
        };
        if body.items == 0 && self.has_more_pages && options.output != Output::Rows && !options.is_wayback {
            return Err(Error::EmptyPage { page: options.page.unwrap_or(0) });
        }
        self.is_cut = resume_key.is_some() && most < limit;
        body.finish(request, resume_key.as_deref());
        Ok(true)
    }
}

impl Iterator for Reply {
    type Item = Result<Vec<u8>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.is_finished {
            return None;
        }
        let filled = self.fill();
        self.is_finished = filled.as_ref().map_or_else(Error::ends_reply, |&is_whole| is_whole);
        if self.is_finished {
            (self.selection, self.pages) = (None, None);
        }
        Some(filled.map(|_| std::mem::take(&mut self.body.bytes)))
    }
}

impl std::iter::FusedIterator for Reply {}

impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").field("request", &self.request).finish_non_exhaustive()
    }
}
