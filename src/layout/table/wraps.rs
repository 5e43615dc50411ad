//! The high halves of a rising sequence that is stored in 32 bits.
//!
//! ```text
//! [ the first index with a stored value that reaches that multiple u64 ] for each multiple of 2^32
//! ```

use alloc::vec::Vec;

use crate::Error;
use crate::kernel::rarely;
use crate::storage::{Reader, Section};

#[derive(Clone)]
pub struct Wraps(Section);

impl Wraps {
    /// Opens two sequences' wraps, which share a section.
    pub fn open(reader: &mut Reader, first: usize, second: usize) -> Result<[Self; 2], Error> {
        let section = reader
            .at_least("t-steps", (first as u64).saturating_add(second as u64).saturating_mul(8))?;
        Ok([0..first * 8, first * 8..(first + second) * 8].map(|range| Self(section.slice(range))))
    }

    #[inline(always)]
    pub fn widen(&self, index: usize, low: u32) -> usize {
        if self.0.is_empty() {
            return low as usize;
        }
        rarely();
        let high =
            self.0.as_chunks().0.partition_point(|step| u64::from_le_bytes(*step) <= index as u64);
        (((high as u64) << 32) | u64::from(low)) as usize
    }
}

/// Notes the wraps up to value number `index`, and returns its low half.
pub fn narrow(wraps: &mut Vec<u64>, index: u64, value: u64) -> [u8; 4] {
    wraps.resize((value >> 32) as usize, index);
    (value as u32).to_le_bytes()
}
