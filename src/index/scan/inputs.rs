//! Opens the indexes of a scan a little before their turn, so that small files are inflated side by side.

use super::Error;
use crate::index::open::{Overlaps, Stream};
use crate::index::{self, NamedIndex};
use crate::read::{Cutter, Inflaters, PieceParser};
use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;

/// The most indexes that are open before their turn.
const MOST_AHEAD: usize = 16;

pub(super) type Indexes<'a, 'i> = &'a mut dyn Iterator<Item = Result<NamedIndex<'i>, index::Error>>;

pub(super) struct Counted<'a>(Stream<'a>, &'a Cell<u64>);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.set(self.1.get() + count as u64))
    }
}

pub(super) struct Opened<'a> {
    pub(super) name: Arc<str>,
    pub(super) cutter: Cutter<Counted<'a>>,
    pub(super) parser: PieceParser,
}

pub(super) struct Inputs<'a, 'i> {
    indexes: std::iter::Fuse<Indexes<'a, 'i>>,
    opened: VecDeque<Result<Opened<'a>, Error>>,
    overlaps: Overlaps,
    inflaters: Option<Inflaters>,
    piece_size: usize,
    /// The bytes that have been read of all indexes.
    pub(super) bytes: &'a Cell<u64>,
}

impl<'a, 'i: 'a> Inputs<'a, 'i> {
    pub(super) fn new(
        indexes: Indexes<'a, 'i>,
        inflaters: Option<Inflaters>,
        piece_size: usize,
        bytes: &'a Cell<u64>,
    ) -> Self {
        Self {
            indexes: indexes.fuse(),
            opened: VecDeque::new(),
            overlaps: Overlaps::default(),
            inflaters,
            piece_size,
            bytes,
        }
    }

    pub(super) fn next(&mut self) -> Option<Result<Opened<'a>, Error>> {
        let ahead = self.inflaters.as_ref().map_or(0, |it| it.pool.threads().min(MOST_AHEAD));
        while self.opened.len() <= ahead
            && let Some(mut index) = self.indexes.next()
        {
            if index.as_mut().is_ok_and(|index| !self.overlaps.admit(index)) {
                continue;
            }
            self.opened.push_back(index.map_err(Error::Skipped).and_then(|index| self.open(index)));
        }
        self.opened.pop_front()
    }

    fn open(&self, index: NamedIndex<'i>) -> Result<Opened<'a>, Error> {
        let (name, is_in_container) = (index.name().into(), index.is_in_container());
        let reader = index.reader_on(self.inflaters.as_ref(), |stream| Counted(stream, self.bytes));
        let (mut cutter, parser) = reader.map_err(Error::Open)?.into_pieces(self.piece_size);
        // A ZipNum set has started on its first block, and would be waited for here.
        if !is_in_container {
            cutter.start();
        }
        Ok(Opened { name, cutter, parser })
    }
}
