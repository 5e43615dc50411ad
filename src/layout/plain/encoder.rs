//! Builds the section of `plain`: the words and their ranks as they come, and the samples at the end.

use alloc::boxed::Box;

use super::select::{Samples, dropped_bits};
use super::{BASE_BITS, BLOCK_BITS, BLOCK_BYTES, LEADING_ENTRIES, Offsets, SECTION};
use crate::Error;
use crate::kernel::{Portable, scalar};
use crate::layout::encoder::{SHORT_BITS, WholeEncoder};
use crate::layout::{Counts, parallel};
use crate::storage::{ALIGNMENT, Buffer, Sections};

/// What lies between two bases.
const PIECE_BYTES: usize = BASE_BITS / 8;

#[derive(Default)]
pub struct Encoder {
    blocks: Buffer,
    bases: Buffer,
    entries: Buffer,
    bytes: usize,
    ones: u64,
}

/// Copies each two words, writes the rank between them, and returns that at their end.
#[cfg_attr(x86_kernels, multiversion::multiversion(targets("x86_64+popcnt")))]
fn write_words(bytes: &[u8], mut ones: u64, stored: &mut [u8], entries: &mut [u8]) -> u64 {
    let places = stored.as_chunks_mut::<BLOCK_BYTES>().0.iter_mut().zip(entries.as_chunks_mut().0);
    for (words, (stored, entry)) in bytes.as_chunks::<BLOCK_BYTES>().0.iter().zip(places) {
        let (first, second) = (scalar::word(words, 0), scalar::word(words, 1));
        *stored = (u128::from(!first) | (u128::from(second) << 64)).to_le_bytes();
        ones += u64::from(first.count_ones());
        *entry = (ones as u16).to_le_bytes();
        ones += u64::from(second.count_ones());
    }
    ones
}

/// Writes one digit's samples. `front` is the section up to them.
#[inline]
fn sample(front: &[u8], len: usize, digit: bool, samples: Samples, out: &mut [u8]) {
    let entries = front[Offsets::new(len).entries + 2 * LEADING_ENTRIES..].as_chunks().0;
    let count = |block: usize| {
        let ones =
            u16::from_le_bytes(entries[block + 1]).wrapping_sub(u16::from_le_bytes(entries[block]));
        if digit { u64::from(ones) } else { BLOCK_BITS as u64 - u64::from(ones) }
    };
    // The zeros before the vector count as occurrences here.
    let (leading, dropped, mut block, mut before) =
        (if digit { 0 } else { 64 }, dropped_bits(len), 0, 0);
    for (sample, place) in out[..samples.count() * 4].as_chunks_mut().0.iter_mut().enumerate() {
        let (index, mut position) = (samples.occurrence(sample), len);
        if index < samples.occurrences as u64 {
            while before + count(block) <= index + leading {
                (before, block) = (before + count(block), block + 1);
            }
            let stored = u128::from_le_bytes(front.as_chunks().0[block]);
            let words = &(stored ^ (u128::MAX << 64)).to_le_bytes();
            position = block * BLOCK_BITS
                + scalar::select(Portable, words, digit, (index + leading - before) as usize)
                - 64;
        }
        *place = ((position >> dropped) as u32).to_le_bytes();
    }
}

/// Where the parts of a section lie.
struct Parts {
    len: usize,
    offsets: Offsets,
    samples: [Samples; 2],
    bytes: usize,
}

impl Parts {
    #[inline]
    fn new(counts: Counts) -> Self {
        let offsets = Offsets::new(counts.len);
        let (samples, end) = Samples::place(counts, offsets.samples());
        Self { len: counts.len, offsets, samples, bytes: (end + 8).next_multiple_of(ALIGNMENT) }
    }

    /// Adds the samples and the length to a section of its full size.
    #[inline]
    fn complete(self, data: &mut [u8]) {
        let Self { len, offsets, samples: [zeros, ones], bytes } = self;
        let (front, rest) = data.split_at_mut(offsets.samples());
        let (front, (for_zeros, for_ones)) = (&*front, rest.split_at_mut(zeros.count() * 4));
        parallel::join(
            len / 8,
            || sample(front, len, false, zeros, for_zeros),
            || sample(front, len, true, ones, for_ones),
        );
        data[bytes - 8..].copy_from_slice(&(len as u64).to_le_bytes());
    }
}

/// Writes the section of a vector that has one base, in place. Any bits may follow the first `len`.
#[inline]
pub fn encode_short(bytes: &[u8], len: usize) -> Result<Sections, Error> {
    const { assert!(SHORT_BITS <= BASE_BITS) };
    let (whole, rest) = bytes[..len.div_ceil(8)].split_at(len / BLOCK_BITS * BLOCK_BYTES);
    let last = rest.iter().rfold(0, |all, &byte| (all << 8) | u128::from(byte));
    let last = [(last & !(u128::MAX << (len % BLOCK_BITS))).to_le_bytes(), [0; BLOCK_BYTES]];
    let parts = Parts::new(Counts { len, ones: scalar::count(whole) + scalar::count(&last[0]) });
    let (Parts { offsets, .. }, mut data) = (&parts, Buffer::default());
    let (stored, entries) =
        data.push_zeros(parts.bytes)?[..offsets.samples()].split_at_mut(offsets.entries);
    let (stored, entries) = (&mut stored[8..], &mut entries[2 * (LEADING_ENTRIES + 1)..]);
    let ones = write_words(whole, 0, stored, entries);
    write_words(
        last.as_flattened(),
        ones,
        &mut stored[whole.len()..],
        &mut entries[whole.len() / 8..],
    );
    // The last two words reach into the base.
    data[offsets.bases..offsets.entries].fill(0);
    parts.complete(&mut data);
    Sections::of(SECTION, data)
}

impl WholeEncoder for Encoder {
    #[inline]
    fn reserve(&mut self, len: usize) -> Result<(), Error> {
        self.blocks.reserve(len as u64 / 8 + len as u64 / 48)?;
        self.entries.reserve(len as u64 / 64)
    }

    #[inline]
    fn push(&mut self, mut bytes: &[u8]) -> Result<(), Error> {
        if self.blocks.is_empty() {
            self.blocks.push_zeros(8)?;
            self.entries.push_zeros(2 * (LEADING_ENTRIES + 1))?;
        }
        if bytes.len() > self.bytes {
            self.reserve((self.bytes + bytes.len()) * 8)?;
        }
        while let Some(piece) = bytes
            .split_off(..bytes.len().min(PIECE_BYTES - self.bytes % PIECE_BYTES))
            .filter(|piece| !piece.is_empty())
        {
            crate::cancel::check();
            if self.bytes.is_multiple_of(PIECE_BYTES) {
                self.bases.push(&self.ones.to_le_bytes())?;
            }
            self.ones = write_words(
                piece,
                self.ones,
                self.blocks.push_zeros(piece.len())?,
                self.entries.push_zeros(piece.len() / 8)?,
            );
            self.bytes += piece.len();
        }
        Ok(())
    }

    #[inline]
    fn finish(mut self: Box<Self>, len: usize, sections: &mut Sections) -> Result<(), Error> {
        // The last block may reach a word past the input's padding.
        self.push(&[0; BLOCK_BYTES])?;
        let parts = Parts::new(Counts { len, ones: self.ones as usize });
        let (mut data, offsets) = (self.blocks, parts.offsets);
        data.truncate(offsets.bases);
        data.reserve(parts.bytes as u64)?;
        data.push(&self.bases[..offsets.entries - offsets.bases])?;
        data.push(&self.entries[..offsets.samples() - offsets.entries])?;
        data.push_zeros(parts.bytes - offsets.samples())?;
        parts.complete(&mut data);
        sections.push(SECTION, data)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_vector_has_the_bytes_of_a_streamed_one() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for len in (0..600).chain([5000, SHORT_BITS - 65, SHORT_BITS - 1]) {
            let mut bytes = vec![0; (len / 8 + 1).next_multiple_of(256)];
            let density = [0, 1, 5, 10][len % 4];
            (0..len).for_each(|at| bytes[at / 8] |= u8::from(rng.u8(..10) < density) << (at % 8));
            let (mut encoder, mut streamed) = (Box::<Encoder>::default(), Sections::default());
            encoder.push(&bytes).and_then(|()| encoder.finish(len, &mut streamed)).unwrap();
            assert!(encode_short(&bytes, len).unwrap() == streamed, "{len}");
        }
    }
}
