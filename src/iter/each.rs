//! Batches behind an iterator.

use core::iter::Fuse;
use core::mem::MaybeUninit;

/// The most arguments read ahead. Each batch fills and drains a pipeline, so fewer cost speed.
const AHEAD: usize = 1024;

/// The first batch is short, so that a caller who stops early wastes little.
const FIRST_AHEAD: usize = 64;

/// No call sees it, and its array comes last. So a loop can keep the other fields in registers.
#[repr(C)]
struct Each<I, S, F, A> {
    /// What answers each argument by itself, where a batch would gain nothing.
    single: Option<S>,
    arguments: Fuse<I>,
    batch: F,
    ahead: usize,
    next: usize,
    len: usize,
    /// Those before `len` are written, and from `next` on still to come. The rest cost nothing yet.
    answers: [MaybeUninit<A>; AHEAD],
}

/// Answers the arguments by `batch`, a bounded number at a time.
#[inline]
pub fn each<T, A: Copy + Default>(
    arguments: impl IntoIterator<Item = T>,
    batch: impl Fn(&[T], &mut [A]) + Copy,
) -> impl Iterator<Item = A> {
    each_or(None::<fn(T) -> A>, arguments, batch)
}

/// Answers the arguments by `batch`, unless there is a `single` query to call instead.
#[inline]
pub fn each_or<T, A: Copy + Default>(
    single: Option<impl Fn(T) -> A>,
    arguments: impl IntoIterator<Item = T>,
    batch: impl Fn(&[T], &mut [A]) + Copy,
) -> impl Iterator<Item = A> {
    Each {
        single,
        arguments: arguments.into_iter().fuse(),
        batch,
        ahead: FIRST_AHEAD,
        answers: [const { MaybeUninit::uninit() }; AHEAD],
        next: 0,
        len: 0,
    }
}

#[inline(never)]
fn answer<T, A: Copy + Default>(
    batch: impl Fn(&[T], &mut [A]),
    arguments: &[T],
    answers: &mut [MaybeUninit<A>],
) {
    if !answers.is_empty() {
        answers.fill(MaybeUninit::new(A::default()));
        // SAFETY: they are all written.
        batch(arguments, unsafe { &mut *(core::ptr::from_mut(answers) as *mut [A]) });
    }
}

impl<T, I: Iterator<Item = T>, S, F: Fn(&[T], &mut [A]) + Copy, A: Copy + Default>
    Each<I, S, F, A>
{
    /// Replaces the answers by the next ones, of which there may be none.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn refill(&mut self) {
        let mut arguments = [const { MaybeUninit::uninit() }; AHEAD];
        // A fold lets the compiler copy a slice's items in bulk.
        let len = self.arguments.by_ref().take(self.ahead.min(AHEAD)).fold(0, |len, argument| {
            arguments[len].write(argument);
            len + 1
        });
        let mut answers = [const { MaybeUninit::uninit() }; AHEAD];
        // SAFETY: the first `len` are written.
        let arguments = unsafe { core::slice::from_raw_parts(arguments.as_ptr().cast(), len) };
        answer(self.batch, arguments, &mut answers[..len]);
        self.answers[..len].copy_from_slice(&answers[..len]);
        (self.next, self.len, self.ahead) = (0, len, AHEAD.min(self.ahead * 4));
    }

    #[inline]
    fn ready(&self) -> &[A] {
        // SAFETY: the answers in `next..len` are written.
        unsafe {
            core::slice::from_raw_parts(
                self.answers.as_ptr().add(self.next).cast(),
                self.len - self.next,
            )
        }
    }
}

impl<T, I: Iterator<Item = T>, S: Fn(T) -> A, F: Fn(&[T], &mut [A]) + Copy, A: Copy + Default>
    Iterator for Each<I, S, F, A>
{
    type Item = A;

    #[inline(always)]
    fn next(&mut self) -> Option<A> {
        if let Some(single) = &self.single {
            return Some(single(self.arguments.next()?));
        }
        if self.next == self.len {
            self.refill();
        }
        let answer = *self.ready().first()?;
        self.next += 1;
        Some(answer)
    }

    /// It asks nothing for the arguments that it skips.
    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<A> {
        let passed = skipped.min(self.len - self.next);
        self.next += passed;
        if skipped > passed {
            self.arguments.nth(skipped - passed - 1)?;
            self.ahead = FIRST_AHEAD;
        }
        self.next()
    }

    #[inline]
    fn fold<B, G: FnMut(B, A) -> B>(mut self, mut folded: B, mut step: G) -> B {
        if let Some(single) = &self.single {
            return self.arguments.map(single).fold(folded, step);
        }
        loop {
            folded = self.ready().iter().copied().fold(folded, &mut step);
            self.refill();
            if self.len == 0 {
                return folded;
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((least, most), ready) = (self.arguments.size_hint(), self.ready().len());
        (least.saturating_add(ready), most.and_then(|most| most.checked_add(ready)))
    }
}
