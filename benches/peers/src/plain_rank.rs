//! An uncompressed rank that reads one cache line, with a choice of the cache to prefetch into. It
//! shows how much of rank-select's lead in batches is that choice.

const WORDS: usize = 7;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line {
    ones_before: u64,
    words: [u64; WORDS],
}

pub struct PlainRank(Vec<Line>);

impl PlainRank {
    pub fn new(words: &[u64]) -> Self {
        let mut ones = 0;
        let line = |given: &[u64]| {
            let mut line = Line { ones_before: ones, words: [0; WORDS] };
            line.words[..given.len()].copy_from_slice(given);
            ones += given.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
            line
        };
        Self(words.chunks(WORDS).map(line).collect())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    #[inline(always)]
    pub fn rank(&self, position: usize) -> usize {
        let (line, within) = (&self.0[position / (WORDS * 64)], (position % (WORDS * 64)) as u32);
        let before = |(start, word): (u32, &u64)| {
            (word & !u64::MAX.unbounded_shl(within.saturating_sub(start))).count_ones()
        };
        line.ones_before as usize
            + (0..).step_by(64).zip(&line.words).map(before).sum::<u32>() as usize
    }

    /// `HINT` is one of `_mm_prefetch`'s.
    #[inline(always)]
    pub fn prefetch<const HINT: i32>(&self, position: usize) {
        let line = self.0.as_ptr().wrapping_add(position / (WORDS * 64));
        // SAFETY: a prefetch never faults.
        unsafe { std::arch::x86_64::_mm_prefetch::<HINT>(line.cast()) }
    }
}
