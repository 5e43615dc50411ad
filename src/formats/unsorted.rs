//! Positions in any order, on their way to a builder.
//!
//! The whole input is checked before anything is built, so a bad one is refused quickly. The
//! positions wait in a temporary file, and come into memory only if they need sorting.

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
}

impl Positions {
    pub fn new() -> Self {
        let spool =
            BufWriter::with_capacity(1 << 16, tempfile::spooled_tempfile(SPOOL_BYTES_IN_MEMORY));
        Self { spool, count: 0, end: 0, is_sorted: true }
    }

    /// Takes a position that is below the length.
    #[inline]
    pub fn push(&mut self, position: usize) -> Result<(), Error> {
        self.is_sorted &= position + 1 >= self.end;
        (self.end, self.count) = (self.end.max(position + 1), self.count + 1);
        Ok(self.spool.write_all(&position.to_ne_bytes())?)
    }

    /// Without a length, the vector ends at its last one.
    pub fn build<V>(self, len: Option<usize>, builder: &mut Builder<V>) -> Result<(), Error> {
        let Self { spool, mut count, end, is_sorted } = self;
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
