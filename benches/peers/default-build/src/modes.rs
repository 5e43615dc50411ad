//! The ways to run queries, the same for every Rust contestant.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
pub enum Operation {
    Rank1,
    Select1,
    Select0,
    Count,
    Locate,
    Successor,
    Predecessor,
    /// Over every one or number, whatever the arguments.
    Iterate,
    Get,
    Quantile,
    CountRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
pub enum Mode {
    Loop,
    Chain,
    Batch,
    /// Through an iterator such as `rank1_each`.
    Each,
}

const BATCH: usize = 4096;

pub trait Answer: Copy + Default {
    fn number(self) -> usize;
}

impl Answer for usize {
    fn number(self) -> usize {
        self
    }
}

impl Answer for Option<usize> {
    fn number(self) -> usize {
        self.unwrap_or(0)
    }
}

/// The sum of the answers. A chain adds the last answer's lowest bit to each argument.
#[inline(never)]
pub fn run<A: Answer>(
    mode: Mode,
    arguments: &[usize],
    single: impl Fn(usize) -> A,
    batch: impl Fn(&[usize], &mut [A]),
) -> usize {
    let mut sum = 0usize;
    match mode {
        Mode::Loop => {
            for &argument in arguments {
                sum = sum.wrapping_add(single(argument).number());
            }
        }
        Mode::Chain => {
            let mut last = 0;
            for &argument in arguments {
                last = single(argument + (last & 1)).number();
                sum = sum.wrapping_add(last);
            }
        }
        Mode::Batch | Mode::Each => {
            let mut answers = [A::default(); BATCH];
            for arguments in arguments.chunks(BATCH) {
                let answers = &mut answers[..arguments.len()];
                batch(arguments, answers);
                sum = answers.iter().fold(sum, |sum, answer| sum.wrapping_add(answer.number()));
            }
        }
    }
    sum
}

/// Takes the answers in a `for` loop, as most users would.
#[inline(always)]
pub fn sum<A: Answer>(answers: impl Iterator<Item = A>) -> usize {
    let mut sum = 0usize;
    for answer in answers {
        sum = sum.wrapping_add(answer.number());
    }
    sum
}
