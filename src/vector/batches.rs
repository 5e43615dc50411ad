//! Which code answers a batch: lanes where the layout and the CPU have them, and else rounds.

use super::{close, queries};
use crate::backend::{Cpu, dispatch};
use crate::layout::codec::Codec;
use crate::layout::directory::Directory;
#[cfg(x86_kernels)]
use crate::layout::lanes;
use crate::layout::{
    Blocks, Layout, MAX_BLOCK_BYTES, Rank, RankAnswer, Select, SelectBatcher, pipeline,
};

/// The slices have equal lengths.
#[inline(never)]
pub fn rank<D: Directory, C: Codec, A: RankAnswer>(
    blocks: &Blocks<D, C>,
    cpu: Cpu,
    positions: &[usize],
    answers: &mut [A],
) {
    if const { Blocks::<D, C>::RANKS_ON_LANES } {
        #[cfg(x86_kernels)]
        let on_lanes = &mut *answers;
        let done = dispatch!(
            cpu,
            [Avx512, Avx2],
            |kernel| lanes::batch(kernel, Rank::new(blocks, kernel), positions, on_lanes),
            else 0
        );
        // In rounds, wider kernels gain too little to earn their copies.
        let (positions, answers) = (&positions[done..], &mut answers[done..]);
        dispatch!(cpu, [Popcnt], |kernel| Rank::new(blocks, kernel).batch(positions, answers))
    } else {
        dispatch!(cpu, for Blocks<D, C>, [Avx2, Popcnt], |kernel| {
            Rank::new(blocks, kernel).batch(positions, answers)
        })
    }
}

/// Turns the ones before each position into the zeros.
pub fn turn_to_zeros(len: usize, positions: &[usize], ranks: &mut [usize]) {
    for (rank, &position) in ranks.iter_mut().zip(positions) {
        *rank = position.min(len).wrapping_sub(*rank);
    }
}

/// Writes a block's bits to the start of `out`, and returns its ones.
#[inline(never)]
pub fn decode<D: Directory, C: Codec>(
    blocks: &Blocks<D, C>,
    cpu: Cpu,
    block: usize,
    out: &mut [u8; MAX_BLOCK_BYTES],
) -> usize {
    dispatch!(cpu, [Avx2], |kernel| {
        let block = blocks.block(kernel, block);
        blocks.decode(kernel, block, out);
        block.body.ones as usize
    })
}

/// A batch of selects, whose slices have equal lengths. Only rank data answers for zeros.
pub struct Selecting<'a> {
    pub cpu: Cpu,
    pub digit: bool,
    pub indexes: &'a [usize],
    pub answers: &'a mut [Option<usize>],
}

impl Selecting<'_> {
    /// The digit is not a constant here, which halves the code and costs no measurable time.
    fn far_apart<D: Directory, C: Codec>(self, blocks: &Blocks<D, C>, single: close::Single) {
        let Self { cpu, digit, indexes, answers } = self;
        if indexes.len() < pipeline::SHORTEST_PIPELINED {
            return close::one_by_one(single, indexes, answers);
        }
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
        if indexes.len() < pipeline::SHORTEST_PIPELINED {
            return close::one_by_one(single, indexes, answers);
        }
        dispatch!(cpu, for Blocks<D, C>, [Avx2, Popcnt], |kernel| {
            Select::new(blocks, kernel, digit).batch(indexes, answers)
        })
    }
}

impl SelectBatcher for Selecting<'_> {
    #[inline(never)]
    fn on_blocks<D: Directory, C: Codec>(self, blocks: &Blocks<D, C>) {
        let Self { cpu, digit, .. } = self;
        let select = &|index| match digit {
            true => queries::select1(blocks, cpu, index),
            false => queries::select0(blocks, cpu, index),
        };
        let vector = close::Vector {
            counts: blocks.counts(),
            block_bits: blocks.block_bits(),
            select,
            decode: &|block, out| _ = decode(blocks, cpu, block, out),
            select_far_apart: &|indexes, answers| {
                Selecting { cpu, digit, indexes, answers }.far_apart(blocks, select)
            },
        };
        close::select(&vector, self);
    }

    #[inline(never)]
    fn on_table<L: Layout>(self, table: &L) {
        let Self { cpu, indexes, answers, .. } = self;
        let single = &|index| queries::select1(table, cpu, index);
        if indexes.len() < pipeline::SHORTEST_PIPELINED {
            return close::one_by_one(single, indexes, answers);
        }
        dispatch!(cpu, for L, [Avx2, Popcnt], |kernel| {
            pipeline::in_rounds(table.select1_query(kernel), indexes, answers)
        })
    }
}
