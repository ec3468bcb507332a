//! The quick path from a plain line of CDX to pywb's CDXJ.
//!
//! The simple algorithm appends each name and each field to a vector. A copy of a field's own length is a
//! call and a branch that cannot be predicted, so here a fixed number of bytes is copied, more than the
//! field has, and the next piece overwrites the excess.

use crate::row::{Dialect, Slot};
use crate::value::number;
use crate::{Record, text};

/// The names and the punctuation of all members, and the excess of the widest copy.
const SLACK: usize = 320;

struct LineCopier<'a> {
    line: &'a [u8],
    out: &'a mut [u8],
    at: usize,
}

impl LineCopier<'_> {
    #[inline(always)]
    fn constant<const N: usize>(&mut self, bytes: &[u8; N]) -> Option<()> {
        *self.out.get_mut(self.at..)?.first_chunk_mut()? = *bytes;
        self.at += N;
        Some(())
    }

    #[inline(always)]
    fn field<const WIDTH: usize>(&mut self, range: std::ops::Range<usize>) -> Option<()> {
        let (out, length) = (self.out.get_mut(self.at..)?, range.end - range.start);
        match self.line.get(range.start..)?.first_chunk::<WIDTH>() {
            Some(wide) if WIDTH > 0 && length <= WIDTH => *out.first_chunk_mut()? = *wide,
            _ => out.get_mut(..length)?.copy_from_slice(self.line.get(range)?),
        }
        self.at += length;
        Some(())
    }
}

/// Says whether the record was one for this path. If not, nothing was written.
#[inline(always)]
pub(super) fn push_cdxj(out: &mut Vec<u8>, record: &Record<'_>) -> bool {
    let (flags, start) = (record.row.flags, out.len());
    if flags.dialect != Dialect::Cdx || !flags.plain || flags.extras || record.letters.split().0 != b' ' {
        return false;
    }
    out.resize(start + record.as_bytes().len() + SLACK, 0);
    let length = write(LineCopier { line: record.as_bytes(), out: &mut out[start..], at: 0 }, record);
    out.truncate(start + length.unwrap_or(0));
    length.is_some()
}

#[inline(always)]
fn write(mut copier: LineCopier<'_>, record: &Record<'_>) -> Option<usize> {
    let line = record.as_bytes();
    let present = |slot: Slot| {
        let text = record.row.fields.in_line(slot.index(), 1)?;
        (text != "-").then(|| record.row.fields.range(slot.index()))
    };
    let key = present(Slot::Key).filter(|key| text::is_surely_record(&line[key.clone()]) && line[key.start] != b'{')?;
    let timestamp: &[u8; 14] = line.get(present(Slot::Timestamp)?)?.try_into().ok()?;
    number::is_digits(timestamp).then_some(())?;
    copier.field::<128>(key)?;
    copier.constant(b" ")?;
    copier.constant(timestamp)?;
    copier.constant(b" {\"url\": \"")?;
    copier.field::<128>(present(Slot::Url)?)?;
    macro_rules! members {
        ($($slot:ident $start:literal $width:literal),*) => {$(
            if let Some(range) = present(Slot::$slot) {
                copier.constant($start)?;
                copier.field::<$width>(range)?;
            }
        )*};
    }
    members!(Mime br#"", "mime": ""# 32, Status br#"", "status": ""# 4, Digest br#"", "digest": ""# 48,
        Redirect br#"", "redirect": ""# 0, RobotFlags br#"", "robotflags": ""# 0, Length br#"", "length": ""# 16,
        Offset br#"", "offset": ""# 16, Filename br#"", "filename": ""# 0);
    copier.constant(b"\"}")?;
    Some(copier.at)
}
