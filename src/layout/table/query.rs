//! `select1` over the paper's table.

use core::hint::select_unpredictable;

use super::{BASE_BYTES, POSITION_BYTES, Table, entry_bytes};
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES, Line, rarely};
use crate::layout::codec::chunks::{self, PAIR};
use crate::layout::codec::encoding;
use crate::layout::constants::{Constants, TableSizes};
use crate::layout::pipeline::{Query, Started};

mod decoder {
    pub const VERBATIM: usize = 0;
    pub const SPARSE: usize = 2;
}

#[derive(Clone, Copy)]
pub(super) struct Select<'a, G, K> {
    pub table: &'a Table<G>,
    pub kernel: K,
}

#[derive(Clone, Copy, Default)]
pub struct Job {
    index: usize,
    first_position: usize,
    /// Of a dense block, or of the one position wanted from a sparse block.
    offset: usize,
    /// The bits that a dense block stores.
    bits: u32,
    encoding: u8,
}

/// Selects in a dense block, whose lines `next_line` yields in order.
///
/// Most blocks have one line, and the directory tells so; then no branch waits for the block.
#[inline(always)]
fn scan(
    kernel: impl Kernel,
    bits: usize,
    mut index: usize,
    mut next_line: impl FnMut(usize) -> Line,
) -> usize {
    let mut start = 0;
    loop {
        let line = next_line(start / LINE_BITS);
        if start + LINE_BITS < bits
            && let Some(rest) = index.checked_sub(kernel.count_line(&line))
        {
            (start, index) = (start + LINE_BITS, rest);
            continue;
        }
        return start + kernel.select_in_line(&line, true, index);
    }
}

impl<G: Constants<TableSizes>, K: Kernel> Query for Select<'_, G, K> {
    type Answer = Option<usize>;
    type Probe = usize;
    type Job = Job;
    const DECODERS: usize = 3;

    #[inline(always)]
    fn probe(self, index: usize) -> usize {
        index
    }

    #[inline(always)]
    fn prefetch_start(self, index: usize) {
        let sizes = self.table.sizes.get();
        let block = index / sizes.ones_per_block;
        self.table.entries.prefetch_range(
            block.wrapping_mul(entry_bytes(sizes.wide)),
            entry_bytes(sizes.wide) + POSITION_BYTES,
        );
        if !sizes.wide {
            self.table
                .bases
                .prefetch((block / sizes.blocks_per_superblock).wrapping_mul(BASE_BYTES));
        }
    }

    #[inline(always)]
    unsafe fn start(self, index: usize) -> Started<Self> {
        let sizes = self.table.sizes.get();
        let table = self.table;
        if index >= table.counts.ones {
            rarely();
            return Started::done(None);
        }
        let (block, within) = (index / sizes.ones_per_block, index % sizes.ones_per_block);
        // SAFETY: `open` checked that this block's entry and the next exist.
        let field = |offset, len| unsafe {
            table.entries.read_unchecked(block * entry_bytes(sizes.wide) + offset, len) as u32
        };
        let first_position = table.position_wraps.widen(index - within, field(0, 4));
        let end = table
            .position_wraps
            .widen(index - within + sizes.ones_per_block, field(entry_bytes(sizes.wide), 4));
        let span = end.wrapping_sub(first_position);

        let (base, address) = if sizes.wide {
            (table.offset_wraps.widen(block, field(POSITION_BYTES, 4)), 0)
        } else {
            let superblock = block / sizes.blocks_per_superblock;
            // SAFETY: `open` checked that this superblock's base exists.
            let base = unsafe { table.bases.read_unchecked(superblock * BASE_BYTES, 4) as u32 };
            (table.offset_wraps.widen(superblock, base), field(POSITION_BYTES, 2))
        };
        let (place, encoding) = (
            (address & (0xffff >> sizes.encoding_bits)) as usize,
            (address >> (16 - sizes.encoding_bits)) as u8,
        );
        let positions_back = place
            .wrapping_mul(sizes.ones_per_block - 1)
            .wrapping_add(sizes.ones_per_block - within);
        let is_sparse = span > sizes.sparse_threshold;
        let offset = base.wrapping_add(select_unpredictable(
            is_sparse,
            positions_back.wrapping_mul(POSITION_BYTES).wrapping_neg(),
            place,
        ));
        let decoder = select_unpredictable(
            is_sparse,
            decoder::SPARSE,
            usize::from(encoding != encoding::VERBATIM),
        );
        Started {
            answer: Some(first_position.wrapping_add(within)),
            job: Job {
                index,
                first_position,
                offset,
                bits: span.saturating_sub(1) as u32,
                encoding,
            },
            is_done: (within == 0) | (span == sizes.ones_per_block),
            decoder,
        }
    }

    /// The bases are few enough to stay in cache, and two of them place a dense block within a line
    /// or so. Asking for that spares a single call one of its two waits for memory.
    #[inline(always)]
    fn prefetch_guess(self, index: usize) {
        let (sizes, table) = (self.table.sizes.get(), self.table);
        let ones = sizes.ones_per_block * sizes.blocks_per_superblock;
        let bases = table.bases.get((index / ones).wrapping_mul(BASE_BYTES)..);
        if let Some(&bases) = bases.and_then(|bases| bases.first_chunk()).filter(|_| !sizes.wide) {
            let bases = u64::from_le_bytes(bases);
            let (base, bytes) = (bases as u32, ((bases >> 32) as u32).wrapping_sub(bases as u32));
            let passed = (bytes as usize).wrapping_mul(index % ones) / ones;
            let guess = table.offset_wraps.widen(index / ones, base).wrapping_add(passed);
            table.data.prefetch_range_near(guess.wrapping_sub(LINE_BYTES), 3 * LINE_BYTES);
        }
    }

    #[inline(always)]
    fn prefetch_finish(self, job: Job) {
        let sizes = self.table.sizes.get();
        // One line of a dense block, after the two masks that such a block may have.
        self.table
            .data
            .prefetch_range(job.offset, LINE_BYTES + if sizes.encoding_bits == 0 { 0 } else { 8 });
    }

    #[inline(always)]
    fn finish(self, job: Job, decoder: usize) -> Option<usize> {
        let sizes = self.table.sizes.get();
        let (kernel, data) = (self.kernel, &self.table.data);
        if decoder == decoder::SPARSE {
            return Some(self.table.position_wraps.widen(job.index, data.word(job.offset) as u32));
        }
        let (bits, index) = (job.bits as usize, (job.index % sizes.ones_per_block).wrapping_sub(1));
        let at = |offset: usize| job.offset.wrapping_add(offset);
        let within = if sizes.encoding_bits == 0 || decoder == decoder::VERBATIM {
            scan(
                kernel,
                bits,
                index,
                #[inline(always)]
                |line| *data.array(at(line * LINE_BYTES)),
            )
        } else {
            const MASK_BYTES_PER_LINE: usize = LINE_BYTES / PAIR / 8;
            let mask_bytes = bits.div_ceil(PAIR * 8 * 8);
            let mut next_chunk = chunks::pair_header_bytes(job.encoding, mask_bytes);
            scan(
                kernel,
                bits,
                index,
                #[inline(always)]
                |line| {
                    let stored = u64::from(data.word(at(line * MASK_BYTES_PER_LINE)) as u32);
                    let values = chunks::values(
                        job.encoding,
                        data.word(at(mask_bytes + line * MASK_BYTES_PER_LINE)),
                    );
                    let chunks = data.array(at(next_chunk));
                    next_chunk += stored.count_ones() as usize * PAIR;
                    kernel.expand::<PAIR>(chunks, stored, values & !stored)
                },
            )
        };
        Some(job.first_position.wrapping_add(1 + within))
    }
}

#[cfg(feature = "matrix")]
impl<G: Constants<TableSizes>> crate::layout::Census for Table<G> {
    fn block_encodings(&self) -> impl Iterator<Item = &'static str> {
        let ones_per_block = self.sizes.get().ones_per_block;
        let query = Select { table: self, kernel: crate::kernel::Portable };
        (0..self.counts.ones).step_by(ones_per_block).map(move |first| {
            // SAFETY: every index is its own probe.
            let Started { job, decoder, .. } = unsafe { query.start(first) };
            match decoder {
                decoder::SPARSE => "sparse",
                _ if job.bits as usize == ones_per_block - 1 => "run of ones",
                _ => encoding::name(job.encoding),
            }
        })
    }
}
