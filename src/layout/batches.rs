//! Which form answers a batch on blocks: lanes where the layout and the CPU have them, and else
//! rounds.

use super::codec::Codec;
use super::directory::Directory;
#[cfg(x86_kernels)]
use super::lanes;
use super::pipeline::{dispatch_rounds, in_rounds};
use super::{BatchAnswer, Blocks, Rank, RankData, Select, ascending, single};
use crate::backend::{Cpu, dispatch};

#[inline(never)]
pub fn rank1<D: Directory, C: Codec, A: BatchAnswer>(
    blocks: &Blocks<D, C>,
    cpu: Cpu,
    positions: &[usize],
    answers: &mut [A],
) {
    let mut done = 0;
    if const { Blocks::<D, C>::RANKS_ON_LANES } {
        #[cfg(x86_kernels)]
        let on_lanes = &mut *answers;
        done = dispatch!(
            cpu,
            [Avx512, Avx2],
            |kernel| lanes::batch(kernel, Rank::new(blocks, kernel), positions, on_lanes),
            else 0
        );
    }
    let (positions, answers) = (&positions[done..], &mut answers[done..]);
    let rank = &|position| single::rank1(blocks, cpu, position);
    dispatch_rounds!(
        cpu,
        for Blocks<D, C>,
        has_lanes: Blocks::<D, C>::RANKS_ON_LANES,
        skip_if: blocks.is_cached(),
        |kernel| in_rounds(Rank::new(blocks, kernel), positions, answers),
        else (rank, positions, answers)
    )
}

/// The digit is not a constant here, which halves the code and costs no measurable time.
#[inline(never)]
pub fn select<D: Directory, C: Codec>(
    blocks: &Blocks<D, C>,
    cpu: Cpu,
    digit: bool,
    indexes: &[usize],
    answers: &mut [Option<usize>],
) {
    ascending::select(&(blocks, cpu), digit, indexes, answers, &|indexes, answers| {
        select_far_apart(blocks, cpu, digit, indexes, answers)
    });
}

fn select_far_apart<D: Directory, C: Codec>(
    blocks: &Blocks<D, C>,
    cpu: Cpu,
    digit: bool,
    indexes: &[usize],
    answers: &mut [Option<usize>],
) {
    let mut done = 0;
    if const { Blocks::<D, C>::SELECTS_ON_LANES } {
        #[cfg(x86_kernels)]
        let on_lanes = &mut *answers;
        done = dispatch!(
            cpu,
            [Avx512, Avx2],
            |kernel| lanes::batch(kernel, Select::new(blocks, kernel, digit), indexes, on_lanes),
            else 0
        );
    }
    let (indexes, answers) = (&indexes[done..], &mut answers[done..]);
    let select = &|index| single::select(blocks, cpu, digit, index);
    // In cache, rounds pay only where they need not sort their jobs by decoder.
    dispatch_rounds!(
        cpu,
        for Blocks<D, C>,
        has_lanes: Blocks::<D, C>::SELECTS_ON_LANES,
        skip_if: C::DECODERS > 1 && blocks.is_cached(),
        |kernel| in_rounds(Select::new(blocks, kernel, digit), indexes, answers),
        else (select, indexes, answers)
    )
}
