//! Checks of one variant on bits that the fuzzer chooses.

use rank_select::borrowed::{Saved, View};
use rank_select::{Backend, RankSelect};

use crate::common::{Naive, exercise};

/// Each pair of bytes is a literal byte or a run, so that short inputs reach every encoding.
pub fn bits(data: &[u8]) -> Naive {
    let piece = |&[kind, value]: &[u8; 2]| -> Vec<bool> {
        match kind % 4 {
            0 | 1 => vec![kind % 2 == 1; usize::from(value) << (kind / 4 % 5)],
            _ => (0..8).map(|bit| (value >> bit) & 1 == 1).collect(),
        }
    };
    Naive::new(data.as_chunks().0.iter().flat_map(piece).take(40_000))
}

/// Compares a variant with the oracle, on every back end.
pub fn check<V: RankSelect>(naive: &Naive) {
    let built: V = naive.build();
    let arguments: Vec<_> =
        (0..naive.len() + 2).step_by(naive.len() / 64 + 1).chain([naive.len()]).collect();
    let (mut ranks, mut ones) = (vec![0; arguments.len()], vec![None; arguments.len()]);
    for backend in Backend::available() {
        let v = built.clone().with_backend(backend).unwrap();
        assert_eq!(v.to_words(), naive.words);
        v.rank1_batch(&arguments, &mut ranks);
        v.select1_batch(&arguments, &mut ones);
        for (slot, &i) in arguments.iter().enumerate() {
            assert_eq!((ranks[slot], ones[slot]), (naive.rank(true, i), naive.select(true, i)));
            assert_eq!(v.get_rank1(i), naive.bits.get(i).map(|&bit| (bit, ranks[slot])));
            assert_eq!(v.select0(i), naive.select(false, i));
        }
    }
}

/// Checks the bits that `data` ends with. Its start then changes up to 16 bytes of their file, which
/// must still take every query.
pub fn check_and_forge<V: RankSelect + Saved>(data: &[u8]) {
    let Some((changes, rest)) = data.split_at_checked(3 * 16) else { return };
    let naive = bits(rest);
    check::<V>(&naive);
    let mut file = naive.build::<V>().to_bytes();
    for &[low, high, change] in changes.as_chunks().0 {
        let place = usize::from(u16::from_le_bytes([low, high]));
        file.get_mut(place).into_iter().for_each(|byte| *byte ^= change);
    }
    if let Ok(view) = View::<V>::new(&file) {
        exercise::vector(V::clone(&view));
    }
}
