//! Compares rank-select with other libraries. The `run` script beside the manifest drives it.

mod contestants;
mod foreign;
mod mutable;
mod plain_rank;
mod quad_search;
mod race;
mod report;
mod scale;
mod sets;
mod sizes;
mod small;
mod texts;
mod timing;
mod tree_inputs;
mod trees;
mod vectors;
mod words;

use std::fs;
use std::path::PathBuf;

use anyhow::Context;
use clap::Parser;
use default_build::modes::{Mode, Operation};
use foreign::Interface;
use regex_lite::Regex;
use report::Report;

#[derive(Parser)]
enum Command {
    /// Rank and select on the corpus's bit vectors
    Vectors(vectors::Arguments),
    /// Sparse sets and runs; sizes are in bits a number or a run, and `--only` matches names
    Sets(sets::Arguments),
    /// Count and locate in the corpus's texts; sizes are in bits a symbol
    Texts(texts::Arguments),
    /// Wavelet matrices on the words of a text; sizes are in bits a word, and `--only` matches names
    Words(words::Arguments),
    /// Short scans and tiny structures; `--only` matches a line's title
    Small(Common),
    /// Trees, directly addressable codes and range minima; `--only` matches a title's first word
    Trees(Common),
    /// Get, set, push and iterate on the mutable vectors
    Mutable,
    /// Chart time against size, from the results of `vectors` at several sizes
    Scale(scale::Arguments),
    /// Chart size against density and run length
    Sizes(sizes::Arguments),
}

#[derive(clap::Args)]
struct Common {
    /// The folder that `corpus/make` filled
    corpus: PathBuf,
    /// The `default-build` library, compiled with no flags
    #[arg(long)]
    default_build: PathBuf,
    /// The same library on an earlier commit, from `build-commit`; its rows start with "old"
    #[arg(long)]
    baseline: Option<PathBuf>,
    /// Write a JSON file for each input, and `mean.json`, into this folder
    #[arg(long)]
    out: Option<PathBuf>,
    /// Run only what matches, as in "bch: rank1 loop"
    #[arg(long, default_value = "")]
    only: Regex,
    #[arg(long, default_value_t = 5, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..))]
    rounds: usize,
}

fn case(operation: Operation, mode: Mode) -> String {
    format!("{operation:?} {mode:?}").to_lowercase()
}

impl Common {
    /// A file of the corpus, cut to whole words.
    fn read_words(&self, name: &str) -> anyhow::Result<Vec<u64>> {
        let path = self.corpus.join(name);
        let bytes = fs::read(&path).with_context(|| path.display().to_string())?;
        Ok(bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect())
    }

    /// The checkout's library, then the earlier commit's, each with the prefix of its rows.
    fn libraries(&self, constructor: &str) -> anyhow::Result<Vec<(&'static str, Interface)>> {
        let paths = [("", &self.default_build)]
            .into_iter()
            .chain(self.baseline.iter().map(|path| ("old ", path)));
        paths.map(|(prefix, path)| Ok((prefix, Interface::load(path, constructor)?))).collect()
    }

    fn selects(&self, name: &str, case: &str) -> bool {
        self.only.is_match(&format!("{name}: {case}"))
    }

    /// Measures each input, and shows and saves the results and their mean.
    fn report(
        &self,
        inputs: &[String],
        measure: impl Fn(&str) -> anyhow::Result<Report>,
    ) -> anyhow::Result<()> {
        let emit = |name: &str, report: Report| {
            println!("{report}");
            if let Some(out) = &self.out {
                fs::create_dir_all(out)?;
                fs::write(out.join(format!("{name}.json")), report.to_json())?;
            }
            Ok(report)
        };
        let reports: Vec<_> = inputs
            .iter()
            .map(|input| emit(input, measure(input)?))
            .collect::<anyhow::Result<_>>()?;
        if reports.len() > 1 {
            emit("mean", Report::mean(&reports))?;
        }
        Ok(())
    }
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Vectors(arguments) => vectors::run(&arguments),
        Command::Sets(arguments) => sets::run(&arguments),
        Command::Texts(arguments) => texts::run(&arguments),
        Command::Words(arguments) => words::run(&arguments),
        Command::Small(common) => small::run(&common),
        Command::Trees(common) => trees::run(&common),
        Command::Mutable => mutable::run(),
        Command::Sizes(arguments) => sizes::run(&arguments),
        Command::Scale(arguments) => scale::run(&arguments),
    }
}
