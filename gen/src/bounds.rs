//! The valid range of each parameter, derived from the widths of the headers' fields.

use crate::spec::Spec;
use crate::variants::{Sizes, TableForm};

const BLOCK_BYTES: [usize; 4] = [32, 64, 128, 256];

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
fn max_sparse_threshold(blocks_per_superblock: usize, form: TableForm) -> usize {
    let blocks_before_last = blocks_per_superblock - 1;
    if form.wide || blocks_before_last == 0 {
        return MAX_SPARSE_THRESHOLD;
    }
    let max_offset = usize::from(u16::MAX >> form.encoding_bits);
    max_offset / blocks_before_last * 8 + 1
}

/// The key at fault, and a message with its valid range.
pub(crate) fn check(spec: Spec) -> Result<(), (&'static str, String)> {
    let Spec { variant, block_bytes: k, blocks_per_superblock: h, .. } = spec;
    let name = variant.name;
    if !variant.has_sizes() {
        return Ok(());
    }
    if variant.sizes() == Sizes::DefaultsOnly {
        for (key, value, only) in [("k", k, variant.defaults.0), ("h", h, variant.defaults.1)] {
            if value != only {
                return Err((key, format!("`{key}` must be {only} for {name}, not {value}")));
            }
        }
    }
    if !BLOCK_BYTES.contains(&k) {
        return Err(("k", format!("`k` must be 32, 64, 128 or 256, not {k}")));
    }
    let (max_h, context) = match variant.sizes() {
        Sizes::NoSuperblocks => (MAX_BLOCKS_PER_SUPERBLOCK, name.into()),
        _ if spec.select_only => {
            (MAX_TABLE_BLOCKS_PER_SUPERBLOCK, format!("{name}'s select table"))
        }
        _ => (MAX_SUPERBLOCK_BYTES / k, format!("{name} with k = {k}")),
    };
    if !h.is_power_of_two() || h > max_h {
        let message =
            format!("`h` must be a power of two from 1 to {max_h} for {context}, not {h}");
        return Err(("h", message));
    }
    let Some((table, table_h, form)) = spec.table_constants() else { return Ok(()) };
    let (l, thr) = (table.ones_per_block, table.sparse_threshold);
    let max = max_sparse_threshold(table_h, form);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bound_is_accepted_and_the_next_value_is_not() {
        for (template, bound, beyond) in [
            ("bch,k=32,h=N", 256, 512),
            ("mix,k=256,h=N", 32, 64),
            ("mid,k=N", 64, 128),
            ("midpe,h=N", 16, 32),
            ("cf,k=256,h=N", 65536, 131072),
            ("bch,h=N,l=1,thr=1,select_only", 256, 512),
            ("bch,l=128,thr=N", 34953, 34954),
            ("bch,h=256,l=2,thr=N,select_only", 2057, 2058),
            ("mpe1,l=128,thr=N", 17473, 17474),
            ("mpe2,l=128,thr=N", 8737, 8738),
            ("mpe3,l=N,thr=8737", 8737, 8738),
            ("mpe3,l=128,thr=N", 128, 127),
            ("basic,l=N,thr=9", 1, 0),
            ("basic,l=1,thr=N", 1 << 20, (1 << 20) + 1),
        ] {
            let parse = |value: usize| template.replace('N', &value.to_string()).parse::<Spec>();
            let spec = parse(bound).expect(template);
            assert_eq!(spec.to_string().parse(), Ok(spec));
            assert!(parse(beyond).unwrap_err().contains(&format!(" {bound}")), "{template}");
        }
    }
}
