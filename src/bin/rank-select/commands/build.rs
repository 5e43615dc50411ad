//! `build`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::anyhow;
use rank_select::Error;
use rank_select::any::{AnyVector, Spec};

use super::tune::Aim;
use crate::input::bits::InputOptions;
use crate::memory;
use crate::output::messages::{note, spinner, usage};
use crate::output::{self, Overwriting};
use crate::threads::Threads;

#[derive(Clone)]
enum Choice {
    Auto,
    Given(Spec),
}

fn choice(text: &str) -> Result<Choice, rank_select::Error> {
    if text.trim() == "auto" { Ok(Choice::Auto) } else { text.parse().map(Choice::Given) }
}

#[derive(clap::Args)]
pub struct Build {
    /// The bits; `-` is stdin
    input: PathBuf,
    /// The file to write; `-` is stdout
    #[arg(short, long, value_name = "FILE", value_parser = output::parser())]
    output: PathBuf,
    #[command(flatten)]
    overwriting: Overwriting,
    #[command(flatten)]
    options: InputOptions,
    /// A combination in the macro's syntax, or `auto` to tune first [default: mpe3, or runs for intervals]
    #[arg(long, value_name = "SPEC", value_parser = choice)]
    variant: Option<Choice>,
    #[command(flatten, next_help_heading = "With --variant auto")]
    aim: Aim,
}

/// The variant that would hold these bits in the least space, and about how much.
fn smallest(vector: &AnyVector) -> Result<(&'static str, u64), Error> {
    // No other variant is a quarter of the size of all of these.
    let estimates =
        ["sparse", "runs", "entropy"].map(|spec| Ok((spec, vector.estimate_size(spec)?)));
    let estimates = estimates.into_iter().collect::<Result<Vec<_>, Error>>()?;
    Ok(estimates.into_iter().min_by_key(|estimate| estimate.1).expect("there are three"))
}

/// `listed` in another variant, unless that cannot fit in memory.
fn expanded(listed: AnyVector, spec: &str) -> anyhow::Result<AnyVector> {
    if listed.spec() == spec {
        return Ok(listed);
    }
    let (needed, available) =
        (listed.estimate_size(spec)?, memory::available().unwrap_or(u64::MAX));
    match (needed <= available).then(|| listed.to_variant(spec)) {
        None | Some(Err(Error::OutOfMemory { .. })) => {
            let (other, bytes) = smallest(&listed)?;
            let way_out = if bytes < needed.min(available) {
                format!("; `--variant {other}` would take about {bytes}")
            } else {
                String::new()
            };
            Err(anyhow!("out of memory: {spec} would take about {needed} bytes{way_out}"))
        }
        Some(built) => Ok(built?),
    }
}

impl Build {
    fn build(&self, spec: &str) -> anyhow::Result<AnyVector> {
        let _spinner = spinner("building");
        let listed = self
            .options
            .listed_variant(&self.input)
            .filter(|_| !["sparse", "runs"].contains(&spec));
        let vector =
            self.options.build(&self.input, AnyVector::builder(listed.unwrap_or(spec))?)?;
        expanded(vector, spec)
    }

    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        self.overwriting.check(&self.output, [&self.input])?;
        Threads::default().start()?;
        // Any other variant would take time and memory that follow the length.
        let default = if self.options.are_intervals(&self.input) { "runs" } else { "mpe3" };
        let variant = self.variant.clone().map_or_else(|| choice(default), Ok)?;
        let vector = match variant {
            Choice::Given(_) if self.aim != Aim::default() => {
                return Err(usage("the tuning options need `--variant auto`"));
            }
            Choice::Given(spec) => self.build(&spec.to_string())?,
            Choice::Auto => {
                let (tuning, read) = self.aim.tune(&self.input, &self.options)?;
                note(&tuning);
                expanded(read, &tuning.winner().spec)?
            }
        };
        let file_bytes = output::save!(vector, &self.output, out)?;
        note(format_args!(
            "{}: {} bits, {} ones; the file has {} bytes, and takes {} in memory",
            vector.spec(),
            vector.len(),
            vector.count_ones(),
            file_bytes,
            vector.size_in_bytes()
        ));
        let (other, bytes) = smallest(&vector)?;
        if matches!(variant, Choice::Given(_)) && 4 * bytes <= vector.size_in_bytes() as u64 {
            note(format_args!("note: `--variant {other}` would take about {bytes} bytes"));
        }
        Ok(())
    }
}
