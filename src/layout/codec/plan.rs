//! Each variant's rule for choosing a block's encoding, and the writing of that choice.

use super::chunks::{self, BYTE, PAIR};
use super::{encoding, list};
use crate::kernel::scalar;
use crate::layout::Variant;

/// How one block will be stored. A mono-block takes no bytes.
#[derive(Clone, Copy, Default)]
pub struct Plan {
    pub ones: u16,
    pub bytes: u16,
    pub encoding: u8,
}

/// The smallest of the candidates; the first of them on a tie.
#[inline(always)]
fn smallest(first: (u8, usize), others: [(u8, usize); 3]) -> (u8, usize) {
    others.into_iter().fold(first, |best, other| if other.1 < best.1 { other } else { best })
}

/// The encoding and the size that a mono-pair variant gives `bytes` bytes, which `padded` holds as
/// whole pairs. Other variants get them verbatim.
#[inline(always)]
pub fn choose_pairs(variant: Variant, padded: &[u8], bytes: usize) -> (u8, usize) {
    let verbatim = (encoding::VERBATIM, bytes);
    if !matches!(variant, Variant::Mpe1 | Variant::Mpe2 | Variant::Mpe3 | Variant::Cfc) {
        return verbatim;
    }
    let sizes @ [_, _, without_both] = chunks::sizes::<PAIR>(padded);
    let (best, limit) = match variant {
        Variant::Mpe1 => (without_both, bytes),
        // The paper's text says a half, but its authors' code reaches the sizes of this limit.
        Variant::Mpe3 => (smallest(verbatim, sizes), bytes * 4 / 5),
        _ => (smallest(verbatim, sizes), bytes),
    };
    if best.1 <= limit { best } else { verbatim }
}

#[inline(always)]
fn plan_each<const BLOCK_BYTES: usize>(variant: Variant, bytes: &[u8], plans: &mut [Plan]) {
    for (block, plan) in bytes.as_chunks::<BLOCK_BYTES>().0.iter().zip(plans) {
        let ones = scalar::count(block);
        let (encoding, bytes) = if ones.is_multiple_of(BLOCK_BYTES * 8) {
            (encoding::VERBATIM, 0)
        } else if variant == Variant::Mix {
            let best = smallest((encoding::VERBATIM, BLOCK_BYTES), chunks::sizes::<BYTE>(block));
            let list_bytes = list::size(BLOCK_BYTES, ones);
            if list_bytes < best.1 { (encoding::LIST, list_bytes) } else { best }
        } else {
            choose_pairs(variant, block, BLOCK_BYTES)
        };
        *plan = Plan { ones: ones as u16, bytes: bytes as u16, encoding };
    }
}

/// The bytes do not depend on the target, so a build ignores the structure's back end.
#[cfg_attr(x86_kernels, multiversion::multiversion(targets("x86_64+avx2+popcnt", "x86_64+popcnt")))]
pub fn plan_blocks(variant: Variant, block_bytes: usize, bytes: &[u8], plans: &mut [Plan]) {
    match block_bytes {
        32 => plan_each::<32>(variant, bytes, plans),
        64 => plan_each::<64>(variant, bytes, plans),
        128 => plan_each::<128>(variant, bytes, plans),
        _ => plan_each::<256>(variant, bytes, plans),
    }
}

/// `out` is zeroed and has the plans' total size.
pub fn write_blocks(
    variant: Variant,
    block_bytes: usize,
    bytes: &[u8],
    plans: &[Plan],
    mut out: &mut [u8],
) {
    for (block, plan) in
        bytes.chunks_exact(block_bytes).zip(plans).filter(|(_, plan)| plan.bytes != 0)
    {
        let place;
        (place, out) = out.split_at_mut(plan.bytes.into());
        match plan.encoding {
            encoding::VERBATIM => place.copy_from_slice(block),
            encoding::LIST => list::write(block, plan.ones.into(), place),
            other if variant == Variant::Mix => chunks::write::<BYTE>(block, other, place),
            other => chunks::write::<PAIR>(block, other, place),
        }
    }
}
