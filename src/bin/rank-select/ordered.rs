//! Works on batches in parallel, and writes their output in their order.

use std::collections::VecDeque;
use std::io::Write;
use std::sync::mpsc::{Receiver, sync_channel};

type Output = anyhow::Result<Vec<u8>>;

pub struct Ordered<'a, 'scope> {
    scope: &'a rayon::Scope<'scope>,
    pending: VecDeque<Receiver<Output>>,
    out: &'a mut dyn Write,
}

/// Runs `feed`, which hands out the work. What came before a failure of its own is still written.
pub fn run<'scope>(
    out: &mut dyn Write,
    feed: impl FnOnce(&mut Ordered<'_, 'scope>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    rayon::in_place_scope(|scope| {
        let mut ordered = Ordered { scope, pending: VecDeque::new(), out };
        let fed = feed(&mut ordered);
        ordered.write_until(0).and(fed)
    })
}

impl<'scope> Ordered<'_, 'scope> {
    fn write_until(&mut self, pending: usize) -> anyhow::Result<()> {
        while self.pending.len() > pending {
            let next = self.pending.pop_front().expect("one is pending").recv()?;
            next.and_then(|output| Ok(self.out.write_all(&output)?))
                .inspect_err(|_| self.pending.clear())?;
        }
        Ok(())
    }

    /// Waits while each thread has two batches, which bounds the memory.
    pub fn add(&mut self, work: impl FnOnce() -> Output + Send + 'scope) -> anyhow::Result<()> {
        let threads = rayon::current_num_threads();
        if threads == 1 {
            return Ok(self.out.write_all(&work()?)?);
        }
        let (sender, receiver) = sync_channel(1);
        self.scope.spawn(move |_| drop(sender.send(work())));
        self.pending.push_back(receiver);
        self.write_until(2 * threads)
    }
}
