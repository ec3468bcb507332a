//! Variable-length integers and packed bits. Reading gives `None` where the bytes end too soon.

/// A place in some bytes. It does not borrow them, so it can be kept beside its page.
#[derive(Clone, Copy, Default)]
pub(crate) struct Position(pub(crate) usize);

impl Position {
    #[inline]
    pub(crate) fn take<'b>(&mut self, bytes: &'b [u8], length: usize) -> Option<&'b [u8]> {
        bytes.get(self.0..)?.get(..length).inspect(|_| self.0 += length)
    }

    #[inline]
    pub(crate) fn byte(&mut self, bytes: &[u8]) -> Option<u8> {
        self.take(bytes, 1).map(|byte| byte[0])
    }

    /// Bytes that follow their length, which has four.
    #[inline]
    pub(crate) fn prefixed<'b>(&mut self, bytes: &'b [u8]) -> Option<&'b [u8]> {
        let length = u32::from_le_bytes(*self.take(bytes, 4)?.first_chunk()?);
        self.take(bytes, length as usize)
    }

    pub(crate) fn unsigned(&mut self, bytes: &[u8]) -> Option<u64> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte(bytes)?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    pub(crate) fn size(&mut self, bytes: &[u8]) -> Option<usize> {
        self.unsigned(bytes)?.try_into().ok()
    }

    pub(crate) fn signed(&mut self, bytes: &[u8]) -> Option<i64> {
        self.unsigned(bytes).map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }
}

pub(crate) fn push_unsigned(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub(crate) fn push_signed(out: &mut Vec<u8>, number: i64) {
    push_unsigned(out, (number << 1 ^ number >> 63) as u64);
}

/// Up to 16 bytes as a number, the lowest first.
#[inline]
pub(crate) fn little_endian(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u128::from(byte))
}

/// The number at `index` of those that are packed from `start` on, in `width` bits each, which is at most 64.
#[inline]
pub(crate) fn unpack(bytes: &[u8], start: usize, index: usize, width: u8) -> Option<u64> {
    let bit = index.checked_mul(width.into())?;
    let covering = bytes.get(start..)?.get(bit / 8..bit.checked_add(width.into())?.div_ceil(8))?;
    Some((little_endian(covering) >> (bit % 8) & ((1 << width) - 1)) as u64)
}
