//! The comparison of bit vectors.

use default_build::Structure;
use default_build::modes::{Mode, Operation};

use crate::Common;
use crate::contestants::{self, Contestant, LIMIT};
use crate::foreign::Interface;
use crate::report::{Report, Row};
use crate::timing::{self, Turn};

pub const TEXT_VECTORS: &str =
    "dna-bal,english-bal,proteins-bal,xml-bal,dna-huff,english-huff,proteins-huff,xml-huff";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    common: Common,
    /// The vectors, whose results are also averaged
    #[arg(long, value_delimiter = ',', default_value = TEXT_VECTORS)]
    vectors: Vec<String>,
    /// Keep only this many KiB of each vector, in 64 evenly spaced pieces
    #[arg(long)]
    kib: Option<usize>,
    /// Threads that query one structure at once; times are for each thread's queries
    #[arg(long, default_value_t = 1)]
    threads: usize,
}

fn read_words(arguments: &Arguments, vector: &str) -> anyhow::Result<Vec<u64>> {
    let words = arguments.common.read_words(&format!("{vector}.bits"))?;
    let piece = arguments.kib.map_or(words.len(), |kib| kib * 1024 / 8 / 64);
    let pieces = words.chunks(words.len().div_ceil(64)).flat_map(|part| part.iter().take(piece));
    Ok(pieces.copied().collect())
}

fn run_on_threads(
    structure: &dyn Structure,
    operation: Operation,
    mode: Mode,
    lists: &[Vec<usize>],
) -> usize {
    std::thread::scope(|scope| {
        let others: Vec<_> = lists[1..]
            .iter()
            .map(|list| scope.spawn(|| structure.run(operation, mode, list)))
            .collect();
        let sum = structure.run(operation, mode, &lists[0]);
        others
            .into_iter()
            .fold(sum, |sum, other| sum.wrapping_add(other.join().expect("a query panicked")))
    })
}

fn measure(
    arguments: &Arguments,
    contestants: &[Contestant],
    vector: &str,
) -> anyhow::Result<Report> {
    let words = read_words(arguments, vector)?;
    let (len, ones) = (words.len() * 64, words.iter().map(|word| word.count_ones() as usize).sum());
    let cases = [Operation::Rank1, Operation::Select1, Operation::Select0]
        .into_iter()
        .flat_map(|operation| [Mode::Loop, Mode::Chain, Mode::Batch].map(|mode| (operation, mode)));
    let structures: Vec<_> = contestants.iter().map(|_| std::cell::OnceCell::new()).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut rows = Vec::new();
    for (operation, mode) in cases {
        let case = crate::case(operation, mode);
        let runners: Vec<(&str, &dyn Structure)> = (contestants.iter().zip(&structures))
            .filter(|(contestant, _)| {
                contestant.runs(operation, mode)
                    && arguments.common.selects(&contestant.name, &case)
            })
            .map(|(contestant, cell)| {
                (&*contestant.name, &**cell.get_or_init(|| (contestant.build)(&words)))
            })
            .collect();
        let turns: Vec<Turn<Vec<Vec<usize>>>> = (runners.iter())
            .map(|&(name, structure)| -> Turn<_> {
                let run = move |lists: &Vec<_>| run_on_threads(structure, operation, mode, lists);
                (name, Box::new(move |lists| Some(run(lists)).filter(|_| name != LIMIT)))
            })
            .collect();
        // A chain may add 1.
        let limit = [len, ones, len - ones][operation as usize] - 1;
        let count = if mode == Mode::Chain { 100_000 } else { 300_000 };
        let lists = || {
            (0..arguments.threads)
                .map(|_| (0..count).map(|_| rng.usize(..limit)).collect())
                .collect()
        };
        let seconds = timing::median_seconds(arguments.common.rounds, lists, &turns)?;
        rows.extend(runners.iter().zip(seconds).map(|(&(name, structure), seconds)| Row {
            structure: name.into(),
            case: case.clone(),
            size: structure.bytes() as f64 / (len / 8) as f64,
            nanoseconds: seconds * 1e9 / count as f64,
        }));
    }
    Ok(Report { input: vector.into(), rows })
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let contestants =
        contestants::all(Interface::load(&arguments.common.default_build, "structure_new")?);
    arguments.common.report(&arguments.vectors, |vector| measure(arguments, &contestants, vector))
}
