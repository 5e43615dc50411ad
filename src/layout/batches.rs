//! Which form answers a batch on blocks: lanes where the layout and the CPU have them, and else
//! rounds.

use super::codec::Codec;
use super::directory::Directory;
#[cfg(x86_kernels)]
use super::lanes;
use super::{BatchAnswer, Blocks, Rank, Select, ascending, pipeline, single};
use crate::backend::{Cpu, dispatch};

impl<D: Directory, C: Codec> Blocks<D, C> {
    #[inline(never)]
    pub(super) fn rank_on_best_form<A: BatchAnswer>(
        &self,
        cpu: Cpu,
        positions: &[usize],
        answers: &mut [A],
    ) {
        if const { Self::RANKS_ON_LANES } {
            #[cfg(x86_kernels)]
            let on_lanes = &mut *answers;
            let done = dispatch!(
                cpu,
                [Avx512, Avx2],
                |kernel| lanes::batch(kernel, Rank::new(self, kernel), positions, on_lanes),
                else 0
            );
            // In rounds, wider kernels gain too little to earn their copies.
            let (positions, answers) = (&positions[done..], &mut answers[done..]);
            dispatch!(cpu, [Popcnt], |kernel| Rank::new(self, kernel).batch(positions, answers))
        } else {
            dispatch!(cpu, for Self, [Avx2, Popcnt], |kernel| {
                Rank::new(self, kernel).batch(positions, answers)
            })
        }
    }

    /// The digit is not a constant here, which halves the code and costs no measurable time.
    #[inline(never)]
    pub(super) fn select_on_best_form(
        &self,
        cpu: Cpu,
        digit: bool,
        indexes: &[usize],
        answers: &mut [Option<usize>],
    ) {
        ascending::select(&(self, cpu), digit, indexes, answers, &|indexes, answers| {
            self.select_far_apart(cpu, digit, indexes, answers)
        });
    }

    fn select_far_apart(
        &self,
        cpu: Cpu,
        digit: bool,
        indexes: &[usize],
        answers: &mut [Option<usize>],
    ) {
        let mut done = 0;
        if const { Self::SELECTS_ON_LANES } {
            #[cfg(x86_kernels)]
            let on_lanes = &mut *answers;
            done = dispatch!(
                cpu,
                [Avx512, Avx2],
                |kernel| lanes::batch(kernel, Select::new(self, kernel, digit), indexes, on_lanes),
                else 0
            );
        }
        let (indexes, answers) = (&indexes[done..], &mut answers[done..]);
        if indexes.len() < pipeline::SHORTEST_PIPELINED {
            let select = &|index| single::select(self, cpu, digit, index);
            return single::one_by_one(select, indexes, answers);
        }
        dispatch!(cpu, for Self, [Avx2, Popcnt], |kernel| {
            pipeline::in_rounds(Select::new(self, kernel, digit), indexes, answers)
        })
    }
}
