//! A program written against release 266ec57, which uses all that it added to the interface.
//! It must pass unchanged in every later release: never edit it. A later release adds its own.
//!
//! Generic functions that nothing calls pin a signature at no cost in compiled code.
#![cfg(all(feature = "cli", feature = "serde"))]
#![allow(dead_code, clippy::all, reason = "it is frozen")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Read;
use std::ops::Range;
use std::process::Command;
use std::sync::Arc;

use rank_select::borrowed::{Saved, Slice, View};
use rank_select::fm::{
    FmIndex, Hit, IndexBuilder, Options, Progress, Search, Strand, TwoWayCursor, reverse_complement,
};
use rank_select::formats::sequences::{self, Event};
use rank_select::formats::{Format, Input, Unpacked, Warning, text};
use rank_select::matrix::{AnyIndex, AnyVector, Content, Description, Spec};
use rank_select::presets::{Mid, Midpe, Runs, Sparse};
use rank_select::sequence::EliasFano;
use rank_select::traits::{BitVector, Ones};
use rank_select::tune::{self, Mode, Operation, Timing, Tuner, Tuning, profile};
use rank_select::wavelet::{WaveletMatrix, WaveletTree};
use rank_select::{Backend, Error, RankSelect};

#[forbid(unsafe_code)]
mod own {
    rank_select::rank_select!(pub struct Few: sparse);
    rank_select::rank_select!(pub struct Long: runs);
    rank_select::rank_select!(pub struct Table: bch, l = 512, thr = 8192, select_only);

    /// The macro's structs live in users' crates, which may give them any method or trait.
    impl Few {
        pub fn to_bit_vec(&self) {}
        pub fn as_bit_vector(&self) {}
    }

    impl Table {
        pub fn from_positions() {}
        pub fn from_runs() {}
    }

    impl Default for Few {
        fn default() -> Self {
            [false, true].into_iter().collect()
        }
    }

    impl std::hash::Hash for Few {
        fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
    }

    impl std::ops::Index<usize> for Few {
        type Output = str;

        fn index(&self, _: usize) -> &str {
            "a bit"
        }
    }

    impl Drop for Long {
        fn drop(&mut self) {
            assert!(self.count_ones() <= self.len());
        }
    }
}

fn bounds<V: RankSelect>() {
    fn is_saved<T: Saved + Clone + Debug + Eq + Send + Sync>() {}
    fn is_serde<T: serde::Serialize + serde::de::DeserializeOwned>() {}
    fn is_open<T: BitVector + ?Sized>() {}
    fn is_copied<T: Copy + Debug + Send + Sync>() {}
    fn is_ordered<T: Copy + Ord + Hash>() {}
    fn is_shown<T: Debug + Display>() {}
    fn is_walked<T: ExactSizeIterator + DoubleEndedIterator + std::iter::FusedIterator + Debug>() {}
    is_saved::<V>();
    is_saved::<own::Table>();
    is_saved::<EliasFano>();
    is_saved::<WaveletTree<V>>();
    is_saved::<WaveletMatrix<V>>();
    is_saved::<FmIndex<V>>();
    is_saved::<AnyVector>();
    is_saved::<AnyIndex>();
    is_serde::<(EliasFano, WaveletMatrix<V>, AnyVector, AnyIndex, own::Few)>();
    is_open::<dyn BitVector>();
    is_open::<&Sparse>();
    is_open::<Box<Runs>>();
    is_open::<Arc<AnyVector>>();
    is_open::<View<Mid>>();
    is_open::<Slice<dyn BitVector>>();
    is_copied::<(Search, Hit, Spec, Content, Timing, Progress, Input)>();
    is_copied::<(TwoWayCursor<'static>, Slice<'static, Mid>)>();
    is_ordered::<(Hit, Strand)>();
    is_shown::<Warning>();
    is_shown::<Description>();
    is_shown::<Content>();
    is_shown::<Spec>();
    is_walked::<Ones>();
}

/// Only the required methods.
struct Even(usize);

impl BitVector for Even {
    fn len(&self) -> usize {
        self.0
    }
    fn rank1(&self, position: usize) -> usize {
        position.min(self.0).div_ceil(2)
    }
    fn select1(&self, index: usize) -> Option<usize> {
        (index < self.count_ones()).then(|| 2 * index)
    }
    fn select0(&self, index: usize) -> Option<usize> {
        (index < self.count_zeros()).then(|| 2 * index + 1)
    }
}

fn check_even(v: &dyn BitVector) {
    assert_eq!((v.len(), v.is_empty(), v.count_ones(), v.count_zeros()), (5, false, 3, 2));
    assert_eq!((v.get(2), v.rank1(3), v.rank0(3)), (Some(true), 2, 1));
    assert_eq!([v.select1(1), v.successor1(1), v.predecessor1(3)], [Some(2); 3]);
    assert_eq!([v.select0(1), v.successor0(2), v.predecessor0(4)], [Some(3); 3]);
    let (mut ranks, mut found) = ([0; 2], [None; 2]);
    v.rank1_batch(&[3], &mut ranks[..1]);
    v.rank0_batch(&[3], &mut ranks[1..]);
    v.select1_batch(&[1], &mut found[..1]);
    v.select0_batch(&[1], &mut found[1..]);
    assert_eq!((ranks, found), ([2, 1], [Some(2), Some(3)]));
    assert!(v.iter_ones().rev().eq([4, 2, 0]));
}

#[test]
fn sets_views_and_the_open_trait() -> Result<(), Error> {
    fn sent<T: Clone + Send>(items: T) -> T {
        items
    }
    let set = Sparse::from_positions([0, 2, 4], 5)?;
    let runs = own::Long::from_runs([1..2, 3..4, 5..6], 9)?;
    assert!(sent(runs.iter_runs()).rev().eq([5..6, 3..4, 1..2]));
    assert_eq!(sent(set.iter_ones_from(1)).rev().len(), 2);
    check_even(&Even(5));
    check_even(&set);
    check_even(&Slice::new(&runs, 1..=5));
    assert_eq!(&own::Few::default()[0], "a bit");

    let mut bytes = runs.to_bytes();
    bytes.push(7);
    let view = View::<own::Long>::new(&bytes)?;
    let owned: own::Long = (*view.clone()).clone();
    assert!(view.byte_len() == bytes.len() - 1 && format!("{view:?}").contains("runs"));
    // A view that is no longer used may stay in scope after its bytes.
    drop(bytes);
    assert!(owned == runs && "AVX2".parse::<Backend>()? == Backend::Avx2);
    Ok(())
}

#[test]
fn sequences() -> Result<(), Error> {
    let numbers = EliasFano::new(vec![5u64, 5, 9])?.with_backend(Backend::Portable)?;
    assert_eq!(
        (numbers.len(), numbers.is_empty(), numbers.backend()),
        (3, false, Backend::Portable)
    );
    assert_eq!((numbers.get(2), numbers.rank(9)), (Some(9u64), 2usize));
    assert_eq!((numbers.successor(5), numbers.predecessor(5)), (Some((0, 5)), Some((1, 5))));
    assert!(numbers.get_each([0, 3]).eq([Some(5), None]) && numbers.rank_each([6]).eq([2]));
    assert!(numbers.successor_each([6]).eq([Some((2, 9))]));
    assert!(numbers.predecessor_each([4]).eq([None]));
    assert!(numbers.iter().clone().rev().eq([9, 5, 5]) && numbers.iter_from(1).len() == 2);
    assert!(EliasFano::from_bytes(&numbers.to_bytes())? == numbers && numbers.size_in_bytes() > 0);

    let matrix = WaveletMatrix::<Sparse>::new(&[7u16, 900, 7, 3])?;
    assert_eq!((matrix.len(), matrix.is_empty(), matrix.bits().len()), (4, false, 8));
    assert_eq!((matrix.get(1), matrix.rank(7, 3), matrix.select(7, 1)), (Some(900u64), 2, Some(2)));
    let (mut symbols, mut ranks, mut found) = ([None], [0], [None]);
    matrix.get_batch(&[3], &mut symbols);
    matrix.rank_batch(&[(7, 9)], &mut ranks);
    matrix.select_batch(&[(3, 0)], &mut found);
    assert_eq!((symbols, ranks, found), ([Some(3)], [2], [Some(3)]));
    assert!(
        matrix.iter_range(1..3).clone().rev().eq([7, 900]) && matrix.iter_range(0..9).len() == 4
    );
    assert_eq!((matrix.count_range(0..4, 3..=7), matrix.quantile(0..4, 0)), (3, Some(3)));
    assert_eq!(matrix.next_symbol(0..4, 8), Some(900));
    assert!(matrix.distinct(2..4).clone().eq([(3, 1), (7, 1)]));
    Ok(())
}

fn tree_batches<V: RankSelect>(tree: &WaveletTree<V>) {
    tree.get_batch(&[0usize], &mut [None::<u8>]);
    tree.select_batch(&[(b'a', 0usize)], &mut [None::<usize>]);
}

macro_rules! check_index {
    ($index:expr) => {{
        let index = $index;
        let search = Search::new().mismatches(1).both_strands(true).degenerate(true).max_hits(9);
        let found = |hits: Vec<Hit>| -> Vec<(usize, Strand, usize)> {
            hits.iter().map(|hit| (hit.position, hit.strand, hit.mismatches)).collect()
        };
        let expected = [(0, Strand::Forward, 1), (8, Strand::Reverse, 1)];
        assert_eq!(found(index.search("gattag", search)?), expected);
        assert_eq!(found(index.search_batch(&["GATTAG"], search)?.next().unwrap()?), expected);
        assert_eq!(index.count_hits(&[b"TA"], Search::default())?, [2]);
        assert!(index.has_sequences() && index.extract(3..6)? == b"Tac");
        let cursor: TwoWayCursor = index.two_way_cursor().unwrap();
        let cursor = cursor.extend_left(b'A').extend_right(b'C');
        assert!(cursor.count() == 1 && cursor.locate().eq([4]));
        assert!(cursor.left_extensions().map(|next| next.0).eq([b'T']));
        assert_eq!(cursor.right_extensions().len(), 1);
    }};
}

const FASTA: &[u8] = b">one\nGATTacAGGTAATC\n";

#[test]
fn indexes() -> Result<(), Error> {
    let options = Options::new().bidirectional(true).keep_case(true);
    let index = FmIndex::<Midpe>::from_fasta(FASTA, options)?;
    check_index!(&index);
    assert_eq!(reverse_complement("GAUn"), b"nATC");

    let (mut builder, mut warnings) = (IndexBuilder::new(options), Vec::new());
    builder.push_fasta(b"A title of mine\n".chain(FASTA), |warning| warnings.push(warning))?;
    assert!(matches!(&warnings[..], [Warning::Title { line: 1, .. }]));
    assert!(builder.record_names().eq([b"one"]));
    assert!(builder.finish::<Midpe>(|progress| assert!(progress.done < progress.total))? == index);

    let mut builder = IndexBuilder::new(Options::new().memory(1));
    builder.start_record("name")?;
    builder.push(b"text")?;
    let refused = builder.finish::<Midpe>(|_: Progress| ());
    assert!(matches!(refused, Err(Error::MemoryLimit { limit: 1, needed: 2.., symbols: 4, .. })));
    Ok(())
}

fn describe(warning: Warning) -> Option<(u64, usize, String)> {
    match warning {
        Warning::MissingEndBlock => None,
        Warning::ZerosBetweenStreams { offset, .. } => Some((offset, 0, String::new())),
        Warning::Title { line, text, .. } => Some((line, 0, text)),
        Warning::DroppedDashes { line, .. } => Some((line, 0, String::new())),
        Warning::TableAsList { columns, .. } => Some((0, columns, String::new())),
        _ => None,
    }
}

#[test]
fn formats() -> Result<(), Error> {
    let set = Input::new(Format::Roaring)
        .read(&include_bytes!("data/runs.roaring")[..], Runs::builder())?;
    assert_eq!((set.select1(1), Format::of_path("v.npy")), (Some(70), Some(Format::Npy)));
    let (input, columns) = (Input::new(Format::Positions), std::cell::Cell::new(0));
    let warn = |warning| columns.set(describe(warning).unwrap().1);
    input.read_with_warnings(&b"9 2 5\n8 3 4\n"[..], Runs::builder(), warn)?;
    let refused = input.read_with_warnings(&b"id,pos\n9,0\n"[..], Runs::builder(), |_| ());
    assert!(columns.get() == 3 && matches!(refused, Err(Error::AmbiguousColumn(_))));

    let (mut unpacked, mut seen) = (Unpacked::new(FASTA, Some(false), |_| ())?, Vec::<u8>::new());
    sequences::read(text::decoded(&mut unpacked)?, |event| {
        match event {
            Event::Start(name) => seen.extend(name),
            Event::Symbols(symbols) => seen.extend(&symbols[..2]),
            Event::Warning(warning) => panic!("{warning}"),
            _ => {}
        }
        Ok(())
    })?;
    unpacked.finish()?;
    text::for_each_line(
        &b"a\r\nb"[..],
        |line: u64, bytes| Ok(seen.extend([line as u8, bytes[0]])),
    )?;
    assert_eq!(seen, b"oneGA\x01a\x02b");
    assert!(sequences::has_header(FASTA) && Unpacked::is_named_packed("genome.fa.bgz"));
    assert!(sequences::read(&b""[..], |_| Ok(())).is_err());
    Ok(())
}

/// It is only compiled, since the registry is large.
fn chosen_at_run_time(path: &str) -> Result<(), Error> {
    let spec: Spec = "sparse".parse()?;
    let _: (Vec<Spec>, bool) = (Spec::presets(), spec.has_rank() && spec == spec);
    let vector = AnyVector::from_positions("sparse", [1], 2)?.to_variant("runs")?;
    let _: (u64, bool) =
        (vector.estimate_size("mid")?, vector == AnyVector::from_runs("runs", [1..2], 2)?);
    let _: Vec<Range<usize>> = vector.iter_runs().rev().collect();
    let _: Vec<usize> =
        vector.iter_ones_from(0).chain(vector.iter_ones()).chain(vector.iter_zeros()).collect();
    let _: (Vec<bool>, Vec<u64>, Vec<u64>) =
        (vector.iter().collect(), vector.iter_words().collect(), vector.to_words());
    let _: [Range<usize>; 2] = [vector.rank1_range(0..1), vector.rank0_range(0..1)];
    let _: [Option<usize>; 2] = [vector.successor1(0), vector.predecessor1(0)];
    let _: [Option<usize>; 2] = [vector.successor0(0), vector.predecessor0(0)];
    AnyVector::from_owned_bytes(vector.to_bytes())?.save(path)?;

    let index = AnyIndex::build("midpe", IndexBuilder::new(Options::new()), |_: Progress| ())?;
    let index = index.with_backend(Backend::Portable)?;
    let _: (String, usize, usize) = (index.spec(), index.size_in_bytes(), index.count("a"));
    let _: Vec<usize> = index.locate("a").chain(index.cursor().locate()).collect();
    let _: (usize, bool) = (index.records().len(), index.record_at(0).is_some());
    index.count_batch(&["a"], &mut [index.len() + index.sampling().locate_step()]);
    let _: Vec<Vec<usize>> = index.locate_batch(&["a"])?;
    index.write_to(Vec::new())?;
    check_index!(&AnyIndex::load(path)?);
    // SAFETY: this never runs.
    let _ = unsafe { (AnyIndex::map(path)?, Description::map(path)?) };

    let file = Description::load(path).or_else(|_| Description::read_from(&b""[..]))?;
    let _: (&str, u32, Vec<(String, usize)>) =
        (file.spec(), file.format_version(), file.sections().collect());
    let kinds = [Content::Vector, Content::WaveletTree, Content::FmIndex, Content::Sequence];
    let _ = kinds.contains(&file.content()) || file.content() == Content::WaveletMatrix;

    Tuner::new().check()?;
    let _: Tuning = Tuner::new().run_on(&vector, |_: &str| ())?;
    let timings: Vec<Option<Timing>> = tune::compare(&[vector], Operation::Get, Mode::Loop, 1)?;
    let _: Option<(f64, bool)> =
        timings[0].map(|timing| (timing.nanoseconds, timing.is_approximate));
    let _: (f64, String) = (tune::time_word_load(&[0], Mode::Chain, 1), tune::cpu_name());
    profile::check(profile::DEFAULT_FILE)?;
    let _: Spec = profile::read(profile::DEFAULT_FILE, profile::DEFAULT_ENTRY)?;
    Ok(())
}

#[test]
fn the_program() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("set", include_bytes!("data/plain.roaring"));
    write("set.npy", include_bytes!("data/positions.npy"));
    write("genome.fa", FASTA);
    write("old.fa", b"replace me");
    write("inputs", b"genome.fa\n");
    write("regions", b"one:4-6\n\n{one}:1e1-0.012k\n");
    write("patterns", b"p1\tGATNAC\nGG\n");
    for (line, expected) in [
        ("build set -o v --format roaring --variant runs", ""),
        ("query v select1 1", "70\n"),
        ("build set.npy -o v --variant sparse", ""),
        ("build set.npy -o v --format npy --len 1000", ""),
        ("query v select1 2", "900\n"),
        ("index genome.fa -o old.fa --force --fasta", ""),
        ("index --inputs inputs -o index --fasta --keep-case --bidirectional", ""),
        ("count index --patterns patterns --degenerate --names", "p1\t1\nGG\t1\n"),
        ("locate index GATTAG --mismatches 1 --show-mismatches", "one\t0\t1\n"),
        ("extract index --regions regions", ">one:4-6\nTac\n>{one}:1e1-0.012k\nTAA\n"),
        ("extract index --region one:4-6 --reverse-complement", ">one:4-6/rc\ngtA\n"),
    ] {
        let mut program = Command::new(env!("CARGO_BIN_EXE_rank-select"));
        let output = program.args(line.split(' ')).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(String::from_utf8(output.stdout).unwrap(), expected, "{line}");
    }
}
