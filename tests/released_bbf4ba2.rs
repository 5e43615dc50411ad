//! A program written against release bbf4ba2, which uses all that it added to the interface.
//! It must pass unchanged in every later release: never edit it. A later release adds its own.
//!
//! Generic functions that nothing calls pin a signature at no cost in compiled code.
#![cfg(all(feature = "cli", feature = "serde"))]
#![allow(dead_code, clippy::all, reason = "it is frozen")]

use std::fmt::Debug;
use std::ops::Range;
use std::process::Command;

use rank_select::fm::{Cursor, FmIndex, Options, Record, Sampling};
use rank_select::formats::{Format, Input};
use rank_select::matrix::AnyVector;
use rank_select::presets::*;
use rank_select::wavelet::{Shape, WaveletTree};
use rank_select::{Error, RankSelect, rank_select};

rank_select!(struct Fast: mid);
rank_select!(struct Small: midpe, k = 128, h = 16);
rank_select!(struct Ones: bch, l = 512, thr = 8192, select_only);
rank_select!(#[cfg(any())] struct Absent: mid);

// A user's own names, which `presets` may gain too.
struct Mid;
struct Runs;

/// The macro's structs live in users' crates, which may give them any method or trait.
impl Small {
    fn from_positions(positions: &[usize]) -> Self {
        (0..8).map(|position| positions.contains(&position)).collect()
    }

    fn iter_runs(&self) -> Runs {
        Runs
    }

    fn from_runs(_: Runs) {}
    fn iter_ones_from(&self) {}
    fn byte_len(&self) {}
}

impl Default for Small {
    fn default() -> Self {
        Self::from_positions(&[0, 4, 5, 7])
    }
}

impl std::hash::Hash for Small {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.to_words().hash(state)
    }
}

impl<'a> IntoIterator for &'a Small {
    type Item = bool;
    type IntoIter = std::vec::IntoIter<bool>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter().collect::<Vec<_>>().into_iter()
    }
}

fn bounds() {
    fn is_vector<V: RankSelect>() {}
    fn is_copied<T: Copy + Debug + Send + Sync>() {}
    fn is_compared<T: Clone + Debug + PartialEq>() {}
    is_vector::<MidK64H64>();
    is_vector::<MidpeK128H16>();
    is_vector::<Fast>();
    is_copied::<(Cursor<'static>, Options, Input)>();
    is_compared::<(Record<'static>, Options)>();
}

macro_rules! check_each {
    ($v:expr) => {{
        let v = $v;
        assert!(v.rank1_each([5, 99]).eq([2usize, 4]) && v.rank0_each(5..6).eq([3usize]));
        assert!(v.select1_each(vec![2, 4]).eq([Some(5usize), None]));
        assert!(v.select0_each([3]).eq([Some(6usize)]));
        v.prefetch(3);
        assert_eq!(v.get_rank1(4), Some((true, 1usize)));
    }};
}

#[test]
fn vectors() -> Result<(), Error> {
    fn through_the_trait<V: RankSelect>(v: &V) {
        check_each!(v);
    }
    let v = Small::default();
    let (Runs, Mid) = (v.iter_runs(), Mid);
    check_each!(&v);
    through_the_trait(&v);
    assert!(Ones::from_words(&v.to_words(), 8)?.select1_each([2]).eq([Some(5)]));

    let table = Input::new(Format::Positions).with_column("at").with_column(String::from("pos"));
    assert_eq!(table.read(&b"id,pos\n9,0\n9,4\n8,5\n7,7\n"[..], Small::builder())?, v);
    let refused = Input::new(Format::Positions).read(&b"id,pos\n9,0\n"[..], Small::builder());
    assert!(matches!(refused, Err(Error::Invalid(_))));
    let refused = Input::new(Format::Raw).with_gzip(true).read(&b"plain"[..], Small::builder());
    assert!(matches!(refused, Err(Error::Io(_))));
    assert_eq!(Format::of_path("v.bits.zst"), Some(Format::Raw));
    Ok(())
}

/// It is only compiled, since the registry is large.
fn chosen_at_run_time() -> Result<(), Error> {
    check_each!(&AnyVector::from_words("midpe", &[0b1011_0001], 8)?);
    Ok(())
}

fn located<'a>(cursor: Cursor<'a>) -> impl Iterator<Item = usize> + Send + 'a {
    cursor.locate()
}

#[test]
fn text_structures() -> Result<(), Error> {
    let tree = WaveletTree::<Small>::new("banana", Shape::Shallow)?;
    assert_eq!((tree.count_range(0..5, b'b'..=b'n'), tree.count_range(1..9, ..)), (3usize, 5));
    assert_eq!(tree.quantile(0..4, 2), Some(b'b'));

    let options = Options::new().sampling(Sampling::new(2, 2)).table_share(0.5).memory(1 << 30);
    assert_eq!(Options::default(), Options::new());
    let index = FmIndex::<Small>::with_options("banana", options)?;
    let cursor: Cursor = index.cursor().extend_left(b'n').extend_left(b'a');
    let extensions = cursor.extensions();
    assert_eq!((cursor.count(), extensions.len()), (2usize, 2));
    let found = extensions.map(|(symbol, next)| (symbol, located(next).collect::<Vec<_>>()));
    assert!(found.eq([(b'b', vec![0]), (b'n', vec![2])]));
    let refused = FmIndex::<Small>::with_options("banana", options.memory(1));
    assert!(matches!(refused, Err(Error::Invalid(_))));

    let index = FmIndex::<Small>::from_records([("one", b"ab"), ("two", b"cd")], options)?;
    let records = index.records();
    assert_eq!((records.len(), records.clone().rev().count()), (2, 2));
    let (Record { number, name, range, .. }, offset) = index.record_at(4).unwrap();
    let found: (usize, &[u8], Range<usize>, usize) = (number, name, range, offset);
    assert_eq!(found, (1, &b"two"[..], 3..5, 1));
    let refused = FmIndex::<Small>::from_records([("one", b"ab")], options.memory(1));
    assert!(matches!(refused, Err(Error::Invalid(_))));
    Ok(())
}

#[test]
fn the_program() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("table", b"id,pos\n9,0\n9,4\n");
    write("a", b"banana");
    write("b", b"bandana");
    write("genome", b">chr1\nGATTACAGGTAATC\n>chr2\nCCGATTTCA\n");
    write("reads", b"@read1\nGATTAC\n+\nIIIIII\n");
    let index = "index genome -o index --fasta --variant midpe";
    for (line, expected) in [
        ("build table -o v --format positions --column pos --no-unpack --variant mid", ""),
        ("query v select1 1", "4\n"),
        ("index a b -o index --table-share 0 --memory 1.5G --threads 1", ""),
        ("records index", "a\t6\nb\t7\n"),
        ("count index ana --names --threads 2", "ana\t3\n"),
        (&format!("{index} --memory 600MiB"), ""),
        ("count index --patterns reads --both-strands --no-gzip", "2\n"),
        (
            "locate index --patterns reads --both-strands --mismatches 1 --max-hits 3",
            "read1\tchr1\t0\t+\nread1\tchr1\t8\t-\nread1\tchr2\t2\t+\n",
        ),
        ("extract index --region chr2:3-8 {chr1}:13", ">chr2:3-8\nGATTTC\n>{chr1}:13\nTC\n"),
    ] {
        let mut program = Command::new(env!("CARGO_BIN_EXE_rank-select"));
        let output = program.args(line.split(' ')).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(String::from_utf8(output.stdout).unwrap(), expected, "{line}");
    }
}
