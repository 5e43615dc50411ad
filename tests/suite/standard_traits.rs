//! What a dependent expects of a collection.

use std::collections::HashSet;
use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Index;

use rank_select::bits::{BitVec, Positions, SelectOnly};
use rank_select::borrowed::Slice;
use rank_select::presets::*;
use rank_select::sequence::{EliasFano, PackedVec};
use rank_select::traits::BitVector;
use rank_select::wavelet::{WaveletMatrix, WaveletTree};
use rank_select::{RankSelect, rank_select};

use crate::common::{backends, patchwork};
use crate::oracle::check_iterator;

fn check_collection<C, T>(items: &[T])
where
    C: Default + Clone + Debug + Eq + Hash + FromIterator<T> + IntoIterator<Item = T>,
    for<'a> &'a C: IntoIterator<Item = T>,
    T: Copy + PartialEq,
{
    let of = |len: usize| C::from_iter(items[..len].iter().copied());
    let all = of(items.len());
    assert_eq!(C::default(), of(0));
    assert_eq!(HashSet::from([C::default(), of(0), of(1), all.clone(), of(items.len())]).len(), 3);
    assert!(
        (&all).into_iter().eq(items.iter().copied()) && all.into_iter().eq(items.iter().copied())
    );
}

fn check_vector<V>()
where
    V: RankSelect + Default + Hash + Index<usize, Output = bool> + IntoIterator<Item = bool>,
    for<'a> &'a V: IntoIterator<Item = bool>,
{
    let bits = patchwork(5, 3000);
    check_collection::<V, _>(&bits);
    let vector = V::from_iter(bits.clone());
    assert!((0..bits.len()).all(|position| vector[position] == bits[position]));
    let open: &dyn BitVector = vector.as_bit_vector();
    assert_eq!(
        [open.count_ones(), Slice::new(open, 9..).count_ones()],
        [vector.count_ones(), vector.count_ones() - vector.rank1(9)]
    );
}

#[test]
fn vectors_and_sequences_are_collections() {
    for_each_variant!(check_vector());
    let symbols: Vec<_> = (0..2000u64).map(|index| index * index % 251).collect();
    check_collection::<BitVec, _>(&patchwork(5, 3000));
    check_collection::<PackedVec, _>(&symbols);
    check_collection::<EliasFano, _>(&Vec::from_iter((0..2000).map(|index| index * index)));
    check_collection::<WaveletMatrix<Midpe>, _>(&symbols);
    let bytes = Vec::from_iter(symbols.iter().map(|&symbol| symbol as u8));
    check_collection::<WaveletTree<Midpe>, _>(&bytes);
    check_iterator(WaveletTree::<Midpe>::from_iter(bytes.clone()).iter(), &bytes, "tree");
}

#[test]
fn a_users_struct_derives_what_it_wants_and_keeps_its_own_methods() {
    rank_select!(#[derive(Default, Hash)] struct Column: mid);
    rank_select!(struct Own: mid);
    impl Default for Own {
        fn default() -> Self {
            Self::from_iter([true])
        }
    }
    impl Own {
        fn to_bit_vec(&self) -> usize {
            self.len()
        }
    }
    #[derive(Clone, Debug)]
    struct Kept<'a>(Positions<'a>);

    assert_eq!(HashSet::from([Column::default(), Column::from_iter([])]).len(), 1);
    assert_eq!(
        (Own::default().to_bit_vec(), Kept(Own::default().iter_ones()).0.next()),
        (1, Some(0))
    );
}

#[test]
fn tables_are_built_from_their_ones() {
    type Table = BchH16L128Thr4096SelectOnly;
    let expected = Table::from_words(&[0b0111_0010], 9).unwrap();
    assert_eq!(Table::from_positions([1, 4, 5, 6], 9).unwrap(), expected);
    assert_eq!(Table::from_runs([1..2, 4..7], 9).unwrap(), expected);
    assert!(Table::from_positions([4, 1], 9).is_err() && Table::default().is_empty());
}

#[test]
fn slices_of_usize_convert_and_back_ends_show() {
    let numbers = [3, 3, 70, usize::MAX];
    assert!(
        EliasFano::try_from(&numbers[..]).unwrap().iter().eq(numbers.map(|number| number as u64))
    );
    assert!(EliasFano::try_from(&[2, 1][..]).is_err());
    let matrix = WaveletMatrix::<Midpe>::try_from(&numbers[..]).unwrap();
    assert!(matrix.iter().eq(numbers.map(|number| number as u64)));
    for backend in backends() {
        assert_eq!(matrix.clone().with_backend(backend).unwrap().backend(), backend);
        assert_eq!(
            WaveletTree::<Midpe>::default().with_backend(backend).unwrap().backend(),
            backend
        );
        #[cfg(feature = "fm")]
        assert_eq!(
            rank_select::fm::FmIndex::<Midpe>::new("a")
                .unwrap()
                .with_backend(backend)
                .unwrap()
                .backend(),
            backend
        );
    }
}

#[cfg(feature = "mem_dbg")]
#[test]
fn a_dependent_derives_its_size() {
    use mem_dbg::{DbgFlags, MemDbg, MemSize, SizeFlags};

    rank_select!(#[derive(MemSize, MemDbg)] struct Column: mid);
    #[derive(MemSize, MemDbg)]
    struct Parts(Column, Plain, BitVec, PackedVec, EliasFano, WaveletMatrix<Midpe>);

    let bits = BitVec::from_iter(patchwork(1, 50_000));
    let parts = Parts(
        bits.build().unwrap(),
        bits.build().unwrap(),
        bits,
        PackedVec::from_iter(0..999),
        EliasFano::from_iter(0..999),
        WaveletMatrix::from_iter(0..999u32),
    );
    let Parts(a, b, c, d, e, f) = &parts;
    let sizes = [
        a.size_in_bytes(),
        b.size_in_bytes(),
        c.size_in_bytes(),
        d.size_in_bytes(),
        e.size_in_bytes(),
        f.size_in_bytes(),
    ];
    assert_eq!(parts.mem_size(SizeFlags::default()), sizes.iter().sum::<usize>());
    let mut report = String::new();
    parts.mem_dbg_on(&mut report, DbgFlags::default()).unwrap();
    assert!(report.contains("EliasFano"), "{report}");
}
