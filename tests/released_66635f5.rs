//! A program written against release 66635f5, which uses its whole public interface.
//! It must pass unchanged in every later release: never edit it. A later release adds its own.
//!
//! Generic functions that nothing calls pin a signature at no cost in compiled code.
#![cfg(all(feature = "cli", feature = "serde"))]
#![allow(dead_code, uncommon_codepoints, confusable_idents, clippy::all, reason = "it is frozen")]

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use rank_select::fm::{self, FmIndex, Sampling};
use rank_select::formats::{Format, Input};
use rank_select::matrix::{self, AnyVector};
use rank_select::presets::*;
use rank_select::tune::{Measurement, Mode, Operation, Tuner, Tuning};
use rank_select::wavelet::{Shape, WaveletTree};
use rank_select::{Backend, Builder, Error, MAX_LEN, Queries, QueryLoop, RankSelect, rank_select};

rank_select!(mpe3, k = 64, h = 2);
rank_select!(
    /// A user's documentation.
    #[must_use]
    pub(crate) struct Named: bch
);
rank_select!(mpe2, k = 128, h = 16, l = 128, thr = 4096);
rank_select!(struct Ones: bch, ℓ = 512, thr = 8192, select_only,);
rank_select!([basic, cf], k = [32, 256], h = 65536);
rank_select!(struct Tuned: auto, file = "examples/tuned/rank-select.toml", entry = "default");

const WORD: u64 = 0b1011_0001;

fn is_value<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
fn is_plain<T: Copy + Debug + Eq + Send + Sync + UnwindSafe + RefUnwindSafe>() {}
fn is_shown<T: Display>() {}
fn is_vector<V: RankSelect>() {}
fn is_stored<T: Eq + serde::Serialize + serde::de::DeserializeOwned>() {}
fn is_table<T: Clone + Debug + Eq + FromIterator<bool> + Send + Sync>() {}

fn bounds<V: RankSelect + Unpin + 'static, B: Hash>() {
    is_vector::<BasicK64H16>();
    is_vector::<BchK64H32>();
    is_vector::<Mpe1K128H16>();
    is_vector::<Mpe2K128H16>();
    is_vector::<Mpe3K128H16>();
    is_vector::<CfK64H16>();
    is_vector::<MixK128H16>();
    is_vector::<CfcK128H16>();
    is_vector::<Mpe3K64H2>();
    is_vector::<Mpe2K128H16L128Thr4096>();
    is_vector::<BasicK32H65536>();
    is_vector::<CfK256H65536>();
    is_vector::<Named>();
    is_vector::<Tuned>();
    is_table::<BasicH16L128Thr4096SelectOnly>();
    is_table::<BchH16L128Thr4096SelectOnly>();
    is_table::<Mpe1H16L128Thr4096SelectOnly>();
    is_table::<Mpe2H16L128Thr4096SelectOnly>();
    is_table::<Mpe3H16L128Thr4096SelectOnly>();
    is_table::<BchH16L512Thr8192SelectOnly>();
    is_table::<V>();
    is_value::<(Named, Ones, WaveletTree<V>, FmIndex<V>, AnyVector, Input)>();
    is_value::<(Tuner, Tuning, Measurement)>();
    is_plain::<(Backend, Format, Shape, Sampling, Mode, Operation)>();
    is_stored::<(Named, Ones, WaveletTree<V>, FmIndex<V>)>();
    is_shown::<Backend>();
    is_shown::<Mode>();
    is_shown::<Operation>();
    is_shown::<Tuning>();
    is_shown::<Measurement>();
    let _: fn(Error) -> Box<dyn StdError + Send + Sync> = |error| error.into();
    let _: fn(Builder<Named>) -> Box<dyn Debug + Send> = |builder| Box::new(builder);
    let _: fn(Input) -> [Input; 2] = |input| [input; 2];
    let _: fn(Backend) -> std::collections::HashSet<Backend> = |backend| [backend].into();
    let _ = [Backend::Portable, Backend::Popcnt, Backend::Avx2, Backend::Avx512, Backend::Neon];
    let _ = [Mode::Loop, Mode::Chain, Mode::Batch];
    let _ = [Operation::Rank1, Operation::Select1, Operation::Select0, Operation::Get];
}

fn error_fields(error: Error) -> String {
    match error {
        Error::TooFewWords { len, words, .. } => format!("{:?}", [len, words, 0usize]),
        Error::OutOfMemory { bytes, .. } => u64::to_string(&bytes),
        Error::UnsupportedBackend(backend) => Backend::to_string(&backend),
        Error::Invalid(problem) | Error::Damaged(problem) => problem,
        Error::NewerVersion(version) => u32::to_string(&version),
        Error::Mismatch { found, expected, advice, .. } => [found, expected, advice].concat(),
        Error::Io(error) => Error::from(error).to_string(),
        Error::TooLong => MAX_LEN.to_string(),
        _ => String::new(),
    }
}

macro_rules! check_stored {
    ($type:ty, $value:expr) => {{
        let (value, folder): (&$type, _) = ($value, tempfile::tempdir()?);
        let (path, bytes, mut written) = (folder.path().join("file"), value.to_bytes(), Vec::new());
        value.save(&path)?;
        value.write_to(&mut written)?;
        let opened: [$type; 6] = [
            <$type>::load(&path)?,
            // SAFETY: nothing else knows the file.
            unsafe { <$type>::map(&path) }?,
            <$type>::from_bytes(&bytes)?,
            <$type>::read_from(&written[..])?,
            <$type>::from_owned_bytes(bytes)?,
            value.clone().with_backend(Backend::Portable)?,
        ];
        assert!(opened.iter().all(|opened| opened == value && opened.size_in_bytes() > 0usize));
    }};
}

macro_rules! check_select1 {
    ($v:expr) => {{
        let (v, mut found) = ($v, [None; 2]);
        assert_eq!((v.len(), v.is_empty(), v.count_ones(), v.count_zeros()), (8usize, false, 4, 4));
        assert_eq!(Some(&v.backend()), Backend::available().last());
        v.select1_batch(&[2, 4], &mut found);
        assert_eq!((v.select1(2), found), (Some(5usize), [Some(5), None]));
    }};
}

macro_rules! check_ranks {
    ($v:expr) => {{
        let (v, mut ones, mut zeros, mut found) = ($v, [0usize; 2], [0usize; 2], [None; 2]);
        check_select1!(v);
        assert_eq!((v.get(4), v.rank1(5), v.rank0(5), v.select0(3)), (Some(true), 2, 3, Some(6)));
        v.rank1_batch(&[5, 99], &mut ones);
        v.rank0_batch(&[5, 99], &mut zeros);
        v.select0_batch(&[3, 4], &mut found);
        assert_eq!((ones, zeros, found), ([2, 4], [3, 4], [Some(6usize), None]));
    }};
}

struct AskAll;

impl QueryLoop for AskAll {
    type Output = bool;

    fn run(self, v: impl Queries) -> bool {
        let [v, copy] = [v; 2];
        copy.prefetch(4);
        (v.get(4), v.get_rank1(4), v.rank1(5), v.rank0(5)) == (Some(true), Some((true, 1)), 2, 3)
            && (v.select1(2), v.select0(3)) == (Some(5), Some(6))
    }
}

fn items<T>(items: impl ExactSizeIterator<Item = T> + Clone + Send) -> Vec<T> {
    items.collect()
}

macro_rules! check_vector {
    ($type:ty) => {{
        let v = &<$type>::from_words(&[WORD], 8)?;
        check_ranks!(v);
        check_stored!($type, v);
        v.prefetch(3);
        assert!(v.dispatch(AskAll) && v.get_rank1(4) == Some((true, 1)));
        let ranges: [Range<usize>; 2] = [v.rank1_range(1..6), v.rank0_range(1..6)];
        assert_eq!(ranges, [1..3, 0..3]);
        assert_eq!([v.predecessor1(3), v.predecessor0(5)], [Some(0), Some(3)]);
        assert_eq!([v.successor1(1), v.successor0(4)], [Some(4), Some(6)]);
        // SAFETY: each argument is in range.
        unsafe {
            assert!(v.get_unchecked(4) && (v.rank1_unchecked(5), v.rank0_unchecked(5)) == (2, 3));
            assert_eq!((v.select1_unchecked(2), v.select0_unchecked(3)), (5, 6));
        }
        assert_eq!([items(v.iter_ones()), items(v.iter_zeros())], [[0, 4, 5, 7], [1, 2, 3, 6]]);
        assert_eq!([items(v.iter_words()), v.to_words()], [[WORD]; 2]);
        assert_eq!(&items(v.iter()).into_iter().collect::<$type>(), v);
        assert!(<$type>::builder().finish()?.is_empty());
        Ok(())
    }};
}

#[test]
fn vectors() -> Result<(), Error> {
    fn through_the_trait<V: RankSelect>() -> Result<(), Error> {
        check_vector!(V)
    }
    through_the_trait::<BchK64H32>()?;
    check_vector!(BchK64H32)
}

#[test]
fn tables() -> Result<(), Error> {
    let table = Ones::from_words(&[WORD], 8)?;
    check_select1!(&table);
    check_stored!(Ones, &table);
    // SAFETY: there are four ones.
    assert_eq!(unsafe { table.select1_unchecked(3) }, 7);
    assert!(Ones::builder().finish()?.is_empty());
    Ok(())
}

#[test]
fn builders_and_formats() -> Result<(), Error> {
    let mut builder: Builder<BchK64H32> = BchK64H32::builder();
    builder.reserve(40)?;
    assert!(builder.is_empty());
    builder.push(true)?;
    builder.push_run(false, 2)?;
    builder.push_words(&[1], 5)?;
    builder.push_bytes(&[1])?;
    builder.push_reader(&[1u8][..])?;
    builder.push_positions([30])?;
    assert_eq!(builder.len(), 31usize);
    assert_eq!(items(builder.finish()?.iter_ones()), [0, 3, 8, 16, 30]);

    let words = |words: &[u64]| words.iter().flat_map(|word| word.to_le_bytes()).collect();
    for (format, bytes) in [
        (Format::Raw, vec![0b101]),
        (Format::RawMsb, vec![0b1010_0000]),
        (Format::Text, b"101".to_vec()),
        (Format::Positions, b"ones found\n[2, 0]".to_vec()),
        (Format::Sdsl, words(&[3, 5])),
        (Format::SimpleSds, words(&[2, 3, 1, 5, 0, 0, 0])),
    ] {
        let input = Input::new(format).with_len(3).with_gzip(false);
        assert_eq!(input.read(&bytes[..], BchK64H32::builder())?.to_words(), [5]);
    }
    assert_eq!(Format::of_path("v.bits.gz"), Some(Format::Raw));
    Ok(())
}

fn locate<'a, V: RankSelect>(index: &'a FmIndex<V>) -> impl Iterator<Item = usize> + Send + 'a {
    index.locate(String::from("ban"))
}

#[test]
fn text_structures() -> Result<(), Error> {
    let tree = WaveletTree::<BchK64H32>::new("banana", Shape::Balanced)?;
    let (bits, mut ranks): (&BchK64H32, _) = (tree.bits(), [0usize]);
    assert_eq!((tree.len(), tree.is_empty(), bits.len()), (6, false, 48));
    assert_ne!(tree.shape(), Shape::Huffman);
    tree.rank_batch(&[(b'a', 4)], &mut ranks);
    assert_eq!((tree.get(0), tree.rank(b'a', 4), ranks), (Some(b'b'), 2, [2]));
    assert_eq!(tree.select(b'n', 1), Some(4usize));
    check_stored!(WaveletTree<BchK64H32>, &tree);

    const SAMPLING: Sampling = Sampling::new(2, 4);
    let (index, mut counts) = (FmIndex::<BchK64H32>::with_sampling(b"banana", SAMPLING)?, [0]);
    assert_eq!((index.sampling().locate_step(), index.sampling().extract_step()), (2, 4));
    assert_eq!(FmIndex::<BchK64H32>::new("")?.sampling(), Sampling::default());
    assert_eq!(Sampling::COUNT_ONLY, Sampling::new(0, 0));
    index.count_batch(&["na"], &mut counts);
    assert_eq!((index.len(), index.is_empty(), index.count("a"), counts), (6, false, 3, [2usize]));
    assert_eq!(index.locate_batch(&["ban"])?, vec![locate(&index).collect::<Vec<usize>>()]);
    assert_eq!([index.extract(1..4)?, fm::bwt("banana")?], [&b"ana"[..], b"annbaa"]);
    check_stored!(FmIndex<BchK64H32>, &index);
    Ok(())
}

/// It is only compiled, since the registry is large; the program's test runs the same code.
fn chosen_at_run_time<P: AsRef<Path> + Copy>(path: P) -> Result<(), Error> {
    let vector = AnyVector::from_words("mpe3, k=64", &[WORD], 8)?;
    check_ranks!(&vector);
    let _: (String, bool, usize) = (vector.spec(), vector.has_rank(), vector.size_in_bytes());
    let _: Builder<AnyVector> = AnyVector::builder("bch")?;
    vector.with_backend(Backend::Portable)?.save(path)?;
    matrix::convert(path, path, "cf")?;
    // SAFETY: this never runs.
    let _: [AnyVector; 2] = [AnyVector::load(path)?, unsafe { AnyVector::map(path) }?];

    let tuner = Tuner::new().workload(&[(Operation::Rank1, 1.0)]).mode(Mode::Batch).max_space(0.5);
    let tuner = tuner.max_slowdown(1.5).allow_select_only(true).budget(Duration::from_secs(1));
    let _: Tuning = Tuner::default().run(&[WORD], 8)?;
    let tuning = tuner.run_with_progress(&[WORD], 8, |_: &str| ())?;
    let _: &[Measurement] = tuning.finalists();
    let Measurement { spec, size_ratio, nanoseconds, is_on_frontier, .. } = tuning.winner().clone();
    let _: (String, f64, f64, bool) = (spec, size_ratio, nanoseconds, is_on_frontier);
    tuning.save(path, "default")
}

#[test]
fn the_program() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("v.bits", &[WORD as u8; 4096]);
    write("text", b"banana");
    write("genome", b">one\nACGT\n>two\nggac\n");
    write("patterns", b"an\nb\n");
    let run = |line: &str| {
        let mut program = Command::new(env!("CARGO_BIN_EXE_rank-select"));
        let output = program.args(line.split(' ')).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let aim = "--max-space 2 --max-slowdown 2 --workload rank=3,select1,select0,get --mode chain";
    for (line, expected) in [
        ("build v.bits --output v --format raw --len 8 --no-gzip --variant mix,k=32,h=32", ""),
        ("query v rank1 5 --map", "2\n"),
        ("query v rank0 5", "3\n"),
        ("query v select1 2 4", "5\nnone\n"),
        ("query v select0 3", "6\n"),
        ("query v get 4", "1\n"),
        ("build text -o v --format raw-msb", ""),
        ("build text -o v --format bwt-huff", ""),
        ("build text -o v --format bwt-bal --variant mpe1,k=256,h=32,l=256,thr=8192", ""),
        ("build v.bits -o v --variant auto --workload select --allow-select-only --budget 0.1", ""),
        ("index text -o index --locate-step 2 --extract-step 3 --no-gzip", ""),
        ("count index an x --map", "2\n0\n"),
        ("locate index --patterns patterns", "an\t1\nan\t3\nb\t0\n"),
        ("extract index 1 3", "ana"),
        ("convert index -o index --variant cfc", ""),
        ("index text -o index --count-only", ""),
        ("index genome -o index --fasta", ""),
        ("locate index ac", "one\t0\ntwo\t2\n"),
        ("extract index 1 2 --record two", "GA"),
    ] {
        assert_eq!(run(line), expected, "{line}");
    }
    assert!(run(&format!("tune v.bits -o p --name n {aim} --budget 0.1")).contains("winner: "));
    run("convert v -o v --profile p --name n");
    assert!(run("verify v").starts_with("ok") && run("info v --map").contains("32768"));
    let json = run(
        "bench v.bits --variant bch --backend portable --operation rank1 --mode loop --rounds 1 --json --plot a.svg",
    );
    let report: serde_json::Value = serde_json::from_str(&json).unwrap();
    for key in ["cpu", "input", "bits", "ones"] {
        assert!(!report[key].is_null(), "{key}");
    }
    for key in
        "structure backend operation mode size_bytes size_ratio nanoseconds pareto".split(' ')
    {
        assert!(!report["rows"][0][key].is_null(), "{key}");
    }
    write("a.json", json.as_bytes());
    run("plot a.json -o a.svg --operation rank1 --mode loop --without cf");
    assert!(run("--version").starts_with("rank-select"));
}
