//! A layout as a trait object, for code that is compiled once for all layouts.
//!
//! Making an object compiles every method of its trait. So each user of objects has a trait of its own
//! over [`Ranks`]: a program that only iterates does not pay for a tree's batches.

use core::ops::Range;

use super::{Counts, Layout, MAX_BLOCK_BYTES, NumberBuffer, RankData, RankLayout, Window, single};
use crate::backend::Cpu;
use crate::kernel::fill;

/// A layout and the back end to run it on.
pub trait OnBackend: Send + Sync {
    type Layout: Layout;

    fn parts(&self) -> (&Self::Layout, Cpu);
}

impl<L: Layout> OnBackend for (&L, Cpu) {
    type Layout = L;

    #[inline(always)]
    fn parts(&self) -> (&L, Cpu) {
        *self
    }
}

/// What every user of objects asks.
pub trait Ranks: Send + Sync {
    fn cpu(&self) -> Cpu;
    fn counts(&self) -> Counts;
    fn rank1(&self, position: usize) -> usize;
    fn block_bits(&self) -> usize;
    /// Past the end the bits are zero.
    fn decode(&self, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]);
}

impl<T: OnBackend<Layout: RankLayout>> Ranks for T {
    #[inline(always)]
    fn cpu(&self) -> Cpu {
        self.parts().1
    }

    #[inline]
    fn counts(&self) -> Counts {
        self.parts().0.counts()
    }

    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    fn rank1(&self, position: usize) -> usize {
        single::rank1(self.parts().0.rank_data(), self.cpu(), position)
    }

    #[inline]
    fn block_bits(&self) -> usize {
        self.parts().0.rank_data().block_bits()
    }

    #[cfg_attr(precompiled, inline(never))]
    fn decode(&self, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]) {
        match block < self.counts().len.div_ceil(self.block_bits()) {
            true => self.parts().0.rank_data().decode(self.cpu(), block, out),
            false => out.fill(0),
        }
    }
}

/// What iterators and scans ask.
pub trait Decodes: Ranks {
    fn select(&self, digit: bool, index: usize) -> Option<usize>;
    /// A window that starts with occurrence `index`. That is the first from position `from` on, unless
    /// `from` is 0.
    fn window(&self, digit: bool, index: usize, from: u64) -> Window;
    fn later_run(&self, from: usize, skipped: usize) -> Option<usize>;
    fn decode_positions(&self, digit: bool, indexes: Range<usize>, out: &mut NumberBuffer);
    fn decode_runs(&self, from: usize, out: &mut [Range<usize>]) -> usize;
}

impl<T: OnBackend<Layout: RankLayout>> Decodes for T {
    #[cfg_attr(precompiled, inline(never))]
    fn select(&self, digit: bool, index: usize) -> Option<usize> {
        let (layout, cpu) = self.parts();
        if digit {
            single::select1(layout, cpu, index)
        } else {
            single::select0(layout.rank_data(), cpu, index)
        }
    }

    #[cfg_attr(precompiled, inline(never))]
    fn window(&self, digit: bool, index: usize, from: u64) -> Window {
        let (layout, cpu) = self.parts();
        if const { <T::Layout as RankLayout>::RankData::HAS_CHEAP_WORDS }
            && (1..layout.counts().len as u64).contains(&from)
        {
            let word = layout.rank_data().word(cpu, from as usize / 64);
            let window = Window::from_position(from, word ^ fill(!digit));
            if window.ones != 0 {
                return window;
            }
        }
        Window::single(self.select(digit, index).unwrap_or(0) as u64)
    }

    #[cfg_attr(precompiled, inline(never))]
    fn later_run(&self, from: usize, skipped: usize) -> Option<usize> {
        self.parts().0.rank_data().later_run(self.cpu(), from, skipped)
    }

    #[cfg_attr(precompiled, inline(never))]
    fn decode_positions(&self, digit: bool, indexes: Range<usize>, out: &mut NumberBuffer) {
        self.parts().0.rank_data().decode_positions(self, digit, indexes, out)
    }

    #[cfg_attr(precompiled, inline(never))]
    fn decode_runs(&self, from: usize, out: &mut [Range<usize>]) -> usize {
        self.parts().0.rank_data().decode_runs(self, from, out)
    }
}
