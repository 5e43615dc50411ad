//! The least excess in each word of a tree's bits, in each 16 words, in each 16 of those, and so on.
//!
//! ```text
//! minima: [ 128 unused bytes | level 0 | level 1 | ... | 320 unused bytes ]
//!
//! level 0:      [ the low 8 bits of the minimum u8 ] for each word
//! level 1:      [ the low 16 bits u16 ] for each 16 words
//! later levels: [ the minimum i64 ] for each 16 entries of the level before
//! ```
//!
//! A minimum includes both ends of its stretch, so it serves searches in both directions. The low bits are
//! enough, since a search only looks at 16 neighbours, whose excess cannot differ by much. The last level is the
//! first with at most 16 entries, and each is padded to a multiple of 8 bytes.

use crate::Error;
use crate::kernel::excess::{ExcessKernel, WINDOW};
use crate::storage::{Buffer, Clamped, Reader, Sections};

const SECTION: &str = "minima";

/// A backward search may start its window before a level.
const LEADING_BYTES: usize = 8 * WINDOW;

const MOST_LEVELS: usize = 9;
const _: () = assert!(crate::MAX_LEN as u64 / 64 < (WINDOW as u64).pow(MOST_LEVELS as u32));

#[inline(always)]
fn entry_bytes(level: usize) -> usize {
    [1, 2, 8][level.min(2)]
}

/// Where the levels lie.
#[derive(Clone, Copy)]
struct Levels {
    count: usize,
    starts: [usize; MOST_LEVELS],
    end: usize,
}

impl Levels {
    #[inline]
    fn new(bits: usize) -> Self {
        let (mut levels, mut entries) =
            (Self { count: 0, starts: [0; _], end: LEADING_BYTES }, bits.div_ceil(64));
        loop {
            levels.starts[levels.count] = levels.end;
            levels.end += (entries * entry_bytes(levels.count)).next_multiple_of(8);
            levels.count += 1;
            if entries <= WINDOW {
                return levels;
            }
            entries = entries.div_ceil(WINDOW);
        }
    }
}

/// Takes each word's minimum in turn.
pub struct MinimaWriter {
    levels: Levels,
    data: Buffer,
    words: usize,
    /// For each level, the minimum of its last entry so far.
    least: [i64; MOST_LEVELS],
}

impl MinimaWriter {
    #[inline]
    pub fn new(bits: usize) -> Result<Self, Error> {
        let (levels, mut data) = (Levels::new(bits), Buffer::default());
        data.push_zeros(levels.end + Clamped::WINDOW_BYTES)?;
        Ok(Self { levels, data, words: 0, least: [0; _] })
    }

    #[inline]
    pub fn push(&mut self, least: i64) {
        let (mut index, mut is_first) = (self.words, true);
        for level in 0..self.levels.count {
            if !is_first && least >= self.least[level] {
                break;
            }
            self.least[level] = least;
            let (start, bytes) = (self.levels.starts[level], entry_bytes(level));
            self.data[start + index * bytes..][..bytes]
                .copy_from_slice(&least.to_le_bytes()[..bytes]);
            (is_first, index) = (is_first && index.is_multiple_of(WINDOW), index / WINDOW);
        }
        self.words += 1;
    }

    #[inline]
    pub fn finish(self, sections: &mut Sections) -> Result<(), Error> {
        sections.push(SECTION, self.data)
    }
}

/// Each method takes the 16 entries of a level from number `first` on, which may be any number.
#[derive(Clone)]
pub struct Minima {
    data: Clamped,
    levels: Levels,
}

impl Minima {
    #[inline]
    pub fn open(reader: &mut Reader, bits: usize) -> Result<Self, Error> {
        let (data, levels) = (Clamped::open(reader, SECTION)?, Levels::new(bits));
        match data.len() >= levels.end + Clamped::WINDOW_BYTES {
            true => Ok(Self { data, levels }),
            false => Err(Error::damaged("section `minima` is too short for its bits")),
        }
    }

    #[inline(always)]
    pub fn level_count(&self) -> usize {
        self.levels.count.min(MOST_LEVELS)
    }

    #[inline(always)]
    fn window<const BYTES: usize>(&self, level: usize, first: usize) -> &[u8; BYTES] {
        self.data.array(self.levels.starts[level].wrapping_add(first.wrapping_mul(BYTES / WINDOW)))
    }

    #[inline(always)]
    fn wide(&self, level: usize, first: usize, at: usize) -> i64 {
        i64::from_le_bytes(self.window::<{ 8 * WINDOW }>(level, first).as_chunks().0[at])
    }

    #[inline(always)]
    pub fn prefetch_words(&self, first: usize) {
        self.data.prefetch_range(LEADING_BYTES.wrapping_add(first), WINDOW);
    }

    /// A bit for each word that may be the first to reach `target`. The true one is among them.
    #[inline(always)]
    pub fn words_reaching(&self, kernel: impl ExcessKernel, first: usize, target: i64) -> u32 {
        kernel.bytes_reaching(self.window(0, first), target as u8)
    }

    /// A bit for each entry of a later level that reaches `target`. `near` is the excess in or beside the window.
    #[inline(always)]
    pub fn reaching(
        &self,
        kernel: impl ExcessKernel,
        level: usize,
        first: usize,
        near: i64,
        target: i64,
    ) -> u32 {
        if level == 1 {
            let limit = target.wrapping_sub(near).max(i16::MIN.into()) as i16;
            return kernel.pairs_reaching(self.window(1, first), near as u16, limit);
        }
        let mut mask = 0;
        for at in 0..WINDOW {
            mask |= u32::from(self.wide(level, first, at) <= target) << at;
        }
        mask
    }

    /// The least of the first `count` words, given the excess at the start of the first.
    #[inline(always)]
    pub fn least_of_words(
        &self,
        kernel: impl ExcessKernel,
        first: usize,
        count: usize,
        start: i64,
    ) -> i64 {
        let bytes = self.window(0, first);
        start.wrapping_add(
            kernel.least_of_bytes(bytes, count) - i64::from((start as u8).wrapping_sub(bytes[0])),
        )
    }

    /// The least of the first `count` entries of a later level. `near` is as for [`Self::reaching`].
    #[inline(always)]
    pub fn least(
        &self,
        kernel: impl ExcessKernel,
        level: usize,
        first: usize,
        count: usize,
        near: i64,
    ) -> i64 {
        if level == 1 {
            return near.wrapping_add(kernel.least_of_pairs(
                self.window(1, first),
                near as u16,
                count,
            ));
        }
        let mut least = i64::MAX;
        for at in 0..WINDOW {
            least = least.min(core::hint::select_unpredictable(
                at < count,
                self.wide(level, first, at),
                i64::MAX,
            ));
        }
        least
    }
}
