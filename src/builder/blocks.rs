//! Gathers bits into the whole blocks that an encoder takes.

use alloc::vec::Vec;

use super::limits::{checked_len, failed_earlier};
use crate::Error;
use crate::layout::{Encoder, MAX_BLOCK_BYTES, ROUND_BYTES, Recipe};
use crate::storage::Sections;

/// So many zeros are worth skipping, where the encoder can.
const LONG_GAP: usize = 8 * MAX_BLOCK_BYTES * 8;

pub struct BlockStream {
    /// `None` after a failure, which may have left it half updated.
    encoder: Option<Encoder>,
    /// The bits that the encoder has not seen. Those past `len` in the last byte are zero.
    staged: Vec<u8>,
    pub len: usize,
    recipe: Recipe,
}

fn encode(encoder: &mut Option<Encoder>, bytes: &[u8]) -> Result<(), Error> {
    encoder.as_mut().ok_or_else(failed_earlier)?.push(bytes).inspect_err(|_| *encoder = None)
}

impl BlockStream {
    pub fn new(recipe: Recipe) -> Self {
        Self { encoder: Some(Encoder::new(recipe)), staged: Vec::new(), len: 0, recipe }
    }

    #[inline]
    pub fn checked_len(&self, additional: usize) -> Result<usize, Error> {
        checked_len(self.len, additional, self.encoder.is_some())
    }

    pub fn reserve(&mut self, additional: usize) -> Result<(), Error> {
        let len = self.checked_len(additional)?;
        if self.recipe.short(len).is_some() {
            return Ok(());
        }
        self.encoder.as_mut().ok_or_else(failed_earlier)?.reserve(len)
    }

    /// Makes room for up to `wanted` more staged bytes, and returns how many fit.
    /// The staged bytes must be complete.
    fn room(&mut self, wanted: usize) -> Result<usize, Error> {
        if self.staged.len() == ROUND_BYTES {
            encode(&mut self.encoder, &self.staged)?;
            self.staged.clear();
        }
        let room = wanted.min(ROUND_BYTES - self.staged.len());
        self.staged.try_reserve(room).map_err(|_| {
            self.encoder = None;
            Error::OutOfMemory { bytes: (self.staged.len() + room) as u64 }
        })?;
        Ok(room)
    }

    /// Appends up to a byte of bits, which are zero from `count` on. The length is already checked.
    #[inline]
    fn push_few(&mut self, bits: u8, count: usize) -> Result<(), Error> {
        let used = self.len % 8;
        let [low, high] = (u16::from(bits) << used).to_le_bytes();
        if let Some(last) = self.staged.last_mut().filter(|_| used != 0) {
            *last |= low;
        }
        if (self.len + count).div_ceil(8) > self.len.div_ceil(8) {
            self.room(1)?;
            self.staged.push(if used == 0 { low } else { high });
        }
        self.len += count;
        Ok(())
    }

    #[inline]
    pub fn push_bit(&mut self, bit: bool) -> Result<(), Error> {
        self.checked_len(1)?;
        self.push_few(bit.into(), 1)
    }

    pub fn push_bits(&mut self, bytes: &[u8], count: usize) -> Result<(), Error> {
        self.checked_len(count)?;
        if !self.len.is_multiple_of(8) && count >= 8 {
            return self.push_shifted(bytes, count);
        }
        let (mut whole, last) = bytes.split_at(count / 8);
        while !whole.is_empty() {
            let mut taken = self.room(whole.len())?;
            if taken == ROUND_BYTES {
                // Nothing is staged, so the encoder can read the caller's bytes.
                taken = whole.len() - whole.len() % MAX_BLOCK_BYTES;
                encode(&mut self.encoder, &whole[..taken])?;
            } else {
                self.staged.extend_from_slice(&whole[..taken]);
            }
            whole = &whole[taken..];
            self.len += taken * 8;
        }
        self.push_few(last.first().map_or(0, |last| last & low_mask(count % 8)), count % 8)
    }

    /// Completes the last byte, and then pushes whole ones. `count` is at least 8.
    fn push_shifted(&mut self, bytes: &[u8], count: usize) -> Result<(), Error> {
        const PIECE: usize = 256;
        let (head, bytes) = (self.len.wrapping_neg() % 8, &bytes[..count.div_ceil(8)]);
        self.push_few(bytes[0] & low_mask(head), head)?;
        for (start, piece) in (0..).step_by(PIECE).zip(bytes.chunks(PIECE)) {
            let mut shifted = [0; PIECE];
            shifted.iter_mut().zip(piece).for_each(|(place, byte)| *place = byte >> head);
            let following = shifted.iter_mut().zip(&bytes[start + 1..]);
            following.for_each(|(place, next)| *place |= next << (8 - head));
            self.push_bits(&shifted, (count - head).saturating_sub(start * 8).min(PIECE * 8))?;
        }
        Ok(())
    }

    pub fn push_run(&mut self, bit: bool, count: usize) -> Result<(), Error> {
        let (end, byte) = (self.checked_len(count)?, if bit { 0xff } else { 0 });
        if count / 8 > ROUND_BYTES {
            self.reserve(count)?;
        }
        let head = count.min(self.len.wrapping_neg() % 8);
        self.push_few(byte & low_mask(head), head)?;
        if !bit
            && count >= LONG_GAP
            && self.encoder.as_mut().and_then(Encoder::only_table).is_some()
        {
            self.skip_zeros(end)?;
        }
        self.repeat_byte(byte, (end - self.len) / 8)?;
        self.push_few(byte & low_mask(end - self.len), end - self.len)
    }

    /// The staged bytes must be complete.
    fn repeat_byte(&mut self, byte: u8, mut count: usize) -> Result<(), Error> {
        while count > 0 {
            let taken = self.room(count)?;
            self.staged.resize(self.staged.len() + taken, byte);
            (self.len, count) = (self.len + taken * 8, count - taken);
        }
        Ok(())
    }

    /// Completes the staged block with zeros, and passes over the whole blocks before `end`.
    fn skip_zeros(&mut self, end: usize) -> Result<(), Error> {
        self.repeat_byte(0, self.staged.len().wrapping_neg() % MAX_BLOCK_BYTES)?;
        encode(&mut self.encoder, &self.staged)?;
        self.staged.clear();
        if let Some(table) = self.encoder.as_mut().and_then(Encoder::only_table) {
            let skipped = (end - self.len) / 8 / MAX_BLOCK_BYTES * MAX_BLOCK_BYTES;
            table.skip_zeros(skipped);
            self.len += skipped * 8;
        }
        Ok(())
    }

    /// Appends `gap` zeros and a one. The length is already checked.
    #[inline]
    pub fn push_one_after(&mut self, gap: usize) -> Result<(), Error> {
        let (position, first_staged) = (self.len + gap, self.len.div_ceil(8) - self.staged.len());
        let byte = position / 8 - first_staged;
        if gap >= LONG_GAP || byte >= self.staged.capacity().min(ROUND_BYTES) {
            self.push_run(false, gap)?;
            return self.push_few(1, 1);
        }
        self.staged.resize(byte + 1, 0);
        self.staged[byte] |= 1 << (position % 8);
        self.len = position + 1;
        Ok(())
    }

    pub fn finish(mut self) -> Result<Sections, Error> {
        let len = self.checked_len(0)?;
        if let Some(encode_short) = self.recipe.short(len).filter(|_| self.staged.len() * 8 >= len)
        {
            return encode_short(&self.staged, len);
        }
        // A round has whole blocks, so the padding fits it.
        let padding = (len / 8 + 1).next_multiple_of(MAX_BLOCK_BYTES) - len.div_ceil(8);
        let padding = self.room(padding)?;
        self.staged.resize(self.staged.len() + padding, 0);
        encode(&mut self.encoder, &self.staged)?;
        drop(self.staged);
        self.encoder.ok_or_else(failed_earlier)?.finish(len)
    }
}

/// The lowest `count` bits, for `count` below 8.
fn low_mask(count: usize) -> u8 {
    !(0xff << count)
}
