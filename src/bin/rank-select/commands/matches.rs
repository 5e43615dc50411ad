//! `matches`.

use std::io::Write;

use rank_select::any::AnyIndex;

use crate::input::files::Saved;
use crate::input::letters;
use crate::input::patterns::Patterns;
use crate::output::ordered;
use crate::threads::Threads;

#[derive(clap::Args)]
#[command(mut_arg("given", |given| given.value_name("QUERY").help("The texts whose parts to look for")))]
pub struct Matches {
    #[command(flatten)]
    saved: Saved,
    #[command(flatten)]
    patterns: Patterns,
    /// Leave out the matches that are shorter than this
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_length: usize,
    #[command(flatten)]
    threads: Threads,
}

impl Matches {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        self.patterns.check(&self.saved.file)?;
        self.threads.start()?;
        let (index, min_length) = (&self.saved.open::<AnyIndex>()?, self.min_length);
        ordered::run(out, |ordered| {
            self.patterns.search(letters::alphabet(index), &mut |queries| {
                ordered.add(move |out| {
                    for query in &queries {
                        for found in index.longest_matches(&query.key, min_length) {
                            out.write_all(&query.name)?;
                            writeln!(
                                out,
                                "\t{}\t{}\t{}",
                                found.range.start, found.range.end, found.count
                            )?;
                        }
                    }
                    Ok(())
                })
            })
        })
        .map(drop)
    }
}
