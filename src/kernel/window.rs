//! A search among 16 short ranks. SSE2 does it, which every x86-64 CPU has, so it needs no kernel.

use super::EntryTarget;

pub const ENTRIES: usize = 16;

/// The first entry that starts past the target, or 16. Any bytes may follow that entry.
#[cfg(x86_kernels)]
#[inline(always)]
pub fn first_past(entries: &[u8; 2 * ENTRIES], search: EntryTarget) -> usize {
    use core::arch::x86_64::*;

    // SAFETY: the target has SSE2, and each load lies in the array.
    unsafe {
        let (entries, target) =
            (entries.as_ptr().cast::<__m128i>(), _mm_set1_epi16(search.target as i16));
        let (low, high) = (_mm_loadu_si128(entries), _mm_loadu_si128(entries.add(1)));
        let (low, high) = if search.digit {
            (_mm_sub_epi16(target, low), _mm_sub_epi16(target, high))
        } else {
            let bits = _mm_set1_epi16(search.block_bits as i16);
            let starts = _mm_mullo_epi16(_mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7), bits);
            let later_starts = _mm_add_epi16(starts, _mm_slli_epi16::<3>(bits));
            (
                _mm_add_epi16(_mm_sub_epi16(target, starts), low),
                _mm_add_epi16(_mm_sub_epi16(target, later_starts), high),
            )
        };
        (_mm_movemask_epi8(_mm_packs_epi16(low, high)) | (1 << ENTRIES)).trailing_zeros() as usize
    }
}

#[cfg(not(x86_kernels))]
pub use portable_first_past as first_past;

#[cfg(any(not(x86_kernels), test))]
#[inline(always)]
pub fn portable_first_past(entries: &[u8; 2 * ENTRIES], search: EntryTarget) -> usize {
    let mut past = 1u32 << ENTRIES;
    for (index, &entry) in entries.as_chunks().0.iter().enumerate() {
        past |= u32::from(!search.is_at_most(index, u16::from_le_bytes(entry))) << index;
    }
    past.trailing_zeros() as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_find_the_first_entry_past_the_target() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for (first, digit) in (0..2000).map(|round| (round * 97, round % 2 == 0)) {
            let mut ones = [first; ENTRIES];
            (1..ENTRIES).for_each(|at| ones[at] = ones[at - 1] + rng.usize(..=128));
            let before = |at: usize| if digit { ones[at] } else { (1 << 20) + at * 128 - ones[at] };
            let target = (before(0) + rng.usize(..1300)).saturating_sub(100);
            let expected = (0..ENTRIES).take_while(|&at| before(at) <= target).count();
            let entries = bytemuck::cast(ones.map(|ones| (ones as u16).to_le_bytes()));
            let search =
                EntryTarget { entry_bytes: 2, block_bits: 128, digit, target: target as u16 };
            assert_eq!(
                [first_past(&entries, search), portable_first_past(&entries, search)],
                [expected; 2]
            );
        }
    }
}
