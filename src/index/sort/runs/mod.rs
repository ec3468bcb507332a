//! The external merge sort: `pool` sorts chunks of lines into runs, and `merge` merges the runs.

pub(super) mod batch;
pub(super) mod chunk;
pub(super) mod merge;
pub(super) mod pool;
pub(super) mod run;
pub(super) mod tournament;
