//! What the `threads` options of all builders mean.

/// `wanted`, or one for each core if that is 0.
pub(crate) fn count(wanted: usize) -> usize {
    if wanted == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { wanted }
}
