//! A layout's queries behind a trait object.

use std::collections::BTreeMap;

use super::timed::{self, Mode, Operation};
use crate::Backend;
use crate::layout::{Census, Counts, Layout, RankLayout};
use crate::vector::Core;

pub trait ErasedSelect: Send + Sync {
    fn counts(&self) -> Counts;
    fn backend(&self) -> Backend;
    fn select1(&self, index: usize) -> Option<usize>;
    fn select1_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]);
    fn blocks_by_encoding(&self) -> BTreeMap<&'static str, usize>;
    /// See [`timed::run`]. The loop is compiled with the layout, as a user's would be.
    fn run_select1(&self, mode: Mode, arguments: &[usize]) -> usize;
}

pub trait ErasedRank: ErasedSelect {
    fn get(&self, position: usize) -> Option<bool>;
    fn rank1(&self, position: usize) -> usize;
    fn rank_batch(&self, digit: bool, positions: &[usize], answers: &mut [usize]);
    fn select0(&self, index: usize) -> Option<usize>;
    fn select0_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]);
    fn words(&self) -> Box<dyn Iterator<Item = u64> + '_>;
    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize;
}

impl<L: Layout + Census> ErasedSelect for Core<L> {
    fn counts(&self) -> Counts {
        self.layout.counts()
    }

    fn backend(&self) -> Backend {
        self.backend()
    }

    fn select1(&self, index: usize) -> Option<usize> {
        self.select1(index)
    }

    fn select1_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        self.select1_batch(indexes, answers);
    }

    fn blocks_by_encoding(&self) -> BTreeMap<&'static str, usize> {
        tally(&mut self.layout.block_encodings())
    }

    fn run_select1(&self, mode: Mode, arguments: &[usize]) -> usize {
        timed::run(mode, arguments, |index| self.select1(index), &|indexes, out| {
            self.select1_batch(indexes, out)
        })
    }
}

fn tally(names: &mut dyn Iterator<Item = &'static str>) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    counts
}

impl<L: RankLayout + Census> ErasedRank for Core<L> {
    fn get(&self, position: usize) -> Option<bool> {
        Some(self.get_rank1(position)?.0)
    }

    fn rank1(&self, position: usize) -> usize {
        self.rank1(position)
    }

    fn rank_batch(&self, digit: bool, positions: &[usize], answers: &mut [usize]) {
        self.rank_batch(digit, positions, answers);
    }

    fn select0(&self, index: usize) -> Option<usize> {
        self.select0(index)
    }

    fn select0_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        self.select0_batch(indexes, answers);
    }

    fn words(&self) -> Box<dyn Iterator<Item = u64> + '_> {
        Box::new(self.words())
    }

    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        match operation {
            Operation::Rank1 => timed::run(mode, arguments, |i| self.rank1(i), &|i, out| {
                self.rank_batch(true, i, out)
            }),
            Operation::Select1 => self.run_select1(mode, arguments),
            Operation::Select0 => timed::run(mode, arguments, |j| self.select0(j), &|j, out| {
                self.select0_batch(j, out)
            }),
            Operation::Get => {
                // `get` has no batch call.
                let mode = if mode == Mode::Batch { Mode::Loop } else { mode };
                timed::run(mode, arguments, |i| usize::from(self.get(i) == Some(true)), &|_, _| ())
            }
        }
    }
}
