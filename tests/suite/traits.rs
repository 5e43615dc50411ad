//! `BitVector`, on our types and on one that has only the required methods.

use std::sync::Arc;

use rank_select::borrowed::{Slice, View};
use rank_select::presets::{Mid, Midpe};
use rank_select::traits::BitVector;
use rank_select::{Backend, RankSelect};

use crate::common::{Naive, patchwork};

struct Minimal(Naive);

impl BitVector for Minimal {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn rank1(&self, position: usize) -> usize {
        self.0.rank(true, position)
    }

    fn select1(&self, index: usize) -> Option<usize> {
        self.0.select(true, index)
    }

    fn select0(&self, index: usize) -> Option<usize> {
        self.0.select(false, index)
    }
}

#[track_caller]
pub fn check(v: &dyn BitVector, naive: &Naive) {
    let [zeros, ones] = &naive.positions;
    assert_eq!((v.len(), v.is_empty()), (naive.len(), naive.bits.is_empty()));
    assert_eq!((v.count_zeros(), v.count_ones()), (zeros.len(), ones.len()));
    let arguments: Vec<_> = (0..naive.len() + 2).chain([usize::MAX - 1, usize::MAX]).collect();
    let [mut ranks0, mut ranks1] = [(); 2].map(|()| vec![0; arguments.len()]);
    let [mut selects0, mut selects1] = [(); 2].map(|()| vec![None; arguments.len()]);
    v.rank0_batch(&arguments, &mut ranks0);
    v.rank1_batch(&arguments, &mut ranks1);
    v.select0_batch(&arguments, &mut selects0);
    v.select1_batch(&arguments, &mut selects1);
    for (slot, &i) in arguments.iter().enumerate() {
        let ranks = [false, true].map(|digit| naive.rank(digit, i));
        let selects = [false, true].map(|digit| naive.select(digit, i));
        assert_eq!([[v.rank0(i), v.rank1(i)], [ranks0[slot], ranks1[slot]]], [ranks; 2]);
        assert_eq!([[v.select0(i), v.select1(i)], [selects0[slot], selects1[slot]]], [selects; 2]);
        let after = [zeros.get(ranks[0]).copied(), ones.get(ranks[1]).copied()];
        let before =
            [zeros, ones].map(|all| all[..all.partition_point(|&at| at <= i)].last().copied());
        assert_eq!([v.successor0(i), v.successor1(i)], after);
        assert_eq!([v.predecessor0(i), v.predecessor1(i)], before);
        assert_eq!(v.get(i), naive.bits.get(i).copied());
    }
    assert!(v.iter_ones().eq(ones.iter().copied()) && v.iter_ones().len() == ones.len());
    assert!(v.iter_ones().rev().eq(ones.iter().rev().copied()));
}

fn check_struct<V: RankSelect + BitVector>() {
    let naive = Naive::new(patchwork(3, 9000));
    check(&naive.build::<V>(), &naive);
}

#[test]
fn every_variant_and_every_pointer_answers() {
    for_each_variant!(check_struct());
    for bits in [vec![], patchwork(1, 5000)] {
        let naive = &Naive::new(bits.clone());
        let (v, minimal) = (naive.build::<Midpe>(), Minimal(Naive::new(bits)));
        check(&minimal, naive);
        check(&&minimal, naive);
        check(&View::<Midpe>::new(&v.to_bytes()).unwrap(), naive);
        #[cfg(feature = "matrix")]
        check(&rank_select::any::AnyVector::from_bytes(&v.to_bytes()).unwrap(), naive);
        check(&(Box::new(v.clone()) as Box<dyn BitVector>), naive);
        check(&Arc::new(v), naive);
    }
}

#[test]
fn a_slice_answers_as_its_own_bits_do() {
    let bits = patchwork(2, 6000);
    let (v, minimal) = (bits.iter().copied().collect::<Mid>(), Minimal(Naive::new(bits.clone())));
    for (start, end) in
        [(0, 6000), (0, 0), (777, 778), (1000, 4321), (5990, 7000), (9000, usize::MAX), (50, 7)]
    {
        let part = Naive::new(bits.iter().copied().take(end).skip(start));
        check(&Slice::new(&v, start..end), &part);
        check(&Slice::<dyn BitVector>::new(&minimal, start..end), &part);
    }
    let outer = Slice::new(&v, 100..);
    check(&Slice::new(&outer, 5..=2999), &Naive::new(bits[105..3100].iter().copied()));
}

#[test]
fn a_back_end_parses_from_its_name() {
    for backend in
        [Backend::Portable, Backend::Popcnt, Backend::Avx2, Backend::Avx512, Backend::Neon]
    {
        assert_eq!(backend.to_string().parse().ok(), Some(backend));
    }
    assert!("sse".parse::<Backend>().unwrap_err().to_string().contains("avx512"));
}

#[cfg(feature = "matrix")]
#[test]
fn wavelet_structures_of_a_run_time_variant_equal_the_typed_ones() {
    use rank_select::any::{AnyWaveletMatrix, AnyWaveletTree};
    use rank_select::borrowed::View;
    use rank_select::wavelet::{Shape, WaveletMatrix, WaveletTree};
    use rank_select::{Backend, presets};

    let rng = &mut fastrand::Rng::with_seed(1);
    let text: Vec<u8> = (0..5000).map(|at| rng.u8(..=(at / 40) as u8)).collect();
    let typed = (
        WaveletTree::<presets::Midpe>::new(&text, Shape::Shallow).unwrap().to_bytes(),
        WaveletMatrix::<presets::Midpe>::new(&text).unwrap().to_bytes(),
    );
    assert!(AnyWaveletTree::new("midpe", &text, Shape::Shallow).unwrap().to_bytes() == typed.0);
    assert!(AnyWaveletMatrix::new("midpe", &text).unwrap().to_bytes() == typed.1);
    let owned = (*View::<AnyWaveletMatrix>::new(&typed.1).unwrap()).clone();
    assert!(AnyWaveletTree::from_bytes(&typed.1).is_err());
    drop(typed);
    assert!(owned.iter().eq(text.iter().map(|&symbol| u64::from(symbol))));
    assert!(AnyWaveletMatrix::new("bch,l=128,thr=4096,select_only", &text).is_err());

    macro_rules! check {
        ($wavelet:expr) => {
            for backend in Backend::available() {
                let own = $wavelet.unwrap().with_backend(backend).unwrap();
                assert_eq!(own.backend(), backend);
                let symbols = own.iter().rev().map(|symbol| u8::try_from(symbol).unwrap());
                assert!(symbols.eq(text.iter().rev().copied()));
                for at in (0..text.len()).step_by(37) {
                    let before = text[..at].iter().filter(|&&other| other == text[at]).count();
                    let symbol = own.get(at).unwrap();
                    assert_eq!(
                        (own.rank(symbol, at), own.select(symbol, before)),
                        (before, Some(at))
                    );
                    assert_eq!(own.count_range(0..at, symbol..=symbol), before);
                    assert_eq!(
                        own.quantile(0..at, 0),
                        text[..at].iter().min().map(|&least| least.into())
                    );
                }
            }
        };
    }
    for spec in ["plain", "entropy", "runs", "cf,k=32", "mpe2,l=128,thr=4096"] {
        check!(AnyWaveletTree::new(spec, &text, Shape::Huffman));
        check!(AnyWaveletMatrix::new(spec, &text));
    }
}
