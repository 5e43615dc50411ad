//! Structures inside the caller's bytes. AddressSanitizer sees any read of freed ones.

use std::fmt::Debug;

use rank_select::borrowed::{Saved, View};
use rank_select::presets::{Mid, Midpe, Mpe2H16L128Thr4096SelectOnly};
use rank_select::wavelet::{Shape, WaveletTree};
use rank_select::{Backend, Error, RankSelect};

use crate::common::{Naive, exercise, patchwork};

/// Opens `file` at each alignment, and returns clones that have outlived their bytes.
pub fn check_view<T: Saved + Clone + PartialEq + Debug>(built: &T, file: &[u8]) -> Vec<T> {
    for len in [0, 100, file.len() - 1] {
        assert!(matches!(View::<T>::new(&file[..len]), Err(Error::Damaged(_))));
    }
    let outlive = |offset: usize| {
        let mut bytes = [&vec![7; offset], file, &[7; 100][..offset]].concat();
        let view = View::<T>::new(&bytes[offset..]).unwrap();
        assert!(*view.clone() == *built && view.byte_len() == file.len());
        let clone = T::clone(&view);
        drop(view);
        bytes.fill(0xff);
        std::hint::black_box(bytes);
        clone
    };
    let clones: Vec<T> = [0, 1, 13, 64].map(outlive).into();
    assert!(clones.iter().all(|clone| clone == built));
    clones
}

fn check_vector<V: RankSelect>() {
    let naive = Naive::new(patchwork(6, 20_000));
    let built: V = naive.build();
    for clone in check_view(&built, &built.to_bytes()) {
        assert!(clone.iter_ones().eq(naive.positions[1].iter().copied()));
        exercise::vector(clone);
    }
}

#[test]
fn vectors_and_their_clones() {
    for_each_variant!(check_vector());
    let table = Mpe2H16L128Thr4096SelectOnly::from_words(&[0b101], 3).unwrap();
    assert!(check_view(&table, &table.to_bytes()).iter().all(|clone| clone.select1(1) == Some(2)));
    assert!(matches!(View::<Mid>::new(&table.to_bytes()), Err(Error::Mismatch { .. })));
}

#[test]
fn a_view_reads_the_callers_bytes_and_checks_only_the_header() {
    let mut bytes = Mid::from_words(&[0b101], 3).unwrap().to_bytes();
    let blocks = crate::common::file::sections(&bytes).pop().unwrap().1;
    bytes[blocks.start + 64] = 0b110;
    assert!(View::<Mid>::new(&bytes).unwrap().iter_ones().eq([1, 2]));
    bytes[40] ^= 1;
    assert!(View::<Mid>::new(&bytes).is_err());
}

#[test]
fn a_struct_that_has_drop_never_holds_borrowed_bytes() {
    rank_select::rank_select!(struct Keeper: mid);
    thread_local!(static KEPT: std::cell::RefCell<Vec<Keeper>> = Default::default());
    impl Drop for Keeper {
        fn drop(&mut self) {
            if !self.is_empty() {
                let mut empty = Keeper::from_words(&[], 0).unwrap();
                std::mem::swap(self, &mut empty);
                KEPT.with_borrow_mut(|kept| kept.push(empty));
            }
        }
    }
    let tree = WaveletTree::<Mid>::new("abracadabra", Shape::Huffman).unwrap();
    let mut files = [tree.bits().to_bytes(), tree.to_bytes()];
    drop(View::<Keeper>::new(&files[0]).unwrap());
    drop(View::<WaveletTree<Keeper>>::new(&files[1]).unwrap());
    files.iter_mut().for_each(|file| file.fill(0xff));
    let kept = KEPT.take();
    assert!(kept.len() == 2 && kept.iter().all(|kept| kept.to_bytes() == tree.bits().to_bytes()));
    // Dropping them would keep them again.
    drop(
        kept.into_iter()
            .map(|mut kept| {
                std::mem::replace(&mut kept.0, Keeper::from_words(&[], 0).unwrap().0.clone())
            })
            .collect::<Vec<_>>(),
    );
}

#[test]
fn trees_and_the_clones_of_their_bits() {
    for shape in [Shape::Huffman, Shape::Shallow] {
        let tree = WaveletTree::<Midpe>::new("abracadabra", shape).unwrap();
        assert!(
            check_view(&tree, &tree.to_bytes())
                .iter()
                .all(|clone| clone.select(b'r', 1) == Some(9))
        );
        let bits = View::<WaveletTree<Midpe>>::new(&tree.to_bytes()).unwrap().bits().clone();
        assert_eq!(bits.to_words(), tree.bits().to_words());
        let forced = tree.with_backend(Backend::Portable).unwrap();
        assert_eq!(forced.clone().bits().backend(), Backend::Portable);
    }
}

#[cfg(feature = "fm")]
#[test]
fn indexes() {
    use rank_select::fm::{FmIndex, Options};
    let built =
        FmIndex::<Midpe>::from_records([("a", "abra"), ("b", "cadabra")], Options::new()).unwrap();
    for clone in check_view(&built, &built.to_bytes()) {
        assert!(clone.locate("cad").eq([5]) && clone.records().eq(built.records()));
    }
    #[cfg(feature = "matrix")]
    {
        let any = rank_select::any::AnyIndex::from_bytes(&built.to_bytes()).unwrap();
        for clone in check_view(&any, &any.to_bytes()) {
            assert!(clone.locate("cad").eq([5]) && clone.extract(0..4).unwrap() == b"abra");
        }
    }
}

#[cfg(all(feature = "matrix", feature = "serde"))]
#[test]
fn a_vector_of_any_variant() {
    use rank_select::any::AnyVector;
    let built = AnyVector::from_words("bch, l = 16, thr = 99", &[0b1101], 4).unwrap();
    for clone in check_view(&built, &built.to_bytes()) {
        assert!(clone.iter_zeros().eq([1]) && clone.to_words() == [0b1101]);
        assert_eq!((clone.select1(2), clone.rank1_range(1..9)), (Some(3), 1..3));
    }
    let json = serde_json::to_string(&built).unwrap();
    assert_eq!(serde_json::from_str::<AnyVector>(&json).unwrap(), built);
}
