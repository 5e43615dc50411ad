//! The comparison of sparse sets and of runs.

use default_build::Structure;
use default_build::modes::Operation::{Iterate, Predecessor, Rank1, Select0, Select1, Successor};
use default_build::modes::{Mode, Operation, sum};
use roaring::RoaringTreemap;
use sucds::Serializable;
use sux::prelude::{EfSeqDict, EliasFanoBuilder};
use sux::traits::{IndexedSeq, Pred, Succ};

use crate::Common;
use crate::contestants::{Contestant, peer, sux_bytes};
use crate::foreign::{Interface, SDSL_SETS};
use crate::report::{Report, Row};
use crate::timing::{self, Turn};

const QUERIES: usize = 500_000;

/// It holds only the starts of the runs, so its answers are its own.
const STARTS: &str = "sux, starts alone";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    common: Common,
    /// Files of rising numbers, or of runs' bounds if they end in .runs; results are also averaged
    #[arg(long, value_delimiter = ',')]
    #[arg(
        default_value = "dna-cpg.u64,dna-kmers.u64,english-postings.u64,uniform.u64,xml-lines.u64"
    )]
    sets: Vec<String>,
}

fn sux_set(numbers: &[u64]) -> EfSeqDict<u64> {
    let mut builder = EliasFanoBuilder::new(numbers.len(), numbers[numbers.len() - 1]);
    numbers.iter().for_each(|&number| builder.push(number));
    builder.build_with_seq_and_dict()
}

pub fn sucds_set(numbers: &[u64]) -> sucds::mii_sequences::EliasFano {
    let builder =
        sucds::mii_sequences::EliasFanoBuilder::new(numbers[numbers.len() - 1] + 1, numbers.len());
    let mut builder = builder.expect("there are numbers");
    builder.extend(numbers.iter().copied()).expect("they rise");
    builder.build().enable_rank()
}

#[inline(always)]
fn each(arguments: &[usize], query: impl Fn(u64) -> u64) -> usize {
    sum(arguments.iter().map(|&argument| query(argument as u64) as usize))
}

fn sux_run(set: &EfSeqDict<u64>, operation: Operation, _: Mode, arguments: &[usize]) -> usize {
    match operation {
        // SAFETY: the harness keeps arguments in range.
        Select1 => each(arguments, |index| unsafe { set.get_unchecked(index as usize) }),
        Rank1 => each(arguments, |value| set.rank(value) as u64),
        Successor => each(arguments, |value| set.succ(value).map_or(0, |found| found.1)),
        Predecessor => each(arguments, |value| set.pred(value).map_or(0, |found| found.1)),
        _ => sum(set.iter().map(|number| number as usize)),
    }
}

fn set_contestants(ours: Interface) -> Vec<Contestant> {
    const ALL: &[Operation] = &[Select1, Rank1, Successor, Predecessor, Iterate];
    vec![
        peer("sux", ALL, sux_set, sux_bytes, sux_run),
        ours.contestant("", "EliasFano", ALL),
        ours.contestant("", "sparse", &[Select1, Rank1, Successor, Predecessor, Iterate, Select0]),
        peer(
            "vers-vecs",
            ALL,
            vers_vecs::EliasFanoVec::from_slice,
            vers_vecs::EliasFanoVec::heap_size,
            |set, operation, _, arguments| match operation {
                Select1 => each(arguments, |index| set.get_unchecked(index as usize)),
                Rank1 => each(arguments, |value| set.rank(value)),
                Successor => each(arguments, |value| set.successor(value).unwrap_or(0)),
                Predecessor => each(arguments, |value| set.predecessor(value).unwrap_or(0)),
                _ => sum(set.iter().map(|number| number as usize)),
            },
        ),
        peer(
            "sucds",
            ALL,
            sucds_set,
            Serializable::size_in_bytes,
            |set, operation, _, arguments| match operation {
                Select1 => each(arguments, |index| set.select(index as usize).unwrap_or(0)),
                Rank1 => each(arguments, |value| set.rank(value).unwrap_or(0) as u64),
                Successor => each(arguments, |value| set.successor(value).unwrap_or(0)),
                Predecessor => each(arguments, |value| set.predecessor(value).unwrap_or(0)),
                _ => sum(set.iter(0).map(|number| number as usize)),
            },
        ),
        SDSL_SETS.contestant("SDSL ", "sd_vector", &[Select1, Rank1]),
    ]
}

fn run_contestants(ours: Interface) -> Vec<Contestant> {
    let roaring = |bounds: &[u64]| {
        let mut bitmap = RoaringTreemap::new();
        bounds.chunks(2).for_each(|run| _ = bitmap.insert_range(run[0]..run[1]));
        RoaringTreemap::from_bitmaps(bitmap.bitmaps().map(|(key, part)| {
            let mut part = part.clone();
            part.optimize();
            (key, part)
        }))
    };
    let starts = |bounds: &[u64]| sux_set(&bounds.iter().copied().step_by(2).collect::<Vec<_>>());
    vec![
        ours.contestant("", "runs", &[Rank1, Select1, Select0]),
        peer(STARTS, &[Rank1], starts, sux_bytes, sux_run),
        // Its rank takes time linear in the containers, so only its size and its build are shown.
        peer("Roaring", &[], roaring, RoaringTreemap::serialized_size, |_, _, _, _| unreachable!()),
    ]
}

/// Sizes are bits a number or a run, and times for building and iterating are for each of those.
fn measure(common: &Common, file: &str) -> anyhow::Result<Report> {
    let (numbers, ours) =
        (common.read_words(file)?, Interface::load(&common.default_build, "set_new")?);
    let len = numbers[numbers.len() - 1] as usize;
    let (mut contestants, items, ones) = match file.ends_with(".runs") {
        true => (
            run_contestants(ours),
            numbers.len() / 2,
            numbers.chunks(2).map(|run| (run[1] - run[0]) as usize).sum(),
        ),
        false => (set_contestants(ours), numbers.len(), numbers.len()),
    };
    contestants.retain(|contestant| common.only.is_match(&contestant.name));
    let built: Vec<_> = contestants.iter().map(|contestant| (contestant.build)(&numbers)).collect();
    let row = |index: usize, case: String, nanoseconds| Row {
        structure: contestants[index].name.clone(),
        case,
        size: built[index].bytes() as f64 * 8.0 / items as f64,
        nanoseconds,
    };
    let (mut rng, mut rows) = (fastrand::Rng::with_seed(1), Vec::new());
    for operation in [Select1, Rank1, Successor, Predecessor, Select0, Iterate] {
        let has_batch = |name: &str| match name {
            "EliasFano" => operation != Iterate,
            _ => ["sparse", "runs"].contains(&name) && operation <= Select0,
        };
        let runners: Vec<_> = (0..built.len())
            .filter(|&index| contestants[index].operations.contains(&operation))
            .flat_map(|index| [(index, Mode::Loop), (index, Mode::Batch)])
            .filter(|&(index, mode)| mode == Mode::Loop || has_batch(&contestants[index].name))
            .collect();
        let turn = |&(index, mode): &(usize, Mode)| -> Turn<Vec<usize>> {
            let (name, structure): (&str, &dyn Structure) =
                (&contestants[index].name, &*built[index]);
            (
                name,
                Box::new(move |arguments| {
                    Some(structure.run(operation, mode, arguments)).filter(|_| name != STARTS)
                }),
            )
        };
        let limit = match operation {
            Select1 => ones,
            Select0 => len - ones,
            _ => len,
        };
        let draw = || (0..QUERIES).map(|_| rng.usize(..limit)).collect();
        let seconds = timing::median_seconds(
            common.rounds,
            draw,
            &runners.iter().map(turn).collect::<Vec<_>>(),
        )?;
        let count = if operation == Iterate { items } else { QUERIES } as f64;
        let timed = runners.iter().zip(seconds);
        rows.extend(timed.map(|(&(index, mode), seconds)| {
            row(index, crate::case(operation, mode), seconds * 1e9 / count)
        }));
    }
    let seconds = timing::build_seconds(
        common.rounds.min(3),
        &contestants.iter().collect::<Vec<_>>(),
        &numbers,
    )?;
    rows.extend(
        seconds
            .iter()
            .enumerate()
            .map(|(index, seconds)| row(index, "build once".into(), seconds * 1e9 / items as f64)),
    );
    Ok(Report { input: file.into(), bits: len, rows })
}

pub fn run(Arguments { common, sets }: &Arguments) -> anyhow::Result<()> {
    common.report(sets, |file| measure(common, file))
}
