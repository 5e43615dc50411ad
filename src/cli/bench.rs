//! `bench`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::ensure;
use fastrand::Rng;
use rank_select_gen::Spec;

use super::input::{InputOptions, Plain};
use super::report::{Report, Row, distinct};
use super::{chart, choices, files, note, spinner};
use crate::Backend;
use crate::matrix::{AnyVector, Combination};
use crate::tune::{Mode, Operation, timing};

#[derive(clap::Args)]
pub struct Bench {
    /// The bits, or with a bwt format a plain text; `-` is stdin. Without it, a generated vector
    input: Option<PathBuf>,
    #[command(flatten)]
    options: InputOptions,
    /// Measure this combination instead of the paper's; may be repeated
    #[arg(long, value_name = "SPEC")]
    variant: Vec<Spec>,
    /// The back ends [default: all that this CPU runs]
    #[arg(long, value_delimiter = ',', value_parser = choices::backends().parser())]
    backend: Vec<Backend>,
    /// The queries
    #[arg(long, value_delimiter = ',', value_parser = choices::operations().parser())]
    #[arg(default_value = "rank1,select1,select0")]
    operation: Vec<Operation>,
    /// How the queries arrive
    #[arg(long, value_delimiter = ',', value_parser = choices::modes().parser())]
    #[arg(default_value = "loop,chain,batch")]
    mode: Vec<Mode>,
    /// Turns for each row, of which the median counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Also draw size against time
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

/// Runs and noisy stretches of many lengths, as in a wavelet tree, and larger than most caches.
fn generated() -> Plain {
    const WORDS: usize = (48 << 20) / 8;
    let (mut rng, mut words) = (Rng::with_seed(1), Vec::with_capacity(WORDS));
    while words.len() < WORDS {
        let (scale, kind, run) = (rng.u32(..9), rng.u8(..5), crate::kernel::fill(rng.bool()));
        for _ in 0..rng.usize(1..=1 << scale).min(WORDS - words.len()) {
            words.push(match kind {
                0 => rng.u64(..),
                1 => run ^ (u64::from(rng.u8(..)) << rng.u32(..64)),
                _ => run,
            });
        }
    }
    Plain { words, len: WORDS * 64 }
}

/// Queries with the answers that a scan of the plain words gives.
fn known_answers(plain: &Plain) -> Vec<(Operation, usize, usize)> {
    let (mut known, mut ones) = (Vec::new(), 0);
    let step = plain.words.len().div_ceil(2000);
    for (index, &word) in plain.words.iter().enumerate() {
        let bit = index / step % 64;
        let position = index * 64 + bit;
        if index % step == 0 && position < plain.len {
            let (is_one, rank) =
                ((word >> bit) & 1 == 1, ones + (word & !(u64::MAX << bit)).count_ones() as usize);
            known.extend([
                (Operation::Rank1, position, rank),
                (Operation::Get, position, is_one.into()),
            ]);
            known.push(if is_one {
                (Operation::Select1, rank, position)
            } else {
                (Operation::Select0, position - rank, position)
            });
        }
        ones += word.count_ones() as usize;
    }
    known
}

impl Bench {
    /// Each combination on each back end, checked.
    fn contestants(
        &self,
        plain: &Plain,
        progress: impl Fn(String),
    ) -> anyhow::Result<Vec<AnyVector>> {
        let specs = if self.variant.is_empty() {
            rank_select_gen::presets()
        } else {
            distinct(self.variant.clone())
        };
        let backends = if self.backend.is_empty() {
            Backend::available()
        } else {
            distinct(self.backend.clone())
        };
        let (known, mut contestants) = (known_answers(plain), Vec::new());
        for spec in specs {
            progress(format!("building and checking {spec}"));
            let built = AnyVector::build(Combination::find(spec)?, &plain.words, plain.len)?;
            for &backend in &backends {
                let vector = built.clone().with_backend(backend)?;
                for &(operation, argument, answer) in
                    known.iter().filter(|query| vector.argument_count(query.0) > 0)
                {
                    let found = vector.run(operation, Mode::Loop, &[argument]);
                    ensure!(
                        found == answer,
                        "{spec} on {backend}: {operation}({argument}) is {found}, not {answer}"
                    );
                }
                contestants.push(vector);
            }
        }
        Ok(contestants)
    }

    fn measure(&self, contestants: &[AnyVector], progress: impl Fn(String)) -> Vec<Row> {
        let (mut rows, mut rng) = (Vec::new(), Rng::with_seed(1));
        for operation in distinct(self.operation.clone()) {
            let vectors: Vec<_> =
                contestants.iter().filter(|vector| vector.argument_count(operation) > 0).collect();
            for mode in distinct(self.mode.clone()) {
                progress(format!("timing {operation} in {mode} mode"));
                let rounds: Vec<_> = (0..self.rounds)
                    .map(|_| timing::round(&vectors, operation, mode, &mut rng))
                    .collect();
                rows.extend(vectors.iter().enumerate().map(|(index, vector)| Row {
                    structure: vector.spec(),
                    backend: vector.backend().to_string(),
                    operation: operation.to_string(),
                    mode: mode.to_string(),
                    size_bytes: vector.size_in_bytes(),
                    size_ratio: vector.size_ratio(),
                    nanoseconds: timing::median(
                        &rounds.iter().map(|round| round[index]).collect::<Vec<_>>(),
                    ),
                    pareto: false,
                }));
            }
        }
        rows
    }

    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        self.plot.iter().try_for_each(|path| files::check_output(path, &self.input))?;
        if self.input.is_none() {
            note("no INPUT given: measuring a generated vector with runs");
        }
        let spinner = spinner("reading");
        let (input, plain) = match &self.input {
            Some(path) => (
                path.file_name().unwrap_or_default().display().to_string(),
                self.options.read_plain(path)?,
            ),
            None => ("generated vector".into(), generated()),
        };
        let contestants = self.contestants(&plain, |step| spinner.set_message(step))?;
        let rows = self.measure(&contestants, |step| spinner.set_message(step));
        spinner.finish_and_clear();
        ensure!(
            !rows.is_empty(),
            "none of these operations has a valid query on this vector in these combinations"
        );

        let mut report = Report {
            cpu: timing::cpu_name(),
            input,
            bits: plain.len,
            ones: contestants[0].count_ones(),
            rows,
        };
        report.mark_frontier();
        let text = if self.json {
            serde_json::to_string_pretty(&report)? + "\n"
        } else {
            report.to_string()
        };
        // Neither result may be lost to a failure of the other.
        let printed = out.write_all(text.as_bytes());
        self.plot.map_or(Ok(()), |path| chart::save(&[report], &path))?;
        Ok(printed?)
    }
}
