//! What a matrix holds besides its bits.
//!
//! ```text
//! a vector:   the levels; each has one bit of every code, the highest first, and the next has the
//!             codes with a 0 there before those with a 1
//! matrix:     [ symbols u64 | levels u64 | 1 if there is an alphabet u64 ]
//!             [ the ones before it u64 ] for each of 41 levels
//! a sequence: where each code starts below the last level, by its reversed bits; then the length
//! a sequence: the alphabet, if a code is not its own symbol but that symbol's place in it
//! ```

use core::hint::select_unpredictable;

use crate::file::Stored;
use crate::sequence::EliasFano;
use crate::storage::Reader;
use crate::wavelet::engine::Rise;
use crate::{Backend, Error};

pub const SECTION: &str = "matrix";

/// There are no more codes than bits in a vector.
pub const MOST_LEVELS: usize = 40;

#[derive(Clone)]
pub struct Levels {
    pub len: usize,
    pub count: usize,
    ones_before: [usize; MOST_LEVELS + 1],
}

#[derive(Clone, Copy)]
pub struct Level {
    pub start: usize,
    pub ones_before: usize,
    pub zeros: usize,
    /// Its bit of a code.
    pub bit: u64,
}

impl Level {
    #[inline(always)]
    pub fn position(self, index: usize) -> usize {
        self.start.wrapping_add(index)
    }

    /// Where bit `index` goes in the next level on a side, given the vector's rank there.
    #[inline(always)]
    pub fn step(self, side: bool, index: usize, rank: usize) -> usize {
        let ones = rank.wrapping_sub(self.ones_before);
        select_unpredictable(side, self.zeros.wrapping_add(ones), index.wrapping_sub(ones))
    }

    #[inline(always)]
    pub fn rise(self, code: u64) -> Rise {
        let digit = code & self.bit != 0;
        let skipped = select_unpredictable(
            digit,
            self.ones_before.wrapping_sub(self.zeros),
            self.start.wrapping_sub(self.ones_before),
        );
        Rise { digit, skipped, start: self.start }
    }
}

impl Levels {
    /// `depth` is less than the count.
    #[inline(always)]
    pub fn get(&self, depth: usize) -> Level {
        let ones_before = self.ones_before[depth];
        let zeros = self.len.wrapping_sub(self.ones_before[depth + 1].wrapping_sub(ones_before));
        Level { start: depth * self.len, ones_before, zeros, bit: 1 << (self.count - 1 - depth) }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Level> {
        (0..self.count).map(
            #[inline(always)]
            |depth| self.get(depth),
        )
    }

    /// A code's place among the codes below the last level.
    #[inline(always)]
    pub fn leaf(&self, code: u64) -> usize {
        leaf(code, self.count)
    }

    /// Where a position goes below the last level, on the way of a code.
    #[inline(always)]
    pub fn descend(&self, code: u64, mut index: usize, rank: impl Fn(usize) -> usize) -> usize {
        let mut depth = 0;
        // An iterator would take most of an unoptimised build's time.
        while depth < self.count {
            let level = self.get(depth);
            (index, depth) =
                (level.step(code & level.bit != 0, index, rank(level.position(index))), depth + 1);
        }
        index
    }
}

#[inline(always)]
pub fn leaf(code: u64, levels: usize) -> usize {
    (code.reverse_bits() >> (64 - levels)) as usize
}

#[derive(Clone)]
pub struct Tables {
    pub levels: Levels,
    pub(super) leaves: EliasFano,
    pub(super) alphabet: Option<EliasFano>,
}

impl Tables {
    /// Reads what follows the sections of a vector of `bits` bits.
    pub fn open(reader: &mut Reader, bits: usize) -> Result<Self, Error> {
        let [len, count, has_alphabet, ones_before @ ..] =
            reader.numbers::<{ MOST_LEVELS + 4 }>(SECTION)?;
        let leaves = EliasFano::open(reader)?;
        if !(1..=MOST_LEVELS).contains(&count)
            || len.checked_mul(count) != Some(bits)
            || leaves.len() as u64 != (1 << count) + 1
        {
            return Err(Error::damaged("its levels do not fit its bits"));
        }
        let alphabet = (has_alphabet == 1).then(|| EliasFano::open(reader)).transpose()?;
        Ok(Self { levels: Levels { len, count, ones_before }, leaves, alphabet })
    }

    pub fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.alphabet
            .iter_mut()
            .chain([&mut self.leaves])
            .try_for_each(|numbers| numbers.set_backend(backend))
    }

    #[inline]
    pub fn leaf_start(&self, leaf: usize) -> usize {
        self.leaves.get(leaf).unwrap_or(0) as usize
    }

    #[inline]
    pub fn symbol(&self, code: u64) -> u64 {
        self.alphabet.as_ref().map_or(code, |alphabet| alphabet.get(code as usize).unwrap_or(0))
    }

    /// The code of a symbol, given its successor in the alphabet. It may not occur even so.
    #[inline]
    pub fn code_by(&self, symbol: u64, successor: Option<(usize, u64)>) -> Option<u64> {
        let code = match self.alphabet {
            Some(_) => successor.filter(|found| found.1 == symbol)?.0 as u64,
            None => symbol,
        };
        (code >> self.levels.count == 0).then_some(code)
    }

    #[inline]
    pub fn code(&self, symbol: u64) -> Option<u64> {
        self.code_by(symbol, self.alphabet.as_ref().and_then(|alphabet| alphabet.successor(symbol)))
    }

    /// The least code whose symbol is not less than `symbol`.
    #[inline]
    pub fn codes_below(&self, symbol: u64) -> u64 {
        self.alphabet.as_ref().map_or(symbol, |alphabet| alphabet.rank(symbol) as u64)
    }
}
