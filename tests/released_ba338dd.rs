//! A program written against release ba338dd, which uses all that it added to the interface.
//! It must pass unchanged in every later release: never edit it. A later release adds its own.
//!
//! Generic functions that nothing calls pin a signature at no cost in compiled code.
#![cfg(all(feature = "cli", feature = "serde", feature = "mem_dbg"))]
#![allow(dead_code, clippy::all, reason = "it is frozen")]

use std::fmt::Debug;
use std::hash::Hash;
use std::iter::FusedIterator;
use std::process::Command;

use rank_select::bits::{self, BitVec, SelectOnly};
use rank_select::fm::{FmIndex, Match, Options};
use rank_select::formats::patterns::{self, Alphabet};
use rank_select::formats::regions::{self, Region};
use rank_select::formats::{Format, Input, Warning, save_bytes};
use rank_select::matrix::{AnyIndex, AnyVector};
use rank_select::presets::{Entropy, Midpe, Plain, Runs};
use rank_select::sequence::{
    EliasFano, IntoNumbers, Numbers, PackedIntoIter, PackedIter, PackedVec,
};
use rank_select::traits::BitVector;
use rank_select::wavelet::{
    MatrixIntoIter, MatrixIter, TreeIntoIter, TreeIter, WaveletMatrix, WaveletTree,
};
use rank_select::{Backend, Error, RankSelect};

#[forbid(unsafe_code)]
mod own {
    rank_select::rank_select!(pub struct Fast: plain);
    rank_select::rank_select!(pub struct Small: entropy);
    rank_select::rank_select!(pub struct Table: bch, l = 512, thr = 8192, select_only);

    /// The macro's structs live in users' crates, which may give them any method or trait.
    impl Fast {
        pub fn get_bits(&self) -> &'static str {
            "mine"
        }
    }

    impl IntoIterator for Small {
        type Item = u8;
        type IntoIter = std::iter::Empty<u8>;

        fn into_iter(self) -> Self::IntoIter {
            std::iter::empty()
        }
    }

    impl From<&rank_select::bits::BitVec> for Small {
        fn from(bits: &rank_select::bits::BitVec) -> Self {
            bits.build().unwrap()
        }
    }
}

fn bounds<V: RankSelect>() {
    fn is_value<T: Clone + Debug + Default + Eq + Hash + Send + Sync>() {}
    fn is_hashed<T: Hash>() {}
    fn is_serde<T: serde::Serialize + serde::de::DeserializeOwned>() {}
    fn is_measured<T: mem_dbg::MemSize + mem_dbg::MemDbg>() {}
    fn is_walked<T: DoubleEndedIterator<Item = I> + FusedIterator + Clone + Debug, I>() {}
    fn is_counted<T: ExactSizeIterator>() {}
    fn is_collected<T: FromIterator<I> + IntoIterator<Item = O>, I, O>()
    where
        for<'a> &'a T: IntoIterator<Item = O>,
    {
    }
    is_value::<(BitVec, PackedVec, EliasFano, Plain, Entropy)>();
    is_value::<(WaveletMatrix<V>, WaveletTree<V>)>();
    is_hashed::<(FmIndex<V>, AnyVector, Match)>();
    is_serde::<(BitVec, PackedVec, Plain, own::Small)>();
    is_measured::<BitVec>();
    is_measured::<PackedVec>();
    is_measured::<EliasFano>();
    is_measured::<Plain>();
    is_measured::<WaveletMatrix<V>>();
    is_measured::<WaveletTree<V>>();
    is_measured::<FmIndex<V>>();
    is_measured::<AnyVector>();
    is_measured::<AnyIndex>();
    is_walked::<bits::Iter, bool>();
    is_walked::<bits::IntoIter, bool>();
    is_walked::<bits::IterOnes, usize>();
    is_walked::<bits::Bits, bool>();
    is_walked::<bits::IntoBits<Plain>, bool>();
    is_walked::<bits::Positions, usize>();
    is_walked::<bits::Words, u64>();
    is_walked::<bits::OneRuns, std::ops::Range<usize>>();
    is_walked::<Numbers, u64>();
    is_walked::<IntoNumbers, u64>();
    is_walked::<PackedIter, u64>();
    is_walked::<PackedIntoIter, u64>();
    is_walked::<MatrixIter<V>, u64>();
    is_walked::<MatrixIntoIter<V>, u64>();
    is_walked::<TreeIter<V>, u8>();
    is_walked::<TreeIntoIter<V>, u8>();
    is_counted::<bits::Iter>();
    is_counted::<bits::Positions>();
    is_counted::<Numbers>();
    is_counted::<PackedIter>();
    is_counted::<MatrixIter<V>>();
    is_collected::<BitVec, bool, bool>();
    is_collected::<Plain, bool, bool>();
    is_collected::<PackedVec, u64, u64>();
    is_collected::<EliasFano, u64, u64>();
    is_collected::<WaveletMatrix<V>, u32, u64>();
    is_collected::<WaveletTree<V>, u8, u8>();
}

fn wavelets<V: RankSelect>(tree: &WaveletTree<V>) -> Result<(), Error> {
    let matrix = WaveletMatrix::<V>::try_from(&[1usize][..])?;
    let _: [Backend; 2] = [matrix.backend(), tree.backend()];
    let _: (MatrixIter<V>, MatrixIter<V>, TreeIter<V>) =
        (matrix.iter(), matrix.iter_range(0..1), tree.iter());
    Ok(())
}

#[test]
fn mutable_vectors() -> Result<(), Error> {
    const EMPTY: BitVec = BitVec::new();
    let mut bits = BitVec::with_capacity(9);
    bits.push(true);
    bits.push_bits(3, 0b110);
    bits.extend([false]);
    bits.extend(&[true]);
    bits.set(1, true);
    bits.set_bits(2, 2, 0b10);
    assert_eq!((bits.words(), bits.len(), bits.is_empty()), (&[0b10_1011u64][..], 6, false));
    assert_eq!((bits.get(2), bits[3], bits.get_bits(1, 3)), (Some(false), true, Some(0b101)));
    assert_eq!((bits.count_ones(), bits.count_zeros(), bits.pop()), (4, 2, Some(true)));
    assert!(bits.iter_ones().eq([0, 1, 3]) && bits.iter().len() == 5);
    bits.truncate(2);
    bits.resize(3, false);
    bits.reserve(100);
    bits.shrink_to_fit();
    assert!(bits == BitVec::from(&[true, true, false][..]) && bits.size_in_bytes() > 0);
    let (zeros, ones) = (BitVec::zeros(3), BitVec::ones(3));
    assert!(&bits & &ones == bits && bits.clone() | &zeros == bits && &bits ^ &ones == !&bits);
    bits &= &ones;
    bits |= &zeros;
    bits ^= &ones;
    assert!(!bits.clone() == BitVec::from_words(&[0b011], 3)?);
    bits.clear();
    assert!(bits == EMPTY);

    let mut numbers = PackedVec::new(5)?;
    numbers.push(31)?;
    numbers.extend([2, 3, 4]);
    numbers.set(0, 1)?;
    assert!(numbers.push(32).is_err() && numbers.pop() == Some(4));
    numbers.truncate(2);
    numbers.reserve(9);
    numbers.shrink_to_fit();
    assert_eq!((numbers.len(), numbers.width(), numbers.get(1)), (2, 5, Some(2)));
    assert!(numbers == PackedVec::from_words(numbers.words(), 5, 2)? && numbers.iter().eq([1, 2]));
    numbers.clear();
    assert!(
        numbers.is_empty() && numbers == PackedVec::zeros(5, 0)? && numbers.size_in_bytes() > 0
    );
    assert!(EliasFano::try_from(&[3usize, 8][..])?.into_iter().eq([3, 8]));
    Ok(())
}

#[test]
fn plain_and_entropy() -> Result<(), Error> {
    let bits = BitVec::from_words(&[0b1011_0001], 8)?;
    let (fast, small): (own::Fast, own::Small) = (bits.build()?, (&bits).into());
    assert_eq!((fast.rank1(5), small.select1(2), fast.get_bits()), (2, Some(5), "mine"));
    assert!(RankSelect::to_bit_vec(&small) == bits && small.as_bit_vector().count_ones() == 4);
    assert!(Plain::from_bytes(&fast.to_bytes())?[4] && Entropy::default().is_empty());
    assert_eq!(own::Table::from_positions([3, 70], 99)?.select1(1), Some(70));
    assert_eq!(own::Table::from_runs([3..5], 99)?.select1(1), Some(4));
    Ok(())
}

/// The release wrote these files, in format version 4.
#[test]
fn saved_files() -> Result<(), Error> {
    let text = include_bytes!("golden/input.txt");
    let index = FmIndex::<Entropy>::from_bytes(include_bytes!("golden/fm-entropy.v4"))?;
    assert!(index.extract(0..text.len())? == text && index.locate("the").count() > 0);
    let index = FmIndex::<Plain>::from_bytes(include_bytes!("golden/fm-plain.v4"))?;
    assert!(index.extract(0..text.len())? == text && index.locate("the").count() > 0);
    let matrix = WaveletMatrix::<Plain>::from_bytes(include_bytes!("golden/matrix-plain.v4"))?;
    assert!(matrix.iter().eq(text.map(u64::from)));
    let plain = Plain::from_bytes(include_bytes!("golden/plain.v4"))?;
    assert!(plain.iter().eq(Entropy::from_bytes(include_bytes!("golden/entropy.v4"))?));
    Ok(())
}

macro_rules! check_index {
    ($index:expr) => {{
        let found: Vec<Match> = $index.longest_matches("not to see", 3usize);
        let Match { range, count, .. } = found[0].clone();
        assert_eq!((range, count, found.len()), (0..7, 1usize, 1));
        assert_eq!($index.records_with(b"to be")?, vec![0usize, 1]);
        let _: Backend = $index.backend();
    }};
}

#[test]
fn indexes() -> Result<(), Error> {
    let index = FmIndex::<Midpe>::from_records([("", "to be"), ("", "not to be")], Options::new())?;
    check_index!(index);
    Ok(())
}

/// It is only compiled, since the registry is large.
fn chosen_at_run_time(index: AnyIndex, vector: AnyVector) -> Result<(), Error> {
    check_index!(index);
    let _: (bool, Vec<bool>, BitVec) =
        (vector[0], (&vector).into_iter().collect(), vector.to_bit_vec());
    Ok(())
}

#[test]
fn formats() -> Result<(), Error> {
    let (bed, input) = (&b"a\t1\t3\nb\t5\t9\n"[..], Input::new(Format::Intervals));
    assert!(input.with_record("b").read(bed, Runs::builder())?.iter_runs().eq([5..9]));
    assert!(matches!(input.read(bed, Runs::builder()), Err(Error::AmbiguousRecord(_))));
    assert_eq!(Format::of_path("exons.bed.gz"), Some(Format::Intervals));

    let mut seen = Vec::new();
    let (list, is_region) = (&b"a:2-3\nb\t5\t9\tx\t0\t-\n"[..], |word: &[u8]| word == b"a:2-3");
    regions::read(list, is_region, drop::<Warning>, |line: u64, region| {
        seen.push(match region {
            Region::Written(text) => (line, text.to_vec(), 0..0),
            Region::Interval { name, range, strand, .. } => (line, [name, strand].concat(), range),
            _ => unreachable!(),
        });
        Ok(())
    })?;
    assert_eq!(seen, [(1, b"a:2-3".to_vec(), 0..0u64), (2, b"b-".to_vec(), 5..9)]);

    for alphabet in [Alphabet::Nucleotides, Alphabet::Letters] {
        let mut seen = Vec::new();
        patterns::read(&b"name;sequence\np1;gat tac\n"[..], alphabet, drop, |name, symbols| {
            Ok(seen.push([name, symbols].concat()))
        })?;
        assert_eq!(seen, [b"p1GATTAC"]);
    }
    assert_eq!(patterns::symbols("5'-gat A-3'"), b"GATA");

    let folder = tempfile::tempdir()?;
    save_bytes(folder.path().join("file"), b"bytes")?;
    assert_eq!(std::fs::read(folder.path().join("file"))?, b"bytes");
    Ok(())
}

fn describe(warning: Warning) -> Option<u64> {
    match warning {
        Warning::NamesLikeSequences { line, .. } => Some(line),
        Warning::IntervalsAsPositions | Warning::MaskAsPositions | Warning::NoRecords => Some(0),
        _ => None,
    }
}

#[test]
fn the_program() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("exons.bed", b"one\t2\t7\tx\t0\t-\ntwo\t0\t2\ty\t0\t+\n");
    write("table", b"End;Start\n20;10\n");
    write("genome.fa", b">one\nGATTACAGG\n>two\nCC\n");
    for (line, expected) in [
        ("build exons.bed -o v --record one --variant plain", ""),
        ("query v select1 1", "3\n"),
        ("build table -o v --format intervals --variant entropy --len 30", ""),
        ("query v rank1 15", "5\n"),
        ("index genome.fa -o index --fasta --variant entropy --no-unpack", ""),
        ("extract index --regions exons.bed --stranded", ">one:3-7/rc\nTGTAA\n>two:1-2\nCC\n"),
        ("matches index TTACC --min-length 3 --threads 1 --map", "TTACC\t0\t4\t1\n"),
    ] {
        let mut program = Command::new(env!("CARGO_BIN_EXE_rank-select"));
        let output = program.args(line.split(' ')).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(String::from_utf8(output.stdout).unwrap(), expected, "{line}");
    }
}
