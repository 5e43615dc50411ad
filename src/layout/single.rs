//! Single queries, each under its own dispatch. They are generic over the layout alone, so all of
//! their callers share one copy for each kernel.

use super::{Layout, RankAnswer, RankData};
use crate::backend::{Cpu, dispatch};
use crate::kernel::rarely;

#[inline(always)]
pub fn select1<L: Layout>(layout: &L, cpu: Cpu, index: usize) -> Option<usize> {
    dispatch!(cpu, for L, [Avx512, Avx2, Popcnt], |kernel| layout.select1(kernel, index))
}

#[inline(always)]
pub fn select0<R: RankData>(layout: &R, cpu: Cpu, index: usize) -> Option<usize> {
    dispatch!(cpu, for R, [Avx512, Avx2, Popcnt], |kernel| layout.select0(kernel, index))
}

#[inline]
pub fn select(layout: &impl RankData, cpu: Cpu, digit: bool, index: usize) -> Option<usize> {
    if digit { select1(layout, cpu, index) } else { select0(layout, cpu, index) }
}

pub fn one_by_one(
    select: &dyn Fn(usize) -> Option<usize>,
    indexes: &[usize],
    answers: &mut [Option<usize>],
) {
    answers.iter_mut().zip(indexes).for_each(|(answer, &index)| *answer = select(index));
}

#[inline(always)]
pub fn rank1(layout: &impl RankData, cpu: Cpu, position: usize) -> usize {
    if position >= layout.counts().len {
        rarely();
        return layout.counts().ones;
    }
    // SAFETY: the position is less than the length.
    unsafe { rank1_unchecked(layout, cpu, position) }
}

/// Past the end the bit is zero.
#[inline]
pub fn rank_clamped<A: RankAnswer>(layout: &impl RankData, cpu: Cpu, position: usize) -> A {
    // SAFETY: the position is at most the length.
    let (bit, rank) = unsafe { rank1_called(layout, cpu, position.min(layout.counts().len)) };
    A::new(bit, rank)
}

/// # Safety
/// `position` must be at most the length.
#[inline(always)]
pub unsafe fn rank1_unchecked<R: RankData, A: RankAnswer>(
    layout: &R,
    cpu: Cpu,
    position: usize,
) -> A {
    if const { R::INLINES_RANK } {
        dispatch!(
            cpu,
            [InlineAvx2],
            // SAFETY: the caller's promise is the same.
            |kernel| unsafe { layout.rank_unchecked(kernel, position) },
            // SAFETY: the caller's promise is the same.
            else unsafe { rank1_without_avx2(layout, cpu, position) }
        )
    } else {
        // SAFETY: the caller's promise is the same.
        unsafe { rank1_called(layout, cpu, position) }
    }
}

/// # Safety
/// `position` must be at most the length.
#[inline(always)]
pub unsafe fn rank1_called<R: RankData, A: RankAnswer>(layout: &R, cpu: Cpu, position: usize) -> A {
    // SAFETY: the caller's promise is the same.
    dispatch!(cpu, for R, [Avx512, Avx2, Popcnt], |kernel| unsafe {
        layout.rank_unchecked(kernel, position)
    })
}

/// On x86-64 this is rare, and kept out of the caller's loop.
///
/// # Safety
/// `position` must be at most the length.
#[cfg_attr(x86_kernels, cold, inline(never))]
#[cfg_attr(not(x86_kernels), inline(always))]
unsafe fn rank1_without_avx2<A: RankAnswer>(
    layout: &impl RankData,
    cpu: Cpu,
    position: usize,
) -> A {
    // SAFETY: the caller's promise is the same.
    dispatch!(cpu, [Popcnt], |kernel| unsafe { layout.rank_unchecked(kernel, position) })
}
