//! The least and the greatest value of a column in a row group, by which an engine skips the group.

use crate::table::cells;
use crate::table::column::Kind;
use parquet::data_type::ByteArray;
use parquet::file::statistics::{Statistics, ValueStatistics};

/// Longer text is cut. Keys of one site share a long start, so the usual 64 bytes would not tell their groups apart.
const LONGEST: usize = 512;

#[derive(Default)]
pub(super) struct Bounds<'a> {
    numbers: Option<(i64, i64)>,
    texts: Option<(&'a [u8], &'a [u8])>,
}

impl<'a> Bounds<'a> {
    #[inline(always)]
    pub(super) fn widen(&mut self, kind: Kind, mut values: impl Iterator<Item = &'a [u8]>) {
        let Some(first) = values.next() else { return };
        let values = std::iter::once(first).chain(values);
        if kind == Kind::Text {
            let (least, greatest) = self.texts.get_or_insert((first, first));
            for value in values {
                if is_less(greatest, value) {
                    *greatest = value;
                } else if is_less(value, least) {
                    *least = value;
                }
            }
        } else {
            let so_far = self.numbers.unwrap_or((i64::MAX, i64::MIN));
            self.numbers = Some(values.map(cells::number).fold(so_far, |(low, high), it| (low.min(it), high.max(it))));
        }
    }

    pub(super) fn statistics(&self, kind: Kind, nulls: usize) -> Statistics {
        let (nulls, (low, high)) = (Some(nulls as u64), self.numbers.unzip());
        match kind {
            Kind::Time | Kind::Int64 => Statistics::int64(low, high, None, nulls, false),
            Kind::Int16 | Kind::Int32 => {
                Statistics::int32(low.map(|it| it as i32), high.map(|it| it as i32), None, nulls, false)
            }
            Kind::Text => {
                let bounds = self.texts.and_then(|(least, greatest)| Some((cut(least).into(), upper_bound(greatest)?)));
                let (low, high) = bounds.map(|(low, high): (String, _)| (to_array(low), to_array(high))).unzip();
                let is_exact = |bound: &Option<ByteArray>, text| bound.as_ref().map(ByteArray::data) == text;
                let (least, greatest) = self.texts.unzip();
                let exact = (low.is_some() && is_exact(&low, least), high.is_some() && is_exact(&high, greatest));
                let statistics = ValueStatistics::new(low, high, None, nulls, false);
                Statistics::ByteArray(statistics.with_min_is_exact(exact.0).with_max_is_exact(exact.1))
            }
        }
    }
}

/// Most values differ from the bounds in their first eight bytes.
#[inline(always)]
fn is_less(first: &[u8], second: &[u8]) -> bool {
    match (first.first_chunk(), second.first_chunk()) {
        (Some(&first), Some(&second)) if first != second => u64::from_be_bytes(first) < u64::from_be_bytes(second),
        _ => first < second,
    }
}

fn to_array(text: String) -> ByteArray {
    text.into_bytes().into()
}

fn cut(text: &[u8]) -> &str {
    text[..text.len().min(LONGEST)].utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

/// The text, or a shorter one that sorts after it.
fn upper_bound(text: &[u8]) -> Option<String> {
    let mut bound = String::from(cut(text));
    if bound.len() < text.len() {
        let next = std::iter::from_fn(|| bound.pop()).find_map(|last| char::from_u32(u32::from(last) + 1))?;
        bound.push(next);
    }
    Some(bound)
}
