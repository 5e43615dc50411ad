//! Works on batches in parallel, and writes their output in their order.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

/// A batch waits for its turn once it has written this many pieces of this size.
const WAITING_PIECES: usize = 64;
const PIECE_BYTES: usize = 1 << 16;

type Piece = anyhow::Result<Vec<u8>>;

struct Pieces<'a>(&'a SyncSender<Piece>);

impl Write for Pieces<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(Ok(bytes.into())).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Ordered<'a, 'scope> {
    scope: &'a rayon::ScopeFifo<'scope>,
    pending: VecDeque<Receiver<Piece>>,
    out: &'a mut dyn Write,
}

/// Runs `feed`, which hands out the work. What came before a failure of its own is still written.
pub fn run<'scope, T>(
    out: &mut dyn Write,
    feed: impl FnOnce(&mut Ordered<'_, 'scope>) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    // Batches start in their order, so the one whose turn it is never waits for a thread.
    rayon::in_place_scope_fifo(|scope| {
        let mut ordered = Ordered { scope, pending: VecDeque::new(), out };
        let fed = feed(&mut ordered);
        ordered.write_until(0).and(fed)
    })
}

impl<'scope> Ordered<'_, 'scope> {
    fn write_until(&mut self, pending: usize) -> anyhow::Result<()> {
        while self.pending.len() > pending {
            let mut pieces = self.pending.pop_front().into_iter().flatten();
            pieces
                .try_for_each(|piece| anyhow::Ok(self.out.write_all(&piece?)?))
                .inspect_err(|_| self.pending.clear())?;
        }
        Ok(())
    }

    /// Waits while each thread has two batches, which bounds the memory.
    pub fn add(
        &mut self,
        work: impl FnOnce(&mut dyn Write) -> anyhow::Result<()> + Send + 'scope,
    ) -> anyhow::Result<()> {
        let threads = rayon::current_num_threads();
        if threads == 1 {
            return work(self.out);
        }
        let (sender, receiver) = sync_channel(WAITING_PIECES);
        self.scope.spawn_fifo(move |_| {
            let mut out = BufWriter::with_capacity(PIECE_BYTES, Pieces(&sender));
            if let Err(error) = work(&mut out).and(out.flush().map_err(Into::into)) {
                // If nobody listens, an earlier batch has failed.
                let _ = sender.send(Err(error));
            }
        });
        self.pending.push_back(receiver);
        self.write_until(2 * threads)
    }
}
