//! Compares an iterator with a slice, under random mixes of steps and jumps from both ends.

use std::fmt::Debug;

use fastrand::Rng;

pub fn check<T: PartialEq + Debug + Copy, I>(new: impl Fn() -> I, expected: &[T], seed: u64)
where
    I: ExactSizeIterator<Item = T> + DoubleEndedIterator,
{
    let rng = &mut Rng::with_seed(seed);
    for _ in 0..6 {
        let (mut own, mut slice) = (new(), expected.iter().copied());
        for _ in 0..rng.usize(..10) {
            let (is_back, scale) = (rng.u8(..3) == 0, rng.u32(..12));
            let skipped = [0, 0, 1, 15, 16, rng.usize(..=1 << scale)][rng.usize(..6)];
            let steps = 1 << rng.u32(..11);
            for _ in 0..rng.usize(..=steps) {
                match (is_back, skipped) {
                    (false, 0) => assert_eq!(own.next(), slice.next()),
                    (true, 0) => assert_eq!(own.next_back(), slice.next_back()),
                    (false, _) => assert_eq!(own.nth(skipped), slice.nth(skipped)),
                    (true, _) => assert_eq!(own.nth_back(skipped), slice.nth_back(skipped)),
                }
            }
            assert_eq!(own.len(), slice.len());
        }
        own.for_each(|item| assert_eq!(Some(item), slice.next()));
        assert_eq!(slice.next(), None);
    }
}
