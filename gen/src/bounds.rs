//! The valid range of each parameter, derived from the widths of the headers' fields.

use crate::spec::Spec;

pub(crate) const BLOCK_BYTES: [usize; 4] = [32, 64, 128, 256];

/// A 2-byte rank difference reaches across 2^16 bits.
const MAX_SUPERBLOCK_BYTES: usize = (1 << 16) / 8;

/// The cap on `h` where no difference bounds it.
const MAX_BLOCKS_PER_SUPERBLOCK: usize = 1 << 16;

/// The cap on `thr` where no difference bounds it. A query scans up to this many bits.
const MAX_SPARSE_THRESHOLD: usize = 1 << 20;

/// Keeps a select table's superblock small enough to leave `thr` a useful range.
const MAX_TABLE_BLOCKS_PER_SUPERBLOCK: usize = 256;

/// The largest `thr` for a select table.
///
/// A dense block stores at most `thr - 1` bits, and an offset must reach past `h - 1` of them.
/// Sparse blocks are addressed by their number, so `l` needs only to stay within `thr`.
fn max_sparse_threshold(table: Spec) -> usize {
    let blocks_before_last = table.blocks_per_superblock - 1;
    if !table.variant.has_superblocks() || blocks_before_last == 0 {
        return MAX_SPARSE_THRESHOLD;
    }
    let max_offset = usize::from(u16::MAX >> table.variant.table_encoding_bits());
    max_offset / blocks_before_last * 8 + 1
}

/// The key at fault, and a message with its valid range.
pub(crate) fn check(spec: Spec) -> Result<(), (&'static str, String)> {
    let Spec { variant, block_bytes: k, blocks_per_superblock: h, .. } = spec;
    let name = variant.name();
    if !BLOCK_BYTES.contains(&k) {
        return Err(("k", format!("`k` must be 32, 64, 128 or 256, not {k}")));
    }
    let (max_h, context) = match (variant.has_superblocks(), spec.select_only) {
        (false, _) => (MAX_BLOCKS_PER_SUPERBLOCK, name.clone()),
        (true, true) => (MAX_TABLE_BLOCKS_PER_SUPERBLOCK, format!("{name}'s select table")),
        (true, false) => (MAX_SUPERBLOCK_BYTES / k, format!("{name} with k = {k}")),
    };
    if !h.is_power_of_two() || h > max_h {
        let message =
            format!("`h` must be a power of two from 1 to {max_h} for {context}, not {h}");
        return Err(("h", message));
    }
    let (Some(table), Some(part)) = (spec.table, spec.table_part()) else { return Ok(()) };
    let (l, thr, max) = (table.ones_per_block, table.sparse_threshold, max_sparse_threshold(part));
    let context = format!("{name} with h = {h}");
    if !(1..=max).contains(&l) {
        return Err(("l", format!("`l` must be from 1 to {max} for {context}, not {l}")));
    }
    if !(l..=max).contains(&thr) {
        let message = format!("`thr` must be from l = {l} to {max} for {context}, not {thr}");
        return Err(("thr", message));
    }
    Ok(())
}
