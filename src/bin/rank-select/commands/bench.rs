//! `bench`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::ensure;
use fastrand::Rng;
use rank_select::Backend;
use rank_select::any::{AnyVector, Spec};
use rank_select::tune::{self, Mode, Operation};

use crate::benchmark::chart;
use crate::benchmark::known::{self, Known, checked};
use crate::benchmark::report::{COMPARED, NotBuilt, Report, Row, distinct};
use crate::benchmark::summary::Summary;
use crate::input::bits::InputOptions;
use crate::input::choices;
use crate::memory;
use crate::output::messages::{note, spinner};
use crate::output::{self, Overwriting};
use crate::threads::Threads;

/// The first presets, whose back ends are always compared.
const RECOMMENDED: usize = 2;

#[derive(clap::Args)]
pub struct Bench {
    /// The bits, or with a bwt format a plain text; `-` is stdin. Without it, a generated vector
    input: Option<PathBuf>,
    #[command(flatten)]
    options: InputOptions,
    /// Measure this combination instead of the presets; may be repeated
    #[arg(long, value_name = "SPEC")]
    variant: Vec<Spec>,
    /// The back ends; the last is compared with the others [default: all that this CPU runs]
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
    #[arg(long, value_name = "FILE.svg", value_parser = output::parser())]
    plot: Option<PathBuf>,
    #[command(flatten)]
    overwriting: Overwriting,
}

/// Runs and noisy stretches of many lengths, as in a wavelet tree, and larger than most caches.
fn generated() -> Result<AnyVector, rank_select::Error> {
    const WORDS: usize = (48 << 20) / 8;
    let (mut rng, mut words) = (Rng::with_seed(1), Vec::with_capacity(WORDS));
    while words.len() < WORDS {
        let (scale, kind, run) = (rng.u32(..9), rng.u8(..5), u64::from(rng.bool()).wrapping_neg());
        for _ in 0..rng.usize(1..=1 << scale).min(WORDS - words.len()) {
            words.push(match kind {
                0 => rng.u64(..),
                1 => run ^ (u64::from(rng.u8(..)) << rng.u32(..64)),
                _ => run,
            });
        }
    }
    AnyVector::from_words("bch", &words, WORDS * 64)
}

impl Bench {
    /// Times vectors with the same bits against each other.
    fn measure(&self, vectors: &[AnyVector]) -> anyhow::Result<Vec<Row>> {
        let mut rows = Vec::new();
        for operation in distinct(self.operation.clone()) {
            for mode in distinct(self.mode.clone()) {
                let timings = tune::compare(vectors, operation, mode, self.rounds.into())?;
                let timed = vectors
                    .iter()
                    .zip(timings)
                    .filter_map(|(vector, timing)| Some((vector, timing?)));
                rows.extend(timed.map(|(vector, timing)| Row {
                    structure: vector.spec(),
                    backend: vector.backend().to_string(),
                    operation: operation.to_string(),
                    mode: mode.to_string(),
                    size_bytes: vector.size_in_bytes(),
                    size_ratio: vector.size_in_bytes() as f64 * 8.0 / vector.len() as f64,
                    nanoseconds: timing.nanoseconds,
                    pareto: false,
                    approximate: timing.is_approximate,
                }));
            }
        }
        Ok(rows)
    }

    /// Adds the rows of other back ends. Each gets its own copy of the bytes, since shared ones
    /// stay cached from turn to turn. They take turns with `vector`, whose earlier rows set the scale.
    fn compare(
        &self,
        vector: &AnyVector,
        others: &[Backend],
        known: &[Known],
        rows: &mut Vec<Row>,
    ) -> anyhow::Result<()> {
        let mut vectors = vec![vector.clone()];
        for &backend in others {
            let copy = AnyVector::from_bytes(&vector.to_bytes())?;
            vectors.push(checked(copy, backend, known)?);
        }
        for case in self.measure(&vectors)?.chunks(vectors.len()) {
            let is_same = |row: &Row| {
                (&row.structure, &row.backend, row.case())
                    == (&case[0].structure, &case[0].backend, case[0].case())
            };
            let place = rows.iter().position(is_same).expect("the vector was timed in every case");
            let scale = rows[place].nanoseconds / case[0].nanoseconds;
            let scaled = |row: &Row| Row { nanoseconds: row.nanoseconds * scale, ..row.clone() };
            rows.splice(place..place, case[1..].iter().map(scaled));
        }
        Ok(())
    }

    /// The combinations to build, and those that would be a hundred times the smallest, or not fit.
    fn specs(&self, vector: &AnyVector) -> anyhow::Result<(Vec<Spec>, Vec<NotBuilt>)> {
        let specs =
            if self.variant.is_empty() { Spec::presets() } else { distinct(self.variant.clone()) };
        let sizes = specs.iter().map(|spec| vector.estimate_size(&spec.to_string()));
        let sizes = sizes.collect::<Result<Vec<_>, _>>()?;
        let least = sizes.iter().copied().min().unwrap_or(0);
        let (mut built, mut not_built, mut room) =
            (Vec::new(), Vec::new(), memory::available().unwrap_or(u64::MAX));
        for (spec, estimated_bytes) in specs.into_iter().zip(sizes) {
            // Building may take as much again.
            let fits = estimated_bytes < 100 * least && 2 * estimated_bytes <= room;
            if estimated_bytes == least || fits {
                built.push(spec);
                room = room.saturating_sub(estimated_bytes);
            } else {
                not_built.push(NotBuilt { structure: spec.to_string(), estimated_bytes });
            }
        }
        Ok((built, not_built))
    }

    /// The rows, and the back end on which all of the structures took turns.
    fn rows(
        &self,
        (vector, known): (&AnyVector, &[Known]),
        specs: &[Spec],
        progress: impl Fn(String),
    ) -> anyhow::Result<(Vec<Row>, Backend)> {
        let backends = if self.backend.is_empty() {
            Backend::available()
        } else {
            distinct(self.backend.clone())
        };
        let (&chosen, others) = backends.split_last().expect("every CPU has a back end");
        let mut vectors = Vec::new();
        for spec in specs {
            progress(format!("building and checking {spec}"));
            let built = vector.to_variant(&spec.to_string())?;
            vectors.push(checked(built, chosen, known)?);
        }
        progress(format!("timing on {chosen}"));
        let mut rows = self.measure(&vectors)?;
        let compared = match (self.json || self.plot.is_some(), self.variant.is_empty()) {
            _ if others.is_empty() => 0,
            (true, _) => usize::MAX,
            (false, true) => RECOMMENDED,
            (false, false) => COMPARED,
        };
        for vector in vectors.iter().take(compared) {
            progress(format!("comparing the back ends on {}", vector.spec()));
            self.compare(vector, others, known, &mut rows)?;
        }
        Ok((rows, chosen))
    }

    /// The time of one random load from the plain vector, in each mode.
    fn word_loads(&self, words: &[u64]) -> Vec<f64> {
        let time = |mode| tune::time_word_load(words, mode, self.rounds.into());
        distinct(self.mode.clone()).into_iter().map(time).collect()
    }

    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        self.plot.iter().try_for_each(|path| self.overwriting.check(path, &self.input))?;
        if self.input.is_none() {
            note("no INPUT given: measuring a generated vector with runs");
        }
        Threads::default().start()?;
        let spinner = spinner("reading");
        let (input, vector) = match &self.input {
            Some(path) => (
                path.file_name().unwrap_or_default().display().to_string(),
                self.options.read(path)?,
            ),
            None => ("generated vector".into(), generated()?),
        };
        let (specs, not_built) = self.specs(&vector)?;
        let plain_bytes = vector.len() as u64 / 8;
        let is_plain_small = plain_bytes <= 100 * vector.size_in_bytes() as u64
            && plain_bytes <= memory::available().unwrap_or(u64::MAX) / 4;
        let words = is_plain_small.then(|| vector.to_words());
        let known = words.as_ref().map_or_else(
            || known::from_runs(&vector),
            |words| known::from_words(words, vector.len()),
        );
        let (rows, backend) =
            self.rows((&vector, &known), &specs, |step| spinner.set_message(step))?;
        spinner.finish_and_clear();
        ensure!(
            !rows.is_empty(),
            "none of these operations has a valid query on this vector in these combinations"
        );

        let mut report = Report {
            cpu: tune::cpu_name(),
            input,
            bits: vector.len(),
            ones: vector.count_ones(),
            rows,
            not_built,
        };
        report.mark_frontier();
        let text = if self.json {
            serde_json::to_string_pretty(&report)? + "\n"
        } else {
            Summary {
                report: &report,
                backend: backend.to_string(),
                word_loads: words.map(|words| self.word_loads(&words)).unwrap_or_default(),
            }
            .to_string()
        };
        // Neither result may be lost to a failure of the other.
        let printed = out.write_all(text.as_bytes());
        self.plot.map_or(Ok(()), |path| chart::save(&[report], &path))?;
        Ok(printed?)
    }
}
