//! Single queries, each under its own dispatch. They are generic over the layout alone, so all of
//! their callers share one copy for each kernel.

use super::{Layout, RankAnswer, RankData};
use crate::backend::{Cpu, dispatch};
use crate::kernel::rarely;

/// Runs a single query: inlined into its caller if the layout asks for that, and else as a call.
macro_rules! dispatch_single {
    ($cpu:expr, for $layout:ty, inlined: $is_inlined:expr, |$kernel:ident| $body:expr) => {
        if const { $is_inlined } {
            dispatch!($cpu, [InlineAvx2], |$kernel| $body, else {
                without_avx2(move || dispatch!($cpu, [Popcnt], |$kernel| $body))
            })
        } else if const { cfg!(all(unoptimised, x86_kernels)) } {
            dispatch!($cpu, [Shallow], |$kernel| $body)
        } else {
            dispatch!($cpu, for $layout, [Avx512, Avx2, Popcnt], |$kernel| $body)
        }
    };
}

#[inline(always)]
pub fn select1<L: Layout>(layout: &L, cpu: Cpu, index: usize) -> Option<usize> {
    dispatch_single!(cpu, for L, inlined: L::INLINES_SELECT, |kernel| layout.select1(kernel, index))
}

#[inline(always)]
pub fn select0<R: RankData>(layout: &R, cpu: Cpu, index: usize) -> Option<usize> {
    dispatch_single!(cpu, for R, inlined: R::INLINES_SELECT, |kernel| layout.select0(kernel, index))
}

#[inline]
pub fn select(layout: &impl RankData, cpu: Cpu, digit: bool, index: usize) -> Option<usize> {
    if digit { select1(layout, cpu, index) } else { select0(layout, cpu, index) }
}

/// A batch as single calls.
#[inline(never)]
pub fn one_by_one<T: Copy, A>(query: &impl Fn(T) -> A, arguments: &[T], answers: &mut [A]) {
    for (answer, &argument) in answers.iter_mut().zip(arguments) {
        *answer = query(argument);
    }
}

/// Past the end the bit is zero.
#[inline(always)]
pub fn rank1<R: RankData, A: RankAnswer>(layout: &R, cpu: Cpu, position: usize) -> A {
    let counts = layout.counts();
    if position >= counts.len {
        rarely();
        return A::new(false, counts.ones);
    }
    // SAFETY: the position is less than the length.
    unsafe { rank1_unchecked(layout, cpu, position) }
}

/// # Safety
/// `position` must be at most the length.
#[inline(always)]
pub unsafe fn rank1_unchecked<R: RankData, A: RankAnswer>(
    layout: &R,
    cpu: Cpu,
    position: usize,
) -> A {
    dispatch_single!(cpu, for R, inlined: R::INLINES_RANK, |kernel| {
        // SAFETY: the caller's promise is the same.
        unsafe { layout.rank1_unchecked(kernel, position) }
    })
}

/// On x86-64 this is rare, and kept out of the caller's loop.
#[cfg_attr(x86_kernels, cold, inline(never))]
#[cfg_attr(not(x86_kernels), inline(always))]
fn without_avx2<A>(query: impl FnOnce() -> A) -> A {
    query()
}
