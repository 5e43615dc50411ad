//! The high halves of ranks and offsets, for vectors of about 2^32 bits or more.
//!
//! ```text
//! top: [ rank u64 | offset u64 ] for each 2^31 bits; empty if every value fits 32 bits
//! ```

use crate::Error;
use crate::kernel::rarely;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::storage::{Reader, Section};

pub const REGION_BITS: usize = 1 << 31;
pub const RECORD_BYTES: usize = 16;

#[derive(Clone)]
pub struct Top(Section);

impl Top {
    pub fn open(reader: &mut Reader) -> Result<Self, Error> {
        let section = reader.at_least("top", 0)?;
        if !section.len().is_multiple_of(RECORD_BYTES) {
            return Err(Error::damaged("section `top` ends inside a record"));
        }
        Ok(Self(section))
    }

    #[inline(always)]
    fn widen(&self, position: usize, field: usize, low: u32) -> usize {
        if self.0.is_empty() {
            return low as usize;
        }
        rarely();
        let offset = (position / REGION_BITS * RECORD_BYTES + field * 8).min(self.0.len() - 8);
        // SAFETY: `open` checked that a section that is not empty holds a record.
        let base = unsafe { self.0.read_unchecked(offset, 8) };
        base.wrapping_add(low.wrapping_sub(base as u32).into()) as usize
    }

    #[inline(always)]
    pub fn rank(&self, position: usize, low: u32) -> usize {
        self.widen(position, 0, low)
    }

    /// The high half of the rank at each position, which comes in two halves.
    #[inline(always)]
    pub fn high_ranks<K: SimdKernel<u32>>(
        &self,
        positions: [Simd<u32, K>; 2],
        low: Simd<u32, K>,
    ) -> Simd<u32, K> {
        let Some(last) = (self.0.len() / RECORD_BYTES).checked_sub(1) else {
            return low.splat_like(0);
        };
        let regions = Simd::shifted(positions, REGION_BITS.ilog2());
        let records = regions.simd_min(last.min(1 << 20) as u32) * RECORD_BYTES as u32;
        // SAFETY: no offset is past the last record's.
        let [base_low, base_high] = unsafe { records.gather_unchecked(&self.0) };
        // A condition that holds is -1.
        base_high + 1 + base_low.simd_le(low)
    }

    #[inline(always)]
    pub fn offset(&self, position: usize, low: u32) -> usize {
        self.widen(position, 1, low)
    }
}

/// Replaces the offset in the record of a region that starts at `position`, if one does.
pub fn set_offset(records: &mut [u8], position: u64, offset: u64) {
    let field = (position / REGION_BITS as u64) as usize * 2 + 1;
    if let Some(field) = records
        .as_chunks_mut()
        .0
        .get_mut(field)
        .filter(|_| position.is_multiple_of(REGION_BITS as u64))
    {
        *field = offset.to_le_bytes();
    }
}
