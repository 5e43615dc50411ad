//! `count` and `locate`.

use std::io::Write;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rank_select::__program::{AnyIndex, Searcher};

use crate::files::{self, Saved};
use crate::patterns::{Pattern, Patterns, Target};
use crate::resources::Threads;
use crate::strands::Complements;
use crate::{note, ordered};

#[derive(clap::Args)]
pub struct Search {
    #[command(flatten)]
    saved: Saved,
    #[command(flatten)]
    patterns: Patterns,
    /// Start each row with its pattern, or the name of its record
    #[arg(long)]
    names: bool,
    /// Also look for each pattern's reverse complement; `locate` adds a column of + and -
    #[arg(long)]
    both_strands: bool,
    /// Allow up to this many substitutions, at most 3
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=3))]
    mismatches: u8,
    #[command(flatten)]
    threads: Threads,
}

#[derive(clap::Args)]
pub struct Locate {
    #[command(flatten)]
    search: Search,
    /// List at most this many of each pattern's places, whichever they are
    #[arg(long, value_name = "N")]
    max_hits: Option<usize>,
}

/// Rows at which a pattern occurs.
struct Found {
    pattern: usize,
    is_reverse: bool,
    rows: Range<usize>,
}

/// Appends the output for a batch of patterns, given what was found, in the order of the patterns.
type Report<'a> =
    dyn Fn(Searcher, &[Pattern], Vec<Found>, &mut Vec<u8>) -> anyhow::Result<()> + Sync + 'a;

fn push_column(out: &mut Vec<u8>, column: Option<&[u8]>) {
    out.extend(column.into_iter().flat_map(|column| column.iter().chain(b"\t")));
}

impl Search {
    fn find(
        &self,
        index: Searcher,
        complements: Option<&Complements>,
        patterns: &[Pattern],
    ) -> Vec<Found> {
        let reversed: Vec<_> = complements
            .iter()
            .flat_map(|table| patterns.iter().map(|p| table.reverse(&p.key)))
            .collect();
        let keys: Vec<&[u8]> = patterns
            .iter()
            .map(|pattern| &pattern.key)
            .chain(&reversed)
            .map(|key| &key[..])
            .collect();
        let mut found = Vec::new();
        index.find(&keys, self.mismatches, &mut |id, rows| {
            if !rows.is_empty() && !keys[id].is_empty() {
                found.push(Found {
                    pattern: id % patterns.len(),
                    is_reverse: id >= patterns.len(),
                    rows,
                });
            }
        });
        found.sort_unstable_by_key(|found| (found.pattern, found.is_reverse, found.rows.start));
        found
    }

    fn run(&self, out: &mut dyn Write, report: &Report) -> anyhow::Result<()> {
        self.patterns.check(&self.saved.file)?;
        self.threads.start()?;
        let index = self.saved.open(|image| AnyIndex::from_image(&image))?;
        let index = index.searcher();
        let complements = self.both_strands.then(|| Complements::of(index)).transpose();
        let complements = complements.map_err(files::at(&self.saved.file))?;
        let answer = &|patterns: Vec<Pattern>| {
            let mut output = Vec::new();
            report(
                index,
                &patterns,
                self.find(index, complements.as_ref(), &patterns),
                &mut output,
            )?;
            Ok(output)
        };
        ordered::run(out, |ordered| {
            self.patterns.search(Target {
                is_fasta: index.has_sequences(),
                has_symbol: &|symbol| index.has_symbol(symbol),
                search: &mut |patterns| ordered.add(move || answer(patterns)),
            })
        })
    }

    pub fn count(self, out: &mut dyn Write) -> anyhow::Result<()> {
        self.run(out, &|_, patterns, found, out| {
            let mut counts = vec![0usize; patterns.len()];
            for Found { pattern, rows, .. } in found {
                counts[pattern] = counts[pattern].saturating_add(rows.len());
            }
            for (pattern, count) in patterns.iter().zip(counts) {
                push_column(out, self.names.then_some(&pattern.name));
                writeln!(out, "{count}")?;
            }
            Ok(())
        })
    }
}

impl Locate {
    /// Shortens the ranges to `max_hits` for each pattern, and returns how many patterns lost some.
    fn cut_short(&self, found: &mut [Found]) -> usize {
        let cut = |found: &mut [Found]| {
            let (mut room, mut is_cut) = (self.max_hits.unwrap_or(usize::MAX), false);
            for Found { rows, .. } in found {
                is_cut |= rows.len() > room;
                rows.end = rows.start + rows.len().min(room);
                room -= rows.len();
            }
            usize::from(is_cut)
        };
        found.chunk_by_mut(|a, b| a.pattern == b.pattern).map(cut).sum()
    }

    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let (search, cut) = (&self.search, AtomicUsize::new(0));
        let shows_names = search.names || search.patterns.given.len() != 1;
        search.run(out, &|index, patterns, mut found, out| {
            cut.fetch_add(self.cut_short(&mut found), Relaxed);
            let rows: Vec<_> = found.iter().map(|found| found.rows.clone()).collect();
            let positions = index.locate_rows(&rows).map_err(files::at(&search.saved.file))?;
            let mut positions = positions.into_iter();
            for found in found.chunk_by(|a, b| a.pattern == b.pattern) {
                let strands =
                    found.iter().flat_map(|found| found.rows.clone().map(|_| found.is_reverse));
                let mut hits: Vec<_> =
                    strands.zip(&mut positions).map(|(is_reverse, at)| (at, is_reverse)).collect();
                hits.sort_unstable();
                for (position, is_reverse) in hits {
                    let place = index.record_at(position);
                    push_column(out, shows_names.then_some(&patterns[found[0].pattern].name));
                    push_column(out, place.as_ref().map(|(record, _)| record.name));
                    let strand = if search.both_strands {
                        ["\t+", "\t-"][usize::from(is_reverse)]
                    } else {
                        ""
                    };
                    writeln!(out, "{}{strand}", place.map_or(position, |(_, offset)| offset))?;
                }
            }
            Ok(())
        })?;
        if let Some(most) = self.max_hits.filter(|_| cut.load(Relaxed) > 0) {
            note(format_args!("--max-hits {most} cut {} of the patterns short", cut.load(Relaxed)));
        }
        Ok(())
    }
}
