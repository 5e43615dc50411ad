//! The comparison of FM-indexes, on 20-byte patterns drawn from the text.

use std::cell::OnceCell;

use default_build::Structure;
use default_build::modes::{Mode, Operation};
use default_build::texts::{LOCATE_STEP, PATTERN_BYTES, PATTERN_WORDS, patterns};
use fm_index::{MatchWithLocate as _, Search as _};

use crate::Common;
use crate::contestants::{Contestant, peer};
use crate::foreign::{Interface, SDSL_INDEXES};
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
        .lookup_table_depth(6)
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
    let operations = |name: &str| if name.contains("step") { LOCATE } else { COUNT };
    let ours = libraries.iter().flat_map(|&(prefix, library)| {
        let names = ["mpe2", "midpe", "bch", "cfc", "mpe2, step 32", "midpe, step 32"];
        let names = names.into_iter().filter(move |name| library.has(name));
        names.map(move |name| library.contestant(prefix, name, operations(name)))
    });
    let sdsl = [
        "hyb_vector<8>",
        "hyb_vector<64>",
        "plain",
        "hyb_vector<8>, step 32",
        "hyb_vector<8>, text step 32",
    ]
    .map(|name| SDSL_INDEXES.contestant("SDSL ", name, operations(name)));
    let crates = [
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

fn measure(common: &Common, contestants: &[Contestant], name: &str) -> anyhow::Result<Report> {
    let words = common.read_words(&format!("{name}.txt"))?;
    let text: &[u8] = bytemuck::cast_slice(&words);
    let structures: Vec<_> = contestants.iter().map(|_| OnceCell::new()).collect();
    let structure = |index: usize| -> &dyn Structure {
        &**structures[index].get_or_init(|| (contestants[index].build)(&words))
    };
    let (mut rng, mut rows) = (fastrand::Rng::with_seed(1), Vec::new());
    for (operation, count) in [(Operation::Count, 10_000), (Operation::Locate, 300)] {
        // One field for both modes, so that a peer with no batch call is timed once.
        let has_batch = |name: &str| !name.starts_with("SDSL") && !name.starts_with("fm-index");
        let runners: Vec<_> = (contestants.iter().enumerate())
            .filter(|(_, contestant)| {
                contestant.operations.contains(&operation)
                    && (name == "dna" || !contestant.name.starts_with("genedex"))
            })
            .flat_map(|(index, contestant)| {
                [Mode::Loop, Mode::Batch]
                    .map(|mode| (index, &*contestant.name, mode, crate::case(operation, mode)))
            })
            .filter(|(_, name, mode, case)| {
                (*mode == Mode::Loop || has_batch(name)) && common.selects(name, case)
            })
            .collect();
        let turns: Vec<_> = (runners.iter())
            .map(|&(index, name, mode, _)| -> Turn<Vec<usize>> {
                (name, Box::new(move |words| Some(structure(index).run(operation, mode, words))))
            })
            .collect();
        let draw = || {
            let drawn = std::iter::repeat_with(|| {
                let mut pattern = [0usize; PATTERN_WORDS];
                let start = rng.usize(..text.len() - PATTERN_BYTES);
                bytemuck::cast_slice_mut(&mut pattern)[..PATTERN_BYTES]
                    .copy_from_slice(&text[start..][..PATTERN_BYTES]);
                pattern
            });
            let is_rare = |pattern: &[usize]| {
                structure(0).run(Operation::Count, Mode::Loop, pattern) <= MOST_OCCURRENCES
            };
            drawn
                .filter(|pattern| operation == Operation::Count || is_rare(pattern))
                .take(count)
                .flatten()
                .collect()
        };
        eprintln!("{name}: building");
        runners.iter().for_each(|runner| _ = structure(runner.0));
        eprintln!("{name}: timing");
        let seconds = timing::median_seconds(common.rounds, draw, &turns)?;
        rows.extend(runners.into_iter().zip(seconds).map(|((index, name, _, case), seconds)| {
            Row {
                structure: name.into(),
                case,
                size: structure(index).bytes() as f64 * 8.0 / text.len() as f64,
                nanoseconds: seconds * 1e9 / count as f64,
            }
        }));
    }
    eprintln!("{name}: done");
    Ok(Report { input: name.into(), bits: text.len() * 8, rows })
}

pub fn run(Arguments { common, texts }: &Arguments) -> anyhow::Result<()> {
    let contestants = contestants(&common.libraries("index_new")?);
    common.report(texts, |name| measure(common, &contestants, name))
}
