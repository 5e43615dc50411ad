//! The comparison of FM-indexes, on patterns drawn from the text, and of wavelet trees on its BWT.

use std::cell::{LazyCell, OnceCell, RefCell};
use std::time::Instant;

use default_build::Structure;
use default_build::modes::{Mode, Operation};
use default_build::texts::{LOCATE_STEP, PATTERN_WORDS, patterns};
use fm_index::{MatchWithLocate as _, Search as _};

use crate::Common;
use crate::contestants::{Contestant, peer, without_prefetch};
use crate::foreign::{Interface, SDSL_INDEXES};
use crate::quad_search::QuadSearch;
use crate::report::{Report, Row};
use crate::timing::{self, Turn};

/// A few patterns occur millions of times, and would be all that locate measures.
const MOST_OCCURRENCES: usize = 1000;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    common: Common,
    /// The texts, whose results are also averaged
    #[arg(long, value_delimiter = ',', default_value = "dna,english,proteins,xml")]
    texts: Vec<String>,
    /// The patterns' lengths, up to 104; locate uses the first
    #[arg(long, value_delimiter = ',', default_value = "20")]
    lengths: Vec<usize>,
    /// Also count patterns of the first length that one changed symbol keeps from occurring
    #[arg(long)]
    absent: bool,
    /// Also time building, as "build once", for each symbol
    #[arg(long)]
    builds: bool,
}

fn genedex(words: &[u64], step: usize) -> genedex::FmIndex<i32> {
    let text: &[u8] = bytemuck::cast_slice(words);
    let mut seen = [false; 256];
    text.iter().for_each(|&symbol| seen[usize::from(symbol)] = true);
    let alphabet = genedex::Alphabet::from_io_symbols(
        (0..=255).filter(|&symbol| seen[usize::from(symbol)]),
        0,
    );
    genedex::FmIndexConfig::new()
        .suffix_array_sampling_rate(step)
        .lookup_table_depth(10)
        .construct_index([text], alphabet)
}

fn genedex_bytes(index: &genedex::FmIndex<i32>) -> usize {
    let mut bytes = Vec::new();
    index.save_to_writer(&mut bytes).expect("memory takes any bytes");
    bytes.len()
}

fn genedex_run(
    index: &genedex::FmIndex<i32>,
    operation: Operation,
    mode: Mode,
    words: &[usize],
) -> usize {
    match (operation, mode) {
        (Operation::Count, Mode::Batch) => index.count_many(patterns(words)).sum(),
        (Operation::Count, _) => patterns(words).map(|pattern| index.count(pattern)).sum(),
        (_, Mode::Batch) => {
            index.locate_many(patterns(words)).flatten().map(|hit| hit.position).sum()
        }
        _ => {
            patterns(words).flat_map(|pattern| index.locate(pattern)).map(|hit| hit.position).sum()
        }
    }
}

fn terminated(words: &[u64]) -> fm_index::Text<u8, Vec<u8>> {
    let text = [bytemuck::cast_slice(words), &[0u8]].concat();
    let largest = text.iter().copied().max().unwrap_or(0);
    fm_index::Text::with_max_character(text, largest)
}

fn contestants(libraries: &[(&str, Interface)]) -> Vec<Contestant> {
    const COUNT: &[Operation] = &[Operation::Count];
    const LOCATE: &[Operation] = &[Operation::Locate];
    const RANK: &[Operation] = &[Operation::Rank1];
    let operations = |name: &str| match () {
        () if name.contains("step") => LOCATE,
        () if name.contains("tree") => RANK,
        () => COUNT,
    };
    let ours = libraries.iter().flat_map(|&(prefix, library)| {
        let names = [
            "midpe",
            "mid",
            "mpe2",
            "plain",
            "entropy",
            "entropy, step 32",
            "midpe, step 32",
            "mpe2, step 32",
            "shallow tree, midpe",
            "shallow tree, mid",
            "shallow tree, plain",
            "Huffman tree, mpe2",
        ];
        let names = names.into_iter().filter(move |name| library.has(name));
        names.map(move |name| library.contestant(prefix, name, operations(name)))
    });
    let sdsl = [
        "hyb_vector<8>",
        "hyb_vector<64>",
        "plain",
        "hyb_vector<8>, step 32",
        "hyb_vector<8>, text step 32",
        "rrr_vector<127>",
        "rrr_vector<127>, step 32",
    ]
    .map(|name| SDSL_INDEXES.contestant("SDSL ", name, operations(name)));
    let crates = [
        peer(
            "qwt HQWT256Pfs",
            RANK,
            |words| qwt::HQWT256Pfs::<u8>::new(&mut bytemuck::cast_slice(words).to_vec()),
            |tree| mem_dbg_3::MemSize::mem_size(tree, mem_dbg_3::SizeFlags::default()),
            |tree, _, mode, queries| {
                // SAFETY: each query's symbol occurs, and its position is in the text.
                without_prefetch(mode, queries, |query| unsafe {
                    tree.rank_prefetch_unchecked(query as u8, query >> 8)
                })
            },
        ),
        peer(
            "fm-index",
            COUNT,
            |words| fm_index::FMIndex::new(&terminated(words)).expect("the text has no zero byte"),
            fm_index::SearchIndex::heap_size,
            |index, _, _, words| patterns(words).map(|pattern| index.search(pattern).count()).sum(),
        ),
        peer(
            "fm-index, step 32",
            LOCATE,
            |words| {
                fm_index::FMIndexWithLocate::new(&terminated(words), LOCATE_STEP.ilog2() as usize)
                    .expect("the text has no zero byte")
            },
            fm_index::SearchIndex::heap_size,
            |index, _, _, words| {
                patterns(words)
                    .map(|pattern| {
                        index
                            .search(pattern)
                            .iter_matches()
                            .map(|found| found.locate())
                            .sum::<usize>()
                    })
                    .sum()
            },
        ),
        peer("QuadRank", COUNT, QuadSearch::new, QuadSearch::bytes, |index, _, _, words| {
            index.count(&patterns(words).collect::<Vec<_>>())
        }),
        peer("genedex", COUNT, |words| genedex(words, 1 << 30), genedex_bytes, genedex_run),
        peer(
            "genedex, step 32",
            LOCATE,
            |words| genedex(words, LOCATE_STEP),
            genedex_bytes,
            genedex_run,
        ),
    ];
    ours.chain(sdsl).chain(crates).collect()
}

/// What one column of the report asks.
#[derive(Clone, Copy)]
struct Workload {
    operation: Operation,
    length: usize,
    is_absent: bool,
}

impl Workload {
    fn case(self, mode: Mode, usual_length: usize) -> String {
        let case = crate::case(self.operation, mode);
        match (self.is_absent, self.length == usual_length) {
            (true, _) => case.replace(' ', "-absent "),
            (_, false) => case.replace(' ', &format!("-{} ", self.length)),
            _ => case,
        }
    }

    fn queries(self) -> usize {
        match self.operation {
            Operation::Rank1 => 200_000,
            Operation::Count => 10_000,
            _ => 300,
        }
    }

    /// `text` is the BWT for a rank. `count` tells how often a pattern occurs.
    fn draw(
        self,
        text: &[u8],
        count: impl Fn(&[usize]) -> usize,
        rng: &mut fastrand::Rng,
    ) -> Vec<usize> {
        let mut place = || rng.usize(..text.len() - self.length);
        if self.operation == Operation::Rank1 {
            let query = |position: usize| (position << 8) | usize::from(text[position]);
            return (0..self.queries()).map(|_| query(place())).collect();
        }
        let drawn = std::iter::repeat_with(|| {
            let mut pattern = [self.length; PATTERN_WORDS];
            let bytes = &mut bytemuck::cast_slice_mut(&mut pattern[1..])[..self.length];
            bytes.copy_from_slice(&text[place()..][..self.length]);
            if self.is_absent {
                bytes[place() % self.length] = text[place()];
            }
            pattern
        });
        let is_wanted = |pattern: &[usize; PATTERN_WORDS]| match self.operation {
            Operation::Count => !self.is_absent || count(pattern) == 0,
            _ => count(pattern) <= MOST_OCCURRENCES,
        };
        drawn.filter(is_wanted).take(self.queries()).flatten().collect()
    }
}

fn measure(
    arguments: &Arguments,
    contestants: &[Contestant],
    name: &str,
) -> anyhow::Result<Report> {
    let Arguments { common, lengths, absent, builds, .. } = arguments;
    let words = common.read_words(&format!("{name}.txt"))?;
    let bwt = LazyCell::new(|| {
        let bwt =
            rank_select::fm::bwt(bytemuck::cast_slice(&words)).expect("the corpus fits in memory");
        bwt.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)).collect::<Vec<_>>()
    });
    let input = |operation| if operation == Operation::Rank1 { &*bwt } else { &words };
    let structures: Vec<_> = contestants.iter().map(|_| OnceCell::new()).collect();
    let seconds_to_build = RefCell::new(Vec::new());
    let structure = |index: usize| -> &dyn Structure {
        &**structures[index].get_or_init(|| {
            let (words, start) = (input(contestants[index].operations[0]), Instant::now());
            let built = (contestants[index].build)(words);
            seconds_to_build.borrow_mut().push((index, start.elapsed().as_secs_f64()));
            built
        })
    };
    let symbols = (words.len() * 8) as f64;
    let row = |index: usize, case, nanoseconds| {
        let size = structure(index).bytes() as f64 * 8.0 / symbols;
        Row { structure: contestants[index].name.clone(), case, size, nanoseconds }
    };

    let usual = Workload { operation: Operation::Count, length: lengths[0], is_absent: false };
    let workloads = (lengths.iter().map(|&length| Workload { length, ..usual }))
        .chain(absent.then_some(Workload { is_absent: true, ..usual }))
        .chain(
            [Operation::Locate, Operation::Rank1].map(|operation| Workload { operation, ..usual }),
        );
    let (mut rng, mut rows) = (fastrand::Rng::with_seed(1), Vec::new());
    for workload @ Workload { operation, .. } in workloads {
        // One field for both modes, so that a peer with no batch call is timed once.
        let has_batch =
            |name: &str| !["SDSL", "fm-index", "qwt"].iter().any(|peer| name.starts_with(peer));
        let runners: Vec<_> = (contestants.iter().enumerate())
            .filter(|(_, contestant)| {
                contestant.operations.contains(&operation)
                    && (["dna", "genome"].contains(&name)
                        || !contestant.name.starts_with("genedex"))
                    && (name == "genome" || contestant.name != "QuadRank")
            })
            .flat_map(|(index, contestant)| {
                [Mode::Loop, Mode::Batch]
                    .map(|mode| (index, &*contestant.name, mode, workload.case(mode, usual.length)))
            })
            .filter(|(_, name, mode, case)| {
                (if *mode == Mode::Loop { *name != "QuadRank" } else { has_batch(name) })
                    && common.selects(name, case)
            })
            .collect();
        if runners.is_empty() {
            continue;
        }
        let turns: Vec<_> = (runners.iter())
            .map(|&(index, name, mode, _)| -> Turn<Vec<usize>> {
                (name, Box::new(move |words| Some(structure(index).run(operation, mode, words))))
            })
            .collect();
        let count = |pattern: &[usize]| structure(0).run(Operation::Count, Mode::Loop, pattern);
        let draw = || workload.draw(bytemuck::cast_slice(input(operation)), count, &mut rng);
        let seconds = timing::median_seconds(common.rounds, draw, &turns)?;
        let queries = workload.queries() as f64;
        rows.extend(
            runners
                .into_iter()
                .zip(seconds)
                .map(|((index, _, _, case), seconds)| row(index, case, seconds * 1e9 / queries)),
        );
    }
    let built = seconds_to_build.take().into_iter().filter(|_| *builds);
    rows.extend(
        built.map(|(index, seconds)| row(index, "build once".into(), seconds * 1e9 / symbols)),
    );
    Ok(Report { input: name.into(), bits: words.len() * 64, rows })
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let contestants = contestants(&arguments.common.libraries("index_new")?);
    arguments.common.report(&arguments.texts, |name| measure(arguments, &contestants, name))
}
