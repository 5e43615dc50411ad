//! What a trait object adds to a layout's queries.

use std::collections::BTreeMap;

use super::timed::{self, Mode, Operation};
use crate::layout::{Census, Layout, RankLayout};
use crate::vector::{Core, Decodes, Ranks, Selects};

#[cfg_attr(not(feature = "tune"), allow(dead_code, reason = "only the tuner times them"))]
pub trait ErasedSelects: Selects {
    fn blocks_by_encoding(&self) -> BTreeMap<&'static str, usize>;
    /// See [`timed::run`]. The loop is compiled with the layout, as a user's would be.
    fn run_select1(&self, mode: Mode, arguments: &[usize]) -> usize;
}

#[cfg_attr(not(feature = "tune"), allow(dead_code, reason = "only the tuner times them"))]
pub trait ErasedRanks: ErasedSelects + Ranks + Decodes {
    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize;
}

impl<L: Layout + Census> ErasedSelects for Core<L> {
    fn blocks_by_encoding(&self) -> BTreeMap<&'static str, usize> {
        tally(&mut self.layout.block_encodings())
    }

    fn run_select1(&self, mode: Mode, arguments: &[usize]) -> usize {
        timed::run(mode, arguments, |j| self.select1(j), &|j, out| self.select1_batch(j, out))
    }
}

fn tally(names: &mut dyn Iterator<Item = &'static str>) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    counts
}

impl<L: RankLayout + Census> ErasedRanks for Core<L> {
    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        match operation {
            Operation::Rank1 => timed::run(
                mode,
                arguments,
                #[inline(always)]
                |i| self.rank1(i),
                &|i, out| self.rank_batch(true, i, out),
            ),
            Operation::Select1 => self.run_select1(mode, arguments),
            Operation::Select0 => timed::run(mode, arguments, |j| self.select0(j), &|j, out| {
                self.select0_batch(j, out)
            }),
            Operation::Get => {
                // `get` has no batch call.
                let mode = if mode == Mode::Batch { Mode::Loop } else { mode };
                timed::run(
                    mode,
                    arguments,
                    #[inline(always)]
                    |i| usize::from(matches!(self.get_rank1(i), Some((true, _)))),
                    &|_, _| (),
                )
            }
        }
    }
}
