//! A contestant that is one closure, for the comparisons in which each has a single job.

use crate::Structure;
use crate::modes::{Mode, Operation};

struct Job<F>(usize, F);

impl<F: Fn(&[usize]) -> usize + Sync> Structure for Job<F> {
    fn bytes(&self) -> usize {
        self.0
    }

    fn run(&self, _: Operation, _: Mode, arguments: &[usize]) -> usize {
        self.1(arguments)
    }
}

/// `run` gives the sum of its answers to the arguments.
pub fn job(bytes: usize, run: impl Fn(&[usize]) -> usize + Sync + 'static) -> Box<dyn Structure> {
    Box::new(Job(bytes, run))
}

/// The sum of a query's answers, in a `for` loop.
#[inline(always)]
pub fn for_each<A: Copy>(arguments: &[A], query: impl Fn(A) -> usize) -> usize {
    let mut sum = 0usize;
    for &argument in arguments {
        sum = sum.wrapping_add(query(argument));
    }
    sum
}
