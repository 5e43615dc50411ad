//! A query as steps, each of which reads memory that the one before has located.
//!
//! A single call runs the steps back to back. A batch works in rounds: while it searches the
//! directory for one round it prefetches the next round's entries, and while it reads the blocks
//! of the round before, it prefetches this round's.

use core::mem::{self, MaybeUninit};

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
    type Found: Copy;
    type Job: Copy + Default;
    /// At most 3.
    const DECODERS: usize;

    #[inline(always)]
    fn prefetch_probe(self, _argument: usize) {}

    /// Finds where in the directory to look.
    fn probe(self, argument: usize) -> Self::Probe;

    fn prefetch_find(self, probe: Self::Probe);

    /// Finds the block.
    ///
    /// # Safety
    /// `probe` must be one that this query's [`Query::probe`] could give.
    unsafe fn find(self, probe: Self::Probe) -> Self::Found;

    /// Reads the block's entry. A batch takes the job from a second call, and only where it is
    /// needed; the compiler drops the unused half of each.
    ///
    /// # Safety
    /// `found` must come from this query's [`Query::find`].
    unsafe fn start(self, found: Self::Found) -> Started<Self>;

    fn prefetch_finish(self, job: Self::Job);

    /// Reads the block.
    fn finish(self, job: Self::Job, decoder: usize) -> Self::Answer;

    /// Returning early measures faster than branch-free code: it leaves room in the CPU's window
    /// for the queries that follow.
    ///
    /// # Safety
    /// As for [`Query::find`].
    #[inline(always)]
    unsafe fn answer_from(self, probe: Self::Probe) -> Self::Answer {
        // SAFETY: the caller's promise is the same.
        let Started { is_done, answer, job, decoder } = unsafe { self.start(self.find(probe)) };
        if is_done { answer } else { self.finish(job, decoder) }
    }

    #[inline(always)]
    fn answer(self, argument: usize) -> Self::Answer {
        // SAFETY: the probe is this query's.
        unsafe { self.answer_from(self.probe(argument)) }
    }
}

/// The queries in a round. More of them share each mispredicted loop exit; fewer keep the memory
/// system more evenly busy. A round must take at least one memory latency.
const ROUND: usize = 64;

/// A bit for each slot of a round.
type Slots = u64;

/// Panics unless there is a place for each answer.
#[track_caller]
#[inline]
pub fn check_lengths(arguments: usize, answers: usize) {
    assert!(arguments == answers, "a batch needs slices of equal length, but got {arguments} queries and {answers} places for answers");
}

/// The queries of one round that still need their blocks.
struct Round<Q: Query> {
    jobs: [MaybeUninit<Q::Job>; ROUND],
    /// The slots for each decoder.
    waiting: [Slots; 3],
}

/// The slots of a round whose jobs are still to be written and prefetched.
struct Unfetched<'a, Q: Query> {
    slots: Slots,
    found: &'a [MaybeUninit<Q::Found>; ROUND],
    jobs: &'a mut [MaybeUninit<Q::Job>; ROUND],
}

#[inline(always)]
fn pop(slots: &mut Slots) -> usize {
    let slot = slots.trailing_zeros() as usize;
    *slots &= *slots - 1;
    slot % ROUND
}

impl<Q: Query> Unfetched<'_, Q> {
    /// Returns whether a slot was left.
    ///
    /// # Safety
    /// Each of `slots` must have what `query` found.
    #[inline(always)]
    unsafe fn fetch_one(&mut self, query: Q) -> bool {
        if self.slots == 0 {
            return false;
        }
        let slot = pop(&mut self.slots);
        // SAFETY: the caller's promise.
        let job = unsafe { query.start(self.found[slot].assume_init()) }.job;
        query.prefetch_finish(job);
        self.jobs[slot].write(job);
        true
    }
}

impl<Q: Query> Round<Q> {
    /// Finishes one decoder's jobs, and with each fetches one of the next round's.
    ///
    /// # Safety
    /// Each waiting slot must have its job, and `next` must be fit for `fetch_one`.
    #[inline(always)]
    unsafe fn finish(&self, query: Q, decoder: usize, answers: &mut [Q::Answer], next: &mut Unfetched<Q>) {
        let mut slots = if decoder < Q::DECODERS { self.waiting[decoder] } else { 0 };
        while slots != 0 {
            let slot = pop(&mut slots);
            // SAFETY: the caller's promises.
            let job = unsafe {
                next.fetch_one(query);
                self.jobs[slot].assume_init()
            };
            answers[slot] = query.finish(job, decoder);
        }
    }
}

/// Answers each argument in turn. The slices have equal lengths.
///
/// Each round's jobs are sorted by decoder into bit masks, so no branch depends on a block's
/// encoding, and mono-blocks cost no decoding at all.
#[inline(always)]
pub fn batch<Q: Query>(query: Q, arguments: &[usize], answers: &mut [Q::Answer]) {
    let mut probes = [const { MaybeUninit::uninit() }; ROUND];
    for (probe, &argument) in probes.iter_mut().zip(arguments).rev() {
        query.prefetch_find(*probe.write(query.probe(argument)));
    }

    let mut found = [const { MaybeUninit::uninit() }; ROUND];
    let new_round = || Round::<Q> { jobs: [const { MaybeUninit::uninit() }; ROUND], waiting: [0; 3] };
    let (mut current, mut previous) = (&mut new_round(), &mut new_round());
    let mut previous_answers: &mut [Q::Answer] = &mut [];
    let mut rounds = answers[..arguments.len()].chunks_mut(ROUND);
    let mut later = arguments;
    let mut padded;
    loop {
        let answers = rounds.next().unwrap_or_default();
        later = &later[answers.len()..];
        let next: &[usize; ROUND] = match later.first_chunk() {
            Some(next) => next,
            None => {
                padded = [0; ROUND];
                padded[..later.len()].copy_from_slice(later);
                &padded
            }
        };
        let after_next = later.get(ROUND..).and_then(<[_]>::first_chunk).unwrap_or(next);

        // The slots that are not done, and those whose decoder is at least 1 and at least 2.
        let mut masks: [Slots; 3] = [0; 3];
        for slot in (0..answers.len().min(ROUND)).rev() {
            query.prefetch_probe(after_next[slot]);
            let next_probe = query.probe(next[slot]);
            query.prefetch_find(next_probe);
            // SAFETY: no round is longer than the one before, which wrote this probe.
            let started = unsafe {
                let probe = mem::replace(probes[slot].assume_init_mut(), next_probe);
                query.start(*found[slot].write(query.find(probe)))
            };
            answers[slot] = started.answer;
            let bits = [!started.is_done, started.decoder >= 1, started.decoder >= 2];
            for (mask, bit) in masks.iter_mut().zip(bits).take(Q::DECODERS) {
                *mask = (*mask << 1) | Slots::from(bit);
            }
        }
        let [open, from_1, from_2] = masks;
        current.waiting = [open & !from_1, open & from_1 & !from_2, open & from_2];

        let mut unfetched = Unfetched { slots: open, found: &found, jobs: &mut current.jobs };
        // SAFETY: each open slot was just found, and the round before fetched all of its own.
        unsafe {
            // Unrolled by hand, so that each loop sees its decoder as a constant.
            previous.finish(query, 0, previous_answers, &mut unfetched);
            previous.finish(query, 1, previous_answers, &mut unfetched);
            previous.finish(query, 2, previous_answers, &mut unfetched);
            while unfetched.fetch_one(query) {}
        }
        if answers.is_empty() {
            return;
        }
        previous_answers = answers;
        mem::swap(&mut current, &mut previous);
    }
}
