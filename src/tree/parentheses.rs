//! The searches that trees and range minima stand on.
//!
//! The *excess* at a position is the ones before it less the zeros. A search looks at the next 64 bits, which
//! settles most of them. It then climbs the [`minima`](super::minima) until 16 neighbours hold its target, and
//! comes down again. This is the range min-max tree of Navarro and Sadakane, with 16 children and no maxima.

use super::minima::{Minima, MinimaWriter};
use crate::backend::{Cpu, dispatch};
use crate::file::Stored;
use crate::kernel::excess::{ExcessKernel, WINDOW};
use crate::layout::plain::PlainWords;
use crate::layout::{Layout, RankData};
use crate::presets::Plain;
use crate::storage::{Reader, Sections};
use crate::vector::Generated;
use crate::{Backend, Error};

/// Runs a query with the best kernel on parentheses. AVX-512 has none of its own, since a word fills only 16 bytes.
macro_rules! with_kernel {
    ($parentheses:expr, |$kernel:ident| $body:expr) => {
        $crate::backend::dispatch!($parentheses.cpu(), [Avx2], |$kernel| $body)
    };
}
pub(crate) use with_kernel;

/// Balanced parentheses. With forged minima a search fails, or gives any position in its direction.
#[derive(Clone)]
pub struct Parentheses {
    pub bits: Plain,
    minima: Minima,
}

#[inline(always)]
fn excess_of(kernel: impl ExcessKernel, word: u64) -> i64 {
    2 * kernel.count_word(word) as i64 - 64
}

/// Removes the candidate that a search meets first, and gives its place in the window.
#[inline(always)]
fn pop_nearest<const BACKWARD: bool>(candidates: &mut u32) -> Option<usize> {
    let place = if BACKWARD {
        candidates.checked_ilog2()?
    } else {
        core::num::NonZero::new(*candidates)?.trailing_zeros()
    };
    *candidates ^= 1 << place;
    Some(place as usize)
}

#[cold]
fn unbalanced(bits: &Plain, lacks_opening: bool) -> Error {
    let (mut depth, mut root) = (0usize, 0);
    for (position, bit) in bits.iter().enumerate() {
        crate::cancel::check();
        root = if depth == 0 { position } else { root };
        match depth.checked_add_signed(if bit { 1 } else { -1 }) {
            Some(next) => depth = next,
            None => break,
        }
    }
    Error::invalid(format_args!(
        "the parentheses are not balanced: the {} at position {root} {}",
        u8::from(!lacks_opening),
        if lacks_opening { "closes no node" } else { "opens a node that is never closed" }
    ))
}

impl Parentheses {
    /// The sections of the bits and their minima.
    #[inline]
    pub fn encode(bits: &Plain) -> Result<Sections, Error> {
        let (len, core, mut minima) = (bits.len(), bits.__core(), MinimaWriter::new(bits.len())?);
        let writer = &mut minima;
        let least = dispatch!(core.cpu, [Avx2], |kernel| {
            let (mut excess, mut least) = (0, 0);
            for index in 0..len.div_ceil(64) {
                crate::cancel::check();
                // Ones past the end lower no minimum.
                let word = core.layout.word_at(index)
                    | u64::MAX.unbounded_shl((len - 64 * index).min(64) as u32);
                let own = excess + kernel.least_in_word(word);
                writer.push(own);
                (excess, least) = (excess + excess_of(kernel, word), least.min(own));
            }
            least
        });
        if least < 0 || bits.count_ones() != bits.count_zeros() {
            return Err(unbalanced(bits, least < 0));
        }
        let mut sections = bits.sections().clone();
        minima.finish(&mut sections).map(|()| sections)
    }

    #[inline]
    pub fn open(reader: &mut Reader) -> Result<Self, Error> {
        let bits = Plain::open(reader)?;
        Ok(Self { minima: Minima::open(reader, bits.len())?, bits })
    }

    #[inline]
    pub fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.bits.set_backend(backend)
    }

    #[inline(always)]
    pub fn cpu(&self) -> Cpu {
        self.bits.__core().cpu
    }

    #[inline(always)]
    pub fn layout(&self) -> &PlainWords {
        &self.bits.__core().layout
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.layout().counts().len
    }

    /// Past the end it may be anything.
    #[inline(always)]
    pub fn word(&self, index: usize) -> u64 {
        self.layout().word_at(index)
    }

    /// The bit at a position, or `None` past the end.
    #[inline(always)]
    pub fn get(&self, position: usize) -> Option<bool> {
        (position < self.len()).then(
            #[inline(always)]
            || (self.word(position / 64) >> (position % 64)) & 1 == 1,
        )
    }

    /// The 64 bits from a position on.
    #[inline(always)]
    pub fn bits_from(&self, position: usize) -> u64 {
        self.layout().bits_from(position)
    }

    /// The 64 bits before a position.
    #[inline(always)]
    fn bits_before(&self, position: usize) -> u64 {
        match position.checked_sub(64) {
            Some(start) => self.bits_from(start),
            None => self.word(0).unbounded_shl(64 - position as u32),
        }
    }

    #[inline(always)]
    pub fn excess(&self, kernel: impl ExcessKernel, position: usize) -> i64 {
        // SAFETY: the position is at most the length.
        let ones: usize =
            unsafe { self.layout().rank1_unchecked(kernel, position.min(self.len())) };
        (ones as i64).wrapping_mul(2).wrapping_sub(position as i64)
    }

    /// Asks for what [`Self::search_near`] will read.
    #[inline(always)]
    pub fn prefetch_near<const BACKWARD: bool>(&self, position: usize) {
        self.layout().prefetch_words((position / 64).wrapping_sub(BACKWARD.into()), 2);
    }

    /// Asks for what [`Self::search_far`] will read first.
    #[inline(always)]
    pub fn prefetch_far<const BACKWARD: bool>(&self, position: usize) {
        let first = Self::first_of::<BACKWARD>(position / 64);
        self.layout().prefetch(position);
        self.layout().prefetch_words(first, WINDOW);
        self.minima.prefetch_words(first);
    }

    /// The first entry of the window that lies next to this entry.
    #[inline(always)]
    fn first_of<const BACKWARD: bool>(entry: usize) -> usize {
        if BACKWARD { entry.wrapping_sub(WINDOW) } else { entry.wrapping_add(1) }
    }

    /// The position after the bit that closes a node, and whether a node opens there.
    #[inline(always)]
    pub fn end(&self, node: usize) -> Option<(usize, bool)> {
        let bits = self.bits_from(node);
        if node >= self.len() || bits & 1 == 0 {
            return None;
        }
        let inside = bits >> 1;
        // The bit after the end must be among these too.
        match with_kernel!(self, |kernel| kernel.bits_to_drop::<false>(inside, 1)) {
            len @ ..63 => Some((node + 1 + len, (inside >> len) & 1 == 1)),
            63 => Some((node + 64, self.get(node + 64) == Some(true))),
            _ => {
                let end = self.far::<false>(node, 0)?;
                Some((end, self.get(end) == Some(true)))
            }
        }
    }

    /// The last position before `from` whose excess is less by 1.
    #[inline(always)]
    pub fn enclosing(&self, from: usize) -> Option<usize> {
        let bits = self.bits_before(from);
        match with_kernel!(self, |kernel| kernel.bits_to_drop::<true>(bits, 1)) {
            len @ ..=64 => Some(from.wrapping_sub(len)),
            _ => self.far::<true>(from, 1),
        }
    }

    /// It stands apart, so that a search that ends near has few instructions, and more of those overlap.
    #[inline]
    fn far<const BACKWARD: bool>(&self, from: usize, drop: i64) -> Option<usize> {
        self.layout().prefetch_words(Self::first_of::<BACKWARD>(from / 64), WINDOW);
        with_kernel!(self, |kernel| self.search_far::<BACKWARD>(kernel, from, drop))
    }

    /// The nearest position after `from`, or before it, whose excess is less by `drop`. That is at least 1.
    #[inline(always)]
    pub fn search<const BACKWARD: bool>(
        &self,
        kernel: impl ExcessKernel,
        from: usize,
        drop: i64,
    ) -> Option<usize> {
        match self.search_near::<BACKWARD>(kernel, from, drop) {
            (found, true) => Some(found),
            _ => self.search_far::<BACKWARD>(kernel, from, drop),
        }
    }

    /// The answer to a search, and whether it is one: whether that lies within 64 bits.
    #[inline(always)]
    pub fn search_near<const BACKWARD: bool>(
        &self,
        kernel: impl ExcessKernel,
        from: usize,
        drop: i64,
    ) -> (usize, bool) {
        let bits = if BACKWARD { self.bits_before(from) } else { self.bits_from(from) };
        Self::search_word::<BACKWARD>(kernel, bits, from, drop)
    }

    #[inline(always)]
    fn search_word<const BACKWARD: bool>(
        kernel: impl ExcessKernel,
        word: u64,
        from: usize,
        drop: i64,
    ) -> (usize, bool) {
        let bits = kernel.bits_to_drop::<BACKWARD>(word, drop as i8);
        let found = if BACKWARD { from.wrapping_sub(bits) } else { from.wrapping_add(bits) };
        (found, (bits <= 64) & (1..=64).contains(&drop))
    }

    /// A search whose answer is not within 64 bits.
    #[inline(always)]
    pub fn search_far<const BACKWARD: bool>(
        &self,
        kernel: impl ExcessKernel,
        from: usize,
        drop: i64,
    ) -> Option<usize> {
        let start = self.excess(kernel, from);
        let (target, mut first, mut level) =
            (start.wrapping_sub(drop), Self::first_of::<BACKWARD>(from / 64), 0);
        if target < 0 {
            return None;
        }
        loop {
            let mut candidates = self.minima.words_reaching(kernel, first, target);
            while let Some(place) = pop_nearest::<BACKWARD>(&mut candidates) {
                let index = first.wrapping_add(place);
                let edge = index.wrapping_add(BACKWARD.into()).wrapping_mul(64);
                let drop = self.excess(kernel, edge).wrapping_sub(target);
                if let (found, true) =
                    Self::search_word::<BACKWARD>(kernel, self.word(index), edge, drop)
                {
                    let is_ahead =
                        if BACKWARD { found < from } else { from < found && found <= self.len() };
                    return is_ahead.then_some(found);
                }
            }
            // The words that a climb leads to hold the target, unless the minima are forged.
            if level > 0 {
                return None;
            }
            let (mut entry, mut place) = (from / 64, None);
            while place.is_none() {
                (entry, level) = (entry / WINDOW, level + 1);
                if level >= self.minima.level_count() {
                    return None;
                }
                first = Self::first_of::<BACKWARD>(entry);
                place = pop_nearest::<BACKWARD>(
                    &mut self.minima.reaching(kernel, level, first, start, target),
                );
            }
            for below in (0..level).rev() {
                first = first.wrapping_add(place?).wrapping_mul(WINDOW);
                if below > 0 {
                    place = pop_nearest::<BACKWARD>(
                        &mut self.minima.reaching(kernel, below, first, target, target),
                    );
                }
            }
        }
    }

    /// The least excess from one position to a later one, both included, given the excess at each.
    #[inline(always)]
    pub fn least(
        &self,
        kernel: impl ExcessKernel,
        [from, to]: [usize; 2],
        [at_from, at_to]: [i64; 2],
    ) -> i64 {
        let span = to.wrapping_sub(from);
        let head = self.bits_from(from) | !kernel.low_bits(u64::MAX, span.min(64));
        let mut least = at_from.wrapping_add(kernel.least_in_word(head));
        if span <= 64 {
            return least;
        }
        let tail = self.bits_before(to);
        least = least.min(at_to.wrapping_add(kernel.least_in_word(tail) - excess_of(kernel, tail)));
        // Each level covers both ends of the entries that lie wholly inside, and leaves the middle to the next.
        let (mut first, mut end) = (from / 64 + 1, to / 64);
        for level in 0..self.minima.level_count() {
            let count = end.saturating_sub(first);
            if count == 0 {
                break;
            }
            least = least.min(self.least_of(kernel, level, first, count, at_from));
            if count <= WINDOW {
                break;
            }
            least = least.min(self.least_of(kernel, level, end - WINDOW, WINDOW, at_to));
            (first, end) = (first / WINDOW + 1, end / WINDOW);
        }
        least
    }

    #[inline(always)]
    fn least_of(
        &self,
        kernel: impl ExcessKernel,
        level: usize,
        first: usize,
        count: usize,
        near: i64,
    ) -> i64 {
        match level {
            0 => self.minima.least_of_words(
                kernel,
                first,
                count,
                self.excess(kernel, first.wrapping_mul(64)),
            ),
            _ => self.minima.least(kernel, level, first, count, near),
        }
    }
}
