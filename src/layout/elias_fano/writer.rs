//! Builds a sequence from numbers whose count and limit are not known ahead.
//!
//! The numbers wait as gaps, packed in groups at the width of each group's widest. That takes
//! about as much space as the result.

use core::ops::RangeInclusive;

use super::packing::{GROUP, UNPACKED_BYTES, pack, pack_fields, unpack_eight};
use super::{Extents, HEADER_BYTES, LOADED_BITS, STEP};
use crate::Error;
use crate::kernel::{fill, scalar};
use crate::storage::Buffer;

pub struct Writer {
    /// For each whole group, its width in a byte and then its gaps.
    packed: Buffer,
    gaps: [u64; GROUP],
    count: u64,
    last: u64,
}

impl Default for Writer {
    #[inline]
    fn default() -> Self {
        Self { packed: Buffer::default(), gaps: [0; GROUP], count: 0, last: 0 }
    }
}

impl Writer {
    #[inline]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The last number, or 0.
    #[inline]
    pub fn last(&self) -> u64 {
        self.last
    }

    /// Takes a number that is at least the last.
    #[inline(always)]
    pub fn push(&mut self, number: u64) -> Result<(), Error> {
        self.push_while(&mut core::iter::once(number), 0, 0..=u64::MAX).map(drop)
    }

    /// Takes numbers while each is in `allowed` and at least `step` more than the one before.
    /// Returns the first that is not. It keeps its state in registers meanwhile.
    #[inline(always)]
    pub fn push_while(
        &mut self,
        numbers: &mut impl Iterator<Item = u64>,
        step: u64,
        allowed: RangeInclusive<u64>,
    ) -> Result<Option<u64>, Error> {
        let ((mut least, most), mut count, mut last, mut rejected) =
            (allowed.into_inner(), self.count, self.last, None);
        for number in numbers {
            if number < least || number > most {
                rejected = Some(number);
                break;
            }
            self.gaps[count as usize % GROUP] = number - last;
            (count, last, least) = (count + 1, number, number + step);
            if count.is_multiple_of(GROUP as u64) {
                self.pack_group()?;
            }
        }
        (self.count, self.last) = (count, last);
        Ok(rejected)
    }

    /// Sets aside the least that so many more numbers take, so that too many fail at once.
    pub fn reserve(&mut self, numbers: u64) -> Result<(), Error> {
        self.packed.reserve(self.packed.len() as u64 + numbers / 8)
    }

    fn pack_group(&mut self) -> Result<(), Error> {
        crate::cancel::check();
        let width =
            u64::from(u64::BITS - self.gaps.iter().fold(0, |all, gap| all | gap).leading_zeros());
        let width = if width > LOADED_BITS { 64 } else { width };
        let group = self.packed.push_zeros(1 + width as usize * GROUP / 8)?;
        group[0] = width as u8;
        pack(&self.gaps, width, &mut group[1..]);
        Ok(())
    }

    /// The section. `limit` is at least the last number.
    #[inline]
    pub fn finish(mut self, limit: u64) -> Result<Buffer, Error> {
        let mut section = Buffer::default();
        self.write(limit, &mut section).map(|()| section)
    }

    /// Both are large, so they stay where they are.
    fn write(&mut self, limit: u64, section: &mut Buffer) -> Result<(), Error> {
        if !self.packed.is_empty() {
            self.packed.push_zeros(UNPACKED_BYTES)?;
        }
        let shape = Extents::new(self.count, limit);
        section.push_zeros(usize::try_from(shape.end).map_err(|_| Error::TooLong)?)?;
        let (front, parts) = section.split_at_mut(shape.highs as usize);
        let high_bytes = (shape.lows - shape.highs) as usize;
        self.write_parts(shape.width, parts, high_bytes);
        let highs = &parts[..high_bytes];

        front[..8].copy_from_slice(&self.count.to_le_bytes());
        front[8..16].copy_from_slice(&limit.to_le_bytes());
        let (ones, zeros) = front[HEADER_BYTES as usize..]
            .split_at_mut((shape.zero_samples - HEADER_BYTES) as usize);
        let totals = [(limit >> shape.width) + 2, self.count];
        write_samples(highs, true, totals, ones.chunks_mut(shape.sample_bytes as usize));
        write_samples(highs, false, totals, zeros.chunks_mut(shape.sample_bytes as usize));
        Ok(())
    }

    /// `parts` starts with the high parts, and has the low parts from byte `lows` on.
    fn write_parts(&mut self, width: u64, parts: &mut [u8], lows: usize) {
        let (mut packed, mut number) = (&self.packed[..], 0);
        let (whole, mask) = (self.count - self.count % GROUP as u64, !(u64::MAX << width));
        for first in (0..whole).step_by(GROUP) {
            crate::cancel::check();
            let (gap_width, gaps, mut low_parts) =
                (usize::from(packed[0]), &packed[1..], [0; GROUP]);
            let highs = parts.as_chunks_mut().0;
            for (eighth, low_parts) in low_parts.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                let mut buckets = unpack_eight(&gaps[eighth * gap_width..], gap_width);
                for (place, low) in buckets.iter_mut().zip(low_parts) {
                    number += *place;
                    (*place, *low) = (number >> width, number & mask);
                }
                let index = first + 8 * eighth as u64;
                if buckets[7] - buckets[0] < 64 - 7 {
                    let ones =
                        (0..).zip(buckets).map(|(step, bucket)| 1 << (bucket - buckets[0] + step));
                    scalar::set_ones(
                        highs,
                        buckets[0] + index + 1,
                        ones.fold(0, |ones, one| ones | one),
                    );
                    continue;
                }
                for (index, bucket) in (index..).zip(buckets) {
                    scalar::set_ones(highs, bucket + index + 1, 1);
                }
            }
            pack(&low_parts, width, &mut parts[lows + (first / 8 * width) as usize..]);
            packed = &gaps[gap_width * GROUP / 8..];
        }
        // The last numbers, which fill no group, were never packed.
        let rest = &mut self.gaps[..self.count as usize % GROUP];
        for (step, gap) in rest.iter_mut().enumerate() {
            number += *gap;
            let position = (number >> width) + whole + step as u64 + 1;
            parts[(position / 8) as usize] |= 1 << (position % 8);
            *gap = number & mask;
        }
        pack_fields(rest, width, &mut parts[lows + (whole / 8 * width) as usize..]);
    }
}

/// `totals` has the zeros and the ones. A sample past the last occurrence counts all of the other digit.
fn write_samples<'a>(
    highs: &[u8],
    digit: bool,
    totals: [u64; 2],
    samples: impl Iterator<Item = &'a mut [u8]>,
) {
    let (whole, rest) = highs.as_chunks::<8>();
    let last = rest.iter().rev().fold(0, |word, &byte| (word << 8) | u64::from(byte));
    let word_at = |number: usize| {
        whole.get(number).map_or(last, |word| u64::from_le_bytes(*word)) ^ fill(!digit)
    };
    let (mut word, mut before) = (0, 0);
    for (index, sample) in (0..).step_by(STEP as usize).zip(samples) {
        crate::cancel::check();
        let mut others = totals[usize::from(!digit)];
        if index < totals[usize::from(digit)] {
            while let through = before + u64::from(word_at(word).count_ones())
                && through <= index
            {
                (word, before) = (word + 1, through);
            }
            others = word as u64 * 64
                + scalar::select_in_word(word_at(word), (index - before) as usize) as u64
                - index;
        }
        sample.iter_mut().zip(others.to_le_bytes()).for_each(|(place, byte)| *place = byte);
    }
}
