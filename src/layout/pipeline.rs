//! A query as steps, each of which reads memory that the one before has located.
//!
//! A single call runs the steps back to back. A batch works in rounds: while it searches the
//! directory for one round it prefetches the next round's entries, and while it reads the blocks
//! of the round before, it prefetches this round's.

use core::mem::{self, MaybeUninit};
use core::num::NonZero;

pub struct Started<Q: Query> {
    /// Whether the directory has settled the answer, as it does for a mono-block.
    pub is_done: bool,
    pub answer: Q::Answer,
    pub job: Q::Job,
    pub decoder: usize,
}

impl<Q: Query> Started<Q> {
    #[inline(always)]
    pub fn done(answer: Q::Answer) -> Self {
        Self { is_done: true, answer, job: Q::Job::default(), decoder: 0 }
    }
}

pub trait Query: Copy {
    type Answer: Copy;
    type Probe: Copy;
    type Job: Copy + Default;
    /// The pieces of code that `finish` chooses from; at most [`MAX_DECODERS`].
    const DECODERS: usize;

    #[inline(always)]
    fn prefetch_probe(self, _argument: usize) {}

    /// Finds where in the directory to look.
    fn probe(self, argument: usize) -> Self::Probe;

    fn prefetch_start(self, probe: Self::Probe);

    /// Reads the directory.
    ///
    /// # Safety
    /// `probe` must be one that this query's [`Query::probe`] could give.
    unsafe fn start(self, probe: Self::Probe) -> Started<Self>;

    /// Lets a single call ask for its block while it waits for the directory.
    #[inline(always)]
    fn prefetch_guess(self, _probe: Self::Probe) {}

    fn prefetch_finish(self, job: Self::Job);

    /// Reads the block.
    fn finish(self, job: Self::Job, decoder: usize) -> Self::Answer;

    /// Returning early measures faster than branch-free code: it leaves room in the CPU's window
    /// for the queries that follow.
    #[inline(always)]
    fn answer(self, argument: usize) -> Self::Answer {
        let probe = self.probe(argument);
        if !cfg!(unoptimised) {
            self.prefetch_guess(probe);
        }
        // SAFETY: the probe is this query's.
        let Started { is_done, answer, job, decoder } = unsafe { self.start(probe) };
        if is_done { answer } else { self.finish(job, decoder) }
    }
}

/// The queries in a round. More of them share each mispredicted loop exit; fewer keep the memory
/// system more evenly busy. A round must take at least one memory latency.
const ROUND: usize = SlotMask::BITS as usize;

pub const MAX_DECODERS: usize = 3;

/// A bit for each slot of a round.
type SlotMask = u64;

/// Panics unless there is a place for each answer.
#[track_caller]
#[inline]
pub fn check_lengths(arguments: usize, answers: usize) {
    assert!(
        arguments == answers,
        "a batch needs slices of equal length, but got {arguments} queries and {answers} places for answers"
    );
}

/// The queries of one round that still need their blocks.
struct Round<Q: Query> {
    jobs: [MaybeUninit<Q::Job>; ROUND],
    /// The slots for each decoder. Only a slot whose job is written has a bit.
    waiting: [SlotMask; MAX_DECODERS],
}

impl<Q: Query> Round<Q> {
    /// Removes the first of `slots`, and returns it with its job.
    ///
    /// # Safety
    /// `slots` must be a part of `waiting`.
    #[inline(always)]
    unsafe fn pop(&self, slots: &mut SlotMask) -> Option<(usize, Q::Job)> {
        let slot = NonZero::new(*slots)?.trailing_zeros() as usize;
        *slots &= *slots - 1;
        // SAFETY: a waiting slot has its job written.
        Some((slot, unsafe { self.jobs[slot].assume_init() }))
    }

    /// Finishes one decoder's jobs, and with each prefetches for one of `next`'s. Prefetches that
    /// are spread out like this measure faster than bursts.
    ///
    /// # Safety
    /// `unfetched` must be a part of `next.waiting`.
    #[inline(always)]
    unsafe fn finish(
        &self,
        query: Q,
        decoder: usize,
        answers: &mut [Q::Answer],
        next: &Self,
        unfetched: &mut SlotMask,
    ) {
        let mut slots = self.waiting[decoder];
        // SAFETY: `slots` is a part of `waiting`.
        while let Some((slot, job)) = unsafe { self.pop(&mut slots) } {
            // SAFETY: the caller's promise.
            if let Some((_, next_job)) = unsafe { next.pop(unfetched) } {
                query.prefetch_finish(next_job);
            }
            answers[slot] = query.finish(job, decoder);
        }
    }
}

/// Below this many queries, filling and draining a pipeline costs more than it saves.
pub const SHORTEST_PIPELINED: usize = 16;

/// `dispatch!` for a body in rounds, which are long to compile. AVX-512 gains too little in them to
/// earn a copy, and so does AVX2 where it has lanes. An x86-64 CPU without POPCNT, or without AVX2
/// if the layout's constants are given at run time, makes the single calls in `else` instead. So does
/// a short batch, and one for which `skip_if` holds.
macro_rules! dispatch_rounds {
    (
        $cpu:expr, for $layout:ty, has_lanes: $has_lanes:expr, skip_if: $skips:expr,
        |$kernel:ident| $body:expr, else ($single:expr, $arguments:expr, $answers:expr)
    ) => {{
        let singly = |answers: &mut [_]| $crate::layout::single::one_by_one($single, $arguments, answers);
        if $arguments.len() < $crate::layout::pipeline::SHORTEST_PIPELINED || $skips {
            singly($answers)
        } else if const { !cfg!(x86_kernels) } {
            $crate::backend::dispatch!($cpu, [], |$kernel| $body)
        } else if const { <$layout as $crate::layout::Layout>::FIXED.is_none() } {
            $crate::backend::dispatch!($cpu, [Avx2], |$kernel| $body, else singly($answers))
        } else if const { $has_lanes } {
            $crate::backend::dispatch!($cpu, [Popcnt], |$kernel| $body, else singly($answers))
        } else {
            $crate::backend::dispatch!($cpu, [Avx2, Popcnt], |$kernel| $body, else singly($answers))
        }
    }};
}
pub(super) use dispatch_rounds;

/// Answers each argument in turn. The slices have equal lengths.
///
/// Each round's jobs are sorted by decoder into bit masks, so no branch depends on a block's
/// encoding, and mono-blocks cost no decoding at all.
#[inline(always)]
pub fn in_rounds<Q: Query>(query: Q, arguments: &[usize], answers: &mut [Q::Answer]) {
    const { assert!(Q::DECODERS <= MAX_DECODERS) };
    let mut probes = [const { MaybeUninit::uninit() }; ROUND];
    for (probe, &argument) in probes.iter_mut().zip(arguments).rev() {
        query.prefetch_start(*probe.write(query.probe(argument)));
    }

    let new_round =
        || Round::<Q> { jobs: [const { MaybeUninit::uninit() }; ROUND], waiting: [0; 3] };
    let (mut current, mut previous) = (&mut new_round(), &mut new_round());
    let mut previous_answers: &mut [Q::Answer] = &mut [];
    let mut rounds = answers[..arguments.len()].chunks_mut(ROUND);
    let mut later = arguments;
    loop {
        let answers = rounds.next().unwrap_or_default();
        later = &later[answers.len()..];
        // The slots that are not done, and those whose decoder is at least 1 and at least 2.
        let mut masks: [SlotMask; 3] = [0; 3];
        for slot in (0..answers.len().min(ROUND)).rev() {
            // SAFETY: the round before wrote a probe for each of this round's arguments.
            let started = unsafe { query.start(probes[slot].assume_init()) };
            if let Some(&next) = later.get(slot) {
                query.prefetch_probe(*later.get(slot + ROUND).unwrap_or(&next));
                query.prefetch_start(*probes[slot].write(query.probe(next)));
            }
            current.jobs[slot].write(started.job);
            answers[slot] = started.answer;
            let bits = [!started.is_done, started.decoder >= 1, started.decoder >= 2];
            for (mask, bit) in masks.iter_mut().zip(bits).take(Q::DECODERS) {
                *mask = (*mask << 1) | SlotMask::from(bit);
            }
        }
        let [open, from_1, from_2] = masks;
        current.waiting = [open & !from_1, open & from_1 & !from_2, open & from_2];

        let mut unfetched = open;
        // SAFETY: `unfetched` starts as all of `current.waiting`, and only loses bits.
        unsafe {
            // Unrolled by hand, so that each loop sees its decoder as a constant.
            previous.finish(query, 0, previous_answers, current, &mut unfetched);
            if const { Q::DECODERS > 1 } {
                previous.finish(query, 1, previous_answers, current, &mut unfetched);
            }
            if const { Q::DECODERS > 2 } {
                previous.finish(query, 2, previous_answers, current, &mut unfetched);
            }
            while let Some((_, job)) = current.pop(&mut unfetched) {
                query.prefetch_finish(job);
            }
        }
        if answers.is_empty() {
            return;
        }
        previous_answers = answers;
        mem::swap(&mut current, &mut previous);
    }
}

/// Answers each argument in turn, with each step some queries behind the one that prefetched for it.
/// Where every query takes the same steps, this has less to keep track of than rounds.
#[inline(always)]
pub fn in_steps<Q: Query>(query: Q, arguments: &[usize], answers: &mut [Q::Answer]) {
    const AHEAD: usize = 32;
    const { assert!(Q::DECODERS == 1) };
    let len = arguments.len().min(answers.len());
    let (mut probes, mut jobs) = ([const { MaybeUninit::uninit() }; AHEAD], [None; AHEAD]);
    for next in 0..len + 3 * AHEAD {
        let slot = next % AHEAD;
        if let Some(job) = jobs[slot]
            && let Some(answer) = answers[..len].get_mut(next.wrapping_sub(3 * AHEAD))
        {
            *answer = query.finish(job, 0);
        }
        if let Some(answer) = answers[..len].get_mut(next.wrapping_sub(2 * AHEAD)) {
            // SAFETY: this query's probe was written to the slot `AHEAD` queries ago.
            let started = unsafe { query.start(probes[slot].assume_init()) };
            jobs[slot] = (!started.is_done).then_some(started.job);
            match started.is_done {
                true => *answer = started.answer,
                false => query.prefetch_finish(started.job),
            }
        }
        if let Some(&argument) = arguments[..len].get(next.wrapping_sub(AHEAD)) {
            query.prefetch_start(*probes[slot].write(query.probe(argument)));
        }
        if let Some(&argument) = arguments[..len].get(next) {
            query.prefetch_probe(argument);
        }
    }
}

/// Turns the ones before each position into the zeros.
pub fn turn_to_zeros(len: usize, positions: &[usize], ranks: &mut [usize]) {
    for (rank, &position) in ranks.iter_mut().zip(positions) {
        *rank = position.min(len).wrapping_sub(*rank);
    }
}
