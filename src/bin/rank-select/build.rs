//! `build`.

use std::io::Write;
use std::path::PathBuf;

use rank_select::matrix::{AnyVector, Spec};

use crate::files;
use crate::input::InputOptions;
use crate::messages::{note, spinner, usage};
use crate::threads::Threads;
use crate::tune::Aim;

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
    #[arg(short, long, value_name = "FILE", value_parser = files::output_parser())]
    output: PathBuf,
    #[command(flatten)]
    options: InputOptions,
    /// A combination in the macro's syntax, or `auto` to tune first
    #[arg(long, value_name = "SPEC", default_value = "mpe3,k=128,h=16", value_parser = choice)]
    variant: Choice,
    #[command(flatten, next_help_heading = "With --variant auto")]
    aim: Aim,
}

impl Build {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        files::check_output(&self.output, [&self.input])?;
        Threads::default().start()?;
        let vector = match self.variant {
            Choice::Given(_) if self.aim != Aim::default() => {
                return Err(usage("the tuning options need `--variant auto`"));
            }
            Choice::Given(spec) => {
                let _spinner = spinner("building");
                self.options.build(&self.input, AnyVector::builder(&spec.to_string())?)?
            }
            Choice::Auto => {
                let (tuning, plain) = self.aim.tune(&self.input, &self.options)?;
                note(&tuning);
                AnyVector::from_words(&tuning.winner().spec, &plain.words, plain.len)?
            }
        };
        let file_bytes = files::save!(vector, &self.output, out)?;
        note(format_args!(
            "{}: {} bits, {} ones; the file has {} bytes, and takes {} in memory",
            vector.spec(),
            vector.len(),
            vector.count_ones(),
            file_bytes,
            vector.size_in_bytes()
        ));
        Ok(())
    }
}
