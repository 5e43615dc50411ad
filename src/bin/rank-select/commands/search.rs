//! `count` and `locate`.

use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use rank_select::any::AnyIndex;
use rank_select::fm::{self, Hit, Strand};

use crate::input::files::{self, Saved};
use crate::input::letters;
use crate::input::loose::Loose;
use crate::input::patterns::{Pattern, Patterns};
use crate::output::messages::note;
use crate::output::ordered;
use crate::threads::Threads;

#[derive(clap::Args)]
pub struct Count {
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
    /// Let IUPAC's letters in a pattern, such as N, R and Y, match the bases that they stand for
    #[arg(long)]
    degenerate: bool,
    /// Allow up to this many substitutions, at most 3
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=3))]
    mismatches: u8,
    #[command(flatten)]
    loose: Loose,
    #[command(flatten)]
    threads: Threads,
}

#[derive(clap::Args)]
pub struct Locate {
    #[command(flatten)]
    search: Count,
    /// List at most this many of each pattern's places, those with the fewest mismatches
    #[arg(long, value_name = "N")]
    max_hits: Option<usize>,
    /// End each row with its number of mismatches
    #[arg(long, conflicts_with = "Loose")]
    show_mismatches: bool,
}

/// Writes the output for a batch of patterns.
type Report<'a> = dyn Fn(&AnyIndex, &[Pattern], &mut dyn Write) -> anyhow::Result<()> + Sync + 'a;

/// The keys of the patterns that can match.
fn keys(patterns: &[Pattern]) -> Vec<&[u8]> {
    patterns.iter().map(|pattern| &pattern.key[..]).filter(|key| !key.is_empty()).collect()
}

fn push_column(row: &mut Vec<u8>, column: Option<&[u8]>) {
    row.extend(column.into_iter().flat_map(|column| column.iter().chain(b"\t")));
}

impl Count {
    fn options(&self) -> fm::Search {
        fm::Search::new()
            .mismatches(self.mismatches.into())
            .both_strands(self.both_strands)
            .degenerate(self.degenerate)
    }

    fn run(&self, out: &mut dyn Write, report: &Report) -> anyhow::Result<()> {
        self.patterns.check(&self.saved.file)?;
        self.threads.start()?;
        let index = &self.saved.open::<AnyIndex>()?;
        self.loose.check(index).map_err(files::at(&self.saved.file))?;
        // With no pattern, only options that do not suit the index can fail.
        let flag = if self.degenerate { "--degenerate" } else { "--both-strands" };
        let refusal = |error| files::at(&self.saved.file)(format!("{flag}: {error}"));
        index.count_hits(&keys(&[]), self.options()).map_err(refusal)?;
        let mut hint =
            (self.mismatches > 0 && index.two_way_cursor().is_none()).then(|| (Instant::now(), 0));
        let letters = ordered::run(out, |ordered| {
            self.patterns.search(letters::alphabet(index), &mut |patterns| {
                let count = patterns.len();
                ordered.add(move |out| report(index, &patterns, out))?;
                if hint.take_if(|(start, searched)| self.is_long(index, *start, searched, count)).is_some() {
                    note("hint: an index built with --bidirectional finds mismatches many times faster");
                }
                Ok(())
            })
        })?;
        if !self.loose.is_asked() {
            letters::warn_of_unmatched(index, &letters, self.both_strands, self.degenerate);
        }
        Ok(())
    }

    /// Whether backtracking has taken a second, or is about to with `count` more patterns.
    fn is_long(
        &self,
        index: &AnyIndex,
        start: Instant,
        searched: &mut usize,
        count: usize,
    ) -> bool {
        *searched += count;
        let is_much =
            index.len() >= 1 << 20 && *searched >= 100_000 / 10usize.pow(self.mismatches.into());
        is_much || start.elapsed().as_secs() >= 1
    }

    pub fn count(self, out: &mut dyn Write) -> anyhow::Result<()> {
        self.run(out, &|index, patterns, out| {
            let counts = match self.loose.is_asked() {
                true => index.count_matches(&self.loose.patterns(&keys(patterns))?)?,
                false => index.count_hits(&keys(patterns), self.options())?,
            };
            let (mut counts, mut rows) = (counts.into_iter(), Vec::new());
            for pattern in patterns {
                push_column(&mut rows, self.names.then_some(&pattern.name));
                let count = if pattern.key.is_empty() { None } else { counts.next() };
                writeln!(rows, "{}", count.unwrap_or(0))?;
            }
            Ok(out.write_all(&rows)?)
        })
    }
}

impl Locate {
    /// The search asks for one hit too many, which shows that a pattern has more. This drops it.
    fn cut_short(&self, hits: &mut Vec<Hit>) -> bool {
        let is_cut = self.max_hits.is_some_and(|most| hits.len() > most);
        let worst = (0..hits.len()).filter(|_| is_cut).max_by_key(|&place| hits[place].mismatches);
        worst.map(|place| hits.remove(place)).is_some()
    }

    fn write_row(
        &self,
        index: &AnyIndex,
        pattern: &Pattern,
        (position, hit): (usize, Option<Hit>),
        row: &mut Vec<u8>,
    ) -> std::io::Result<()> {
        let (search, place) = (&self.search, index.record_at(position));
        let shows_names = search.names || search.patterns.given.len() != 1;
        push_column(row, shows_names.then_some(&pattern.name));
        push_column(row, place.as_ref().map(|(record, _)| record.name));
        write!(row, "{}", place.map_or(position, |(_, offset)| offset))?;
        if let Some(hit) = hit.filter(|_| search.both_strands) {
            row.extend(if hit.strand == Strand::Forward { b"\t+" } else { b"\t-" });
        }
        if let Some(hit) = hit.filter(|_| self.show_mismatches) {
            write!(row, "\t{}", hit.mismatches)?;
        }
        writeln!(row)
    }

    /// Returns how many patterns had more than `max_hits` places.
    fn write_loose(
        &self,
        index: &AnyIndex,
        patterns: &[Pattern],
        out: &mut dyn Write,
    ) -> anyhow::Result<usize> {
        let (most, mut cut, mut row) = (self.max_hits.unwrap_or(usize::MAX), 0, Vec::new());
        let named = patterns.iter().filter(|pattern| !pattern.key.is_empty());
        for (pattern, loose) in named.zip(self.search.loose.patterns(&keys(patterns))?) {
            let matches = index.find_matches(&loose, most.saturating_add(1))?;
            let mut ranges = matches.ranges(0..matches.len().min(most))?;
            ranges.sort_unstable_by_key(|range| range.start);
            cut += usize::from(matches.len() > most);
            for range in ranges {
                row.clear();
                self.write_row(index, pattern, (range.start, None), &mut row)?;
                out.write_all(&row)?;
            }
        }
        Ok(cut)
    }

    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let (search, cut) = (&self.search, AtomicUsize::new(0));
        let options = self
            .max_hits
            .iter()
            .fold(search.options(), |options, most| options.max_hits(most.saturating_add(1)));
        search.run(out, &|index, patterns, out| {
            if search.loose.is_asked() {
                cut.fetch_add(self.write_loose(index, patterns, out)?, Relaxed);
                return Ok(());
            }
            let (keys, mut row) = (keys(patterns), Vec::new());
            let found =
                index.search_batch(&keys, options).map_err(files::at(&search.saved.file))?;
            for (pattern, hits) in
                patterns.iter().filter(|pattern| !pattern.key.is_empty()).zip(found)
            {
                let mut hits = hits?;
                cut.fetch_add(self.cut_short(&mut hits).into(), Relaxed);
                for hit in hits {
                    row.clear();
                    self.write_row(index, pattern, (hit.position, Some(hit)), &mut row)?;
                    out.write_all(&row)?;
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
