//! Bounds on whole lines, which cut a search into pages.

use crate::index::key_layout::AFTER_ALL;

/// The lines from one bound up to another. By default, all.
#[derive(Clone, Debug, Default)]
pub(crate) struct LineWindow {
    start: Vec<u8>,
    end: Option<Vec<u8>>,
}

impl LineWindow {
    /// The part of the range from `lower` up to `upper` that is in the window.
    pub(super) fn clamp(&self, lower: Vec<u8>, upper: Vec<u8>) -> (Vec<u8>, Vec<u8>) {
        let end = self.end.as_ref().filter(|end| **end < upper).cloned();
        (if self.start > lower { self.start.clone() } else { lower }, end.unwrap_or(upper))
    }
}

#[cfg_attr(not(feature = "api"), allow(dead_code))]
impl LineWindow {
    pub(crate) fn start_at(&mut self, bound: &[u8]) {
        if *bound > *self.start {
            self.start = bound.into();
        }
    }

    pub(crate) fn end_before(&mut self, bound: Vec<u8>) {
        self.end = self.end.take().into_iter().chain([bound]).min();
    }

    /// Ends after the lines that begin with `prefix`.
    pub(crate) fn end_after(&mut self, prefix: &[u8]) {
        self.end_before([prefix, AFTER_ALL].concat());
    }
}
