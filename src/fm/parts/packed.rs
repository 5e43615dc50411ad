//! Numbers of one width, packed bit to bit.

use crate::Error;
use crate::storage::{Buffer, Clamped, Reader, Section, Sections};

/// The bits that hold any number up to `max`.
pub fn width(max: usize) -> u64 {
    u64::from(max.checked_ilog2().unwrap_or(0) + 1)
}

#[derive(Clone)]
pub struct Packed {
    data: Clamped,
    width: u64,
}

impl Packed {
    pub fn open(reader: &mut Reader, name: &str, max: usize) -> Result<Self, Error> {
        Ok(Self { data: Clamped::open(reader, name)?, width: width(max) })
    }

    pub fn section(&self) -> &Section {
        &self.data
    }

    #[inline]
    pub fn prefetch(&self, index: usize) {
        self.data.prefetch(((index as u64).wrapping_mul(self.width) / 8) as usize);
    }

    #[inline]
    pub fn get(&self, index: usize) -> usize {
        let bit = (index as u64).wrapping_mul(self.width);
        field(self.data.word((bit / 8) as usize), bit, self.width)
    }
}

/// The number at `bit`, given the word at its first byte.
#[inline]
fn field(word: u64, bit: u64, width: u64) -> usize {
    ((word >> (bit % 8)) & !(u64::MAX << width)) as usize
}

pub struct PackedWriter {
    pub buffer: Buffer,
    width: u64,
}

impl PackedWriter {
    pub fn zeros(count: usize, max: usize) -> Result<Self, Error> {
        let (mut buffer, width) = (Buffer::default(), width(max));
        let bytes =
            usize::try_from((count as u64 * width).div_ceil(8)).map_err(|_| Error::TooLong)?;
        buffer.push_zeros(bytes + Clamped::WINDOW_BYTES)?;
        Ok(Self { buffer, width })
    }

    pub fn get(&self, index: usize) -> usize {
        let bit = index as u64 * self.width;
        field(
            u64::from_le_bytes(self.buffer[(bit / 8) as usize..].as_chunks().0[0]),
            bit,
            self.width,
        )
    }

    /// Appends its section, and reads from that.
    pub fn finish(self, name: &str, sections: &mut Sections) -> Result<Packed, Error> {
        let mut own = Sections::default();
        own.push(name, self.buffer)?;
        sections.append(&own);
        Ok(Packed { data: own.open(|reader| Clamped::open(reader, name))?, width: self.width })
    }

    /// Each index is set at most once.
    pub fn set(&mut self, index: usize, value: usize) {
        let bit = index as u64 * self.width;
        let word = &mut self.buffer[(bit / 8) as usize..].as_chunks_mut().0[0];
        *word = (u64::from_le_bytes(*word) | ((value as u64) << (bit % 8))).to_le_bytes();
    }
}
