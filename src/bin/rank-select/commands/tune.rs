//! `tune`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rank_select::tune::profile::{self, DEFAULT_ENTRY, DEFAULT_FILE};

use rank_select::any::AnyVector;

use crate::input::bits::InputOptions;
use crate::input::{choices, files};
use crate::output::messages::{note, spinner, usage};
use crate::output::{self, Overwriting};
use crate::threads::Threads;
use rank_select::tune::{Mode, Operation, Tuner, Tuning};

/// Without a terminal, progress is a line this often.
const LOG_INTERVAL: Duration = Duration::from_secs(3);

fn share(text: &str) -> Result<(Operation, f64), String> {
    let (name, weight) = text.split_once('=').unwrap_or((text, "1"));
    let operation = choices::operations()
        .find(name.trim())
        .ok_or("the operations are rank, select1, select0 and get")?;
    Ok((operation, weight.trim().parse().map_err(|_| format!("`{weight}` is not a weight"))?))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

#[derive(clap::Args, Default, PartialEq)]
pub struct Aim {
    /// The largest size allowed, over the plain vector's
    #[arg(long, value_name = "RATIO")]
    max_space: Option<f64>,
    /// Take the smallest combination within this factor of the fastest one's time
    #[arg(long, value_name = "FACTOR")]
    max_slowdown: Option<f64>,
    /// The mix of queries, such as rank=3,select1=1 [default: rank]
    #[arg(long, value_name = "MIX", value_delimiter = ',', value_parser = share)]
    workload: Vec<(Operation, f64)>,
    /// How the queries arrive [default: loop]
    #[arg(long, value_parser = choices::modes().parser())]
    mode: Option<Mode>,
    /// Let a select_only table win, though it answers nothing but select1
    #[arg(long)]
    allow_select_only: bool,
    /// About the most time to take [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    budget: Option<Duration>,
}

impl Aim {
    pub fn tune(
        &self,
        input: &Path,
        options: &InputOptions,
    ) -> anyhow::Result<(Tuning, AnyVector)> {
        fn given<T>(tuner: Tuner, value: Option<T>, set: fn(Tuner, T) -> Tuner) -> Tuner {
            value.into_iter().fold(tuner, set)
        }
        let mut tuner = Tuner::new().allow_select_only(self.allow_select_only);
        tuner = given(tuner, self.max_space, Tuner::max_space);
        tuner = given(tuner, self.max_slowdown, Tuner::max_slowdown);
        tuner =
            given(tuner, Some(&self.workload[..]).filter(|mix| !mix.is_empty()), Tuner::workload);
        tuner = given(tuner, self.mode, Tuner::mode);
        tuner = given(tuner, self.budget, Tuner::budget);
        tuner.check().map_err(usage)?;

        let spinner = spinner("reading");
        let vector = options.read(input)?;
        let mut last_line = Instant::now();
        let tuning = tuner.run_on(&vector, |step| {
            spinner.set_message(step.to_owned());
            if spinner.is_hidden() && last_line.elapsed() > LOG_INTERVAL {
                note(step);
                last_line = Instant::now();
            }
        })?;
        Ok((tuning, vector))
    }
}

#[derive(clap::Args)]
pub struct Tune {
    /// The bits, or with a bwt format a plain text; `-` is stdin
    input: PathBuf,
    #[command(flatten)]
    options: InputOptions,
    #[command(flatten)]
    aim: Aim,
    /// The profile to write; its other entries are kept
    #[arg(short, long, value_name = "FILE", default_value = DEFAULT_FILE, value_parser = output::parser())]
    output: PathBuf,
    #[command(flatten)]
    overwriting: Overwriting,
    /// The entry to write
    #[arg(long, default_value = DEFAULT_ENTRY)]
    name: String,
}

impl Tune {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        if files::is_standard(&self.output) {
            return Err(usage("a profile is a file, not `-`"));
        }
        self.overwriting.check(&self.output, [&self.input])?;
        profile::check(&self.output)?;
        Threads::default().start()?;
        let (tuning, _) = self.aim.tune(&self.input, &self.options)?;
        tuning.save(&self.output, &self.name)?;
        writeln!(out, "{tuning}")?;
        out.flush()?;
        note(format_args!("wrote entry `{}` of {}", self.name, self.output.display()));
        Ok(())
    }
}
