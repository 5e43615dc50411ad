//! The comparison of bit vectors.

use default_build::Structure;
use default_build::modes::{Mode, Operation};

use crate::Common;
use crate::contestants::{self, Contestant, LIMIT};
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
    /// Repeat each vector until it has at least this many MB
    #[arg(long, conflicts_with = "kib")]
    mb: Option<usize>,
    /// How the arguments follow each other
    #[arg(long, value_enum, default_value = "random")]
    order: Order,
    /// Also time building, as "build once", for each 64 bytes
    #[arg(long)]
    builds: bool,
    /// Threads that query one structure at once; times are for each thread's queries
    #[arg(long, default_value_t = 1)]
    threads: usize,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Order {
    Random,
    /// A random argument and then the next one, as a graph asks for a node's edges
    Pairs,
    /// Rising by 1 to 8 from a random start, as in a join
    Ascending,
}

impl Order {
    /// `count` arguments below `limit`.
    fn draw(self, count: usize, limit: usize, rng: &mut fastrand::Rng) -> Vec<usize> {
        let mut last = 0;
        let argument = |index: usize| {
            last = match self {
                Self::Pairs if index % 2 == 1 => (last + 1) % limit,
                Self::Ascending if !index.is_multiple_of(4096) => (last + rng.usize(1..=8)) % limit,
                _ => rng.usize(..limit),
            };
            last
        };
        (0..count).map(argument).collect()
    }
}

fn read_words(arguments: &Arguments, vector: &str) -> anyhow::Result<Vec<u64>> {
    let words = arguments.common.read_words(&format!("{vector}.bits"))?;
    if let Some(mb) = arguments.mb {
        return Ok(words.repeat((mb * 1_000_000).div_ceil(words.len() * 8)));
    }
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
        .flat_map(|operation| {
            [Mode::Loop, Mode::Chain, Mode::Batch, Mode::Each].map(|mode| (operation, mode))
        })
        .chain([(Operation::Iterate, Mode::Loop)]);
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
        let limit = [len, ones, len - ones].get(operation as usize).unwrap_or(&len) - 1;
        let count = if mode == Mode::Chain { 100_000 } else { 300_000 };
        let lists = || {
            (0..arguments.threads).map(|_| arguments.order.draw(count, limit, &mut rng)).collect()
        };
        let seconds = timing::median_seconds(arguments.common.rounds, lists, &turns)?;
        rows.extend(runners.iter().zip(seconds).map(|(&(name, structure), seconds)| Row {
            structure: name.into(),
            case: case.clone(),
            size: structure.bytes() as f64 / (len / 8) as f64,
            nanoseconds: seconds * 1e9
                / if operation == Operation::Iterate { ones } else { count } as f64,
        }));
    }
    drop(structures);
    let builders: Vec<_> = contestants
        .iter()
        .filter(|contestant| {
            arguments.builds && arguments.common.selects(&contestant.name, "build once")
        })
        .collect();
    let seconds = timing::build_seconds(arguments.common.rounds, &builders, &words)?;
    rows.extend(builders.iter().zip(seconds).map(|(contestant, seconds)| Row {
        structure: contestant.name.clone(),
        case: "build once".into(),
        size: (contestant.build)(&words).bytes() as f64 / (len / 8) as f64,
        nanoseconds: seconds * 1e9 / (len / 512) as f64,
    }));
    Ok(Report { input: vector.into(), bits: len, rows })
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let contestants = contestants::all(&arguments.common.libraries("structure_new")?);
    arguments.common.report(&arguments.vectors, |vector| measure(arguments, &contestants, vector))
}
