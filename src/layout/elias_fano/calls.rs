//! A sequence's queries on numbers, singly and in batches, each under its own dispatch.

use super::{Find, Get, Sequence};
use crate::backend::{Cpu, dispatch};
use crate::kernel::Kernel;
use crate::layout::pipeline::{self, Query};

/// A number's index, and the number.
type Entry = Option<(usize, u64)>;

#[inline(always)]
fn same(value: u64) -> u64 {
    value
}

#[inline(always)]
fn number(
    sequence: &Sequence,
    kernel: impl Kernel,
) -> impl Query<Argument = usize, Answer = Option<u64>> {
    Get::new(
        sequence,
        kernel,
        #[inline(always)]
        |index| index as u64,
        #[inline(always)]
        move |index, place| {
            ((index as u64) < sequence.count()).then_some(sequence.number_at(kernel, place))
        },
    )
}

#[inline(always)]
fn rank(sequence: &Sequence, kernel: impl Kernel) -> impl Query<Argument = u64, Answer = usize> {
    Find::<false, _, _, _, _>::new(
        sequence,
        kernel,
        same,
        #[inline(always)]
        |_, place| place.index as usize,
    )
}

#[inline(always)]
fn successor(
    sequence: &Sequence,
    kernel: impl Kernel,
) -> impl Query<Argument = u64, Answer = Entry> {
    Find::<false, _, _, _, _>::new(
        sequence,
        kernel,
        same,
        #[inline(always)]
        move |_, place| match place.index < sequence.count() {
            true => Some((place.index as usize, sequence.number_after(kernel, place))),
            false => None,
        },
    )
}

#[inline(always)]
fn predecessor(
    sequence: &Sequence,
    kernel: impl Kernel,
) -> impl Query<Argument = u64, Answer = Entry> {
    Find::<true, _, _, _, _>::new(
        sequence,
        kernel,
        same,
        #[inline(always)]
        move |_, place| {
            Some((place.index.checked_sub(1)? as usize, sequence.number_before(kernel, place)))
        },
    )
}

macro_rules! calls {
    ($($query:ident, $batch:ident: $argument:ty => $answer:ty;)*) => {
        impl Sequence {$(
            #[inline(always)]
            pub fn $query(&self, cpu: Cpu, argument: $argument) -> $answer {
                dispatch!(cpu, [Avx512, Avx2, Popcnt], |kernel| $query(self, kernel).answer(argument))
            }

            /// The slices have equal lengths.
            #[inline]
            pub fn $batch(&self, cpu: Cpu, arguments: &[$argument], answers: &mut [$answer]) {
                dispatch!(cpu, [Avx512, Avx2], |kernel| pipeline::batch($query(self, kernel), arguments, answers))
            }
        )*}
    };
}

calls! {
    number, number_batch: usize => Option<u64>;
    rank, rank_batch: u64 => usize;
    successor, successor_batch: u64 => Entry;
    predecessor, predecessor_batch: u64 => Entry;
}
