//! `count` and `locate`.

use std::io::Write;

use rank_select::__program::{AnyIndex, Searcher};

use crate::fasta::Records;
use crate::files::{self, Saved};
use crate::patterns::{Pattern, Patterns, Target};

#[derive(clap::Args)]
pub struct Search {
    #[command(flatten)]
    saved: Saved,
    #[command(flatten)]
    patterns: Patterns,
    /// Start each row with its pattern, or the name of its record
    #[arg(long)]
    names: bool,
}

fn write_columns<'a>(
    out: &mut dyn Write,
    columns: impl IntoIterator<Item = &'a [u8]>,
) -> std::io::Result<()> {
    columns
        .into_iter()
        .try_for_each(|column| out.write_all(column).and_then(|()| out.write_all(b"\t")))
}

impl Search {
    fn open(&self) -> anyhow::Result<AnyIndex> {
        self.patterns.check(&self.saved.file)?;
        self.saved.open(|image| AnyIndex::from_image(&image))
    }

    fn for_each_batch(
        &self,
        index: Searcher,
        mut search: impl FnMut(&[Pattern]) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let (is_fasta, has_symbol) =
            (!index.parts.records.is_empty(), &|symbol| index.has_symbol(symbol));
        self.patterns.search(Target { is_fasta, has_symbol, search: &mut search })
    }

    pub fn count(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let index = self.open()?;
        let index = index.searcher();
        self.for_each_batch(index, |patterns| {
            let mut counts = vec![0; patterns.len()];
            index.count_batch(patterns, &mut counts);
            for (pattern, count) in patterns.iter().zip(counts) {
                write_columns(out, self.names.then_some(&pattern.name[..]))?;
                writeln!(out, "{count}")?;
            }
            Ok(())
        })
    }

    pub fn locate(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let index = self.open()?;
        let index = index.searcher();
        let records = Records::parse(&index.parts.records).map_err(files::at(&self.saved.file))?;
        let shows_names = self.names || self.patterns.given.len() != 1;
        self.for_each_batch(index, |patterns| {
            let found = index.locate_batch(patterns).map_err(files::at(&self.saved.file))?;
            for (pattern, mut positions) in patterns.iter().zip(found) {
                positions.sort_unstable();
                for position in positions {
                    let place = records.as_ref().map(|records| records.find(position));
                    write_columns(out, shows_names.then_some(&pattern.name[..]))?;
                    write_columns(out, place.map(|place| place.0))?;
                    writeln!(out, "{}", place.map_or(position, |place| place.1))?;
                }
            }
            Ok(())
        })
    }
}
