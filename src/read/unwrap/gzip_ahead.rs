//! The members of a gzip stream as one text, inflated on other threads ahead of the reader.
//!
//! The stream is cut into *segments*, where possible before the three bytes that a member begins with. A segment
//! that begins with them is inflated at once, on the guess that they do begin a member. The guess holds if the
//! segment before it ends between two members. Otherwise that one's inflater goes on into it, one job ahead of the
//! reader; so it is throughout a stream of one member.

use super::gzip::Inflater;
use crate::threads::{Pool, Ticket};
use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;

const MEMBER_START: &[u8] = b"\x1F\x8B\x08";

/// A segment with no member's start in it is cut at this many times the least size.
const LONGEST: usize = 8;

/// Who inflates, and in what portions.
#[derive(Clone)]
pub(crate) struct Inflaters {
    pub(crate) pool: Arc<Pool>,
    /// The least size of a segment. A job writes at most 64 times as much text.
    pub(crate) segment: usize,
}

/// A job, and afterwards its result.
struct Step {
    inflater: Inflater,
    segment: Arc<Vec<u8>>,
    taken: usize,
    text: Vec<u8>,
    written: usize,
}

impl Step {
    fn run(mut self, most: usize) -> Self {
        let mut input = &self.segment[self.taken..];
        // The buffer grows only as far as the text needs, since it is used again and again.
        while self.written < most {
            if self.written == self.text.len() {
                let room = (self.written + self.segment.len().max(self.written / 4)).min(most);
                self.text.resize(room, 0);
            }
            self.written += self.inflater.inflate(&mut input, &mut self.text[self.written..]);
            if self.written < self.text.len() {
                break;
            }
        }
        self.taken = self.segment.len() - input.len();
        self
    }
}

/// A segment, and the job that guesses if it has one.
type Waiting = (Arc<Vec<u8>>, Option<Ticket<Step>>);

pub(super) struct MembersAhead<R> {
    stream: R,
    inflaters: Inflaters,
    /// What has been read beyond the last segment.
    uncut: Vec<u8>,
    /// How the stream ended, once it has.
    stream_end: Option<io::Result<()>>,
    segments: VecDeque<Waiting>,
    /// The job whose text follows `text`, or else how the text ends.
    next: Result<Ticket<Step>, io::Result<()>>,
    text: Vec<u8>,
    unread: std::ops::Range<usize>,
    spare_texts: Vec<Vec<u8>>,
    /// Whether the error that was given out last is the stream's own.
    pub(super) has_stream_failed: bool,
}

impl<R: Read> MembersAhead<R> {
    /// Reads the first segment, and sets its job going.
    pub(super) fn new(stream: R, inflaters: Inflaters) -> Self {
        let (uncut, stream_end, segments, text, unread, spare_texts, has_stream_failed) = Default::default();
        let next = Err(Ok(()));
        let mut this =
            Self { stream, inflaters, uncut, stream_end, segments, next, text, unread, spare_texts, has_stream_failed };
        this.next = this.enter_segment(Inflater::new(), true);
        this
    }

    #[cfg(feature = "check")]
    pub(super) fn get_mut(&mut self) -> &mut R {
        &mut self.stream
    }

    fn submit(&mut self, inflater: Inflater, segment: Arc<Vec<u8>>, taken: usize, is_guess: bool) -> Ticket<Step> {
        let step = Step { inflater, segment, taken, text: self.spare_texts.pop().unwrap_or_default(), written: 0 };
        let (Inflaters { pool, .. }, most) = (&self.inflaters, self.inflaters.segment * 64);
        if is_guess { pool.submit(move || step.run(most)) } else { pool.submit_first(move || step.run(most)) }
    }

    /// Adds a segment to those that wait, and says whether the stream had one.
    fn cut_segment(&mut self) -> bool {
        let (least, mut searched) = (self.inflaters.segment, self.inflaters.segment);
        let end = loop {
            let unsearched = self.uncut.get(searched..).unwrap_or_default();
            if let Some(at) = memchr::memmem::find(unsearched, MEMBER_START) {
                break searched + at;
            }
            if self.stream_end.is_some() || self.uncut.len() >= least * LONGEST {
                break self.uncut.len();
            }
            searched += unsearched.len().saturating_sub(MEMBER_START.len() - 1);
            self.uncut.reserve(least);
            self.stream_end = match self.stream.by_ref().take(least as u64).read_to_end(&mut self.uncut) {
                Ok(count) if count == least => None,
                result => Some(result.map(drop)),
            };
        };
        if end == 0 {
            return false;
        }
        let rest = self.uncut.split_off(end);
        let segment = Arc::new(std::mem::replace(&mut self.uncut, rest));
        let guess = segment.starts_with(MEMBER_START).then(|| self.submit(Inflater::new(), segment.clone(), 0, true));
        self.segments.push_back((segment, guess));
        true
    }

    /// The job for the next segment. `may_begin_member` says that a guess is right here.
    fn enter_segment(&mut self, inflater: Inflater, may_begin_member: bool) -> Result<Ticket<Step>, io::Result<()>> {
        if self.segments.is_empty() {
            self.cut_segment();
        }
        match self.segments.pop_front() {
            Some((_, Some(guess))) if may_begin_member => Ok(guess),
            Some((segment, _)) => Ok(self.submit(inflater, segment, 0, false)),
            None => {
                let end = self.stream_end.replace(Ok(())).unwrap_or(Ok(()));
                self.has_stream_failed = end.is_err();
                Err(end.and_then(|()| inflater.check_end()))
            }
        }
    }

    fn take_step(&mut self, job: Ticket<Step>) {
        self.spare_texts.push(std::mem::take(&mut self.text));
        while self.segments.len() < self.inflaters.pool.window() && self.cut_segment() {}
        let Step { inflater, segment, taken, text, written } = self.inflaters.pool.wait(job);
        let is_between_members = inflater.is_between_members();
        self.next = match inflater.check() {
            Err(fault) => Err(Err(fault)),
            Ok(()) if written == text.len() => Ok(self.submit(inflater, segment, taken, false)),
            Ok(()) => self.enter_segment(inflater, is_between_members),
        };
        (self.text, self.unread) = (text, 0..written);
    }
}

impl<R: Read> Read for MembersAhead<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            match std::mem::replace(&mut self.next, Err(Ok(()))) {
                Ok(job) => self.take_step(job),
                Err(end) => return end.map(|()| 0),
            }
        }
        let count = (&self.text[self.unread.clone()]).read(out)?;
        self.unread.start += count;
        Ok(count)
    }
}
