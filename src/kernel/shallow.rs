//! The kernel for single queries in a build that is not optimised.
//!
//! There each intrinsic, iterator and slicing is a chain of calls, which makes AVX2's select a
//! hundred times slower. This one has only operators, `while` and indexes, and its own few instructions.

use super::{EntryTarget, InlineAvx2, Kernel, LINE_BYTES, Line};

#[derive(Clone, Copy)]
pub struct Shallow(InlineAvx2);

impl Shallow {
    /// # Safety
    /// As for [`InlineAvx2::new_unchecked`].
    #[inline(always)]
    pub unsafe fn new_unchecked() -> Self {
        // SAFETY: the caller's promise is the same.
        Self(unsafe { InlineAvx2::new_unchecked() })
    }
}

#[inline(always)]
fn words(line: &Line) -> [u64; 8] {
    // SAFETY: both have 64 bytes, and any bytes are words. x86-64 is little-endian.
    unsafe { core::mem::transmute(*line) }
}

impl Kernel for Shallow {
    #[inline(always)]
    fn run<R>(self, task: impl FnOnce() -> R) -> R {
        super::outlined(task)
    }

    #[inline(always)]
    fn count_word(self, word: u64) -> usize {
        self.0.count_word(word)
    }

    #[inline(always)]
    fn low_bits(self, word: u64, count: usize) -> u64 {
        self.0.low_bits(word, count)
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, index: usize) -> usize {
        self.0.select_in_word(word, index)
    }

    fn count_side(self, bytes: &[u8], split: usize, after: bool) -> usize {
        match bytes.len() {
            32 | 64 => super::negated_if(after, self.0.count_from_end(bytes, split, after)),
            _ => self.0.count_side(bytes, split, after),
        }
    }

    fn count_line(self, line: &Line) -> usize {
        self.count_side(line, 0, true)
    }

    fn select_in_line(self, line: &Line, digit: bool, mut index: usize) -> usize {
        let (words, flip, mut number) = (words(line), super::fill(!digit), 0);
        loop {
            let word = words[number] ^ flip;
            let count = self.count_word(word);
            if index < count || number == 7 {
                return number * 64 + self.select_in_word(word, index);
            }
            (index, number) = (index - count, number + 1);
        }
    }

    fn expand<const CHUNK_BYTES: usize>(
        self,
        chunks: &Line,
        mut stored: u64,
        mut ones: u64,
    ) -> Line {
        let (mut line, mut place, mut next) = ([0; LINE_BYTES], 0, 0);
        while stored | ones != 0 && place < LINE_BYTES {
            let last = place + CHUNK_BYTES - 1;
            if stored & 1 == 1 {
                line[place] = chunks[next];
                next += CHUNK_BYTES;
                line[last] = chunks[next - 1];
            } else if ones & 1 == 1 {
                line[place] = 0xff;
                line[last] = 0xff;
            }
            place = last + 1;
            stored >>= 1;
            ones >>= 1;
        }
        line
    }

    /// By halves, since the entries rise.
    fn count_at_most(self, entries: &[u8], search: EntryTarget) -> usize {
        let (mut low, mut high) = (0, entries.len() / search.entry_bytes);
        while low < high {
            let middle = (low + high) / 2;
            let at = middle * search.entry_bytes;
            match search.is_at_most(middle, entries[at] as u16 | (entries[at + 1] as u16) << 8) {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        low
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::kernel::Portable;

    #[test]
    fn it_agrees_with_the_portable_kernel() {
        if !Backend::available().contains(&Backend::Avx2) {
            return eprintln!("skipped: the shallow kernel needs AVX2");
        }
        // SAFETY: the CPU has AVX2's features.
        let (shallow, rng) =
            (unsafe { Shallow::new_unchecked() }, &mut fastrand::Rng::with_seed(1));
        for _ in 0..3000 {
            let bytes: [u8; 128] = core::array::from_fn(|_| rng.u8(..));
            let (line, len, digit) = (&bytes.as_chunks().0[0], 16 << rng.u32(..4), rng.bool());
            let (split, index, stored) =
                (rng.usize(..len * 8), rng.usize(..200), rng.u64(..) >> rng.u32(..64));
            let ones = rng.u64(..) & !stored;
            assert_eq!(
                shallow.count_side(&bytes[..len], split, digit),
                Portable.count_side(&bytes[..len], split, digit)
            );
            assert_eq!(shallow.count_line(line), Portable.count_line(line));
            assert_eq!(
                shallow.select_in_line(line, digit, index),
                Portable.select_in_line(line, digit, index)
            );
            assert_eq!(
                shallow.expand::<1>(line, stored, ones),
                Portable.expand::<1>(line, stored, ones)
            );
            assert_eq!(
                shallow.expand::<2>(line, stored, ones),
                Portable.expand::<2>(line, stored, ones)
            );

            let ranks = line.iter().scan(0, |rank: &mut u16, &ones| {
                Some(core::mem::replace(rank, *rank + u16::from(ones)))
            });
            let entries: Vec<_> = ranks.take(32).flat_map(u16::to_le_bytes).collect();
            let search =
                EntryTarget { entry_bytes: 2, block_bits: 256, digit, target: rng.u16(..5000) };
            assert_eq!(
                shallow.count_at_most(&entries, search),
                Portable.count_at_most(&entries, search)
            );
        }
    }
}
