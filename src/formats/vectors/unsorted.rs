//! Positions in any order, on their way to a builder.
//!
//! The whole input is checked before anything is built, so a bad one is refused quickly. The
//! positions wait in a temporary file, and come into memory only if they need sorting.

use std::cmp::Ordering;
use std::io::{BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::storage::try_filled;
use crate::{Builder, Error};

const SPOOL_BYTES_IN_MEMORY: usize = 4 << 20;

pub struct Positions {
    spool: BufWriter<SpooledTempFile>,
    count: usize,
    /// One past the greatest.
    pub end: usize,
    is_sorted: bool,
    zeros: usize,
    /// How often the greatest occurs.
    greatest: usize,
}

impl Positions {
    pub fn new() -> Self {
        let spool =
            BufWriter::with_capacity(1 << 16, tempfile::spooled_tempfile(SPOOL_BYTES_IN_MEMORY));
        Self { spool, count: 0, end: 0, is_sorted: true, zeros: 0, greatest: 0 }
    }

    /// Takes a position that is below the length.
    #[inline]
    pub fn push(&mut self, position: usize) -> Result<(), Error> {
        self.is_sorted &= position + 1 >= self.end;
        self.zeros += usize::from(position == 0);
        self.greatest = match (position + 1).cmp(&self.end) {
            Ordering::Less => self.greatest,
            Ordering::Equal => self.greatest + 1,
            Ordering::Greater => 1,
        };
        (self.end, self.count) = (self.end.max(position + 1), self.count + 1);
        Ok(self.spool.write_all(&position.to_ne_bytes())?)
    }

    /// The value for a one, if the numbers look like a mask: 0 and one other value, over and over.
    pub fn mask_value(&self) -> Option<usize> {
        let one = self.end.checked_sub(1)?;
        let is_repeated = match one {
            0 | 1 | 255 => self.count > 2,
            _ => self.count > 3 && self.zeros > 0,
        };
        (is_repeated && (one == 0 || self.zeros + self.greatest == self.count)).then_some(one)
    }

    /// Without a length, the vector ends at its last one.
    pub fn build<V>(self, len: Option<usize>, builder: &mut Builder<V>) -> Result<(), Error> {
        let Self { spool, mut count, end, is_sorted, .. } = self;
        let len = len.unwrap_or(end);
        builder.reserve(len)?;
        let mut spool = BufReader::new(spool.into_inner().map_err(|error| error.into_error())?);
        spool.rewind()?;
        let mut piece = try_filled(0usize, if is_sorted { count.min(1 << 16) } else { count })?;
        while count > 0 {
            piece.truncate(count);
            spool.read_exact(bytemuck::cast_slice_mut(&mut piece))?;
            piece.sort_unstable();
            let mut next = builder.len();
            let is_new = |position: &usize| *position >= std::mem::replace(&mut next, position + 1);
            builder.push_positions(piece.iter().copied().filter(is_new))?;
            count -= piece.len();
        }
        builder.push_run(false, len - builder.len())
    }
}

/// Refuses a position that the vector cannot hold, with the end of a sentence about it.
#[inline]
pub fn checked(position: u64, len: Option<usize>) -> Result<usize, String> {
    match len {
        _ if position < len.unwrap_or(crate::MAX_LEN) as u64 => Ok(position as usize),
        Some(len) => Err(format!("is not below the stated length, {len}")),
        None => Err(format!("is past the length limit of {} bits", crate::MAX_LEN)),
    }
}
