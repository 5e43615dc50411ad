//! What a trait object adds to a layout's queries.

use std::collections::BTreeMap;

use crate::layout::{Census, Layout, RankLayout};
#[cfg(feature = "tune")]
use crate::tune::loops::{TimedRanks, TimedSelects};
use crate::vector::{Core, Decodes, Ranks, Selects};

pub trait ErasedSelects: Selects {
    fn blocks_by_encoding(&self) -> BTreeMap<&'static str, usize>;

    #[cfg(feature = "tune")]
    fn timed_selects(&self) -> &dyn TimedSelects;
}

pub trait ErasedRanks: ErasedSelects + Ranks {
    fn decodes(&self) -> &dyn Decodes;
    fn successor1(&self, position: usize) -> Option<usize>;
    fn predecessor1(&self, position: usize) -> Option<usize>;

    #[cfg(feature = "tune")]
    fn timed_ranks(&self) -> &dyn TimedRanks;
}

impl<L: Layout + Census> ErasedSelects for Core<L> {
    fn blocks_by_encoding(&self) -> BTreeMap<&'static str, usize> {
        tally(&mut self.layout.block_encodings())
    }

    #[cfg(feature = "tune")]
    fn timed_selects(&self) -> &dyn TimedSelects {
        self
    }
}

fn tally(names: &mut dyn Iterator<Item = &'static str>) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    counts
}

impl<L: RankLayout + Census> ErasedRanks for Core<L> {
    fn decodes(&self) -> &dyn Decodes {
        self
    }

    fn successor1(&self, position: usize) -> Option<usize> {
        self.successor1(position)
    }

    fn predecessor1(&self, position: usize) -> Option<usize> {
        self.predecessor1(position)
    }

    #[cfg(feature = "tune")]
    fn timed_ranks(&self) -> &dyn TimedRanks {
        self
    }
}
