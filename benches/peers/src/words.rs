//! The comparison of wavelet matrices, on a text's words, numbered by first appearance.

use std::collections::HashMap;

use default_build::modes::Operation::{CountRange, Get, Iterate, Quantile, Rank1, Select1};
use default_build::modes::{Mode, sum};
use default_build::words::{Query, queries};
use qwt::{AccessUnsigned, SelectUnsigned};
use sucds::Serializable;
use sucds::bit_vectors::Rank9Sel;

use crate::Common;
use crate::contestants::{Contestant, peer};
use crate::foreign::Interface;
use crate::report::{Report, Row};
use crate::timing::{self, Turn};

const QUERIES: usize = 50_000;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    common: Common,
    /// The texts, whose results are also averaged
    #[arg(long, value_delimiter = ',', default_value = "english,xml")]
    texts: Vec<String>,
}

/// A word is a longest stretch of letters, digits and bytes past ASCII. Their number is even.
pub fn numbered(text: &[u8]) -> Vec<u32> {
    let words = text
        .split(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut numbers = HashMap::new();
    let number = |word| {
        let next = numbers.len() as u32;
        *numbers.entry(word).or_insert(next)
    };
    let mut symbols: Vec<_> = words.map(number).collect();
    symbols.truncate(symbols.len() & !1);
    symbols
}

#[inline(always)]
fn each(arguments: &[usize], query: impl Fn(Query) -> usize) -> usize {
    sum(queries(arguments).map(query))
}

fn contestants(ours: Interface) -> Vec<Contestant> {
    let vers = |words: &[u64]| {
        let symbols: Vec<u64> =
            bytemuck::cast_slice::<_, u32>(words).iter().map(|&symbol| symbol.into()).collect();
        vers_vecs::WaveletMatrix::from_slice(
            &symbols,
            symbols.iter().max().map_or(0, |most| most.ilog2()) as u16 + 1,
        )
    };
    let sucds = |words: &[u64]| {
        let symbols =
            sucds::int_vectors::CompactVector::from_slice(bytemuck::cast_slice::<_, u32>(words));
        sucds::char_sequences::WaveletMatrix::new(symbols, |bits| {
            Rank9Sel::new(bits).select1_hints().select0_hints()
        })
        .expect("there are words")
    };
    vec![
        peer(
            "qwt QWT256Pfs",
            &[Get, Rank1, Select1],
            |words| qwt::QWT256Pfs::<u32>::new(&mut bytemuck::cast_slice(words).to_vec()),
            |tree| mem_dbg_3::MemSize::mem_size(tree, mem_dbg_3::SizeFlags::default()),
            |tree, operation, _, arguments| match operation {
                Get => each(arguments, |[_, at, _]| tree.get(at).unwrap_or(0) as usize),
                Rank1 => each(arguments, |[symbol, at, _]| {
                    tree.rank_prefetch(symbol as u32, at).unwrap_or(0)
                }),
                _ => each(arguments, |[symbol, at, _]| tree.select(symbol as u32, at).unwrap_or(0)),
            },
        ),
        ours.contestant("", "plain", &[Get, Rank1, Select1, Quantile, CountRange, Iterate]),
        ours.contestant("", "mid", &[Get, Rank1, Select1, Quantile, CountRange, Iterate]),
        ours.contestant("", "midpe", &[Get, Rank1, Select1, Quantile, CountRange, Iterate]),
        peer(
            "vers-vecs",
            &[Get, Rank1, Select1, Quantile],
            vers,
            vers_vecs::WaveletMatrix::heap_size,
            |matrix, operation, _, arguments| match operation {
                Get => each(arguments, |[_, at, _]| matrix.get_u64_unchecked(at) as usize),
                Rank1 => {
                    each(arguments, |[symbol, at, _]| matrix.rank_u64_unchecked(at, symbol as u64))
                }
                Select1 => each(arguments, |[symbol, at, _]| {
                    matrix.select_u64_unchecked(at, symbol as u64)
                }),
                _ => each(arguments, |[index, start, end]| {
                    matrix.quantile_u64_unchecked(start..end, index) as usize
                }),
            },
        ),
        peer(
            "sucds",
            &[Get, Rank1, Select1, Quantile],
            sucds,
            Serializable::size_in_bytes,
            |matrix, operation, _, arguments| match operation {
                Get => each(arguments, |[_, at, _]| matrix.access(at).unwrap_or(0) as usize),
                Rank1 => {
                    each(arguments, |[symbol, at, _]| matrix.rank(at, symbol as u64).unwrap_or(0))
                }
                Select1 => {
                    each(arguments, |[symbol, at, _]| matrix.select(at, symbol as u64).unwrap_or(0))
                }
                _ => each(arguments, |[index, start, end]| {
                    matrix.quantile(start..end, index).unwrap_or(0) as usize
                }),
            },
        ),
    ]
}

/// A query's symbol is that at a random position, so frequent words are asked for as often as they occur.
fn measure(common: &Common, name: &str) -> anyhow::Result<Report> {
    let symbols = numbered(bytemuck::cast_slice(&common.read_words(&format!("{name}.txt"))?));
    let (words, len): (Vec<u64>, _) = (bytemuck::pod_collect_to_vec(&symbols), symbols.len());
    let mut counts = vec![0; len];
    symbols.iter().for_each(|&symbol| counts[symbol as usize] += 1);
    let mut contestants = contestants(Interface::load(&common.default_build, "matrix_new")?);
    contestants.retain(|contestant| common.only.is_match(&contestant.name));
    let built: Vec<_> = contestants.iter().map(|contestant| (contestant.build)(&words)).collect();
    let row = |index: usize, case: String, nanoseconds| Row {
        structure: contestants[index].name.clone(),
        case,
        size: built[index].bytes() as f64 * 8.0 / len as f64,
        nanoseconds,
    };

    let (mut rng, mut rows) = (fastrand::Rng::with_seed(1), Vec::new());
    for operation in [Get, Rank1, Select1, Quantile, CountRange, Iterate] {
        let has_batch = |index: usize| {
            contestants[index].operations.contains(&CountRange)
                && [Get, Rank1, Select1].contains(&operation)
        };
        let runners: Vec<_> = (0..built.len())
            .filter(|&index| contestants[index].operations.contains(&operation))
            .flat_map(|index| {
                [(index, Mode::Loop)]
                    .into_iter()
                    .chain(has_batch(index).then_some((index, Mode::Batch)))
            })
            .collect();
        let turn = |&(index, mode): &(usize, Mode)| -> Turn<Vec<usize>> {
            let structure = &*built[index];
            (
                &contestants[index].name,
                Box::new(move |arguments| Some(structure.run(operation, mode, arguments))),
            )
        };
        let mut query = || {
            let (symbol, [a, b]) =
                (symbols[rng.usize(..len)] as usize, [(); 2].map(|()| rng.usize(..len)));
            match operation {
                Select1 => [symbol, rng.usize(..counts[symbol]), 0],
                Quantile => [rng.usize(..=a.abs_diff(b)), a.min(b), a.max(b) + 1],
                CountRange => [symbol, a.min(b), a.max(b) + 1],
                Iterate => [0, rng.usize(..len - QUERIES), 0],
                _ => [symbol, a, 0],
            }
        };
        let draw = || (0..QUERIES).flat_map(|_| query()).collect();
        let seconds = timing::median_seconds(
            common.rounds,
            draw,
            &runners.iter().map(turn).collect::<Vec<_>>(),
        )?;
        let timed = runners.iter().zip(seconds);
        rows.extend(timed.map(|(&(index, mode), seconds)| {
            row(index, crate::case(operation, mode), seconds * 1e9 / QUERIES as f64)
        }));
    }
    let seconds = timing::build_seconds(1, &contestants.iter().collect::<Vec<_>>(), &words)?;
    rows.extend(
        (0..)
            .zip(seconds)
            .map(|(index, seconds)| row(index, "build once".into(), seconds * 1e9 / len as f64)),
    );
    Ok(Report { input: name.into(), bits: len, rows })
}

pub fn run(Arguments { common, texts }: &Arguments) -> anyhow::Result<()> {
    common.report(texts, |name| measure(common, name))
}
