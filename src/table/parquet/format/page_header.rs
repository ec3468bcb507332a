//! The header of a page, read and written.

use super::thrift::{self, Item};

/// The numbers that Parquet gives its types of page.
pub(crate) mod page_type {
    pub(crate) const DATA: i32 = 0;
    pub(crate) const INDEX: i32 = 1;
    pub(crate) const DICTIONARY: i32 = 2;
    pub(crate) const DATA_V2: i32 = 3;
}

/// The numbers that Parquet gives its encodings.
pub(crate) mod encoding {
    pub(crate) const PLAIN: i32 = 0;
    pub(crate) const PLAIN_DICTIONARY: i32 = 2;
    pub(crate) const RLE: i32 = 3;
    pub(crate) const DELTA_BINARY_PACKED: i32 = 5;
    pub(crate) const DELTA_LENGTH_BYTE_ARRAY: i32 = 6;
    pub(crate) const DELTA_BYTE_ARRAY: i32 = 7;
    pub(crate) const RLE_DICTIONARY: i32 = 8;
    pub(crate) const BYTE_STREAM_SPLIT: i32 = 9;
}

#[derive(Default)]
pub(crate) struct PageHeader {
    pub(crate) page_type: i32,
    pub(crate) size: usize,
    pub(crate) stored_size: usize,
    /// The CRC-32 of the stored bytes.
    pub(crate) checksum: Option<u32>,
    /// The rows of a data page, or the entries of a dictionary.
    pub(crate) count: usize,
    pub(crate) encoding: i32,
    /// Whether a page of version 1 has its levels in the encoding that was given up in 2013.
    pub(crate) has_old_levels: bool,
    /// The bytes of the repetition and the definition levels in a page of version 2, which are never compressed.
    pub(crate) levels: [usize; 2],
    pub(crate) is_uncompressed: bool,
}

impl PageHeader {
    /// The header that `bytes` begin with, and its length.
    pub(crate) fn parse(bytes: &[u8]) -> Option<(Self, usize)> {
        let (mut header, mut is_valid) = (Self { page_type: -1, ..Self::default() }, true);
        let length = thrift::walk(bytes, &mut |path, item| {
            let Item::Number(number) = item else { return };
            let mut size = || {
                is_valid &= (0..=i32::MAX.into()).contains(&number);
                number as usize
            };
            match path {
                [1] => header.page_type = number as i32,
                [2] => header.size = size(),
                [3] => header.stored_size = size(),
                [4] => header.checksum = Some(number as u32),
                [5 | 7 | 8, 1] => header.count = size(),
                [5 | 7, 2] | [8, 4] => header.encoding = number as i32,
                [5, 3] => header.has_old_levels = number != i64::from(encoding::RLE),
                [8, 5] => header.levels[1] = size(),
                [8, 6] => header.levels[0] = size(),
                [8, 7] => header.is_uncompressed = number == 0,
                _ => {}
            }
        })?;
        is_valid.then_some((header, length))
    }

    /// Appends the header of a dictionary, or of a data page of version 1.
    pub(crate) fn push(&self, out: &mut Vec<u8>) {
        let (count, checksum) = (self.count as i32, self.checksum.unwrap_or_default() as i32);
        thrift::push_numbers(out, &[self.page_type, self.size as i32, self.stored_size as i32, checksum]);
        match self.page_type {
            page_type::DICTIONARY => thrift::push_struct(out, 3, &[count, self.encoding]),
            _ => thrift::push_struct(out, 1, &[count, self.encoding, encoding::RLE, encoding::RLE]),
        }
        thrift::push_end(out);
    }
}

pub(crate) fn checksum(stored: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(stored);
    crc.sum()
}
