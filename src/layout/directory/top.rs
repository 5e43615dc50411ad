//! The high halves of ranks and offsets, for vectors of about 2^32 bits or more.
//!
//! ```text
//! top: [ rank u64 | offset u64 ] for each 2^31 bits; empty if every value fits 32 bits
//! ```

use crate::Error;
use crate::storage::{Reader, Section};

pub const REGION_BITS: usize = 1 << 31;
pub const RECORD_BYTES: usize = 16;

#[derive(Clone)]
pub struct Top(Section);

impl Top {
    pub fn open(reader: &mut Reader) -> Result<Self, Error> {
        reader.at_least("top", 0).map(Self)
    }

    #[inline(always)]
    fn widen(&self, position: usize, field: usize, low: u32) -> usize {
        if self.0.is_empty() {
            return low as usize;
        }
        let base = self.0.as_chunks().0.get(position / REGION_BITS * 2 + field);
        let base = base.map_or(0, |base| u64::from_le_bytes(*base));
        base.wrapping_add(low.wrapping_sub(base as u32).into()) as usize
    }

    #[inline(always)]
    pub fn rank(&self, position: usize, low: u32) -> usize {
        self.widen(position, 0, low)
    }

    #[inline(always)]
    pub fn offset(&self, position: usize, low: u32) -> usize {
        self.widen(position, 1, low)
    }
}
