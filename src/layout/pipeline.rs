//! A query as three steps, each of which reads memory that the one before has located.
//!
//! A single call runs the steps back to back. A batch keeps many queries in flight, prefetching
//! for each step well before it runs.

use core::mem::MaybeUninit;

/// The decoder of a query that `start` has answered.
pub const DONE: usize = usize::MAX;

const MAX_DECODERS: usize = 3;

pub struct Started<Q: Query> {
    /// Final if the decoder is [`DONE`].
    pub answer: Q::Answer,
    pub job: Q::Job,
    pub decoder: usize,
}

pub trait Query: Copy {
    type Answer: Copy;
    type Probe: Copy + Default;
    type Job: Copy;
    const DECODERS: usize;

    #[inline(always)]
    fn prefetch_probe(self, _argument: usize) {}

    /// Finds where in the directory to look.
    fn probe(self, argument: usize) -> Self::Probe;

    fn prefetch_start(self, probe: Self::Probe);

    /// Reads the directory.
    ///
    /// # Safety
    /// `probe` must come from this query's [`Query::probe`].
    unsafe fn start(self, probe: Self::Probe) -> Started<Self>;

    /// Must be cheap for a job that is done, and ask for no new line.
    fn prefetch_finish(self, job: Self::Job, decoder: usize);

    /// Reads the block.
    fn finish(self, job: Self::Job, decoder: usize) -> Self::Answer;

    #[inline(always)]
    fn answer(self, argument: usize) -> Self::Answer {
        // SAFETY: the probe is this query's.
        let Started { answer, job, decoder } = unsafe { self.start(self.probe(argument)) };
        if decoder == DONE { answer } else { self.finish(job, decoder) }
    }
}

/// How many queries ahead each step is prefetched. It must cover one memory latency.
const AHEAD: usize = 32;

/// The queries that are started before the previous such round is finished. A longer round pays
/// for fewer mispredicted loop exits; a shorter one keeps the memory system busy more evenly.
const ROUND: usize = 32;

/// Panics unless there is a place for each answer.
#[track_caller]
#[inline]
pub fn check_lengths(arguments: usize, answers: usize) {
    assert!(
        arguments == answers,
        "a batch needs slices of equal length, but got {arguments} queries and {answers} places for answers"
    );
}

/// Answers each argument in turn. The slices have equal lengths.
///
/// Each round's jobs are sorted by decoder into bit masks, so no branch depends on a block's
/// encoding, and mono-blocks cost no decoding at all.
#[inline(always)]
pub fn batch<Q: Query>(query: Q, arguments: &[usize], answers: &mut [Q::Answer]) {
    let Some(last) = arguments.len().checked_sub(1) else { return };
    let mut probes = [Q::Probe::default(); AHEAD];
    for (probe, &argument) in probes.iter_mut().zip(arguments) {
        *probe = query.probe(argument);
        query.prefetch_start(*probe);
    }

    let mut jobs = [[const { MaybeUninit::<Q::Job>::uninit() }; ROUND]; 2];
    let mut previous: (&mut [Q::Answer], _) = (&mut [], [0u64; MAX_DECODERS]);
    let mut rounds = answers[..=last].chunks_mut(ROUND);
    for round in 0..=arguments.len().div_ceil(ROUND) {
        let answers = rounds.next().unwrap_or_default();
        let mut waiting = [0u64; MAX_DECODERS];
        for (slot, (answer, job)) in answers.iter_mut().zip(&mut jobs[round % 2]).enumerate() {
            let index = round * ROUND + slot;
            let probe = probes[index % AHEAD];
            if let Some(&argument) = arguments.get(index + AHEAD) {
                query.prefetch_probe(arguments[last.min(index + 2 * AHEAD)]);
                let probe = query.probe(argument);
                query.prefetch_start(probe);
                probes[index % AHEAD] = probe;
            }
            // SAFETY: each index up to `last` had its probe stored `AHEAD` steps earlier.
            let started = unsafe { query.start(probe) };
            query.prefetch_finish(started.job, started.decoder);
            *answer = started.answer;
            job.write(started.job);
            for (decoder, waiting) in waiting.iter_mut().enumerate().take(Q::DECODERS) {
                *waiting |= u64::from(started.decoder == decoder) << slot;
            }
        }

        let (answers, waiting) = core::mem::replace(&mut previous, (answers, waiting));
        let jobs = &jobs[(round + 1) % 2];
        // Unrolled by hand, so that each loop sees its decoder as a constant.
        // SAFETY: the previous round set a bit only after writing that slot's job.
        unsafe {
            finish_all(query, 0, waiting[0], jobs, answers);
            finish_all(query, 1, waiting[1], jobs, answers);
            finish_all(query, 2, waiting[2], jobs, answers);
        }
    }
}

/// # Safety
/// Each bit of `waiting` must name an initialised job.
#[inline(always)]
unsafe fn finish_all<Q: Query>(
    query: Q,
    decoder: usize,
    mut waiting: u64,
    jobs: &[MaybeUninit<Q::Job>; ROUND],
    answers: &mut [Q::Answer],
) {
    while decoder < Q::DECODERS && waiting != 0 {
        let slot = waiting.trailing_zeros() as usize;
        waiting &= waiting - 1;
        // SAFETY: the caller vouches for the job.
        answers[slot] = query.finish(unsafe { jobs[slot % ROUND].assume_init() }, decoder);
    }
}
