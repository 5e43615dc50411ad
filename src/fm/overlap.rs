//! How much of a text one record holds.
//!
//! A *window* is a stretch of the text with the least length. Only those inside the text's longest
//! matches occur. Most of them occur just where their whole match does, which a count shows. So a match
//! is located once, and only the windows that occur elsewhere too are located by themselves.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

use super::Searcher;
use crate::Error;
use crate::storage::{try_push, try_with_capacity};

/// A stretch that occurs more often than this is located only so many times.
const MOST_LOCATED: usize = 1000;
const NOMINATED: usize = 8;

/// The parts of a text that lie in stretches which an index has too. All ranges count the text's bytes,
/// rise, and do not touch.
///
/// ```
/// use rank_select::fm::{FmIndex, Options};
/// use rank_select::presets::Midpe;
///
/// let texts = [("a", "to be or not"), ("b", "that is the question")];
/// let index = FmIndex::<Midpe>::from_records(texts, Options::new())?;
/// let overlap = index.overlap("or not, is the question", 6)?;
/// assert_eq!((overlap.record, &overlap.spans[0]), (Some(1), &(7..23)));
/// assert_eq!(overlap.anywhere, [0..6, 7..23]);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overlap {
    /// The record that covers the most characters, if any covers one.
    pub record: Option<usize>,
    /// What that record covers.
    pub spans: Vec<Range<usize>>,
    /// What is covered if each stretch may come from any record.
    pub anywhere: Vec<Range<usize>>,
}

fn joined(mut spans: Vec<Range<usize>>) -> Vec<Range<usize>> {
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        last.end = last.end.max(if touches { next.end } else { 0 });
        touches
    });
    spans
}

fn total(spans: &[Range<usize>]) -> usize {
    spans.iter().map(Range::len).sum()
}

type Spans = Vec<Range<usize>>;

/// Characters of the text, and the rows at which they occur.
type Stretch = (Range<usize>, Range<usize>);

/// Its ranges count characters.
struct Query<'a> {
    index: Searcher<'a>,
    text: &'a str,
    /// Each character's start, and the text's end.
    starts: Vec<usize>,
    least: usize,
}

impl Query<'_> {
    fn part(&self, range: &Range<usize>) -> &str {
        &self.text[self.starts[range.start]..self.starts[range.end]]
    }

    fn search(&self, ranges: impl Iterator<Item = Range<usize>>) -> Vec<Stretch> {
        let mut found: Vec<_> = ranges.map(|range| (range, 0..0)).collect();
        let parts: Vec<_> = found.iter().map(|(range, _)| self.part(range)).collect();
        self.index.search_patterns(&parts, &mut |number, rows| found[number].1 = rows);
        found
    }

    /// The windows of a match that occur more often than it does. Neighbours that occur only together are joined.
    fn commoner_parts(&self, (range, rows): &Stretch) -> Vec<Stretch> {
        // The windows that start in one block share a core, which occurs at least as often as each.
        let (least, block) = (self.least, self.least / 3 + 1);
        let windows = range.start..range.end - least + 1;
        let last = |first: usize| windows.end.min(first + block) - 1;
        let cores =
            self.search(windows.clone().step_by(block).map(|first| last(first)..first + least));
        let commoner = cores.iter().filter(|(_, own)| own.len() > rows.len());
        let starts = commoner.flat_map(|(core, _)| core.end - least..core.start + 1);
        let mut parts = self.search(starts.map(|start| start..start + least));
        parts.retain(|(_, own)| own.len() > rows.len());

        let is_alike =
            |a: &Stretch, b: &Stretch| a.0.start + 1 == b.0.start && a.1.len() == b.1.len();
        let runs: Vec<_> = parts.chunk_by(is_alike).collect();
        let wholes = self.search(runs.iter().map(|run| run[0].0.start..run[run.len() - 1].0.end));
        let each = runs.into_iter().zip(wholes);
        each.flat_map(
            |(run, whole)| if whole.1.len() == run[0].1.len() { vec![whole] } else { run.to_vec() },
        )
        .collect()
    }

    /// The windows among those of `spans` that a record has.
    fn read(&self, record: usize, spans: &[Range<usize>]) -> Result<Vec<Range<usize>>, Error> {
        let windows = spans.iter().flat_map(|span| span.start..span.end - self.least + 1);
        let windows = windows.map(|start| start..start + self.least);
        let mut is_found: HashMap<_, _> =
            windows.clone().map(|one| (self.part(&one), false)).collect();
        let text = self.index.extract(self.index.parts.records.get(record).range)?;
        for valid in text.utf8_chunks().map(|chunk| chunk.valid()) {
            let starts = valid.char_indices().map(|(start, _)| start).chain([valid.len()]);
            for (start, end) in starts.clone().zip(starts.skip(self.least)) {
                is_found.get_mut(&valid[start..end]).into_iter().for_each(|known| *known = true);
            }
        }
        Ok(windows.filter(|one| is_found[self.part(one)]).collect())
    }

    /// The record that covers the most, and among equals the first.
    fn best(&self, stretches: &[Stretch]) -> Result<Option<(usize, Spans)>, Error> {
        let is_frequent = |rows: &Range<usize>| rows.len() > MOST_LOCATED;
        let mut covered = HashMap::<usize, Vec<Range<usize>>>::new();
        for stretches in stretches.chunks(64) {
            let located = |(_, rows): &Stretch| {
                if is_frequent(rows) { rows.start..rows.start + NOMINATED } else { rows.clone() }
            };
            let positions = self.index.locate_rows(stretches.iter().map(located))?;
            let ranges = stretches.iter().flat_map(|one| located(one).map(move |_| &one.0));
            for (range, position) in ranges.zip(positions) {
                let Some(record) = self.index.parts.records.number_at(position) else { continue };
                match covered.entry(record).or_default() {
                    spans if spans.last().is_some_and(|last| last.contains(&range.start)) => {
                        spans
                            .last_mut()
                            .into_iter()
                            .for_each(|last| last.end = last.end.max(range.end));
                    }
                    spans => try_push(spans, range.clone())?,
                }
            }
        }
        // Any record may have the frequent stretches too, which only reading it tells.
        let frequent = stretches.iter().filter(|(_, rows)| is_frequent(rows));
        let frequent = joined(frequent.map(|(range, _)| range.clone()).collect());
        let bound = |spans: &Vec<_>| total(&joined([&spans[..], &frequent[..]].concat()));
        let mut records = Vec::from_iter(
            covered.into_iter().map(|(record, spans)| (bound(&spans), record, spans)),
        );
        records.sort_unstable_by_key(|&(bound, record, _)| (Reverse(bound), record));
        let mut best = (0, Reverse(0), Vec::new());
        for (bound, record, mut spans) in records {
            if (bound, Reverse(record)) <= (best.0, best.1) {
                break;
            }
            spans = joined(spans);
            if total(&spans) < bound {
                spans = joined([spans, self.read(record, &frequent)?].concat());
            }
            if (total(&spans), Reverse(record)) > (best.0, best.1) {
                best = (total(&spans), Reverse(record), spans);
            }
        }
        Ok((best.0 > 0).then_some((best.1.0, best.2)))
    }
}

impl Searcher<'_> {
    pub fn overlap(self, text: &str, min_length: usize) -> Result<Overlap, Error> {
        let least = min_length.min(text.chars().count()).max(1);
        let matches = self.longest_matches(text.as_bytes(), least, true)?;
        if matches.is_empty() {
            return Ok(Overlap::default());
        }
        let mut starts = try_with_capacity(text.len() + 1)?;
        starts.extend(text.char_indices().map(|(start, _)| start).chain([text.len()]));
        let query = Query { index: self, text, starts, least };
        let character = |byte: usize| query.starts.partition_point(|&start| start < byte);
        let ranges =
            matches.iter().map(|found| character(found.range.start)..character(found.range.end));
        let matches = query.search(ranges.filter(|range| range.len() >= least));
        let mut stretches = Vec::new();
        for found in &matches {
            stretches.push(found.clone());
            stretches.extend(query.commoner_parts(found));
        }
        let in_bytes = |spans: Vec<Range<usize>>| {
            spans.iter().map(|span| query.starts[span.start]..query.starts[span.end]).collect()
        };
        let (record, spans) = query.best(&stretches)?.unzip();
        let anywhere = in_bytes(joined(matches.into_iter().map(|(range, _)| range).collect()));
        Ok(Overlap { record, spans: in_bytes(spans.unwrap_or_default()), anywhere })
    }
}
