//! The comparison of short scans and tiny structures.

use std::hint::black_box;

use default_build::job::{for_each, job};
use default_build::modes::sum;
use vers_vecs::{BitVec, EliasFanoVec, RsVec};

use crate::Common;
use crate::foreign::Interface;
use crate::race::{Entry, Race, below};
use crate::sets::sucds_set;

const QUERIES: usize = 200_000;

struct Small<'a> {
    common: &'a Common,
    libraries: Vec<(&'static str, Interface)>,
}

impl Small<'_> {
    /// Races our jobs of these names, each also from an earlier commit if one is given, and then the peer's.
    /// A round has `count` arguments below `limit`, and counts as so many `queries`.
    fn race(
        &self,
        title: String,
        (names, words): (&[String], &[u64]),
        [limit, count, queries]: [usize; 3],
        peer: impl FnOnce() -> Option<Entry>,
    ) -> anyhow::Result<()> {
        let ours = names.iter().flat_map(|name| {
            self.libraries.iter().filter_map(move |(prefix, library)| {
                Some((format!("{prefix}{name}"), library.try_build(name, words)?))
            })
        });
        let race = Race { title, queries, items: 0, draw: &|| below(limit, count) };
        race.run(self.common, || ours.chain(peer()).collect())
    }

    fn sequences(&self, input: &str, numbers: &[u64]) -> anyhow::Result<()> {
        for count in [1, 2, 8, 32, 256] {
            let sucds = || {
                let set = sucds_set(numbers);
                let take = move |at| sum(set.iter(at).take(count).map(|number| number as usize));
                Some(("sucds".into(), job(0, move |all| for_each(all, &take))))
            };
            let (name, queries) = (format!("EliasFano: take {count}"), QUERIES / (1 + count / 32));
            self.race(
                format!("take {count}, {input}"),
                (&[name], numbers),
                [numbers.len(), queries, queries],
                sucds,
            )?;
        }
        let scan = ["EliasFano: scan".into()];
        self.race(format!("scan, {input}"), (&scan, numbers), [1, 0, numbers.len()], || None)
    }

    fn vectors(&self, input: &str, words: &[u64]) -> anyhow::Result<()> {
        let (len, ones) =
            (words.len() * 64, words.iter().map(|word| word.count_ones() as usize).sum());
        for variant in ["plain", "mid", "midpe"] {
            for (jobs, sizes) in [
                (&["iter_ones_from", "rank and select"][..], [len, QUERIES, QUERIES]),
                (&["rank1_each", "loop"], [len, QUERIES, QUERIES]),
                (&["select1_each", "select1_each of 4", "select loop"], [ones, QUERIES, QUERIES]),
                (&["scan"], [1, 0, ones]),
                (&["scan of runs"], [1, 0, len]),
            ] {
                let names = Vec::from_iter(jobs.iter().map(|job| format!("{variant}: {job}")));
                self.race(
                    format!("{}, {variant}, {input}", jobs[0]),
                    (&names, words),
                    sizes,
                    || None,
                )?;
            }
        }
        Ok(())
    }

    fn tiny(&self) -> anyhow::Result<()> {
        let (sizes, word) = ([1, QUERIES / 4, QUERIES / 4], [fastrand::u64(..)]);
        let names = ["plain: build", "mid: build", "midpe: build", "plain: clone", "plain: view"]
            .map(String::from);
        self.race("tiny, 64 bits".into(), (&names, &word), sizes, || {
            let build =
                move |_| black_box(RsVec::from_bit_vec(BitVec::from_limbs(black_box(&word)))).len();
            Some(("vers-vecs".into(), job(0, move |all| for_each(all, build))))
        })?;
        let numbers: [u64; 20] = std::array::from_fn(|at| 1000 * at as u64 + fastrand::u64(..1000));
        self.race(
            "tiny, 20 numbers".into(),
            (&["EliasFano: build".into()], &numbers),
            sizes,
            || {
                let build = move |_| black_box(EliasFanoVec::from_slice(black_box(&numbers))).len();
                Some(("vers-vecs".into(), job(0, move |all| for_each(all, build))))
            },
        )
    }

    fn intersections(&self) -> anyhow::Result<()> {
        let list = |len: u64| {
            let mut numbers = Vec::from_iter((0..len).map(|_| fastrand::u64(..10_000_000)));
            numbers.sort_unstable();
            numbers.dedup();
            numbers
        };
        let (short, long) = (list(1000), list(1_050_000));
        let words = [&[short.len() as u64][..], &short, &long].concat();
        let names = ["lists: cursors", "lists: successor"].map(String::from);
        self.race("intersection".into(), (&names, &words), [10, 100, 100 * short.len()], || None)
    }
}

pub fn run(common: &Common) -> anyhow::Result<()> {
    fastrand::seed(1);
    let small = Small { common, libraries: common.libraries("small_new")? };
    for file in ["xml-lines.u64", "uniform.u64"] {
        let numbers = common.read_words(file)?;
        small.sequences(&format!("{file} in cache"), &numbers[..100_000])?;
        small.sequences(file, &numbers)?;
    }
    for file in ["english-huff.bits", "dna-bal.bits", "random-5.bits"] {
        let words = common.read_words(file)?;
        small.vectors(
            &format!("{file} in cache"),
            &words[words.len() / 4 * 3..][..(256 << 10) / 8],
        )?;
        small.vectors(file, &words)?;
    }
    small.tiny()?;
    small.intersections()
}
